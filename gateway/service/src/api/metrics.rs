//! `GET /metrics`, in Prometheus's text format.

use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use code15_engine::VERDICT_BUCKETS_SECONDS;

use super::Api;

pub async fn report(State(api): State<Api>) -> impl IntoResponse {
    let gateway = &api.gateway;
    let (counts, backlog) = (gateway.counts().await, gateway.backlog().await);
    let (alerts, timed) = gateway
        .read(|watch| {
            let timed = watch.units().iter().filter(|unit| unit.next_check.is_some()).count();
            (watch.alerts().len(), timed)
        })
        .await;
    let (faults, channels) = (gateway.faults(), gateway.channels());

    let mut page = Page::default();
    page.gauge("open_alerts", "Alerts that are not closed.", alerts as f64);
    page.gauge("units_on_watch", "Units with a safety check to come.", timed as f64);
    page.gauge("workers", "Workers that are taking speech.", backlog.workers as f64);
    page.gauge("open_faults", "Faults that are not cleared.", faults.len() as f64);
    page.gauge(
        "queued_transmissions",
        "Speech that has no verdict yet.",
        backlog.transmissions as f64,
    );
    page.gauge("queue_age_seconds", "The wait of the oldest of it.", backlog.oldest.as_secs_f64());
    let events = counts.events.iter().map(|(kind, &count)| (kind, count as f64));
    page.family("events_total", "Events since the start.", "type", events);
    page.family(
        "fault",
        "1 for each part at fault.",
        "part",
        faults.iter().map(|fault| (fault.part.to_string(), 1.0)),
    );
    let refused = api.refusals.counts().into_iter();
    let refused = refused.map(|(status, count)| (status.to_string(), count as f64));
    page.family("cad_refused_total", "CAD's messages that were refused.", "status", refused);
    let backlogs = api.outboxes.backlogs().map(|(name, events)| (name, events as f64));
    page.family("outbox_backlog", "Events that a webhook, or NATS, is behind.", "part", backlogs);
    let levels =
        channels.iter().map(|channel| (&channel.name, f64::from(channel.level_db).max(-200.0)));
    page.family("channel_level_dbfs", "A channel's audio level.", "channel", levels);
    let lost = channels.iter().map(|channel| (&channel.name, channel.lost_samples as f64));
    page.family("channel_lost_samples_total", "Samples lost on the way in.", "channel", lost);

    page.describe("verdict_seconds", "histogram", "From the queue to the verdict.");
    for (bound, count) in VERDICT_BUCKETS_SECONDS.into_iter().zip(counts.verdicts_within) {
        let bound = if bound.is_finite() { bound.to_string() } else { "+Inf".into() };
        page.sample(&format!("verdict_seconds_bucket{{le=\"{bound}\"}}"), count as f64);
    }
    let [.., verdicts] = counts.verdicts_within;
    page.sample("verdict_seconds_sum", counts.verdict_time.as_secs_f64());
    page.sample("verdict_seconds_count", verdicts as f64);
    ([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], page.0)
}

#[derive(Default)]
struct Page(String);

impl Page {
    fn describe(&mut self, name: &str, kind: &str, help: &str) {
        self.0 += &format!("# HELP code15_{name} {help}\n# TYPE code15_{name} {kind}\n");
    }

    fn sample(&mut self, series: &str, value: f64) {
        self.0 += &format!("code15_{series} {value}\n");
    }

    fn gauge(&mut self, name: &str, help: &str, value: f64) {
        self.describe(name, "gauge", help);
        self.sample(name, value);
    }

    fn family(
        &mut self,
        name: &str,
        help: &str,
        label: &str,
        samples: impl Iterator<Item = (impl AsRef<str>, f64)>,
    ) {
        self.describe(name, if name.ends_with("_total") { "counter" } else { "gauge" }, help);
        for (text, value) in samples {
            let text = text.as_ref().replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
            self.sample(&format!("{name}{{{label}=\"{text}\"}}"), value);
        }
    }
}
