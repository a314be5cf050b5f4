//! Speech that follows a Code 15 with no time between. Each talkgroup is one case.

use std::time::Duration;

use code15_asr::audio::encode_wav;
use jiff::Timestamp;
use serde_json::json;

use crate::harness::calls::{call, cut, sound, status};
use crate::harness::folder::{DISPATCH, Folder, MEDIC_21, MEDIC_31};
use crate::harness::{Setup, of_type};

const NOT_ON_THE_ROSTER: i64 = 777;

#[test]
fn the_end_of_a_reply_counts_wherever_it_is_filed() {
    let folder = Folder::new();
    let ([code, negative], question) = (cut("code-15-negative", 2.42), sound("contact-medic-21"));
    let [safe, correction] = cut("code-15-corrected", 2.42);
    for talkgroup in 1..=5 {
        folder.call(talkgroup, 100 * i64::from(talkgroup), &[(DISPATCH, &question)]);
    }
    folder.call(1, 105, &[(MEDIC_21, &code), (DISPATCH, &negative)]);
    folder.call(2, 205, &[(MEDIC_21, &code), (MEDIC_31, &negative)]);
    folder.call(3, 305, &[(MEDIC_21, &code)]);
    folder.call(3, 309, &[(MEDIC_21, &negative)]);
    // Another site has only the code.
    folder.call(4, 405, &[(MEDIC_21, &code), (NOT_ON_THE_ROSTER, &negative)]);
    folder.call(9, 405, &[(MEDIC_21, &code)]);
    folder.call(5, 505, &[(MEDIC_21, &safe), (DISPATCH, &correction)]);
    let replayed = folder.replay();

    assert_eq!(of_type(&replayed.events, "check.confirmed").len(), 0);
    for (talkgroup, reason) in (1..).zip(["unclear", "unclear", "unclear", "unclear", "declared"]) {
        let heard = &replayed.on(talkgroup, "transmission.heard")[1]["data"];
        let found = json!([heard["asked"], heard["reason"], heard["transcript"]]);
        assert_eq!(found, json!(["Medic 21", reason, "Dispatch Medic 21 code 15"]), "{talkgroup}");
        assert!(heard["notes"].as_array().unwrap().contains(&json!("run_on")), "{heard}");
    }
    assert_eq!(replayed.alerts(1), ["unclear"]);
    let alert = replayed.on(5, "alert.raised")[0];
    assert_eq!(json!([alert["subject"], alert["data"]["reason"]]), json!(["Medic 21", "declared"]));
}

#[test]
fn the_next_question_straight_after_a_reply_lets_it_clear() {
    let folder = Folder::new();
    let [ask_21, safe, ask_31] = ["contact-medic-21", "code-15", "contact-medic-31"].map(sound);
    folder.call(1, 0, &[(DISPATCH, &ask_21), (MEDIC_21, &safe), (DISPATCH, &ask_31)]);
    let replayed = folder.replay();
    assert_eq!((replayed.cleared(1), replayed.alerts(1)), (vec!["Medic 21"], vec![]));
}

#[test]
fn an_end_that_is_uploaded_later_takes_the_code_15_back() {
    let gateway = Setup::new().config("recognition.thorough = false").start();
    let [code, negative] = cut("code-15-negative", 2.42).map(|samples| encode_wav(&samples));
    gateway.cad(status("Medic 21", "arrived"));
    let spoken = Timestamp::now();
    std::thread::sleep(Duration::from_secs(2));
    gateway.upload(call(code, spoken, 1, "1021"));
    gateway.wait_for_event("check.confirmed", |_| true);
    gateway.upload(call(negative, spoken + Duration::from_secs(2), 1, "1"));
    let alert = gateway.wait_for_event("alert.raised", |event| event["subject"] == "Medic 21");
    assert_eq!(alert["data"]["title"], "Code 15 taken back");
}
