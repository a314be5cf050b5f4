//! The reports, over a made-up day whose every figure is known.

use code15_journal::{Batch, Event, Journal, Recording, Review};
use jiff::Timestamp;
use serde_json::{Value, json};

use super::access::{Desk, status};
use super::run;
use crate::harness::{Gateway, Setup, stderr};

/// 06:00 to 20:00 on 1 March in the centre, which is seven hours west of Greenwich.
const PERIOD: &str = "from=2026-03-01T06:00&to=2026-03-01T20:00";
const SIX_O_CLOCK: i64 = 1_772_370_000;

fn at(second: i64) -> Timestamp {
    Timestamp::from_second(SIX_O_CLOCK + second).unwrap()
}

#[derive(Default)]
struct Day {
    batch: Batch,
    reviews: Vec<(String, &'static str, bool)>,
}

impl Day {
    fn add(&mut self, second: i64, kind: &str, subject: &str, data: Value) {
        let seq = self.batch.events.len() as u64 + 1;
        let json = json!({"id": seq.to_string(), "type": format!("code15.{kind}"), "time": at(second), "subject": subject, "data": data});
        self.batch.events.push(Event { seq, json: json.to_string() });
    }

    /// A check, and its reply as the gateway judged it: `safe`, `unclear` or `deviation`.
    fn check(&mut self, second: i64, radio: u32, judged: &str, is_drill: bool) -> String {
        let (unit, channel) = (format!("Medic {radio}"), format!("EMS {}", radio % 2 + 1));
        let recording = Recording::new(&channel, at(second + 5), &[0.25; 160]);
        let id = recording.id.clone();
        self.batch.recordings.push(recording);
        let mut add = |after: i64, kind: &str, mut data: Value| {
            data["incident"] = json!(format!("E{}", second / 3600));
            if is_drill {
                data["drill"] = json!(true);
            }
            self.add(second + after, kind, &unit, data);
        };
        let (is_safe, eco) = (judged == "safe", if second < 3600 { "eco1" } else { "eco2" });
        add(0, "check.due", json!({"attempt": 1}));
        add(1, "check.asked", json!({"attempt": 1, "by": eco}));
        let heard = json!({
            "transmission": id, "channel": channel, "radio_id": radio.to_string(), "unit": unit, "asked": unit,
            "transcript": format!("{unit}, code {}", if is_safe { 15 } else { 50 }), "model": "ours",
            "verdict": if is_safe { "safe" } else { "code_200" }, "reason": (!is_safe).then_some(judged),
        });
        add(5, "transmission.heard", heard);
        if is_safe {
            add(
                5,
                "check.confirmed",
                json!({"how": "radio", "transmission": id, "reply_seconds": 4.0}),
            );
            return id;
        }
        let (alert, is_unclear) = (second, judged == "unclear");
        let raised = json!({
            "alert": alert, "count": 1, "kind": "code_200", "reason": judged, "transmission": id, "channel": channel,
            "title": if is_unclear { "Unclear reply" } else { "Code 200: wrong reply" }, "location": "12 Example St",
            "severity": "emergency", "action_ids": ["police"], "actions": ["Request law enforcement"],
        });
        add(6, "alert.raised", raised);
        add(6, "desk.alerted", json!({"alert": alert, "desks": [channel], "sound": "alarm"}));
        add(
            if is_unclear { 9 } else { 26 },
            "alert.acknowledged",
            json!({"alert": alert, "by": eco}),
        );
        if !is_unclear && radio == 2 {
            add(
                30,
                "alert.actions_skipped",
                json!({"alert": alert, "action_ids": ["police"], "by": "sup1"}),
            );
        }
        let closer = if !is_unclear && radio == 2 { "sup1" } else { eco };
        let (outcome, note) =
            if is_unclear { ("overruled", "heard as Code 15") } else { ("closed", "safe") };
        add(
            30,
            "alert.closed",
            json!({"alert": alert, "by": closer, "outcome": outcome, "note": note}),
        );
        id
    }

    fn fault(&mut self, part: &str, from: i64, until: i64) {
        self.add(from, "fault.raised", part, json!({"part": part, "message": "it failed"}));
        self.add(until, "fault.cleared", part, json!({"part": part}));
    }
}

fn centre() -> Setup {
    let mut day = Day::default();
    // Deaf for the first 5 minutes, for 15 in two faults that overlap, and down for the last 10.
    day.fault("audio:EMS 1", -86_400, 300);
    day.fault("silence:EMS 2", 40_000, 40_600);
    day.fault("recognizer", 40_300, 40_900);
    day.fault("webhook:cad", 41_000, 45_000);
    let outage =
        json!({"part": "outage", "message": "down", "from": at(49_800), "until": at(52_000)});
    day.add(52_000, "fault.raised", "outage", outage);
    // Before 07:00, radio 9 is unclear 12 times in six minutes. One review was not played.
    for turn in 0..12 {
        let id = day.check(600 + turn * 32, 9, "unclear", false);
        day.reviews.extend((turn < 2).then_some((id, "safe", turn == 0)));
    }
    // Of 20 wrong replies, the last was reviewed without being played.
    for turn in 0..20 {
        let id = day.check(4000 + turn * 1500, if turn == 0 { 2 } else { 4 }, "deviation", false);
        day.reviews.push((id, "code_200", turn < 19));
    }
    // Of 40 clears, 30 were reviewed. One was false, and one more could not be made out.
    for turn in 0..40 {
        let id = day.check(4100 + turn * 900, 1 + turn as u32 % 5, "safe", false);
        let verdict = [(0, "code_200"), (30, "unsure")]
            .iter()
            .find(|it| it.0 == turn)
            .map_or("safe", |it| it.1);
        day.reviews.extend((turn <= 30).then_some((id, verdict, true)));
    }
    for (second, judged) in [(2000, "safe"), (2100, "deviation")] {
        let id = day.check(second, 2, judged, true);
        day.reviews.push((id, "code_200", true));
    }

    let setup = Setup::new().config("roster = \"roster.csv\"\ntime_zone = \"America/Phoenix\"");
    let journal = Journal::open(setup.path("data")).unwrap();
    journal.commit(&day.batch).unwrap();
    for (id, verdict, played) in day.reviews {
        let (reviewer, verdict) = ("qa1".into(), Some(verdict.into()));
        let review = Review { time: at(60_000), reviewer, transcript: None, verdict, note: None };
        journal.add_listened_review(&id, &review, played).unwrap();
    }
    setup
}

fn open() -> (Gateway, Desk) {
    let gateway = centre().start();
    let desk = Desk::logged_in(&gateway, "qa");
    (gateway, desk)
}

/// A page as it reads, with one space between its words and cells.
pub fn words(page: &str) -> String {
    let pieces = page.split('<').map(|piece| piece.split_once('>').map_or(piece, |it| it.1));
    let text = pieces.collect::<Vec<_>>().join(" ");
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace(" .", ".").replace(" ,", ",")
}

#[track_caller]
pub fn assert_reads(page: &str, expected: &[&str]) {
    let page = words(page);
    for words in expected {
        assert!(page.contains(words), "no {words:?} in: {page}");
    }
}

#[test]
fn the_trial_report_counts_only_what_review_established() {
    let (_gateway, qa) = open();
    assert_reads(
        &qa.text(&format!("/qa/report/trial?{PERIOD}")),
        &[
            "Not as it is.",
            // The exact bound for 1 in 20 is 21.61%.
            "the gateway cleared 1 of 20. With 95% confidence, it clears at most 21.7%",
            "Clears that are unreviewed: 10 of 40.",
            "Replies that are unreviewed: 21 of 72, counting 1 reviewed without being played",
            "Alerts closed with actions undone: 1.",
            "9 ! Check it Medic 9 12 12 100% 10 2 0",
            "4 Medic 4 27 0 0% 3 0 0",
            // Its desk sounded only in the night shift, of which the period holds one hour.
            "EMS 2 12 0 1.0 2.00 12 ! Too many ! Flood",
            "EMS 1 20 0 12.0 0.28 1 ✓ Within",
            "eco1 12 3.0 s 3.0 s 3.0 s 0 0 0 eco2 20 20.0 s 20.0 s 20.0 s 0 0 0 sup1 0 – – – 0 0 1",
            "False alarms 2 in 51 reviewed",
            // The plot rounds 12 in 36 up, as the table does.
            "EMS 2: 33.4",
            "Minutes deaf 30 3.6% of 14.0 h",
        ],
    );
    // With its wrong replies reviewed and its clears not, a period has no bound worth having.
    assert_reads(
        &qa.text("/qa/report/trial?from=2026-03-01T14:30&to=2026-03-01T20:00"),
        &[
            "It is too early to say.",
            "Clears that are unreviewed: 10 of 10.",
            "the bound is 99.6%.",
        ],
    );
    assert_reads(
        &qa.text("/qa/report/trial?to=2026-01-01"),
        &["there is no bound on false clears yet"],
    );
}

#[test]
fn the_report_splits_by_shift_and_dispatcher_and_remembers_the_shifts() {
    let (_gateway, qa) = open();
    let report = |more: &str| qa.text(&format!("/qa/report?{PERIOD}{more}"));
    assert_reads(
        &report(""),
        &[
            "Day 07:00–19:00 60 100% 0 40 4.0 s 0 20 1 0 20 0",
            "Night 19:00–07:00 12 100% 0 0 – 0 0 0 12 12 12",
            "eco1 12 100%",
            "eco2 60 100%",
        ],
    );
    for more in ["&shifts=Early+06:00,+Late+14:00", ""] {
        assert_reads(&report(more), &["Early 06:00–14:00 57", "Late 14:00–06:00 15"]);
    }
    assert_eq!(status(qa.get("/qa/report?shifts=noon")), 400);
    assert!(qa.text("/qa/report?shifts=noon").contains("is not a shift"));
}

#[test]
fn every_count_leads_to_that_many_rows() {
    let (_gateway, qa) = open();
    let mut links = std::collections::BTreeSet::new();
    for report in ["/qa/report", "/qa/report/trial"] {
        let page = qa.text(&format!("{report}?{PERIOD}")).replace("&#38;", "&");
        for link in page.split("<a href=\"/qa/report/rows?").skip(1) {
            let (query, text) = link.split_once("</a>").unwrap().0.split_once("\">").unwrap();
            let is_count = !query.ends_with("=deaf");
            links.extend(
                text.parse::<usize>().ok().filter(|_| is_count).map(|it| (query.to_owned(), it)),
            );
        }
    }
    assert!(links.len() > 60, "{links:?}");
    for (query, count) in links {
        let rows = qa.text(&format!("/qa/report/rows?{query}"));
        assert_eq!(rows.matches("<td class=\"words\">").count(), count, "{query}");
    }
}

#[test]
fn drills_and_clips_that_nobody_could_make_out_teach_nothing() {
    let setup = centre();
    let output = run(&setup, &["export", "reviewed", "--config", "code15.toml"], b"");
    assert!(output.status.success(), "{}", stderr(&output));
    let manifest = std::fs::read_to_string(setup.path("reviewed/manifest.jsonl")).unwrap();
    let labels: Vec<Value> = manifest.lines().map(|line| line.parse().unwrap()).collect();
    let count =
        |field: &str, value: Value| labels.iter().filter(|label| label[field] == value).count();
    assert_eq!(
        (labels.len(), count("clears", json!(true)), count("played", json!(false))),
        (52, 31, 2)
    );
    assert_eq!(count("model", json!("ours")), 52);
    let roster = |path| code15_phrasebook::Roster::open(setup.path(path)).unwrap().units().to_vec();
    assert_eq!(roster("reviewed/roster.csv"), roster("roster.csv"));
}

#[test]
fn an_incident_is_one_audio_file_with_a_second_between_transmissions() {
    let setup = centre();
    let export = |id| run(&setup, &["export", "incident", id, "--out", "all.WAV"], b"");
    assert!(
        stderr(&export("E99")).contains("nothing is recorded") && !setup.path("all.WAV").exists()
    );
    assert!(export("E0").status.success());
    let samples =
        code15_asr::audio::read_clip(setup.path("all.WAV"), std::time::Duration::from_secs(60))
            .unwrap();
    assert_eq!(samples.len(), 14 * 160 + 13 * 16_000);
    assert_eq!(samples.iter().filter(|sample| **sample == 0.25).count(), 14 * 160);
}
