//! The speech that follows a Code 15 with no time between, in the same call or in the next.
//!
//! A Code 15 waits for whatever is known to follow it. Speech that arrives after it has been
//! judged can still take it back.

use std::collections::VecDeque;

use code15_phrasebook::{CODE_15, Heard, Role, UNIT_CONTACT};
use code15_watch::Transmission;
use jiff::{SignedDuration, Timestamp};

use super::misfiled::Reader;
use super::run_on::{Code15, Outcome};
use crate::speech::Label;

/// Recorders give whole seconds, so up to a second may seem to pass where none did,
const NO_TIME: SignedDuration = SignedDuration::from_millis(1_100);
/// and two calls may seem to overlap.
const MOST_OVERLAP: SignedDuration = SignedDuration::from_millis(1_500);
/// A crew that keys again this soon is finishing its sentence.
const SAME_RADIO_WITHIN: SignedDuration = SignedDuration::from_secs(3);
/// Bounds how long a busy channel can keep a Code 15 waiting.
const MOST_TAILS: usize = 6;
/// Bounds the search for the Code 15s that a transmission may follow.
const LONGEST_RUN: SignedDuration = SignedDuration::from_mins(2);
const MOST_REMEMBERED: usize = 2_000;

#[derive(Default)]
pub struct Sequels(VecDeque<Piece>);

/// A Code 15 that had been passed on.
#[derive(Clone)]
pub struct Spoilt {
    pub transmission: Transmission,
    pub by_itself: Heard,
    pub together: Heard,
}

#[derive(Default)]
pub struct Findings {
    /// The transcripts to pass on now.
    pub released: Vec<(Label, Heard)>,
    pub spoilt: Vec<Spoilt>,
}

pub struct Circumstances {
    /// The speech may prove nothing, whatever its words.
    pub is_in_doubt: bool,
    /// An answer such as "10-4" may stand for the code here. Elsewhere it is routine traffic.
    pub may_be_reply: bool,
}

struct Piece {
    label: Label,
    heard: Option<Heard>,
    /// A Code 15 in it that nothing has spoilt.
    code: Option<Code15>,
    is_held: bool,
}

impl Sequels {
    /// Takes note of a recorder's transmission before it is recognised.
    pub fn expect(&mut self, label: &Label) {
        if label.provenance.is_none() || self.place_of(&label.id).is_some() {
            return;
        }
        self.0.push_back(Piece { label: label.clone(), heard: None, code: None, is_held: false });
        while self.0.len() > MOST_REMEMBERED && self.0[0].heard.is_some() && !self.0[0].is_held {
            self.0.pop_front();
        }
    }

    pub fn hear(
        &mut self,
        label: Label,
        heard: Heard,
        Circumstances { is_in_doubt, may_be_reply }: Circumstances,
        reader: &Reader,
    ) -> Findings {
        let mut findings = Findings::default();
        let judged = if is_in_doubt { heard.clone().in_doubt() } else { heard.clone() };
        let Some(new) = self.place_of(&label.id).filter(|&at| self.0[at].heard.is_none()) else {
            findings.released.push((label, judged));
            return findings;
        };
        let code = code_15_in(&label, &judged, may_be_reply, reader);
        let is_held = code.is_some();
        let passed = (!is_held).then(|| (label.clone(), judged));
        self.0[new] = Piece { label, heard: Some(heard), code, is_held };
        for place in 0..self.0.len() {
            self.review(place, new, reader, &mut findings);
        }
        findings.released.extend(passed);
        findings
    }

    /// How many transcripts wait for what follows them.
    pub fn held(&self) -> usize {
        self.0.iter().filter(|piece| piece.is_held).count()
    }

    /// Whether the last speech before it on its channel was a Unit Contact, within `window`.
    pub fn follows_question(&self, label: &Label, window: SignedDuration) -> bool {
        let before = self.0.iter().filter(|it| {
            it.label.channel == label.channel
                && it.label.started < label.started
                && it.heard.as_ref().is_some_and(Heard::is_speech)
        });
        before.max_by_key(|it| it.label.started).is_some_and(|last| {
            label.started <= last.label.ended() + window
                && last.heard.as_ref().is_some_and(|heard| heard.has(UNIT_CONTACT))
        })
    }

    /// Judges the Code 15 at `place` again, if the piece at `new` bears on it.
    fn review(&mut self, place: usize, new: usize, reader: &Reader, findings: &mut Findings) {
        let (piece, latest) = (&self.0[place], &self.0[new].label);
        let (Some(code), Some(heard)) = (&piece.code, &piece.heard) else { return };
        let is_near =
            (piece.label.started..piece.label.ended() + LONGEST_RUN).contains(&latest.started);
        let may_bear = is_near && piece.label.channel == latest.channel;
        if !piece.is_held && !may_bear {
            return;
        }
        let next = |&at: &usize| self.next_after(at, &piece.label);
        let run: Vec<_> = std::iter::successors(next(&place), next).take(MOST_TAILS).collect();
        if !piece.is_held && !run.contains(&new) {
            return;
        }
        let tail = |&at: &usize| (self.0[at].label.radio_id.as_ref(), self.0[at].heard.as_ref());
        let together = match reader.read_on(code, heard, &run.iter().map(tail).collect::<Vec<_>>())
        {
            Outcome::Open => return,
            Outcome::Stands => None,
            Outcome::Spoilt(together) => Some(*together),
        };
        let (mut label, by_itself, is_spoilt) =
            (piece.label.clone(), heard.clone(), together.is_some());
        match (together, piece.is_held) {
            (None, false) => {}
            (None, true) => findings.released.push((label, by_itself)),
            (Some(together), true) => {
                label.provenance.iter_mut().for_each(|it| it.run_on(by_itself.clone()));
                findings.released.push((label, together));
            }
            (Some(together), false) => {
                let (radio_id, started) =
                    (code.radio_id.clone(), label.ended().min(latest.started));
                let transmission = Transmission { radio_id, started, ..label.transmission() };
                findings.spoilt.push(Spoilt { transmission, by_itself, together });
            }
        }
        self.0[place].is_held = false;
        self.0[place].code.take_if(|_| is_spoilt);
    }

    /// The piece that no time separates from the one at `place`, in a run that began with `first`.
    fn next_after(&self, place: usize, first: &Label) -> Option<usize> {
        let order = |at: usize| -> (Timestamp, usize) { (self.0[at].label.started, at) };
        let last = &self.0[place].label;
        let follows = |&at: &usize| {
            let next = &self.0[at].label;
            let Some((own, theirs)) = last.provenance.as_ref().zip(next.provenance.as_ref()) else {
                return false;
            };
            let radios = first.radio_id.as_ref().zip(next.radio_id.as_ref());
            let is_same_radio = radios.is_some_and(|(one, other)| one.is_same_radio(other));
            let gap = next.started.duration_since(last.ended());
            order(at) > order(place)
                && gap < if is_same_radio { SAME_RADIO_WITHIN } else { NO_TIME }
                && (own.recording == theirs.recording
                    || (own.origin == theirs.origin && gap >= -MOST_OVERLAP))
        };
        (0..self.0.len()).filter(follows).min_by_key(|&at| order(at))
    }

    fn place_of(&self, id: &str) -> Option<usize> {
        self.0.iter().rposition(|piece| piece.label.id == id)
    }
}

/// The Code 15 that it proves, as a whole or in a reply that was heard by itself.
fn code_15_in(label: &Label, heard: &Heard, may_be_reply: bool, reader: &Reader) -> Option<Code15> {
    let reply = label.provenance.as_ref()?.reply.as_ref();
    let role = label.radio_id.as_ref().and_then(|id| Some(reader.roster.by_radio(id)?.role));
    let is_askers = reply.is_some() && role == Some(Role::Dispatch);
    let (said, radio_id) = (reply.unwrap_or(heard), label.radio_id.clone().filter(|_| !is_askers));
    let proof = said.proof_as_reply(radio_id.as_ref(), reader.roster)?;
    let counts = proof.phrase() == CODE_15 || may_be_reply || reply.is_some();
    let unit = counts.then(|| proof.unit().to_owned())?;
    Some(Code15 { unit, radio_id, transcript: said.transcript().into() })
}
