//! Streams that lose nothing, but pause, stop and change hands.

use super::line::*;
use crate::testing::*;
use crate::{SAMPLE_RATE, mdc};

#[test]
fn a_stream_that_stops_between_transmissions_gives_each_whole_and_at_its_time() {
    for (audio, gap) in [(words(1.5), 1_200), (words(1.5), 9_000), (over_radio(&speech(1.5)), 400)]
    {
        let mut sender = Sender::new(1);
        let first = sender.say(&audio);
        let second_starts = sender.pause(gap).now_ms;
        let heard = hear(&[first, sender.say(&audio)]);
        assert_eq!((heard.wholes(), heard.troubles), (vec![true, true], vec![]), "{gap} ms");
        for ((started, _), wanted) in heard.transmissions.iter().zip([1_000, second_starts]) {
            assert!((wanted - 300..=wanted).contains(started), "{started} for {wanted}");
        }
    }
}

#[test]
fn a_stream_that_never_stops_is_cut_by_its_audio() {
    let call = [silence(3.0), over_radio(&speech(1.5))].concat();
    let heard = hear(&[Sender::new(1).say(&with_hiss(&call.repeat(3), 0.000_5, 3))]);
    assert_eq!(heard.wholes(), [true; 3]);
}

#[test]
fn suppressed_silence_does_not_split_a_sentence() {
    for (pause, sends_noise) in [(100, false), (500, false), (900, false), (600, true)] {
        let mut sender = Sender::new(1);
        let mut first = sender.say(&noisy_words(1.5));
        first.extend(sends_noise.then(|| sender.packet(13, &[50])));
        let heard = hear(&[first, sender.pause(pause).say(&noisy_words(1.0))]);
        assert_eq!(heard.wholes(), [true], "{pause} ms");
        let seconds = heard.transmissions[0].1.duration().as_secs_f32() - pause as f32 / 1e3;
        assert!((3.1..3.8).contains(&seconds), "{seconds} s");
    }
}

#[test]
fn neither_a_jump_of_the_clock_nor_a_stalled_network_splits_a_sentence() {
    for (jump, stall) in [(1 << 20, 0), (u32::MAX - 100_000, 0), (0, 2_500)] {
        let mut sender = Sender { sets_marker: false, ..Sender::new(1) };
        let first = sender.say(&noisy_words(1.5));
        sender.timestamp = sender.timestamp.wrapping_add(jump);
        sender.now_ms += stall;
        assert_eq!(hear(&[first, sender.say(&noisy_words(1.0))]).wholes(), [true]);
    }
}

#[test]
fn a_sender_whose_clock_stands_still_between_transmissions_is_believed_by_its_markers() {
    let mut sender = Sender::new(1);
    let transmissions = [1_500, 5_000, 0].map(|gap| {
        let sent = sender.say(&words(1.0));
        sender.now_ms += gap;
        sent
    });
    assert_eq!(hear(&transmissions).wholes(), [true; 3]);
}

#[test]
fn a_new_source_is_a_new_talker_who_inherits_no_radio_id() {
    let mut first = Sender::new(1);
    let question =
        first.say(&[mdc::Packet::start_id(1).to_audio(SAMPLE_RATE), words(1.0)].concat());
    let reply = Sender { now_ms: first.now_ms, ..Sender::new(2) }.say(&words(1.0));
    let heard = hear(&[question, reply]);
    assert_eq!((heard.wholes(), heard.troubles), (vec![true, true], vec![]));
    let ids = heard.transmissions.iter().map(|(_, heard)| heard.radio_id.is_some());
    assert!(ids.eq([true, false]));
}

#[test]
fn a_sender_that_starts_over_between_transmissions_is_heard_whole() {
    for (sequence, timestamp) in [(0, 0), (9_000, 1 << 31), (60_000, 1 << 30)] {
        let first = Sender { sequence: 0, timestamp: 0, ..Sender::new(1) }.say(&words(1.0));
        let second =
            Sender { sequence, timestamp, now_ms: 7_000, ..Sender::new(1) }.say(&words(1.0));
        let heard = hear(&[first, second]);
        assert_eq!((heard.wholes(), heard.troubles), (vec![true, true], vec![]), "{sequence}");
    }
}

#[test]
fn a_silent_source_does_not_disturb_one_that_speaks() {
    let heard =
        hear(&[Sender::new(1).say(&silence(4.0)), Sender::new(2).pause(500).say(&words(2.0))]);
    assert_eq!((heard.wholes(), heard.troubles), (vec![true], vec![]));
}

#[test]
fn there_may_be_a_new_source_for_every_transmission() {
    let sender = |source| Sender { now_ms: u64::from(source) * 700, ..Sender::new(source) };
    let heard = hear(&(1..=40).map(|n| sender(n).say(&words(0.25))).collect::<Vec<_>>());
    assert_eq!((heard.wholes(), heard.troubles), (vec![true; 40], vec![]));
}
