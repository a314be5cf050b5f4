//! The jitter buffer: puts one source's packets in order, and counts those that never came.
//!
//! A packet that arrives in its turn is never held, so an emergency does not wait.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::duration_of;
use super::packet::Packet;

/// How long a missing packet is waited for, once a later one has come.
pub(super) const REORDER_WAIT: Duration = Duration::from_millis(60);
/// How long a stream's first packet waits for an earlier one, unless it is marked as the first.
const OPENING_WAIT: Duration = Duration::from_millis(40);
const MOST_WAITING: usize = 64;

/// A sequence number within this many of the expected one is of the same stream (RFC 3550, A.1).
const NEAR: u16 = 100;
/// One that is further ahead is too, if its timestamp has kept time to within this much.
const CLOCK_SLACK: Duration = Duration::from_secs(60);

const REMEMBERED: usize = 128;
/// A packet that comes again later than this is a sender starting over with the same numbers,
/// unless its stream has brought something new within [`FLOWING`].
const DOUBLE_WITHIN: Duration = Duration::from_secs(2);
const FLOWING: Duration = Duration::from_millis(200);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    /// Its turn is now, or still to come.
    Due,
    Double,
    /// Its turn has passed.
    Late,
    /// The sender has started over.
    Foreign,
}

#[derive(Clone, Copy)]
struct Seen {
    sequence: u16,
    timestamp: u32,
    fingerprint: u64,
    arrived: Instant,
}

pub(super) struct Sequencer {
    next: u16,
    /// Until a packet has been let through, an earlier one may still come first.
    is_opening: bool,
    /// In their order of play.
    waiting: VecDeque<Packet>,
    seen: VecDeque<Seen>,
}

impl Sequencer {
    pub fn new(first: u16) -> Self {
        Self { next: first, is_opening: true, waiting: VecDeque::new(), seen: VecDeque::new() }
    }

    pub fn fit(&self, packet: &Packet) -> Fit {
        let Some(newest) = self.seen.back() else {
            return Fit::Due;
        };
        let age = |seen: &Seen| packet.arrived.saturating_duration_since(seen.arrived);
        if let Some(twin) = self.seen.iter().rfind(|seen| seen.sequence == packet.sequence) {
            let is_double = twin.fingerprint == packet.fingerprint
                && (age(twin) < DOUBLE_WITHIN || age(newest) < FLOWING);
            return if is_double { Fit::Double } else { Fit::Foreign };
        }
        let ticks_between = |from: u32, to: u32| duration_of(to.wrapping_sub(from) as usize);
        if self.turn_of(packet) <= NEAR {
            Fit::Due
        } else if self.is_just_behind(packet) {
            match ticks_between(packet.timestamp, newest.timestamp) {
                behind if behind > CLOCK_SLACK => Fit::Foreign,
                _ if self.is_opening => Fit::Due,
                _ => Fit::Late,
            }
        } else if ticks_between(newest.timestamp, packet.timestamp) <= age(newest) + CLOCK_SLACK {
            Fit::Due
        } else {
            Fit::Foreign
        }
    }

    /// Takes a packet that is [`Fit::Due`].
    pub fn insert(&mut self, packet: Packet) {
        let Packet { sequence, timestamp, fingerprint, arrived, .. } = packet;
        if self.seen.len() == REMEMBERED {
            self.seen.pop_front();
        }
        self.seen.push_back(Seen { sequence, timestamp, fingerprint, arrived });
        if self.is_opening && self.is_just_behind(&packet) {
            self.next = sequence;
        }
        let place =
            self.waiting.partition_point(|other| self.turn_of(other) < self.turn_of(&packet));
        self.waiting.insert(place, packet);
    }

    /// The next packet to play, and how many before it are given up. Without `now`, only a full
    /// buffer ends a wait: the missing packet may be among those that have not been read yet.
    pub fn pop(&mut self, now: Option<Instant>) -> Option<(Packet, u16)> {
        let first = self.waiting.front()?;
        let missing = self.turn_of(first);
        let wait = match (missing, self.is_opening && !first.marker) {
            (0, false) => None,
            (0, true) => Some(OPENING_WAIT),
            _ => Some(REORDER_WAIT),
        };
        let since = self.waiting.iter().map(|packet| packet.arrived).min()?;
        let must_wait = wait.is_some_and(|wait| now.is_none_or(|now| now < since + wait));
        if must_wait && self.waiting.len() < MOST_WAITING {
            return None;
        }
        (self.next, self.is_opening) = (first.sequence.wrapping_add(1), false);
        Some((self.waiting.pop_front()?, missing))
    }

    pub fn is_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    fn turn_of(&self, packet: &Packet) -> u16 {
        packet.sequence.wrapping_sub(self.next)
    }

    fn is_just_behind(&self, packet: &Packet) -> bool {
        (1..=NEAR).contains(&self.next.wrapping_sub(packet.sequence))
    }
}
