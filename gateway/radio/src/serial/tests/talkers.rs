//! Whom the receiver credits, on a TETRA radio's word.

use super::*;
use crate::testing::{silence, speech};
use crate::{Receiver, Reception};

const GRANT_TO_21: &str = "+CTXG: 1,3,0,0,0,21";

/// Each report is followed by so many seconds of speech. Gives each talker, and whether their
/// transmission is partial.
fn hear(script: &[(&str, f32)]) -> Vec<(String, bool)> {
    let mut link = Link::new(&settings(TetraPei));
    let mut receiver = Receiver::new(crate::Settings::default());
    receiver.push(&silence(1.0));
    for &(report, seconds) in script {
        link.handle_bytes(Duration::ZERO, format!("\r\n{report}\r\n").as_bytes());
        for event in events(&mut link) {
            if let Event::Control(control) = event {
                receiver.handle(control);
            }
        }
        if seconds > 0.0 {
            receiver.push(&speech(seconds));
        }
    }
    receiver.finish();
    let talker = |reception| match reception {
        Reception::Transmission(heard) => {
            (heard.radio_id.map(String::from).unwrap_or_default(), heard.partial)
        }
        Reception::Signal(signal) => panic!("{signal:?}"),
    };
    std::iter::from_fn(|| receiver.poll()).map(talker).collect()
}

#[test]
fn speech_after_an_interruption_or_an_unknown_report_is_not_the_earlier_talkers() {
    for (report, is_rest_partial) in [
        ("+CTXI: 1,3,0,0,0,31", false),
        ("+CTXI", false),
        ("+CTXW: 1", true),
        ("+CTXG: 1,0,0,0", true),
        ("+CTXG: 1,?,0,0,0,31", true),
        ("+CT?G: 1,3,0,0,0,31", true),
        ("+CDTXC: ?", true),
        ("+CTCC: 2,0,0", true),
        ("+VENDOR: 4", true),
        ("+C\u{ff}XI: 1,3,0,0,0,31", true),
        ("\u{ab}CTXG: 1,3,0,0,0,31", true),
        ("XG: 1,3,0,0,0,31", true),
        ("+ctxi: 1,3,0,0,0,31", true),
        ("+CREG: 1+CTXG: 1,3,0,0,0,31", true),
        ("\u{fe}\0\u{e0}", true),
    ] {
        let rest = (String::new(), is_rest_partial);
        for seconds in [0.5, 2.0] {
            let heard = hear(&[(GRANT_TO_21, seconds), (report, 1.5)]);
            assert_eq!(heard, [("21".into(), true), rest.clone()], "{report} after {seconds} s");
        }
        assert_eq!(hear(&[(GRANT_TO_21, 0.0), (report, 1.5)]), [rest], "{report} at once");
    }
}

#[test]
fn a_talker_who_is_named_after_an_interruption_is_whole() {
    let heard = hear(&[(GRANT_TO_21, 2.0), ("+CTXI: 1,3", 0.0), ("+CTXG: 1,3,0,0,0,31", 1.5)]);
    assert_eq!(heard, [("21".into(), true), ("31".into(), false)]);
}

#[test]
fn routine_reports_leave_the_talker_alone() {
    let heard = hear(&[
        ("+CTICN: 1,0,0,0,21,1,1,0,1,1,0,1000,0", 0.0),
        ("+CTCC: 1,1,1,0,0,1,1", 0.0),
        (GRANT_TO_21, 1.5),
        ("+CREG: 1", 0.0),
        ("+CTSDSR: 13,5,0,9,0,16\r\n8004", 0.0),
        ("AT+CTSP=2,0,0\r\nOK", 1.0),
    ]);
    assert_eq!(heard, [("21".into(), false)]);
}

#[test]
fn a_grant_that_names_nobody_makes_the_talker_unknown() {
    let (call, grant) = ("+CTICN: 1,0,0,0,21,1,1,0,1,1,0,1000,0", "+CTXG: 1,3,0,0");
    for seconds in [0.0, 0.8] {
        assert_eq!(hear(&[(call, seconds), (grant, 1.5)]), [(String::new(), false)], "{seconds} s");
    }
    assert_eq!(hear(&[(call, 2.0), (grant, 1.5)]), [("21".into(), false), ("".into(), false)]);
}

#[test]
fn steady_noise_does_not_chop_speech_into_pieces() {
    assert_eq!(hear(&[("noise", 0.3); 8]), [(String::new(), true)]);
}
