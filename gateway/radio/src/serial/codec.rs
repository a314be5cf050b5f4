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

    /// What the frame that `byte` completes says. Whatever is not a known frame is told too.
    fn decode(&mut self, byte: u8) -> Vec<Message>;

    /// How many bytes are waiting for the end of their frame.
    fn pending(&self) -> usize;

    /// That end will not come.
    fn give_up(&mut self) -> Vec<Message>;

    /// The emergency, or the change to a data mode, that damaged text still shows.
    fn salvage(&mut self, _text: &str) -> Option<Message> {
        None
    }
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
    /// Bytes that are no known frame, and hold nothing to salvage.
    Unread(Vec<u8>),
    /// Bytes that are no known frame, but may be the remains of one.
    Damaged(Vec<u8>),
    /// The talker may or may not have changed.
    TalkerInDoubt,
    /// A sound frame of no other interest, which shows that the radio is there.
    Alive,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Command,
    /// The radio transmits whatever it is sent.
    Data,
}

/// The floor has been taken from the talker, who may not have finished.
pub(super) fn talker_cut_off() -> Vec<Message> {
    [Control::AudioLost, Control::TalkerChanged].map(Message::Control).into()
}

/// A protocol with nothing but modem lines, in which no byte is expected.
#[derive(Default)]
pub(super) struct Silent(Vec<u8>);

impl Codec for Silent {
    fn decode(&mut self, byte: u8) -> Vec<Message> {
        self.0.push(byte);
        Vec::new()
    }

    fn pending(&self) -> usize {
        self.0.len()
    }

    fn give_up(&mut self) -> Vec<Message> {
        damaged(std::mem::take(&mut self.0))
    }
}

pub(super) fn damaged(bytes: Vec<u8>) -> Vec<Message> {
    if bytes.is_empty() { Vec::new() } else { vec![Message::Damaged(bytes)] }
}

pub(super) fn is_printable(byte: &u8) -> bool {
    (b' '..=b'~').contains(byte)
}

/// What follows the last `word` in `text`, even if one of its characters is wrong or its first is
/// lost.
pub(super) fn after_likeness<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let is_like = |part: &[u8]| part.iter().zip(word.bytes()).filter(|(a, b)| *a != b).count() <= 1;
    match text.as_bytes().windows(word.len()).rposition(is_like) {
        Some(start) => text.get(start + word.len()..),
        None => text.strip_prefix(&word[1..]),
    }
}

/// One printable ASCII character for each byte, so that it can be sliced anywhere and shown.
pub(super) fn text_of(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| if is_printable(byte) { char::from(*byte) } else { '?' }).collect()
}

pub(super) fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
