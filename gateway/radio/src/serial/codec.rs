//! What the serial protocols have in common.

use code15_phrasebook::RadioId;

use crate::Control;

/// Twice the longest frame of any protocol.
pub(super) const MAX_FRAME_BYTES: usize = 1_200;

pub(super) trait Codec: Send {
    /// Sent on connecting, and again whenever the radio may have forgotten it.
    fn start_up(&self) -> &'static [Command] {
        &[]
    }

    /// A question that the radio always answers, if the protocol has a harmless one.
    fn keep_alive(&self) -> Option<Command> {
        None
    }

    /// What the frame that `byte` completes says. Line noise says nothing.
    fn decode(&mut self, byte: u8) -> Vec<Message>;
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Command {
    pub text: &'static str,
    /// Whether the gateway is deaf to something if the radio refuses it.
    pub is_essential: bool,
}

impl Command {
    pub const fn essential(text: &'static str) -> Self {
        Self { text, is_essential: true }
    }

    pub const fn optional(text: &'static str) -> Self {
        Self { text, is_essential: false }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Message {
    Control(Control),
    Emergency {
        radio_id: Option<RadioId>,
        raw: String,
    },
    /// The radio is ready for another command.
    Ready,
    Refused(String),
    /// The radio's port has changed its mode, or is about to, and forgets how it was set up.
    Entered(Mode),
    /// A status that was read, and is not known as an emergency.
    OtherStatus(Vec<u8>),
    /// A status or a call report that could not be read. It is no sign of a working radio.
    Unread(Vec<u8>),
    /// A sound frame of no other interest, which shows that the radio is there.
    Alive,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Command,
    /// The radio transmits whatever it is sent.
    Data,
    Unstated,
}

/// The floor has been taken from the talker, who may not have finished.
pub(super) fn talker_cut_off() -> Vec<Message> {
    [Control::AudioLost, Control::TalkerChanged].map(Message::Control).into()
}

/// The talker may or may not have changed, so the speech on neither side is surely whole.
pub(super) fn talker_in_doubt() -> Vec<Message> {
    [talker_cut_off(), vec![Message::Control(Control::AudioLost)]].concat()
}

/// A protocol with nothing but modem lines.
pub(super) struct Silent;

impl Codec for Silent {
    fn decode(&mut self, _: u8) -> Vec<Message> {
        Vec::new()
    }
}

/// The frame that is arriving.
#[derive(Default)]
pub(super) struct Frame(Vec<u8>);

impl Frame {
    /// Past the size limit the oldest bytes go, because a real frame may follow the garbage.
    pub fn push(&mut self, byte: u8) {
        if self.0.len() == MAX_FRAME_BYTES {
            self.0.drain(..MAX_FRAME_BYTES / 2);
        }
        self.0.push(byte);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn starts_with(&self, bytes: &[u8]) -> bool {
        self.0.starts_with(bytes)
    }

    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.0)
    }
}

/// One printable ASCII character for each byte, so that it can be sliced anywhere and shown.
pub(super) fn text_of(bytes: &[u8]) -> String {
    bytes
        .iter()
        .map(|&byte| if (b' '..=b'~').contains(&byte) { byte.into() } else { '?' })
        .collect()
}

pub(super) fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
#[test]
fn a_frame_that_never_ends_stays_within_the_limit() {
    let mut frame = Frame::default();
    (0..100_000).for_each(|_| frame.push(b'x'));
    assert!(frame.take().len() <= MAX_FRAME_BYTES);
}
