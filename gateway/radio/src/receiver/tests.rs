use std::f32::consts::TAU;

use super::*;
use crate::testing::*;
use crate::{SAMPLE_RATE, SignalKind, dtmf, mdc};

fn live() -> Receiver {
    Receiver::new(Settings { end_id_wait: Duration::ZERO, ..Settings::default() })
}

fn transmissions(receiver: &mut Receiver) -> Vec<Transmission> {
    let only = |reception| match reception {
        Reception::Transmission(transmission) => Some(transmission),
        Reception::Signal(_) => None,
    };
    std::iter::from_fn(|| receiver.poll()).filter_map(only).collect()
}

fn replay(parts: &[Vec<f32>]) -> Vec<Transmission> {
    let mut receiver = Receiver::new(Settings::default());
    parts.concat().chunks(1_001).for_each(|chunk| receiver.push(chunk));
    receiver.finish();
    transmissions(&mut receiver)
}

fn talkers(heard: &[Transmission]) -> Vec<&str> {
    heard.iter().map(|heard| heard.radio_id.as_ref().map_or("", RadioId::as_str)).collect()
}

fn id(text: &str) -> RadioId {
    text.parse().unwrap()
}

fn start_id(unit: u16) -> Vec<f32> {
    mdc::Packet::start_id(unit).to_audio(SAMPLE_RATE)
}

fn end_id(unit: u16) -> Vec<f32> {
    mdc::Packet::end_id(unit).to_audio(SAMPLE_RATE)
}

/// Each transmission is whole, and covers one span of seconds with little to spare.
#[track_caller]
fn assert_covers(heard: &[Transmission], spans: &[(f32, f32)]) {
    assert_eq!(heard.len(), spans.len(), "{heard:#?}");
    for (transmission, (from, to)) in heard.iter().zip(spans) {
        let start = transmission.start.as_secs_f32();
        let end = start + transmission.duration().as_secs_f32();
        let fits = (from - 0.5..=*from).contains(&start) && (to - 0.01..to + 0.5).contains(&end);
        assert!(fits && !transmission.partial, "{transmission:?} for {from} to {to} s");
    }
}

#[test]
fn the_same_transmissions_are_found_at_any_gain_and_on_any_floor() {
    let shift = [silence(2.0), speech(2.0), silence(1.25), speech(0.5), silence(3.0)].concat();
    let hum = |n: usize| 0.1 + 0.2 * (TAU * (60.0 * n as f32 / SAMPLE_RATE as f32).fract()).sin();
    for audio in [
        shift.clone(),
        scaled(&shift, 1e-3),
        with_hiss(&shift, 0.001, 1),
        with_hiss(&shift, 0.05, 1),
        scaled(&with_hiss(&shift, 0.02, 1), 3e-3),
        shift.iter().enumerate().map(|(n, sample)| sample + hum(n)).collect(),
    ] {
        assert_covers(&replay(&[audio]), &[(2.0, 4.0), (5.25, 5.75)]);
    }
}

#[test]
fn speech_at_the_very_start_and_end_of_a_recording_is_kept() {
    assert_covers(
        &replay(&[speech(0.25), silence(2.0), speech(1.0)]),
        &[(0.0, 0.25), (2.25, 3.25)],
    );
}

#[test]
fn silence_hiss_and_bursts_are_not_transmissions() {
    assert_eq!(replay(&[silence(5.0)]), []);
    assert_eq!(replay(&[hiss(60.0, 0.1, 1)]), []);
    assert_eq!(replay(&[silence(1.0), start_id(1), silence(0.1), end_id(1), silence(2.0)]), []);
}

#[test]
fn a_pause_does_not_split_a_reply() {
    let reply = [speech(1.5), silence(0.9), speech(1.0)].concat();
    assert_covers(&replay(&[silence(1.0), reply.clone(), silence(2.0)]), &[(1.0, 4.4)]);
    assert_covers(&replay(&[with_hiss(&reply, 0.01, 1)]), &[(0.0, 3.4)]);

    let hesitant = over_radio(&[speech(1.0), silence(1.5), speech(1.0)].concat());
    assert_covers(&replay(&[silence(1.0), hesitant, silence(2.0)]), &[(1.0, 5.0)]);
}

#[test]
fn a_final_s_is_not_taken_for_a_squelch_tail() {
    let treble = hiss(0.15, 0.05, 1).windows(3).map(|s| s[0] - 2.0 * s[1] + s[2]).collect();
    let word = with_hiss(&[speech(1.5), treble].concat(), 0.003, 2);
    let heard = replay(&[silence(1.0), word, silence(0.5), speech(1.0), silence(2.0)]);
    assert_covers(&heard, &[(1.0, 4.15)]);
}

#[test]
fn noisy_transmissions_close_together_stay_apart() {
    let noisy = with_hiss(&[speech(1.75), silence(0.25)].concat(), 0.05, 1);
    let heard = replay(&[noisy.clone(), silence(0.5), noisy.clone(), silence(0.5), noisy]);
    assert_covers(&heard, &[(0.0, 2.0), (2.5, 4.5), (5.0, 7.0)]);
}

#[test]
fn hiss_that_starts_late_becomes_the_floor() {
    let shift = [silence(4.0), speech(1.0), silence(1.5), speech(1.0), silence(2.0)].concat();
    let heard = replay(&[silence(1.0), with_hiss(&shift, 0.01, 1)]);
    assert_covers(&heard, &[(5.0, 6.0), (7.5, 8.5)]);
}

#[test]
fn a_carrier_that_is_heard_to_drop_ends_the_transmission_at_once_without_its_tail() {
    let mut receiver = live();
    receiver.push(&[silence(1.0), over_radio(&speech(2.0)), silence(0.14)].concat());
    let heard = transmissions(&mut receiver);
    assert_covers(&heard, &[(1.0, 3.5)]);
    let tail = energy(&heard[0].recorded) - energy(&heard[0].samples);
    assert!((tail / energy(&hiss(0.12, 0.2, 2)) - 1.0).abs() < 0.15, "trimmed {tail}");
}

#[test]
fn what_follows_a_fade_is_partial() {
    let half = over_radio(&speech(1.5));
    let heard = replay(&[silence(1.0), half.clone(), silence(0.16), half, silence(1.0)]);
    assert_eq!(heard.iter().map(|heard| heard.partial).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn ids_name_the_talker_and_part_transmissions_that_have_no_gap() {
    let words = || speech(1.5);
    let heard =
        replay(&[start_id(1), words(), start_id(2), words(), end_id(2), words(), end_id(3)]);
    assert_eq!(talkers(&heard), ["0001", "0002", "0003"]);
    for transmission in heard {
        assert!((energy(&transmission.samples) / energy(&words()) - 1.0).abs() < 0.01);
        assert!(!transmission.partial);
    }
}

#[test]
fn ids_reach_across_a_short_gap_but_not_a_long_one() {
    let words = || over_radio(&speech(1.5));
    for (before, after, talker) in [
        (vec![start_id(5), silence(1.5)], vec![], "0005"),
        (vec![start_id(5), silence(4.0)], vec![], ""),
        (vec![start_id(5), end_id(5), silence(0.5)], vec![], ""),
        (vec![], vec![silence(0.3), end_id(5)], "0005"),
        (vec![], vec![silence(2.0), end_id(5)], ""),
        (vec![dtmf::to_audio("00087", SAMPLE_RATE), silence(1.2)], vec![], "00087"),
        (vec![], vec![dtmf::to_audio("00087", SAMPLE_RATE)], "00087"),
        (vec![mdc::Packet::emergency(5).to_audio(SAMPLE_RATE)], vec![], ""),
    ] {
        let heard = replay(&[silence(1.0), before.concat(), words(), after.concat(), silence(2.0)]);
        assert_eq!(talkers(&heard), [talker]);
    }
}

#[test]
fn an_id_is_not_passed_on_to_the_next_transmission() {
    let words = || over_radio(&speech(1.0));
    let heard = replay(&[silence(1.0), start_id(5), words(), silence(0.4), words()]);
    assert_eq!(talkers(&heard), ["0005", ""]);
}

#[test]
fn a_transmission_that_two_radios_claim_is_partial() {
    let heard = replay(&[start_id(1), speech(1.0), end_id(2)]);
    assert_eq!((talkers(&heard), heard[0].partial), (vec![""], true));
}

#[test]
fn an_emergency_comes_out_at_once_in_mid_transmission() {
    let mut receiver = live();
    receiver.push(&[speech(2.0), mdc::Packet::emergency(9).to_audio(SAMPLE_RATE)].concat());
    let Some(Reception::Signal(signal)) = receiver.poll() else { panic!("no signal") };
    assert_eq!((signal.kind, signal.raw.as_str()), (SignalKind::Emergency, "00 80 00 09"));
    assert!(receiver.keyed_since().is_some());
}

#[test]
fn the_busy_line_holds_a_long_pause_and_ends_the_transmission_at_once() {
    let mut receiver = live();
    receiver.push(&silence(1.0));
    for talker in ["23404", "23405"] {
        // The news of the talker comes after the first syllable.
        receiver.push(&speech(0.25));
        receiver.handle(Control::Busy(true));
        receiver.handle(Control::TalkerStarted(id(talker)));
        receiver.push(&[speech(0.75), silence(3.0), speech(1.0)].concat());
        receiver.handle(Control::Busy(false));
        receiver.push(&silence(0.15));
        let heard = transmissions(&mut receiver);
        assert_eq!(talkers(&heard), [talker]);
        assert!(heard[0].duration() >= Duration::from_secs(5) && !heard[0].partial, "{heard:?}");
    }
}

#[test]
fn audio_that_lags_the_busy_line_keeps_its_end() {
    let mut receiver = live();
    receiver.push(&silence(1.0));
    receiver.handle(Control::Busy(true));
    receiver.push(&speech(1.0));
    receiver.handle(Control::Busy(false));
    receiver.push(&[speech(0.5), silence(0.3), speech(0.5), silence(1.1)].concat());
    assert_covers(&transmissions(&mut receiver), &[(1.0, 3.3)]);
}

#[test]
fn a_fluttering_busy_line_does_not_split_a_reply() {
    let mut receiver = live();
    receiver.push(&silence(1.0));
    for _ in 0..3 {
        receiver.handle(Control::Busy(true));
        receiver.push(&speech(0.5));
        receiver.handle(Control::Busy(false));
        receiver.push(&silence(0.05));
    }
    receiver.push(&silence(0.2));
    assert_covers(&transmissions(&mut receiver), &[(1.0, 2.6)]);
}

fn are_partial(heard: &[Transmission]) -> Vec<bool> {
    heard.iter().map(|heard| heard.partial).collect()
}

#[test]
fn what_follows_a_fade_on_the_busy_line_is_partial() {
    let mut receiver = live();
    receiver.push(&silence(1.0));
    for gap in [0.15, 1.0, 1.0] {
        receiver.handle(Control::Busy(true));
        receiver.push(&speech(1.0));
        receiver.handle(Control::Busy(false));
        receiver.push(&silence(gap));
    }
    assert_eq!(are_partial(&transmissions(&mut receiver)), [false, true, false]);
}

#[test]
fn a_burst_over_the_words_makes_them_partial_but_one_after_them_does_not() {
    let status = || mdc::Packet { op: 0x46, arg: 1, unit: 9 }.to_audio(SAMPLE_RATE);
    let emergency = || mdc::Packet::emergency(9).to_audio(SAMPLE_RATE);
    for (words, is_partial) in [
        (vec![speech(1.0), status(), speech(1.0)], true),
        (vec![speech(1.0), emergency()], true),
        (vec![emergency(), speech(1.0)], true),
        (vec![speech(1.0), status()], false),
        (vec![emergency(), silence(1.5), speech(1.0)], false),
    ] {
        let heard = replay(&[silence(1.0), words.concat(), silence(2.0)]);
        assert_eq!(are_partial(&heard), [is_partial]);
    }
}

#[test]
fn a_talker_whom_the_radio_does_not_name_is_not_taken_for_the_last() {
    for (first_speaks_for, is_released) in [(2.0, false), (2.0, true), (0.5, true)] {
        let mut receiver = live();
        receiver.push(&silence(1.0));
        receiver.handle(Control::Busy(true));
        receiver.handle(Control::TalkerStarted(id("21")));
        receiver.push(&speech(first_speaks_for));
        receiver.handle(Control::Busy(!is_released));
        receiver.handle(Control::Busy(true));
        receiver.handle(Control::TalkerChanged);
        receiver.push(&speech(1.0));
        receiver.finish();
        assert_eq!(talkers(&transmissions(&mut receiver)), ["21", ""]);
    }
}

#[test]
fn speech_between_two_dtmf_ids_is_nobodys() {
    let ani = |digits| dtmf::to_audio(digits, SAMPLE_RATE);
    let heard =
        replay(&[silence(1.0), ani("111"), speech(1.0), ani("222"), speech(1.0), silence(2.0)]);
    assert_eq!((talkers(&heard), are_partial(&heard)), (vec![""], vec![true]));
}

#[test]
fn a_late_end_id_neither_names_nor_cuts_the_next_talker() {
    for first_talker in ["", "21"] {
        let mut receiver = Receiver::new(Settings::default());
        receiver.push(&silence(1.0));
        if !first_talker.is_empty() {
            receiver.handle(Control::TalkerStarted(id(first_talker)));
        }
        receiver.push(&[over_radio(&speech(1.5)), silence(0.3), speech(0.25)].concat());
        receiver.handle(Control::TalkerEnded(id("21")));
        receiver.push(&[silence(0.2), speech(3.0), silence(2.0)].concat());
        assert_eq!(talkers(&transmissions(&mut receiver)), [first_talker, ""]);
    }
}

#[test]
fn an_id_does_not_outlive_the_audio() {
    let mut receiver = live();
    receiver.push(&[silence(1.0), start_id(5)].concat());
    receiver.finish();
    receiver.push(&[silence(0.2), speech(1.0), silence(2.0)].concat());
    assert_eq!(talkers(&transmissions(&mut receiver)), [""]);
}

#[test]
fn speech_that_outlasts_the_busy_line_is_whole_or_else_partial() {
    for (news, partial) in
        [(Control::BusyUnknown, &[false][..]), (Control::Busy(false), &[true, true])]
    {
        let mut receiver = live();
        receiver.push(&silence(1.0));
        receiver.handle(Control::Busy(true));
        receiver.push(&speech(1.0));
        receiver.handle(news);
        receiver.push(&[speech(3.0), silence(2.0)].concat());
        assert_eq!(are_partial(&transmissions(&mut receiver)), partial);
    }
}

#[test]
fn each_lull_gives_one_draft_that_the_transmission_starts_with() {
    let mut receiver = live();
    let reply = over_radio(&[speech(1.0), silence(0.3), speech(1.0)].concat());
    let mut drafts = Vec::new();
    for chunk in [silence(1.0), reply, silence(1.0)].concat().chunks(320) {
        receiver.push(chunk);
        drafts.extend(receiver.draft());
    }
    let heard = transmissions(&mut receiver);
    assert_eq!(drafts.len(), 2);
    assert!(drafts.iter().all(|draft| heard[0].samples.starts_with(draft)));
}

#[test]
fn speech_around_lost_audio_is_partial() {
    let mut receiver = live();
    receiver.push(&[silence(1.0), speech(1.0)].concat());
    receiver.handle(Control::AudioLost);
    receiver.push(&[speech(1.0), silence(3.0)].concat());
    receiver.handle(Control::AudioLost);
    receiver.push(&[speech(1.0), silence(3.0), speech(1.0), silence(3.0)].concat());
    let partial: Vec<_> = transmissions(&mut receiver).iter().map(|heard| heard.partial).collect();
    assert_eq!(partial, [true, true, false]);
}

#[test]
fn a_stuck_microphone_is_cut_into_overlapping_partial_pieces_and_reported() {
    let mut receiver = live();
    let talk = speech(5.0);
    receiver.push(&silence(1.0));
    for elapsed in (5..=100).step_by(5) {
        receiver.push(&talk);
        assert_eq!(receiver.is_stuck(), elapsed >= 60, "after {elapsed} s");
        assert!(receiver.tape.span(0..u64::MAX).count() as u64 <= LONGEST_PIECE + PRE_ROLL);
    }
    receiver.push(&silence(2.0));
    assert!(!receiver.is_stuck());
    let pieces = transmissions(&mut receiver);
    assert_eq!(pieces.len(), 4);
    assert!(pieces.iter().all(|piece| piece.partial));
    for pair in pieces.windows(2) {
        assert!(pair[0].start + pair[0].duration() >= pair[1].start + time_of(OVERLAP));
    }
}

#[test]
fn an_open_carrier_with_nobody_talking_is_reported_too() {
    let mut receiver = live();
    receiver.push(&[hiss(3.0, 1e-4, 1), hiss(63.0, 0.02, 2)].concat());
    assert!(receiver.is_stuck());
    receiver.push(&hiss(2.0, 1e-4, 3));
    assert!(!receiver.is_stuck());
}

#[test]
fn absurd_samples_do_not_deafen_the_receiver() {
    let absurd = vec![f32::NAN, f32::INFINITY, f32::MAX, f32::MIN];
    let heard = replay(&[silence(1.0), absurd, silence(3.996), speech(1.0), silence(2.0)]);
    assert_covers(&heard[heard.len() - 1..], &[(5.0, 6.0)]);
}
