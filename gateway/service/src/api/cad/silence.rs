//! A feed that has died looks like a quiet night, unless CAD is expected to send something.

use std::sync::Arc;
use std::time::Duration;

use code15_engine::{Gateway, PartKind};
use jiff::SignedDuration;
use tokio::sync::Notify;
use tokio::time::timeout;

pub struct Silence(Arc<Notify>);

impl Silence {
    pub fn watch(gateway: Gateway, limit: Option<Duration>) -> Self {
        let heard = Arc::new(Notify::new());
        if let Some(limit) = limit {
            tokio::spawn(keep_watch(gateway, limit, heard.clone()));
        }
        Self(heard)
    }

    /// CAD has sent something.
    pub fn end(&self) {
        self.0.notify_one();
    }
}

async fn keep_watch(gateway: Gateway, limit: Duration, heard: Arc<Notify>) {
    let trouble = format!(
        "CAD has sent nothing for over {:#}, so arrivals may be starting no checks: enter statuses \
         by hand until it is back",
        SignedDuration::try_from(limit).unwrap_or_default()
    );
    // A restart does not show that the feed is back.
    let mut is_dead = gateway.faults().iter().any(|fault| fault.part.kind == PartKind::CadSilence);
    loop {
        if is_dead {
            gateway.set_fault(PartKind::CadSilence, Some(trouble.clone()));
            heard.notified().await;
            gateway.set_fault(PartKind::CadSilence, None);
        }
        is_dead = timeout(limit, heard.notified()).await.is_err();
    }
}
