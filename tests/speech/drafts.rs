//! Recognition that starts while the crew is still on the air.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use code15_asr::audio::{SAMPLE_RATE, read_clip};
use code15_asr::{Model, Recognizer};
use code15_phrasebook::{CODE_15, CODE_200, Phrasebook, Roster};
use code15_radio::Receiver;

use crate::harness::fixture;

const SECOND: usize = SAMPLE_RATE as usize;

fn clip(name: &str) -> Vec<f32> {
    read_clip(fixture(&format!("clips/{name}.wav")), Duration::MAX).unwrap()
}

#[test]
fn a_draft_stands_only_if_nothing_but_quiet_follows_it() {
    let mut receiver = Receiver::new(Default::default());
    let audio = [vec![0.0; SECOND], clip("code-15")].concat();
    let drafts = audio.chunks(SECOND / 50).filter_map(|period| {
        receiver.push(period);
        receiver.draft()
    });
    let draft = drafts.last().unwrap();
    let lull = &draft[draft.len() - SECOND / 10..];

    let (phrasebook, roster) =
        (Phrasebook::builtin(), Roster::open(fixture("roster.csv")).unwrap());
    let mut recognizer = Recognizer::new(&Model::open("radio").unwrap(), 1).unwrap();
    let has_worked = Arc::new(AtomicBool::new(false));
    let witness = has_worked.clone();
    recognizer.pause_with(move || witness.store(true, Relaxed));
    let mut hear = |rest: &[f32], is_wanted: bool| {
        recognizer.anticipate(draft.clone(), &phrasebook, &roster, move || is_wanted);
        let heard = recognizer.hear(&[&draft, rest].concat(), &phrasebook, &roster).unwrap();
        (heard, has_worked.swap(false, Relaxed))
    };

    let (heard, was_heard_again) = hear(lull, true);
    assert!(heard.has(CODE_15) && !was_heard_again);
    let (heard, was_heard_again) = hear(lull, false);
    assert!(heard.has(CODE_15) && was_heard_again);
    assert!(hear(&clip("code-200"), true).0.has(CODE_200));
    let murmur: Vec<_> = clip("code-200")
        .iter()
        .zip(lull.iter().cycle())
        .map(|(word, hiss)| word / 16.0 + hiss)
        .collect();
    assert!(hear(&murmur, true).1);
}

#[test]
fn the_second_stage_does_not_hear_a_familiar_reply_again() {
    let (phrasebook, roster) =
        (Phrasebook::builtin(), Roster::open(fixture("roster.csv")).unwrap());
    let mut recognizer = Recognizer::new(&Model::open("radio").unwrap(), 1).unwrap();
    let reply = clip("code-15");
    let verdict = recognizer.hear(&reply, &phrasebook, &roster).unwrap();
    recognizer.hear(&clip("code-200"), &phrasebook, &roster).unwrap();
    recognizer.pause_with(|| panic!("whisper ran again"));
    let record = recognizer.hear_thoroughly(&reply, &phrasebook, &roster).unwrap();
    assert!(verdict.has(CODE_15) && !record.has(CODE_15));
    assert_eq!(record.transcript(), verdict.transcript());
}
