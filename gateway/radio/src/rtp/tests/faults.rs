//! Whatever may have lost words is never handed out as whole.

use std::time::Duration;

use super::line::*;
use crate::rtp::Trouble;
use crate::testing::*;
use crate::{SAMPLE_RATE, SignalKind, mdc};

#[test]
fn any_one_lost_packet_leaves_its_transmission_in_doubt() {
    let mut sender = Sender::new(1);
    let before = sender.say(&over_radio(&speech(1.0)));
    let reply = sender.pause(2_000).say(&noisy_words(0.5));
    let after = vec![sender.pause(2_000).packet(13, &[50])];
    for lost in (0..reply.len()).step_by(3).chain([reply.len() - 1]) {
        let mut reply = reply.clone();
        reply.remove(lost);
        let heard = hear(&[before.clone(), reply, after.clone()]);
        let wanted = (vec![true, false], vec![Trouble::Lost(160)]);
        assert_eq!((heard.wholes(), heard.troubles), wanted, "packet {lost}");
    }
}

#[test]
fn a_packet_that_comes_too_late_is_a_loss() {
    let mut sent = Sender::new(1).say(&words(2.0));
    sent[30].0 += 400;
    assert_eq!(hear(&[sent]).wholes(), [false]);
}

#[test]
fn an_outage_leaves_both_halves_in_doubt() {
    for outage in [1.2, 2.8] {
        let mut sender = Sender::new(1);
        let first = sender.say(&noisy_words(1.5));
        sender.say(&speech(outage));
        let heard = hear(&[first, sender.say(&noisy_words(1.0))]);
        assert_eq!(heard.wholes(), [false, false], "{outage} s");
    }
}

#[test]
fn speech_soon_after_a_lost_word_is_in_doubt_and_later_speech_is_not() {
    for (quiet, is_whole) in [(0.7, false), (1.5, true)] {
        let mut sender = Sender::new(1);
        let idle = sender.say(&silence(2.0));
        sender.say(&speech(0.5));
        let heard = hear(&[idle, sender.say(&[silence(quiet), words(1.0)].concat())]);
        assert_eq!(heard.wholes(), [is_whole], "{quiet} s");
    }
}

#[test]
fn a_loss_or_a_stall_that_shows_only_after_the_verdict_is_told() {
    for is_loss in [true, false] {
        let mut sender = Sender { sets_marker: false, ..Sender::new(1) };
        let first = sender.say(&words(1.0));
        if is_loss {
            sender.say(&speech(0.5));
        }
        sender.now_ms += 20_000;
        let heard = hear(&[first, sender.say(&words(1.0))]);
        assert_eq!(heard.wholes(), [true, false]);
        let is_told = |trouble: &Trouble| matches!(trouble, Trouble::CutShort(ago) if *ago >= Duration::from_secs(20));
        assert!(heard.troubles.iter().any(is_told), "{:?}", heard.troubles);
    }
}

#[test]
fn a_stream_that_starts_or_stops_in_mid_speech_is_in_doubt() {
    let sent = Sender::new(1).say(&noisy_words(2.0));
    // These are in the middle of syllables.
    assert_eq!(hear(&[sent[23..].to_vec()]).wholes(), [false]);
    assert_eq!(hear(&[sent[..74].to_vec()]).wholes(), [false]);
}

#[test]
fn a_new_source_without_its_senders_usual_marker_has_lost_its_start() {
    let first = Sender::new(1).say(&words(1.0));
    let second = Sender::new(2).pause(9_000).say(&words(1.0));
    assert_eq!(hear(&[first, second[1..].to_vec()]).wholes(), [true, false]);
}

#[test]
fn a_stream_that_was_under_way_when_the_port_opened_is_in_doubt() {
    let sent = Sender { now_ms: 0, ..Sender::new(1) }.say(&words(1.0));
    assert_eq!(hear(&[sent[1..].to_vec()]).wholes(), [false]);
}

#[test]
fn a_restart_in_a_transmission_leaves_both_halves_in_doubt() {
    // Under the same name even in a lull, and under a new one in mid-speech.
    for (source, first_half) in [(1, words(1.0)), (2, words(2.0)[..23_600].to_vec())] {
        let mut sender = Sender::new(1);
        let first = sender.say(&first_half);
        let now_ms = sender.now_ms + 300;
        let mut again =
            Sender { sequence: 7_000, timestamp: 1 << 31, now_ms, ..Sender::new(source) };
        assert_eq!(hear(&[first, again.say(&words(1.0))]).wholes(), [false, false], "{source}");
    }
}

#[test]
fn two_sources_at_once_are_both_heard_and_both_in_doubt() {
    let emergency = mdc::Packet::emergency(0x21).to_audio(SAMPLE_RATE);
    let second = [words(1.0), emergency, silence(0.2)].concat();
    let heard = hear(&[Sender::new(1).say(&words(3.0)), Sender::new(2).say(&second)]);
    assert_eq!(heard.wholes(), [false, false]);
    assert!(heard.troubles.contains(&Trouble::Overlap));
    assert!(heard.signals.iter().any(|(_, signal)| signal.kind == SignalKind::Emergency));
}

#[test]
fn words_in_packets_that_give_no_audio_are_a_loss_wherever_they_are() {
    let damages: [fn(&mut Vec<u8>); 8] = [
        |bytes| bytes.truncate(0),
        |bytes| bytes.truncate(8),
        |bytes| bytes.truncate(12),
        |bytes| bytes.truncate(40),
        |bytes| bytes[0] = 0,
        |bytes| bytes[1] = 13,
        |bytes| bytes[1] = 200,
        |bytes| *bytes = [&[0x80, 20], &bytes[2..12]].concat(),
    ];
    let plain = Sender::new(1).say(&[words(0.25), words(0.5), words(0.25)].concat());
    for (kind, damage) in damages.iter().enumerate() {
        for word in [0..27, 40..44, 67..plain.len()] {
            let mut sent = plain.clone();
            sent[word.clone()].iter_mut().for_each(|(_, bytes)| damage(bytes));
            let heard = hear(&[sent]);
            assert_eq!(heard.wholes(), [false], "damage {kind} at {word:?}");
            assert_ne!(heard.troubles, [], "damage {kind} at {word:?}");
        }
    }
}

#[test]
fn a_gap_that_the_sender_does_not_call_silence_is_a_loss() {
    for (sets_marker, between, is_whole) in [
        (false, None, false),
        (false, Some((13, &[50][..])), true),
        (true, Some((20, &[][..])), false),
    ] {
        let mut sender = Sender { sets_marker, ..Sender::new(1) };
        let mut first = sender.say(&words(0.5));
        first.extend(between.map(|(kind, payload)| sender.packet(kind, payload)));
        let heard = hear(&[first, sender.pause(300).say(&words(0.5))]);
        let troubles = Vec::from_iter((!is_whole).then_some(Trouble::Lost(2_400)));
        assert_eq!((heard.wholes(), heard.troubles), (vec![is_whole], troubles), "{between:?}");
    }
}

#[test]
fn a_source_that_is_renamed_in_a_sentence_leaves_both_halves_in_doubt() {
    let mut sender = Sender::new(1);
    let first = sender.say(&words(1.0));
    let mut renamed = Sender { source: 2, sets_marker: false, ..sender };
    assert_eq!(hear(&[first, renamed.say(&words(0.5))]).wholes(), [false, false]);
}
