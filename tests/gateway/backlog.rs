//! More uploads at once than can be decoded, as when sdrtrunk reconnects.

use std::collections::HashSet;
use std::sync::Barrier;
use std::time::{Duration, Instant};

use code15_asr::audio::{SAMPLE_RATE, encode_wav};
use jiff::Timestamp;
use serde_json::json;

use crate::harness::calls::{call, clip, quiet_call};
use crate::harness::{Setup, of_type, wait_for};

#[test]
fn six_hundred_calls_at_once_are_all_heard_once_even_after_a_crash() {
    const CALLS: u32 = 600;
    let mut gateway = Setup::new().config("recognition.thorough = false").start();
    let (together, started) = (Barrier::new(CALLS as usize), Instant::now());
    std::thread::scope(|threads| {
        for number in 0..CALLS {
            let (gateway, together) = (&gateway, &together);
            threads.spawn(move || {
                let spoken = Timestamp::now() - Duration::from_secs(number.into());
                let form = match number {
                    300 => call(clip("code-200"), spoken, number, "1021"),
                    _ => quiet_call(spoken, number),
                };
                together.wait();
                gateway.upload(form);
            });
        }
    });
    let undecoded = std::fs::read_dir(gateway.setup.path("data/uploads")).unwrap().count();
    println!("acknowledged in {:?}, with {undecoded} still to decode", started.elapsed());
    gateway.restart();
    gateway.wait_for_metric("queued_transmissions", 0.0);
    gateway.wait_for_event("alert.raised", |event| event["data"]["reason"] == "declared");
    let events = wait_for("every call", || {
        Some(gateway.events())
            .filter(|all| of_type(all, "transmission.heard").len() >= CALLS as usize)
    });
    let heard = of_type(&events, "transmission.heard");
    let channels: HashSet<_> = heard.iter().map(|it| it["data"]["channel"].as_str()).collect();
    assert_eq!([heard.len(), channels.len()], [CALLS as usize; 2]);
    assert!(of_type(&events, "fault.raised").iter().all(|it| it["data"]["part"] != "uploads"));
    assert_eq!(std::fs::read_dir(gateway.setup.path("data/uploads")).unwrap().count(), 0);
}

#[test]
fn a_stored_call_that_cannot_be_decoded_is_a_fault_and_is_kept() {
    let setup = Setup::new();
    let fields = json!({"system": 1, "talkgroup": 7, "dateTime": 1_772_366_400});
    let header = json!({"arrived": "2026-03-01T12:00:09Z", "fields": fields});
    std::fs::create_dir_all(setup.path("data/uploads")).unwrap();
    std::fs::write(setup.path("data/uploads/1.call"), format!("{header}\nnot audio")).unwrap();
    let gateway = setup.start();
    let fault = gateway.wait_for_fault("uploads");
    assert!(fault.contains("\"1/7\"") && fault.contains("1.unreadable"), "{fault}");
    assert!(gateway.setup.path("data/uploads/1.unreadable").is_file());
}

#[test]
fn a_full_queue_refuses_calls_with_a_fault_and_still_takes_their_emergency_flags() {
    let gateway = Setup::new().config("recognition.model = '/no/such/model.bin'").start();
    let talkers: Vec<_> =
        (0..500).map(|turn| json!({"src": turn + 1, "pos": f64::from(turn) * 0.125})).collect();
    let audio = encode_wav(&vec![0.1; 63 * SAMPLE_RATE as usize]);
    let upload = |talkgroup: u32| {
        let spoken = Timestamp::now() - Duration::from_secs(90 * u64::from(talkgroup));
        call(audio.clone(), spoken, talkgroup, "")
    };
    for talkgroup in 1..=10 {
        gateway.upload(upload(talkgroup).text("sources", json!(talkers).to_string()));
    }
    let flagged = upload(11).text("sources", r#"[{"src": 1021, "pos": 0, "emergency": 1}]"#);
    assert_eq!(gateway.post("/api/call-upload").multipart(flagged).send().unwrap().status(), 429);
    gateway.wait_for_event("alert.raised", |event| event["subject"] == "Medic 21");
    assert!(gateway.wait_for_fault("uploads").contains("429"));
    assert_eq!(gateway.get_json("/healthz")["queued_transmissions"], 5000);
}
