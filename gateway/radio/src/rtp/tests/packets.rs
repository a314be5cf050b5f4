//! What may arrive on the port, and in what order.

use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::line::*;
use crate::rtp::packet::{expand_a_law, expand_mu_law};
use crate::rtp::{Feed, News, Trouble};
use crate::{Settings, SignalKind, dtmf, fleetsync, mdc};

#[track_caller]
fn assert_sounds_like(sent: &[Sent], plain: &[Sent]) {
    let [heard, wanted] = [sent, plain].map(|sent| hear(&[sent.to_vec()]));
    assert_eq!((heard.wholes(), &heard.troubles[..]), (vec![true], &[][..]));
    assert!(heard.transmissions[0].1.recorded == wanted.transmissions[0].1.recorded);
}

#[test]
fn both_laws_have_the_ends_and_the_middle_of_their_tables() {
    assert_eq!([0x00, 0x7F, 0x80, 0xEF, 0xFF].map(expand_mu_law), [-32_124, 0, 32_124, 132, 0]);
    assert_eq!([0x2A, 0x55, 0xAA, 0xC5, 0xD5].map(expand_a_law), [-32_256, -8, 32_256, 264, 8]);
}

#[test]
fn packets_of_any_length_sound_the_same_even_in_bursts() {
    let plain = Sender::new(1).say(&words(2.5));
    for packet_samples in [8, 80, 333, 1_460, 12_000, 60_000] {
        let mut sent = Sender { packet_samples, ..Sender::new(1) }.say(&words(2.5));
        sent.iter_mut().for_each(|(arrives, _)| *arrives = arrives.next_multiple_of(500));
        assert_sounds_like(&sent, &plain);
    }
}

#[test]
fn reordered_and_doubled_packets_change_nothing() {
    for sets_marker in [true, false] {
        let plain = Sender { sets_marker, ..Sender::new(1) }.say(&words(3.0));
        let mut sent = plain.clone();
        sent.iter_mut().step_by(3).for_each(|(arrives, _)| *arrives += 45);
        for delay in [0, 300, 2_200] {
            sent.extend(plain[..40].iter().map(|(at, bytes)| (at + 50 + delay, bytes.clone())));
        }
        assert_sounds_like(&sent, &plain);
    }
}

#[test]
fn contributors_extensions_and_padding_are_not_audio() {
    let plain = Sender::new(1).say(&words(1.0));
    let dress = |(arrives, bytes): &Sent| {
        let extension = [0xBE, 0xDE, 0, 1, 9, 9, 9, 9];
        let parts = [&[0xB2], &bytes[1..12], &[7; 8], &extension, &bytes[12..], &[0, 0, 3]];
        (*arrives, parts.concat())
    };
    assert_sounds_like(&plain.iter().map(dress).collect::<Vec<_>>(), &plain);
}

#[test]
fn reports_comfort_noise_events_and_keep_alives_are_neither_audio_nor_loss() {
    let audio = words(1.0);
    let mut sender = Sender::new(1);
    let mut sent = vec![sender.packet(20, &[])];
    for piece in audio.chunks(3_200) {
        sent.extend(sender.say(piece));
        sent.extend([sender.packet(13, &[60]), sender.packet(101, &[5, 10, 0, 160])]);
        let stun = [&[0, 0x11, 0, 0, 0x21, 0x12, 0xA4, 0x42][..], &[1; 12]].concat();
        let report = [&[0x80, 200, 0, 6][..], &[1; 24]].concat();
        sent.extend([vec![], b"\r\n".to_vec(), stun, report].map(|bytes| (sender.now_ms, bytes)));
    }
    assert_sounds_like(&sent, &Sender::new(1).say(&audio));
}

#[test]
fn what_cannot_be_decoded_is_named_and_leaves_the_speech_in_doubt() {
    let mut sender = Sender::new(1);
    let parts =
        [sender.say(&words(1.0)), vec![sender.packet(18, &[1; 20])], sender.say(&words(1.0))];
    let heard = hear(&parts);
    assert_eq!(
        (heard.wholes(), &heard.troubles[..]),
        (vec![false], &[Trouble::PayloadType(18)][..])
    );
    assert!(heard.troubles[0].to_string().contains("payload type 18 (G.729)"));

    let header = |first: u8| [&[first][..], &[0; 11]].concat();
    for bytes in [vec![0x11; 320], header(0x81), header(0x90), [header(0xA0), vec![9]].concat()] {
        assert!(matches!(hear(&[vec![(0, bytes)]]).troubles[..], [Trouble::NotRtp(_)]));
    }
}

#[test]
fn only_an_allowed_sender_is_heard() {
    let (now, allowed) = (Instant::now(), vec!["127.0.0.1".parse().unwrap()]);
    let mut feed = Feed::new(Settings::default(), Some(allowed), now);
    let (_, packet) = Sender::new(1).packet(0x80, &[0xFF; 160]);
    feed.handle_datagram("127.0.0.2:4000".parse().unwrap(), &packet, now);
    assert!(matches!(feed.poll(), Some(News::Trouble(Trouble::Refused(_)))));
    assert!(feed.poll().is_none());
    feed.handle_datagram("[::ffff:127.0.0.1]:4000".parse().unwrap(), &packet, now);
    assert!(matches!(feed.poll(), Some(News::Audio(_))));
}

#[test]
fn a_refused_packet_casts_doubt_only_on_the_stream_that_it_names() {
    for (name, is_partial) in [(1, true), (2, false)] {
        let (opened, allowed) = (Instant::now(), vec!["127.0.0.1".parse().unwrap()]);
        let mut feed = Feed::new(Settings::default(), Some(allowed), opened);
        let at = |milliseconds| opened + Duration::from_millis(milliseconds);
        for (arrives, bytes) in Sender::new(1).say(&words(1.0)) {
            feed.handle_datagram(SENDER.parse().unwrap(), &bytes, at(arrives));
        }
        let (_, stray) = Sender::new(name).packet(0, &[0; 160]);
        feed.handle_datagram("127.0.0.2:4000".parse().unwrap(), &stray, at(2_320));
        feed.handle_time(at(9_000));
        let partials = std::iter::from_fn(|| feed.poll()).filter_map(|news| match news {
            News::Transmission { transmission, .. } => Some(transmission.partial),
            _ => None,
        });
        assert_eq!(Vec::from_iter(partials), [is_partial]);
    }
}

#[test]
fn an_emergency_comes_out_once_and_at_once_though_the_stream_stops_with_its_last_bit() {
    let mdc = mdc::Packet::emergency(0x21).to_audio(16_000);
    let fleetsync = fleetsync::Packet::status(107, 1772, 99).to_protected_audio(16_000);
    // MDC-1200 is followed by 8 bits that say nothing.
    for burst in [&mdc[..], &mdc[..mdc.len() - 8 * 16_000 / 1_200], &fleetsync] {
        for (lead_in, packet_samples) in [(0, 160), (40, 160), (90, 1_460), (130, 240)] {
            let mut sender = Sender { packet_samples, sets_marker: false, ..Sender::new(1) };
            let heard = hear(&[sender.say(&[&vec![0.0; lead_in], burst].concat())]);
            let [(told, signal)] = &heard.signals[..] else { panic!("{:?}", heard.signals) };
            assert_eq!(signal.kind, SignalKind::Emergency);
            assert!(*told <= sender.now_ms + 50, "{} ms late", told - sender.now_ms);
        }
    }
}

#[test]
fn a_dialled_emergency_is_heard_as_tones_and_as_telephone_events() {
    let dtmf_emergency = vec![dtmf::Pattern::try_from("911xx".to_owned()).unwrap()];
    let (mut toner, mut sender, mut events) = (Sender::new(1), Sender::new(1), Vec::new());
    for key in [9, 1, 1, 2, 1] {
        events.extend([10, 10, 0x8A, 0x8A].map(|end| sender.packet(101, &[key, end, 1, 0])));
        sender.pause(100);
    }
    for sent in [toner.say(&dtmf::to_audio("91121", 16_000)), events] {
        let settings = Settings { dtmf_emergency: dtmf_emergency.clone(), ..Settings::default() };
        let heard = hear_with(settings, &[sent]);
        let [(told, signal)] = &heard.signals[..] else { panic!("{:?}", heard.signals) };
        assert_eq!((signal.kind, signal.raw.as_str()), (SignalKind::Emergency, "91121"));
        assert!(*told < 2_000, "told at {told} ms");
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn any_numbers_and_flags_leave_nothing_behind(
        packets in prop::collection::vec(any::<([u8; 5], u32, u8)>(), 0..60),
    ) {
        let mut now = Instant::now();
        let mut feed = Feed::new(Settings::default(), None, now);
        for ([flags, kind, sequence, source, length], timestamp, wait) in packets {
            let kind = [0, 0x80, 8, 13, 101, 18][usize::from(kind) % 6];
            let header = [0x80 | (flags & flags >> 2 & 0x31), kind, 0, sequence];
            let payload: Vec<_> = (0..length).map(|n| n.wrapping_mul(source)).collect();
            let timestamp = (timestamp >> (flags % 32)).to_be_bytes();
            let bytes = [&header[..], &timestamp, &[source % 40; 4], &payload].concat();
            feed.handle_datagram(SENDER.parse().unwrap(), &bytes, now);
            now += Duration::from_millis(wait.into());
            feed.handle_time(now);
        }
        feed.finish(now);
        prop_assert!(!feed.is_keyed());
    }
}
