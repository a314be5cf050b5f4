mod stray;
mod talkers;
mod writing;

use std::convert::Infallible;
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::Control::{AudioLost, Busy, TalkerChanged, TalkerEnded, TalkerStarted};
use Protocol::{Cor, Kenwood, TaitCcdi, TetraPei};

const STEP: Duration = Duration::from_millis(10);

fn tait_frame(letter: char, parameters: &str) -> String {
    let body = format!("{letter}{:02X}{parameters}", parameters.len());
    format!("{body}{:02X}\r", body.bytes().fold(0u8, u8::wrapping_sub))
}

/// The answers of a Tait radio in Command mode.
fn tait(command: &str) -> &'static str {
    if command.starts_with('q') { ".m0813203.02A2\r." } else { "." }
}

fn settings(protocol: Protocol) -> Settings {
    let port = "/dev/radio".into();
    Settings {
        port,
        protocol,
        baud: None,
        busy: None,
        emergency: None,
        emergency_statuses: vec![0x8009],
    }
}

fn events(link: &mut Link) -> Vec<Event> {
    std::iter::from_fn(|| link.poll_event()).collect()
}

fn decode(protocol: Protocol, bytes: &[u8]) -> Vec<Event> {
    let mut link = Link::new(&settings(protocol));
    link.handle_bytes(Duration::ZERO, bytes);
    events(&mut link)
}

/// Frames of each protocol, and what they mean.
fn examples() -> Vec<(Protocol, &'static str, Vec<Event>)> {
    let busy = |is_busy| Event::Control(Busy(is_busy));
    let started = |id: &str| Event::Control(TalkerStarted(id.parse().unwrap()));
    let ended = |id: &str| Event::Control(TalkerEnded(id.parse().unwrap()));
    let alarm = |protocol: Protocol, id: &str, raw: &str| Event::Emergency {
        radio_id: id.parse().ok(),
        protocol: protocol.name(),
        raw: raw.into(),
    };
    let status = |id, raw| vec![alarm(TetraPei, id, raw)];
    vec![
        (TaitCcdi, ".p0205C9\r.", vec![busy(true)]),
        (TaitCcdi, "p02\x1306\x11C8\r", vec![busy(false)]),
        (TaitCcdi, "p0205C8\r", vec![Event::Control(AudioLost)]),
        (TaitCcdi, "p0203CB\rp0207C7\rm0813203.02A2\rr0714000FFA6\r", vec![]),
        (
            TaitCcdi,
            "r0C00100FF123459F\r",
            vec![alarm(TaitCcdi, "12345", "r0C00100FF123459F"), started("12345")],
        ),
        (
            TetraPei,
            "\r\n+CTICN: 1,0,0,5,09011638300023404,1,1,0,1,1,5,09011638300000001,0\r\n",
            vec![busy(true), started("23404")],
        ),
        (
            TetraPei,
            "+CTICN: 1,0,0,0,77,1,1,0,1,1,0,1000,15\r\n",
            vec![
                alarm(TetraPei, "77", "+CTICN: 1,0,0,0,77,1,1,0,1,1,0,1000,15"),
                busy(true),
                started("77"),
            ],
        ),
        (
            TetraPei,
            "+CTICN: 1,0,0,,,1,1,0,1,1,0,15,1\r\n",
            vec![busy(true), Event::Control(TalkerChanged)],
        ),
        (TetraPei, "+CTXG: 1,3,0,0,3,09011638300023405\r\n", vec![busy(true), started("23405")]),
        (TetraPei, "+CREG: 1\r\n+CSQ: 20,99\r\n", vec![]),
        (
            TetraPei,
            "+CTXG: 2,3,0,0\r\n+CTCR: 1,13\r\n+CDTXC: 2,0\r\n+CTCR: 2,13\r\n",
            vec![busy(true), Event::Control(TalkerChanged), busy(false), busy(false)],
        ),
        (
            TetraPei,
            "+CTSDSR: 13,1234567,0,99,0,16\r\n0000\r\n",
            status("1234567", "+CTSDSR: 13,1234567,0,99,0,16 0000"),
        ),
        (
            TetraPei,
            "+CTSDSR: 13,5,0,9,0,16\r\n8009\r\n",
            status("5", "+CTSDSR: 13,5,0,9,0,16 8009"),
        ),
        (TetraPei, "+CTSDSR: 13,99,0,16\r\nOK\r\n0000\r\n", status("", "+CTSDSR: 13,99,0,16 0000")),
        (TetraPei, "+CTSDSR: 13,5,0,9,0,16\r\n8004\r\n0000\r\n", vec![Event::Control(AudioLost)]),
        (TetraPei, "+CTSDSR: 12,5,0,9,0,16\r\n0000\r\n", vec![]),
        (Kenwood, "\x02I110040021004002\x03", vec![started("100-4002")]),
        (Kenwood, "$PKLSH,1,N*33\r\n\x02I02001814\x03", vec![ended("200-1814")]),
        (Kenwood, "\x02gI1U00301U00301\x03\x02gI0U00301\x03", vec![started("301"), ended("301")]),
        (Kenwood, "\x02E100400299\x03", vec![alarm(Kenwood, "100-4002", "E100400299")]),
        (Kenwood, "\x02E100400210\x03\x020\x03\x02JE1Emergency\x03", vec![]),
        (Kenwood, "\x02I1100\x03", vec![Event::Control(AudioLost)]),
        (TaitCcdi, "r0B10009FF0031D2\r", vec![alarm(TaitCcdi, "0031", "r0B10009FF0031D2")]),
        (Kenwood, "\x02gEU00102U00001224\x03", vec![alarm(Kenwood, "00102", "gEU00102U00001224")]),
        (
            Kenwood,
            "$PKLID,00,120,3004,98,00,*6F\r\n",
            vec![alarm(Kenwood, "120-3004", "$PKLID,00,120,3004,98,00,*6F")],
        ),
    ]
}

fn sound_examples() -> Vec<(Protocol, &'static str, Vec<Event>)> {
    examples().into_iter().filter(|it| !it.2.contains(&Event::Control(AudioLost))).collect()
}

#[test]
fn each_frame_means_what_it_should() {
    for (protocol, frames, meaning) in examples() {
        assert_eq!(decode(protocol, frames.as_bytes()), meaning, "{frames:?}");
    }
}

/// The sender of each emergency.
fn senders(events: Vec<Event>) -> Vec<String> {
    let sender = |event| match event {
        Event::Emergency { radio_id, .. } => Some(radio_id.map(String::from).unwrap_or_default()),
        _ => None,
    };
    events.into_iter().filter_map(sender).collect()
}

fn kenwood_alarms(text: &str) -> Vec<String> {
    senders(decode(Kenwood, text.as_bytes()))
}

#[test]
fn kenwood_emergencies_are_raised_in_every_form_and_no_other_status_is() {
    let fix = "081500,A,5102.1000,N,11404.2000,W,000.0,000.0,010326,14.00,E00";
    for status in 0..=255 {
        let wanted = |is_emergency: bool, id| Vec::from_iter(is_emergency.then_some(id));
        for form in [
            format!("\x02gEU00102U00001{status:03}\x03"),
            format!("\x02gEU00102G00900{status:03}99\x03"),
            format!("\x02gEU00102U00001{status:03}\x02"),
            format!("$PKNDS,{fix},U00102,{status:03},00,*00\r\n"),
            format!("\x02$PKNDS,{fix},U00102,{status:03},00,*00\r\n42\x03"),
            format!("$PKNID,00,U00102,{status:03},00,*00$GPGLL\r"),
        ] {
            let is_emergency = matches!(status, 224 | 225 | 227..=229);
            assert_eq!(kenwood_alarms(&form), wanted(is_emergency, "00102"), "{form:?}");
        }
        for form in [
            format!("\x02E1203004{status:02}\x03"),
            format!("\x02E1203004{status:02}99\x03"),
            format!("\x02E12030041201000{status:02}\x03"),
            format!("$PKLDS,{fix},120,3004,{status:02},00,*00\r\n"),
            format!("\x02$PKLDS,,V,,,,,,,,,,120,3004,{status:02},00*00\x03"),
            format!("$PKLDS,{fix},00,120,3004,{status:02},00,*00\n"),
        ] {
            let is_emergency = matches!(status, 95..=99);
            assert_eq!(kenwood_alarms(&form), wanted(is_emergency, "120-3004"), "{form:?}");
        }
    }
    let nameless = format!("\x02gEU0?102U00001225\x03\x02E12?300499\x03$PKLDS,{fix},,,99,00,*00\r");
    assert_eq!(kenwood_alarms(&nameless), ["", "", ""]);
}

#[test]
fn a_tait_page_or_radio_check_is_no_emergency_and_names_no_talker() {
    for purpose in 1..=8 {
        let ring = tait_frame('r', &format!("1000{purpose}FF0031"));
        assert_eq!(decode(TaitCcdi, ring.as_bytes()), [], "{ring}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(15),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn emergencies_survive_being_joined_split_and_surrounded_by_garbage(
        protocol in prop::sample::select(vec![TaitCcdi, TetraPei, Kenwood]),
        picks in prop::collection::vec(
            (any::<prop::sample::Index>(), prop::collection::vec(any::<u8>(), 0..2_000)),
            1..6,
        ),
        piece in 1..100usize,
    ) {
        let examples: Vec<_> = examples().into_iter().filter(|e| e.0 == protocol).collect();
        let (mut bytes, mut meant) = (Vec::new(), Vec::new());
        for (pick, garbage) in picks {
            let (_, frames, meaning) = pick.get(&examples);
            bytes.extend(garbage.iter().chain(frames.as_bytes()));
            meant.extend(meaning.iter().cloned());
        }
        let mut link = Link::new(&settings(protocol));
        bytes.chunks(piece).for_each(|piece| link.handle_bytes(Duration::ZERO, piece));
        prop_assert_eq!(senders(events(&mut link)), senders(meant));
    }

    #[test]
    fn a_damaged_frame_does_not_spoil_the_next(
        example in prop::sample::select(sound_examples()),
        place in any::<prop::sample::Index>(),
        byte in prop::option::of(any::<u8>()),
    ) {
        let (protocol, frames, meaning) = example;
        let mut damaged = frames.as_bytes().to_vec();
        match byte {
            Some(byte) => *place.get_mut(&mut damaged) = byte,
            None => damaged.truncate(place.index(frames.len())),
        }
        let mut link = Link::new(&settings(protocol));
        link.handle_bytes(Duration::ZERO, &damaged);
        link.handle_time(Duration::from_secs(1));
        link.handle_bytes(Duration::from_secs(1), frames.as_bytes());
        let heard = events(&mut link);
        prop_assert!(heard.ends_with(&meaning), "{heard:?}");
    }
}

/// A link, and a radio that answers each command at once.
struct Dialogue {
    link: Link,
    now: Duration,
}

impl Dialogue {
    fn new(protocol: Protocol) -> Self {
        Self { link: Link::new(&settings(protocol)), now: Duration::ZERO }
    }

    /// Returns the commands that were sent.
    fn run(&mut self, seconds: u32, answer: impl Fn(&str) -> &'static str) -> Vec<&'static str> {
        let mut sent = Vec::new();
        for _ in 0..seconds * 100 {
            if let Some(command) = self.link.poll_command(self.now) {
                self.link.handle_bytes(self.now, answer(command).as_bytes());
                sent.push(command.trim());
            }
            self.now += STEP;
        }
        sent
    }

    fn hear(&mut self, text: &str) {
        self.link.handle_bytes(self.now, text.as_bytes());
    }

    /// The newest fault.
    fn trouble(&mut self) -> String {
        let trouble = |event| if let Event::Down(trouble) = event { Some(trouble) } else { None };
        events(&mut self.link).into_iter().rev().find_map(trouble).expect("a fault")
    }

    fn is_up(&mut self) -> Vec<bool> {
        let health = |event| match event {
            Event::Up => Some(true),
            Event::Down(_) => Some(false),
            _ => None,
        };
        events(&mut self.link).into_iter().filter_map(health).collect()
    }
}

#[test]
fn only_commands_that_cannot_transmit_are_ever_sent() {
    for (protocol, answer, harmless) in [
        (TaitCcdi, tait("q"), &["f03031A3", "f03041A2", "q002F"][..]),
        (TetraPei, "\r\nOK\r\n", &["AT", "AT+CTSP=1,2,20", "AT+CTSP=2,0,0"]),
        (Kenwood, "", &[]),
        (Cor, "", &[]),
    ] {
        let mut dialogue = Dialogue::new(protocol);
        let mut sent = dialogue.run(100, |_| answer);
        assert_eq!(dialogue.is_up(), [true], "{protocol:?}");
        sent.extend(dialogue.run(100, |_| ""));
        sent.sort();
        sent.dedup();
        assert_eq!(sent, harmless);
    }
}

#[test]
fn a_radio_that_falls_silent_is_a_fault_until_it_is_set_up_again() {
    let mut dialogue = Dialogue::new(TetraPei);
    dialogue.run(5, |_| "OK\r");
    dialogue.run(9, |_| "");
    assert_eq!(dialogue.is_up(), [true, false]);
    let sent = dialogue.run(4, |_| "OK\r");
    assert!(sent.windows(2).any(|pair| pair == ["AT+CTSP=2,0,0", "AT+CTSP=1,2,20"]), "{sent:?}");
    assert_eq!(dialogue.is_up(), [true]);
}

#[test]
fn our_own_echo_is_not_a_radio() {
    for (protocol, echo) in [(TaitCcdi, "q002F\r"), (TetraPei, "AT+CTSP=2,0,0\r")] {
        let mut dialogue = Dialogue::new(protocol);
        dialogue.run(10, |_| echo);
        assert_eq!(dialogue.is_up(), [false]);
    }
}

#[test]
fn a_refusal_is_a_fault_only_when_it_leaves_us_deaf() {
    let refusing = |refused: &'static str| {
        move |command: &str| if command.trim() == refused { ".e03001A7\r." } else { tait(command) }
    };
    let mut dialogue = Dialogue::new(TaitCcdi);
    dialogue.run(10, refusing("f03041A2"));
    assert_eq!(dialogue.is_up(), [false]);
    dialogue.run(40, refusing("f03031A3"));
    assert_eq!(dialogue.is_up(), [true]);
}

#[test]
fn modem_lines_give_busy_and_a_debounced_emergency_in_either_polarity() {
    for (busy, emergency) in [("cts", "!dsr"), ("!DCD", "RI")] {
        let [busy, emergency] =
            [busy, emergency].map(|line| Line::try_from(line.to_owned()).unwrap());
        let wired = Settings { busy: Some(busy), emergency: Some(emergency), ..settings(Cor) };
        let mut link = Link::new(&wired);
        let carrier = "..####....................";
        let contact = "......#.#.######.#####....";
        for (step, (carrier, contact)) in (0..).zip(carrier.chars().zip(contact.chars())) {
            let is_high = |pin| {
                let (line, state) =
                    if pin == busy.pin { (busy, carrier) } else { (emergency, contact) };
                Ok::<_, Infallible>((state == '#') != line.inverted)
            };
            link.handle_lines(STEP * step, is_high).unwrap();
        }
        let raw = emergency.to_string();
        let alarm = Event::Emergency { radio_id: None, protocol: "contact", raw };
        assert_eq!(
            events(&mut link),
            [Event::Control(Busy(true)), Event::Control(Busy(false)), alarm]
        );
    }
}
