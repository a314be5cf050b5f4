//! Sees that every byte is accounted for: gives up a frame that never ends, and searches what is
//! damaged for an emergency.

use std::time::Duration;

use super::codec::{Codec, MAX_FRAME_BYTES, Message, is_printable, text_of};

/// A radio sends a frame without a pause. This allows for an adapter's buffering.
const FRAME_DELAY: Duration = Duration::from_millis(250);
const BITS_IN_A_BYTE: u32 = 10;

pub(super) struct Framing {
    pub codec: Box<dyn Codec>,
    byte_time: Duration,
    /// When the first of the pending bytes came.
    began: Duration,
    /// Bytes that were given up. The rest of their emergency may still come.
    remnant: Vec<u8>,
}

impl Framing {
    pub fn new(codec: Box<dyn Codec>, baud: u32) -> Self {
        let byte_time = Duration::from_secs(1) * BITS_IN_A_BYTE / baud.max(1);
        Self { codec, byte_time, began: Duration::ZERO, remnant: Vec::new() }
    }

    pub fn is_in_frame(&self) -> bool {
        self.codec.pending() > 0
    }

    pub fn handle_byte(&mut self, now: Duration, byte: u8) -> Vec<Message> {
        let was_in_frame = self.is_in_frame();
        let decoded = self.codec.decode(byte);
        if !was_in_frame || !decoded.is_empty() {
            self.began = now;
        }
        let has_ended = decoded.iter().any(|message| *message != Message::Ready);
        let mut messages = self.salvage(decoded);
        if has_ended {
            self.remnant.clear();
        }
        if self.codec.pending() >= MAX_FRAME_BYTES {
            messages.extend(self.give_up());
        }
        messages
    }

    pub fn handle_time(&mut self, now: Duration) -> Vec<Message> {
        let due = self.began + self.byte_time * self.codec.pending() as u32 + FRAME_DELAY;
        if self.is_in_frame() && now >= due { self.give_up() } else { Vec::new() }
    }

    pub fn give_up(&mut self) -> Vec<Message> {
        let messages = self.codec.give_up();
        self.salvage(messages)
    }

    fn salvage(&mut self, mut messages: Vec<Message>) -> Vec<Message> {
        let mut found = Vec::new();
        for message in &messages {
            let Message::Damaged(bytes) = message else { continue };
            self.remnant.drain(..self.remnant.len().saturating_sub(MAX_FRAME_BYTES));
            self.remnant.extend(bytes);
            // Noise may have replaced a byte or come between two, and the remnant may be unrelated.
            let printable = Vec::from_iter(self.remnant.iter().copied().filter(is_printable));
            let readings = [&self.remnant, bytes, &printable];
            if let Some(news) = readings.iter().find_map(|it| self.codec.salvage(&text_of(it))) {
                self.remnant.clear();
                found.push(news);
            }
        }
        messages.extend(found);
        messages
    }
}
