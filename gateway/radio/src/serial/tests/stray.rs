//! Bytes that are no known frame.

use std::ops::Range;

use super::*;

/// Each piece is followed by a second of quiet.
fn hear(protocol: Protocol, pieces: &[&[u8]]) -> Vec<Event> {
    let mut dialogue = Dialogue::new(protocol);
    for piece in pieces {
        dialogue.link.handle_bytes(dialogue.now, piece);
        dialogue.run(1, |_| "");
    }
    events(&mut dialogue.link)
}

fn is_shown(events: &[Event]) -> bool {
    let says_so = |event: &Event| matches!(event, Event::Down(it) if it.contains("not understood"));
    events.iter().any(says_so) && events.contains(&Event::Control(AudioLost))
}

/// Each with its sender, and the bytes that say that it is an emergency.
fn emergencies() -> [(Protocol, &'static str, &'static str, Range<usize>); 6] {
    [
        (Kenwood, "\x02gEU00102U00001224\x03", "00102", 15..18),
        (Kenwood, "\x02E100400299\x03", "100-4002", 9..11),
        (Kenwood, "$PKLDS,,V,,,,,,,,,,120,3004,99,00*00\r", "120-3004", 18..31),
        (TaitCcdi, "r0C00100FF123459F\r", "12345", 5..6),
        (TetraPei, "+CTSDSR: 13,77,1,9,0,16,0\r\n0000\r", "77", 27..31),
        (TetraPei, "+CTICN: 1,0,0,0,77,1,1,0,1,1,0,1000,15\r", "77", 8..38),
    ]
}

#[test]
fn any_damaged_byte_is_shown_and_an_emergency_that_can_still_be_read_alerts() {
    for (protocol, frame, sender, vital) in emergencies() {
        for place in 0..frame.len() {
            let mut bytes = frame.as_bytes().to_vec();
            bytes[place] = 0xFF;
            let events = hear(protocol, &[&bytes]);
            assert!(is_shown(&events), "{frame:?} at {place}");
            let senders = senders(events);
            let is_raised = senders == [sender] || senders == [""];
            assert!(is_raised || vital.contains(&place), "{frame:?} at {place}: {senders:?}");
        }
    }
}

#[test]
fn an_emergency_with_no_end_alerts_once_and_names_its_sender() {
    for (protocol, frame, sender, _) in emergencies() {
        let cut = &frame.as_bytes()[..frame.len() - 1];
        let events = hear(protocol, &[cut]);
        assert!(is_shown(&events), "{frame:?}");
        assert_eq!(senders(events), [sender], "{frame:?}");
        assert_eq!(senders(hear(protocol, &[cut, b"\r\n\x02\x03"])), [sender], "{frame:?}");
    }
}

#[test]
fn an_emergency_alerts_wherever_a_pause_parts_it() {
    for (protocol, frame, ..) in emergencies() {
        for place in 1..frame.len() {
            let (first, rest) = frame.as_bytes().split_at(place);
            assert_eq!(senders(hear(protocol, &[first, rest])).len(), 1, "{frame:?} at {place}");
        }
    }
}

#[test]
fn noise_on_any_port_is_a_fault_for_a_minute_and_no_emergency() {
    for protocol in [Cor, Kenwood, TaitCcdi, TetraPei] {
        for noise in [&b"\xff"[..], b"\x02", b"\x03", b"hello\r\n", &[b'x'; 5_000]] {
            let events = hear(protocol, &[noise]);
            assert!(is_shown(&events), "{protocol:?} {}", noise.escape_ascii());
            assert_eq!(senders(events), [""; 0]);
        }
    }
    let mut dialogue = Dialogue::new(Kenwood);
    dialogue.hear("\x02Z\x03");
    dialogue.run(59, |_| "");
    assert_eq!(dialogue.is_up(), [false]);
    dialogue.run(2, |_| "");
    assert_eq!(dialogue.is_up(), [true]);
}

#[test]
fn known_frames_are_no_fault() {
    for (protocol, frames, _) in sound_examples() {
        assert!(!is_shown(&hear(protocol, &[frames.as_bytes()])), "{frames:?}");
    }
}
