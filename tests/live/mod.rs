//! Live radios, simulated: a real cpal stream from a private PulseAudio, a pseudo-terminal for
//! the serial port, raw samples by pipe and UDP, and RTP.

mod audio_server;
mod captures;
mod raw_samples;
mod rtp;
mod rtp_sender;
mod serial_links;
mod serial_radio;
mod set_up;
mod sound_card;
mod sounds;

use serde_json::Value;

use crate::harness::{Gateway, wait_for};

/// Waits until the newest fault event of `part` is of the type `kind`, and returns it.
fn wait_for_fault(gateway: &Gateway, kind: &str, part: &str) -> Value {
    wait_for(&format!("{kind} for {part}"), || {
        let newest = gateway.events().into_iter().rfind(|event| event["data"]["part"] == part);
        newest.filter(|event| event["type"] == format!("code15.{kind}"))
    })
}

fn wait_for_channel(gateway: &Gateway, what: &str, wanted: impl Fn(&Value) -> bool) {
    wait_for(what, || wanted(&gateway.get_json("/healthz")["channels"][0]).then_some(()));
}

fn wait_for_emergency(gateway: &Gateway, subject: &str) -> Value {
    gateway.wait_for_event("alert.raised", |event| {
        event["data"]["kind"] == "emergency_button" && event["subject"] == subject
    })
}
