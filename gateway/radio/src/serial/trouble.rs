//! What a person is told of a link that is down: the likely cause, and how to mend it.

use super::settings::{Options, Protocol};

/// How a fault says that a person may allow a probe. Whoever shows it can say how, in its place.
pub const ASK_AGAIN: &str = "ask the radio again";

const BYTES_SHOWN: usize = 60;

pub(super) fn silence(options: &Options) -> String {
    let (port, baud) = (&options.settings.port, options.settings.baud());
    let flow_control = if options.hardware_flow_control {
        "Hardware flow control needs both RTS and CTS wired"
    } else {
        "A radio that uses hardware flow control is silent while RTS is low: turn that off in the \
         radio or, only if RTS is not wired to PTT, set `hardware_flow_control = true`"
    };
    let protocol = options.settings.protocol;
    if protocol != Protocol::TaitCcdi {
        return format!(
            "the radio on {port} does not answer: check its power and cable, and that its data \
             port is set to {} at {baud} baud. {flow_control}",
            protocol.name()
        );
    }
    format!(
        "the radio on {port} does not answer. It may be in Transparent mode, where it transmits whatever \
         it is sent, so nothing more is written until it speaks CCDI. Check its power and cable, \
         and that its data port starts in Command mode at {baud} baud, then {ASK_AGAIN}. \
         {flow_control}"
    )
}

pub(super) fn stray_bytes(options: &Options, bytes: &[u8], is_writing_stopped: bool) -> String {
    let (port, baud) = (&options.settings.port, options.settings.baud());
    let shown = bytes[..bytes.len().min(BYTES_SHOWN)].escape_ascii();
    let writing = match is_writing_stopped {
        true => format!(
            ". It may be in a data mode, so nothing is written to it until it sends a known frame. \
             If it sends none, check that it takes commands, then {ASK_AGAIN}"
        ),
        false => String::new(),
    };
    format!(
        "the radio on {port} sent bytes that are not understood ({shown}), so an emergency or a \
         change of talker may have been missed. The log has them all. Check the cable, and that \
         the data port is set to {} at {baud} baud{writing}",
        options.settings.protocol.name()
    )
}

pub(super) fn data_mode(options: &Options) -> String {
    let (change, remedy) = match options.settings.protocol {
        Protocol::TaitCcdi => {
            ("has restarted in Transparent mode", "Program its data port to start in Command mode")
        }
        _ => ("has connected a data call", "End the call"),
    };
    format!(
        "the radio on {} {change}, where it reports no calls or emergencies and transmits whatever \
         it is sent, so nothing is written to it. {remedy}, then {ASK_AGAIN}",
        options.settings.port
    )
}

pub(super) fn refusal(options: &Options, command: &str, answer: &str) -> String {
    format!(
        "the radio on {} refused {} with {answer}, so it may not report calls or emergencies: \
         check how its data port is programmed",
        options.settings.port,
        command.trim()
    )
}
