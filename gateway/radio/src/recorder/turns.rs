//! A call's audio as transmissions.
//!
//! Words on either side of a wrong cut mean something else: "Code 15 | negative", "Code | 200". So
//! the audio is cut only where the radio changes, or where time passed.

use std::ops::Range;
use std::time::Duration;

use code15_phrasebook::{RadioId, Roster};

use super::{Call, Talker, identity, is_dispatcher};
use crate::{SAMPLE_RATE, Signal, SignalKind, Transmission, receive_clip};

/// Recorders give whole seconds, so up to a second may seem to pass where none did.
const SHORTEST_PAUSE: Duration = Duration::from_millis(1_100);
/// Talkers listed closer together than this share one piece of audio.
const SHORTEST_ENTRY: usize = index(Duration::from_millis(100));
/// Too short to hold a code, or to be another radio's transmission.
const BLIP: usize = index(Duration::from_millis(500));

/// One transmission of a call.
#[derive(Debug)]
#[non_exhaustive]
pub struct Turn {
    pub transmission: Transmission,
    /// The emergency bursts in its audio.
    pub emergencies: Vec<Signal>,
    /// The recorder named the radio for only some of it, so the ID alone must clear nothing.
    pub is_partly_named: bool,
    /// The sample at which a known and an unknown radio were joined. The talker may change there.
    pub seam: Option<usize>,
}

#[derive(Clone)]
struct Span {
    samples: Range<usize>,
    offset: Duration,
    radio_id: Option<RadioId>,
    follows_pause: bool,
    /// How many of its samples no radio was named for.
    unnamed: usize,
    seam: Option<usize>,
}

impl Span {
    fn extend(&mut self, next: &Self) {
        if self.radio_id != next.radio_id && next.samples.len() > BLIP {
            self.seam = Some(next.samples.start - self.samples.start);
        }
        self.samples.end = next.samples.end;
        self.unnamed += next.unnamed;
    }

    fn runs_into(&self, next: &Self) -> bool {
        self.radio_id == next.radio_id && !next.follows_pause
    }
}

impl Call {
    /// Cuts the call's audio, which is at 16 kHz, into transmissions.
    pub fn turns(&self, samples: &[f32], roster: &Roster) -> Vec<Turn> {
        let mut spans = self.spans(samples.len());
        join_runs(&mut spans);
        forget_blips(&mut spans);
        let spans = share_out_unnamed(&spans, roster);
        spans.into_iter().map(|span| self.turn(span, samples, roster)).collect()
    }

    /// One for each entry of the list that has audio of its own.
    fn spans(&self, length: usize) -> Vec<Span> {
        let nobody = [Talker::default()];
        let talkers = if self.talkers.is_empty() { &nobody[..] } else { &self.talkers };
        let mut spans = Vec::new();
        let (mut start, mut paused, mut is_shared) = (0, Duration::ZERO, false);
        for (place, talker) in talkers.iter().enumerate() {
            let next = talkers.get(place + 1).filter(|next| index(next.position) < length);
            let end = next.map_or(length, |next| index(next.position));
            if let Some(next) = next.filter(|_| end - start < SHORTEST_ENTRY) {
                is_shared |= next.position == talker.position && next.radio_id != talker.radio_id;
                continue;
            }
            let pauses = talker.offset - talker.position;
            let follows_pause = spans.is_empty() || pauses >= paused + SHORTEST_PAUSE;
            // When the list does not say who spoke when, no radio may vouch for the words.
            let radio_id = talker.radio_id.clone().filter(|_| !is_shared);
            let is_named = radio_id.is_some() && !(talker.is_presumed && follows_pause);
            let (offset, unnamed) = (talker.offset, if is_named { 0 } else { end - start });
            spans.push(Span {
                samples: start..end,
                offset,
                radio_id,
                follows_pause,
                unnamed,
                seam: None,
            });
            (start, paused, is_shared) = (end, pauses, false);
            if next.is_none() {
                break;
            }
        }
        spans
    }

    fn turn(&self, span: Span, samples: &[f32], roster: &Roster) -> Turn {
        let clip = receive_clip(samples[span.samples].to_vec());
        let mut transmission = Transmission { start: span.offset, ..clip.transmission };
        let burst = transmission.radio_id.take();
        match identity::talker(span.radio_id.as_ref(), burst.as_ref(), roster) {
            Ok(radio_id) => transmission.radio_id = radio_id,
            Err(identity::Disputed) => transmission.partial = true,
        }
        transmission.partial |= self.is_muddled || self.unreadable.is_some();
        let mut emergencies = Vec::new();
        for signal in clip.signals.into_iter().filter(|it| it.kind == SignalKind::Emergency) {
            let signal = Signal { at: span.offset + signal.at, ..signal };
            match &signal.radio_id {
                Some(burst) => emergencies.extend(
                    (identity::in_emergency(burst, self.radios(), roster).into_iter())
                        .map(|id| Signal { radio_id: Some(id), ..signal.clone() }),
                ),
                None => emergencies.push(signal),
            }
        }
        let is_partly_named = span.radio_id.is_some() && span.unnamed > BLIP;
        Turn { transmission, emergencies, is_partly_named, seam: span.seam }
    }
}

fn join_runs(spans: &mut Vec<Span>) {
    spans.dedup_by(|next, span| {
        let joins = span.runs_into(next);
        if joins {
            span.extend(next);
        }
        joins
    });
}

/// An unknown radio, or for a moment another, between two entries of one radio is that radio.
fn forget_blips(spans: &mut Vec<Span>) {
    for at in 1..spans.len().saturating_sub(1) {
        let (before, span, after) = (&spans[at - 1], &spans[at], &spans[at + 1]);
        let is_stray = span.radio_id.is_none() || span.samples.len() <= BLIP;
        if is_stray && before.radio_id.is_some() && !span.follows_pause && before.runs_into(after) {
            spans[at].radio_id = spans[at - 1].radio_id.clone();
        }
    }
    join_runs(spans);
}

/// Gives the audio of an unknown radio to each neighbour that no time separates it from. Between
/// two crews it may belong to either, so both get it; the dispatcher gives way to a crew.
fn share_out_unnamed(spans: &[Span], roster: &Roster) -> Vec<Span> {
    let is_dispatch = |span: &Span| span.radio_id.iter().any(|id| is_dispatcher(id, roster));
    let (mut turns, mut lead) = (Vec::<Span>::new(), None::<Span>);
    for (at, span) in spans.iter().enumerate() {
        if let Some(mut turn) = lead.take() {
            turn.extend(span);
            turns.push(Span { radio_id: span.radio_id.clone(), ..turn });
            continue;
        }
        let after = spans.get(at + 1).filter(|after| !after.follows_pause);
        let before = turns.last_mut().filter(|_| !span.follows_pause);
        match (before, after) {
            _ if span.radio_id.is_some() => turns.push(span.clone()),
            (None, None) => turns.push(span.clone()),
            (None, Some(_)) => lead = Some(span.clone()),
            (Some(before), Some(_)) if is_dispatch(before) => lead = Some(span.clone()),
            (Some(before), after) => {
                before.extend(span);
                lead = after.filter(|after| !is_dispatch(after)).map(|_| span.clone());
            }
        }
    }
    turns
}

const fn index(position: Duration) -> usize {
    (position.as_micros() * SAMPLE_RATE as u128 / 1_000_000) as usize
}
