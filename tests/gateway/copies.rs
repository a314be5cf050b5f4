//! One transmission from two sites, or on patched talkgroups.

use std::time::Duration;

use code15_asr::audio::encode_wav;
use jiff::Timestamp;
use serde_json::json;

use crate::harness::calls::{call, clip, cut, sound, status};
use crate::harness::folder::{DISPATCH, Folder, MEDIC_21, UNKNOWN};
use crate::harness::{Setup, of_type};

/// As another site hears it: later, fainter and with its own hiss.
fn elsewhere(samples: &[f32]) -> Vec<f32> {
    let mut noise = fastrand::Rng::with_seed(1);
    let delayed = [0.0; 1_234].iter().chain(samples);
    delayed.map(|sample| 0.5 * sample + 0.002 * (noise.f32() - 0.5)).collect()
}

#[test]
fn copies_count_once_and_the_whole_one_decides() {
    let folder = Folder::new();
    let (question, safe) = (sound("contact-medic-21"), sound("code-15"));
    folder.call(1, 0, &[(DISPATCH, &question)]);
    folder.call(2, 6, &[(DISPATCH, &elsewhere(&question))]);
    folder.call(1, 4, &[(MEDIC_21, &cut("code-15", 1.7)[0])]);
    folder.call(2, 10, &[(UNKNOWN, &elsewhere(&safe))]);

    folder.call(3, 100, &[(MEDIC_21, &cut("code-15-negative", 2.42)[0])]);
    folder.call(4, 101, &[(MEDIC_21, &elsewhere(&sound("code-15-negative")))]);

    folder.call(5, 200, &[(MEDIC_21, &cut("code-200", 1.9)[0])]);
    folder.call(6, 201, &[(MEDIC_21, &sound("code-200"))]);
    folder.call(7, 202, &[(MEDIC_21, &elsewhere(&sound("code-200")))]);
    let replayed = folder.replay();

    assert_eq!(of_type(&replayed.events, "transmission.heard").len(), 9);
    assert_eq!(replayed.on(2, "transmission.heard")[0]["data"]["notes"], json!(["copy"]));
    assert_eq!(of_type(&replayed.events, "check.asked").len(), 1);
    assert_eq!(of_type(&replayed.events, "check.confirmed").len(), 1);
    assert_eq!(replayed.cleared(2), ["Medic 21"]);
    assert!(replayed.alerts(1).is_empty());
    let alarms: Vec<_> = (5..=7).flat_map(|talkgroup| replayed.alerts(talkgroup)).collect();
    assert_eq!(alarms, ["declared"]);
}

#[test]
fn a_whole_copy_that_comes_late_takes_back_what_a_cut_one_cleared() {
    let gateway = Setup::new().config("recognition.thorough = false").start();
    gateway.cad(status("Medic 21", "arrived"));
    let spoken = Timestamp::now() + Duration::from_millis(900);
    std::thread::sleep(Duration::from_secs(1));
    gateway.upload(call(encode_wav(&cut("code-15-negative", 2.42)[0]), spoken, 1, "1021"));
    gateway.wait_for_event("check.confirmed", |_| true);
    let earlier = spoken - Duration::from_millis(500);
    gateway.upload(call(clip("code-15-negative"), earlier, 2, "1021"));
    let alert = gateway.wait_for_event("alert.raised", |event| event["subject"] == "Medic 21");
    assert_eq!(alert["data"]["title"], "Code 15 taken back");
}
