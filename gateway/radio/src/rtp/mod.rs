//! A channel that a dispatch console or a radio-over-IP gateway sends as RTP (RFC 3550).
//!
//! Like the [`Receiver`](crate::Receiver), a [`Feed`] has no clock and does no I/O: datagrams and
//! the time go in, and [`News`] comes out. Each source is another talker and has a receiver to
//! itself, so two that speak at once are both heard.

mod dialling;
mod packet;
mod sequencer;
mod socket;
mod source;
mod talk;
#[cfg(test)]
mod tests;
mod trouble;
mod upsampler;

use std::collections::VecDeque;
use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, Instant};

use crate::{Settings, Signal, Transmission};
use packet::{Datagram, Packet, Payload};
use sequencer::{Fit, REORDER_WAIT};
pub use socket::listen;
use source::Source;
use talk::Talk;
pub use trouble::Trouble;

/// Samples a second of G.711, and ticks a second of its timestamps.
pub const SAMPLE_RATE: u32 = 8_000;

/// Beyond this many, the source that has been silent for longest is forgotten.
const MOST_SOURCES: usize = 32;

/// A stream that shows itself this soon after the port was opened may have begun before.
const JUST_OPENED: Duration = Duration::from_millis(500);

/// Blank packets that come this thickly, with no audio between, are not keep-alives.
const BLANKS_IN_A_RUN: usize = 3;
const BLANKS_APART: Duration = Duration::from_millis(100);

#[derive(Debug)]
#[non_exhaustive]
pub enum News {
    Signal {
        at: Instant,
        signal: Signal,
    },
    Transmission {
        started: Instant,
        transmission: Transmission,
    },
    /// What a packet held, at [`SAMPLE_RATE`], for a level meter.
    Audio(Vec<f32>),
    Trouble(Trouble),
}

/// Everything that arrives at one port.
pub struct Feed {
    settings: Settings,
    allowed_senders: Option<Vec<IpAddr>>,
    opened: Instant,
    /// The one that was heard from last is last.
    sources: Vec<Source>,
    outbox: Outbox,
    /// When a datagram last came that may have been any source's audio.
    last_unreadable: Option<Instant>,
    /// The name in the last packet that was refused, and when it came.
    last_refused: Option<(u32, Instant)>,
    /// How many blank packets have come in a run, and when the last did.
    blanks: (usize, Instant),
}

/// What the sources have to tell, and what they know of each other.
struct Outbox {
    news: VecDeque<News>,
    last_ended: Option<Instant>,
    last_sound: Instant,
    /// Counts the packets that held sound, which orders them even when they are read together.
    sounds: u64,
}

impl Outbox {
    fn complain(&mut self, trouble: Trouble) {
        self.news.push_back(News::Trouble(trouble));
    }
}

impl Feed {
    /// For a port that was opened at `now`. Without `allowed_senders`, anybody may send.
    pub fn new(settings: Settings, allowed_senders: Option<Vec<IpAddr>>, now: Instant) -> Self {
        // No audio follows a stream's end, so nothing could be waited for.
        let settings = Settings { end_id_wait: Duration::ZERO, ..settings };
        let outbox = Outbox { news: VecDeque::new(), last_ended: None, last_sound: now, sounds: 0 };
        Self {
            settings,
            allowed_senders,
            opened: now,
            sources: Vec::new(),
            outbox,
            last_unreadable: None,
            last_refused: None,
            blanks: (0, now),
        }
    }

    pub fn handle_datagram(&mut self, from: SocketAddr, bytes: &[u8], now: Instant) {
        let sender = from.ip().to_canonical();
        let lacks_sender = |all: &Vec<IpAddr>| all.iter().all(|one| one.to_canonical() != sender);
        let datagram = Datagram::parse(bytes, now);
        if self.allowed_senders.as_ref().is_some_and(lacks_sender) {
            // A stranger cannot block a clear, but a stream may have moved to another address.
            if let Datagram::Rtp(Packet { source: name, .. }) = datagram {
                self.last_refused = Some((name, now));
                self.sources.iter_mut().filter(|it| it.name == name).for_each(|it| it.doubt(now));
            }
            return self.outbox.complain(Trouble::Refused(sender));
        }
        match datagram {
            Datagram::Rtp(packet) => {
                match packet.payload {
                    Payload::Audio(_) => self.blanks.0 = 0,
                    Payload::Blank => self.count_blank(sender, now),
                    Payload::MissingAudio => self.doubt_all(Trouble::Empty(sender), now),
                    Payload::Unknown(number) => self.doubt_all(Trouble::PayloadType(number), now),
                    Payload::Key(_) | Payload::ComfortNoise => {}
                }
                self.route(from, packet);
            }
            Datagram::Housekeeping => {}
            Datagram::Blank => self.count_blank(sender, now),
            Datagram::Other => self.doubt_all(Trouble::NotRtp(sender), now),
        }
    }

    /// Call it every 10 ms or so, after handing over every datagram that arrived before `now`.
    pub fn handle_time(&mut self, now: Instant) {
        for place in 0..self.sources.len() {
            self.play(place, Some(now));
            self.sources[place].handle_time(now, &mut self.outbox);
        }
    }

    /// The port is closing: hands out whatever is on the air, as cut off.
    pub fn finish(&mut self, now: Instant) {
        while !self.sources.is_empty() {
            self.forget(0, now);
        }
    }

    pub fn poll(&mut self) -> Option<News> {
        self.outbox.news.pop_front()
    }

    /// As [`Receiver::draft`](crate::Receiver::draft).
    pub fn draft(&mut self) -> Option<Vec<f32>> {
        self.sources.last_mut()?.talk.as_mut()?.receiver.draft()
    }

    /// Whether a transmission has begun that has not been handed out.
    pub fn is_keyed(&self) -> bool {
        self.talks().any(|talk| talk.receiver.keyed_since().is_some())
    }

    pub fn is_stuck(&self) -> bool {
        self.talks().any(|talk| talk.receiver.is_stuck())
    }

    /// When a packet last held sound, or else when the port was opened.
    pub fn last_sound(&self) -> Instant {
        self.outbox.last_sound
    }

    fn talks(&self) -> impl Iterator<Item = &Talk> {
        self.sources.iter().filter_map(|source| source.talk.as_ref())
    }

    fn count_blank(&mut self, sender: IpAddr, now: Instant) {
        let (count, last) = self.blanks;
        self.blanks = (if now < last + BLANKS_APART { count + 1 } else { 1 }, now);
        if self.blanks.0 >= BLANKS_IN_A_RUN {
            self.doubt_all(Trouble::Empty(sender), now);
        }
    }

    /// What could not be read may have been words of any source, even one that is yet to start.
    fn doubt_all(&mut self, trouble: Trouble, now: Instant) {
        self.last_unreadable = Some(now);
        self.sources.iter_mut().for_each(|source| source.doubt(now));
        self.outbox.complain(trouble);
    }

    fn route(&mut self, from: SocketAddr, packet: Packet) {
        let fit_at = |place: usize| Some((place, self.sources[place].fit(from, &packet)?));
        let mut source = match (0..self.sources.len()).rev().find_map(fit_at) {
            Some((place, Fit::Due)) => self.sources.remove(place),
            Some((_, Fit::Double)) => return,
            // Some senders number their keep-alives apart from their audio.
            Some(_) if packet.is_filler() => return,
            Some((place, Fit::Late)) => {
                // It was counted when its turn passed.
                return self.sources[place].miss(0, packet.arrived, &mut self.outbox);
            }
            Some((place, Fit::Foreign)) => self.start_source(from, &packet, Some(place)),
            None => self.start_source(from, &packet, None),
        };
        source.insert(from, packet);
        self.sources.push(source);
        self.play(self.sources.len() - 1, None);
    }

    /// `restarted` is the place of a source that had the same name and other numbers.
    fn start_source(
        &mut self,
        from: SocketAddr,
        packet: &Packet,
        restarted: Option<usize>,
    ) -> Source {
        let now = packet.arrived;
        let expects_marker = self.sources.iter().any(|source| source.marks_starts_from(from));
        if expects_marker && !packet.marker && !packet.is_filler() {
            // It is no new talker's first packet, so it may carry on an earlier source's sentence.
            self.sources.iter_mut().filter(|it| it.may_go_on(now)).for_each(|it| it.doubt(now));
        }
        // A sender that restarts may take another name, and carry on with the same sentence.
        let mut may_be_rest = self.sources.iter().any(Source::is_in_mid_speech)
            || (!packet.marker && now < self.opened + JUST_OPENED);
        if let Some(place) = restarted.or((self.sources.len() == MOST_SOURCES).then_some(0))
            && self.forget(place, now)
        {
            may_be_rest = true;
            self.outbox.complain(Trouble::Interrupted);
        }
        let mut source = Source::new(from, packet, self.settings.clone(), expects_marker);
        if may_be_rest {
            source.doubt(now);
        }
        let refused = self.last_refused.filter(|(name, _)| *name == packet.source);
        if let Some(unheard) = self.last_unreadable.max(refused.map(|(_, at)| at)) {
            source.doubt(unheard);
        }
        source
    }

    /// Says whether its talker may still be speaking.
    fn forget(&mut self, place: usize, now: Instant) -> bool {
        self.play(place, Some(now + REORDER_WAIT));
        self.sources.remove(place).abandon(now, &mut self.outbox)
    }

    /// Plays the packets whose turn it is. With `now`, those that are overdue are given up.
    fn play(&mut self, place: usize, now: Option<Instant>) {
        loop {
            let before = self.sources[place].last_sound();
            let Some(arrived) = self.sources[place].play_next(now, &mut self.outbox) else {
                return;
            };
            if let Some((before, after)) = before.zip(self.sources[place].last_sound())
                && before.keyed_since == after.keyed_since
                && after.number > before.number + 1
            {
                self.doubt_overlap(before.number, arrived);
            }
        }
    }

    /// One source has sounded between two packets of another's transmission.
    fn doubt_overlap(&mut self, since_sound: u64, now: Instant) {
        for source in &mut self.sources {
            if source.last_sound().is_some_and(|sound| sound.number > since_sound) {
                source.doubt(now);
            }
        }
        self.outbox.complain(Trouble::Overlap);
    }
}

fn duration_of(samples: usize) -> Duration {
    Duration::from_secs(samples as u64) / SAMPLE_RATE
}
