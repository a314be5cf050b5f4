//! Readiness and the watchdog, for a gateway that systemd started. Otherwise these do nothing.

use code15_engine::Gateway;
use sd_notify::NotifyState;

/// Reports ready, then reports in for as long as the thread that keeps the timers answers.
pub async fn report_in(gateway: Gateway) {
    notify(NotifyState::Ready);
    let Some(limit) = sd_notify::watchdog_enabled() else { return };
    loop {
        gateway.read(|_| ()).await;
        notify(NotifyState::Watchdog);
        tokio::time::sleep(limit / 4).await;
    }
}

fn notify(state: NotifyState) {
    if let Err(error) = sd_notify::notify(&[state]) {
        tracing::warn!("cannot report to systemd: {error}");
    }
}
