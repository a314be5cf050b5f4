//! A well-behaved CAD and recorder: they send again until the gateway has taken it.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use reqwest::blocking::multipart::Form;
use reqwest::blocking::{Client, RequestBuilder};
use serde_json::Value;

use crate::harness::calls::emergency;
use crate::harness::{API_KEY, Gateway, Receiver, client, of_type, wait_for};

pub struct Load {
    client: Client,
    url: Mutex<String>,
    is_over: AtomicBool,
}

/// Ends the load when dropped, so that a failed check ends the senders too.
pub struct Until<'a>(&'a Load);

impl Drop for Until<'_> {
    fn drop(&mut self) {
        self.0.is_over.store(true, Relaxed);
    }
}

impl Load {
    pub fn on(gateway: &Gateway) -> Self {
        Self {
            client: client(),
            url: Mutex::new(gateway.url.clone()),
            is_over: AtomicBool::new(false),
        }
    }

    pub fn until_dropped(&self) -> Until<'_> {
        Until(self)
    }

    /// 0, 1, 2… with a pause after each, until the load is over.
    pub fn paced(&self, pause: Duration) -> impl Iterator<Item = u32> {
        (0..)
            .inspect(move |_| std::thread::sleep(pause))
            .take_while(|_| !self.is_over.load(Relaxed))
    }

    /// `kill -9`, and a new start.
    pub fn restart(&self, gateway: &mut Gateway) {
        let mut url = self.url.lock().unwrap();
        gateway.restart();
        url.clone_from(&gateway.url);
    }

    /// Returns the IDs of the events that the gateway acknowledged.
    pub fn cad(&self, key: &str, message: &Value) -> Vec<String> {
        let answer =
            self.insist("/api/v1/cad", |post| post.header("Idempotency-Key", key).json(message));
        serde_json::from_value(serde_json::from_str::<Value>(&answer).unwrap()["events"].take())
            .unwrap()
    }

    pub fn upload(&self, call: impl Fn() -> Form) {
        self.insist("/api/call-upload", |post| post.multipart(call()));
    }

    fn insist(&self, route: &str, fill: impl Fn(RequestBuilder) -> RequestBuilder) -> String {
        wait_for("the gateway to take a request", || {
            let url = format!("{}{route}", self.url.lock().unwrap());
            let response = fill(self.client.post(url).bearer_auth(API_KEY)).send().ok()?;
            let status = response.status();
            assert!(!status.is_client_error() || status == 429, "{:?}", response.text());
            response.text().ok().filter(|_| status.is_success())
        })
    }
}

/// From sending each MDT emergency to its alert arriving by webhook.
pub fn time_emergencies(
    gateway: &Gateway,
    receiver: &Receiver,
    count: usize,
    pause: Duration,
) -> Vec<Duration> {
    let mut sent = HashMap::new();
    for unit in (1..=count).map(|unit| format!("Medic {unit}")) {
        std::thread::sleep(pause);
        sent.insert(unit.clone(), Instant::now());
        gateway.cad(emergency(&unit));
    }
    receiver.wait_for_event("alert.raised", |alert| alert["subject"] == format!("Medic {count}"));
    let deliveries = receiver.deliveries().into_iter().zip(receiver.events());
    let alerts = deliveries.filter(|(_, event)| event["data"]["kind"] == "emergency_button");
    alerts
        .filter_map(|(delivery, event)| {
            Some(delivery.received - sent.remove(event["subject"].as_str()?)?)
        })
        .collect()
}

/// How many emergency alerts each subject had. An event that was delivered twice counts once.
pub fn emergency_alerts(events: &[Value]) -> HashMap<String, usize> {
    let distinct: HashMap<_, _> =
        of_type(events, "alert.raised").into_iter().map(|alert| (&alert["id"], alert)).collect();
    let mut counts = HashMap::new();
    for alert in distinct.values().filter(|alert| alert["data"]["kind"] == "emergency_button") {
        *counts.entry(alert["subject"].as_str().unwrap().to_owned()).or_default() += 1;
    }
    counts
}
