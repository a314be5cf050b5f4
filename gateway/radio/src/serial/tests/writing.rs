//! When the link writes, for a radio that would transmit what it is sent.

use super::*;

const PROBE: [&str; 1] = ["q002F"];
const NOTHING: [&str; 0] = [];

fn silent(_: &str) -> &'static str {
    ""
}

fn working_tait() -> Dialogue {
    let mut dialogue = Dialogue::new(TaitCcdi);
    assert_eq!(dialogue.run(2, tait), NOTHING, "it listens first");
    assert_eq!(dialogue.run(2, tait), ["q002F", "f03041A2", "f03031A3", "q002F"]);
    assert_eq!(dialogue.is_up(), [true]);
    dialogue
}

#[test]
fn a_port_that_gives_no_frame_is_probed_once_for_each_opening_or_request() {
    for answer in ["", ".", "q002F\r"] {
        let mut dialogue = Dialogue::new(TaitCcdi);
        assert_eq!(dialogue.run(600, |_| answer), PROBE, "{answer:?}");
        let trouble = dialogue.trouble();
        assert!(trouble.contains("Transparent mode") && trouble.contains("flow control"));
        (0..5).for_each(|_| dialogue.link.ask_again(dialogue.now));
        assert_eq!(dialogue.run(600, |_| answer), PROBE);
        dialogue.link.reopen();
        dialogue.now = Duration::ZERO;
        assert_eq!(dialogue.run(600, |_| answer), PROBE);
    }
}

#[test]
fn a_port_that_carries_other_data_is_not_probed_until_a_person_asks() {
    let mut dialogue = Dialogue::new(TaitCcdi);
    dialogue.hear("PUMP 4 LEVEL\r.5\r");
    assert_eq!(dialogue.run(60, tait), NOTHING);
    assert!(dialogue.trouble().contains("not understood (PUMP 4 LEVEL)"));
    dialogue.link.ask_again(dialogue.now);
    dialogue.run(65, tait);
    assert_eq!(dialogue.is_up().last(), Some(&true));
}

#[test]
fn one_unanswered_command_ends_the_writing_until_the_radio_speaks() {
    let mut dialogue = working_tait();
    assert_eq!(dialogue.run(600, silent).len(), 1);
    assert_eq!(dialogue.is_up(), [false]);
    dialogue.hear(".");
    assert_eq!(dialogue.run(60, tait), NOTHING);
    dialogue.hear("p0205C9\r.");
    assert_eq!(dialogue.run(2, tait), ["f03041A2", "f03031A3", "q002F"]);
    assert_eq!(dialogue.is_up(), [true]);
}

#[test]
fn nothing_is_written_after_a_restart_out_of_command_mode() {
    let restarts = ["1F1", "1F2", "1F3", "1F7", "1F"].map(|parameters| tait_frame('p', parameters));
    for restart in
        restarts.iter().map(String::as_str).chain(["p031F100\r", "p031F1", "p03\u{1}1F185\r"])
    {
        let mut dialogue = working_tait();
        dialogue.hear(restart);
        assert_eq!(dialogue.run(60, tait), NOTHING, "{restart}");
        assert!(dialogue.trouble().contains("restarted in Transparent mode"));
        dialogue.hear(".p0206C8\r.p021FB7\r");
        assert_eq!(dialogue.run(60, tait), NOTHING, "these may have come over the air");
        dialogue.link.reopen();
        assert_eq!(dialogue.run(60, tait), NOTHING);
        dialogue.link.ask_again(dialogue.now);
        assert_eq!(dialogue.run(60, silent), PROBE);
    }
}

#[test]
fn a_restart_into_command_mode_is_followed_by_a_new_set_up() {
    let mut dialogue = working_tait();
    dialogue.hear(&(tait_frame('p', "1F1") + &tait_frame('p', "1F0")));
    assert_eq!(dialogue.run(3, silent), PROBE, "the radio is still starting");
    assert_eq!(dialogue.run(3, tait), ["q002F", "f03041A2", "f03031A3", "q002F"]);
    dialogue.hear(&tait_frame('p', "1F0"));
    assert_eq!(dialogue.run(600, silent).len(), 3);
    dialogue.hear(&(tait_frame('p', "1F0") + "hello over the air\r\n"));
    assert_eq!(dialogue.run(600, silent), NOTHING);
}

#[test]
fn a_tetra_radio_in_a_data_call_is_sent_nothing() {
    let mut dialogue = Dialogue::new(TetraPei);
    dialogue.run(5, |_| "OK\r");
    dialogue.hear("\r\nCONNECT 7200\r\nOK\r\n");
    assert_eq!(dialogue.run(60, silent), NOTHING);
    assert!(dialogue.trouble().contains("data call"));
    dialogue.hear("\r\nNO CARRIER\r\n");
    assert_eq!(dialogue.run(1, |_| "OK\r"), ["AT+CTSP=2,0,0", "AT+CTSP=1,2,20"]);
    assert_eq!(dialogue.is_up(), [true]);
}

#[test]
fn listen_only_never_writes_and_still_hears() {
    for (protocol, frames, meaning) in sound_examples() {
        let options = Options { listen_only: true, ..settings(protocol).into() };
        let mut dialogue = Dialogue { link: Link::with_options(&options), now: Duration::ZERO };
        dialogue.hear(frames);
        assert_eq!(events(&mut dialogue.link), meaning);
        dialogue.link.ask_again(dialogue.now);
        assert_eq!(dialogue.run(60, silent), NOTHING);
        assert_eq!(dialogue.is_up(), [true]);
    }
}

#[test]
fn stray_bytes_end_the_writing_until_a_known_frame_comes_alone() {
    for (protocol, answer, frame) in
        [(TaitCcdi, tait("q"), "p0206C8\r"), (TetraPei, "OK\r", "+CREG: 1\r")]
    {
        for stray in ["\u{1}", "data\r", "ok\r", &format!("xx{frame}"), &format!("xx\r{frame}")] {
            let mut dialogue = Dialogue::new(protocol);
            dialogue.run(5, |_| answer);
            for _ in 0..3 {
                dialogue.hear(stray);
                assert_eq!(dialogue.run(70, |_| answer), NOTHING, "{stray:?}");
            }
            assert!(dialogue.trouble().contains("nothing is written"));
            dialogue.link.reopen();
            assert_eq!(dialogue.run(10, |_| answer), NOTHING);
            dialogue.hear(frame);
            assert_ne!(dialogue.run(5, |_| answer), NOTHING);
            assert_eq!(dialogue.is_up().last(), Some(&true));
        }
    }
}

#[test]
fn a_damaged_connect_is_a_data_call() {
    for line in ["\u{1}CONNECT\r", "CON\u{1}ECT\r", "connect\r", "CONNECT"] {
        let mut dialogue = Dialogue::new(TetraPei);
        dialogue.hear(line);
        assert_eq!(dialogue.run(10, silent), NOTHING);
        dialogue.hear("\r\nOK\r\n");
        assert_eq!(dialogue.run(10, silent), NOTHING);
        assert!(dialogue.trouble().contains("data call"));
    }
}
