//! Calls from recorders: their times, their repeats, and the faults of their senders.

use std::time::Duration;

use code15_phrasebook::{Heard, RadioId, UNIT_CONTACT};
use code15_radio::recorder::Call;
use code15_watch::Radio;
use jiff::{SignedDuration, Timestamp};

use super::Engine;
use crate::part::PartKind;
use crate::recognition::Backlog;
use crate::recorders::{Clocks, Losses, Silences, Talkgroup};
use crate::saved::Saved;
use crate::speech::{Label, Speech};
use crate::text::printable;

const CLOCKS_KEY: &str = "gateway/recorder-clocks";
const ORDERING_STEP: SignedDuration = SignedDuration::from_millis(1);

/// What the engine knows of the recorders.
pub(super) struct Uploads {
    clocks: Clocks,
    silences: Silences,
    losses: Losses,
    /// Calls that are stored, and wait to be decoded.
    undecoded: usize,
}

impl Uploads {
    pub fn new(talkgroups: &[Talkgroup], saved: &Saved, now: Duration) -> Self {
        Self {
            clocks: saved.get(CLOCKS_KEY).unwrap_or_default(),
            silences: Silences::new(talkgroups, now),
            losses: Losses::default(),
            undecoded: 0,
        }
    }

    /// They were measured against a clock that has since moved.
    pub fn forget_times(&mut self) {
        self.clocks.forget_times();
    }
}

impl Engine {
    /// Takes the transmissions of one call, in order.
    pub fn handle_uploaded_speech(&mut self, mut pieces: Vec<Speech>, arrived: Timestamp) {
        // A retry says nothing about the clock.
        pieces.retain(|speech| self.ledger.was_kept(&speech.label.id) != Some(true));
        for speech in &mut pieces {
            speech.label.started = self.clock.translate(speech.label.started);
        }
        let (Some(first), Some(last)) = (pieces.first(), pieces.last()) else { return };
        let recorder = first.label.recorder().unwrap_or_default().to_owned();
        let clock = self.uploads.clocks.of(&recorder);
        let was_fast = clock.lead(arrived).is_some();
        clock.measure(arrived, [first.label.started, last.label.started, last.label.ended()]);
        let (is_fast, slowness) = (clock.lead(arrived).is_some(), clock.slowness(arrived));
        if is_fast || was_fast {
            self.ledger.note(CLOCKS_KEY.into(), serde_json::to_string(&self.uploads.clocks).ok());
        }
        self.check_recorders();

        let asks = slowness.map(|_| self.asks_timed_elsewhere(&recorder)).unwrap_or_default();
        let mut latest = arrived - ORDERING_STEP * pieces.len() as i32;
        for mut speech in pieces {
            latest += ORDERING_STEP;
            // By a fast clock, its true time is unknown, and may be before the question.
            speech.label.partial |= is_fast;
            speech.label.started = speech.label.started.min(latest);
            allow_for_slow_clock(&mut speech.label, slowness.unwrap_or_default(), &asks);
            match self.ledger.was_kept(&speech.label.id) {
                None => self.accept_speech(speech, Some(arrived)),
                // It was heard when there was no room to keep it.
                Some(false) => drop(self.keep_audio(speech)),
                Some(true) => {}
            }
        }
    }

    /// The units whose reply is awaited, each with the end of its question.
    fn asks_timed_elsewhere(&mut self, recorder: &str) -> Vec<(String, Timestamp)> {
        let (clock, window) =
            (self.uploads.clocks.of(recorder), self.watch.settings().reply_window);
        let units = self.watch.units().into_iter();
        let asks = units.filter_map(|view| Some((view.unit, view.reply_by? - window)));
        asks.filter(|(_, ended)| !clock.has_timed_question(*ended)).collect()
    }

    pub(super) fn note_uploaded_question(&mut self, label: &Label, heard: &Heard) {
        if let Some(recorder) = label.recorder().filter(|_| heard.has(UNIT_CONTACT)) {
            self.uploads.clocks.of(recorder).note_question(label.ended());
        }
    }

    /// A retried upload repeats its emergency, perhaps after the alert was closed.
    pub fn handle_uploaded_emergency(&mut self, mut emergency: Radio) {
        if let Some(key) = emergency_key(&emergency) {
            if self.ledger.receipt(&key).is_some() {
                return;
            }
            self.ledger.add_receipt(key, String::new());
        }
        if let Radio::Emergency { at, .. } = &mut emergency {
            *at = self.clock.translate(*at).min(self.clock.now());
        }
        self.handle_radio(emergency);
    }

    /// Shows that the recorder of this call's talkgroup is alive.
    pub fn handle_talkgroup_heard(&mut self, call: &Call) {
        self.uploads.silences.hear(call, self.clock.elapsed());
    }

    /// Logs a call that will not be heard unless it is sent again, and counts it in a fault.
    pub fn handle_upload_lost(&mut self, call: Option<String>, cause: String) {
        let now = self.clock.elapsed();
        self.uploads.losses.add(call, cause, now);
        // The fault's first message is logged with its event, and the later ones have none.
        if self.faults.has(&PartKind::Uploads.into())
            && let Some(trouble) = self.uploads.losses.trouble(now)
        {
            tracing::warn!("{}", printable(&trouble));
        }
        self.check_recorders();
    }

    pub fn handle_upload_taken(&mut self, call: &str) {
        self.uploads.losses.make_good(call);
    }

    /// How many calls are stored, and wait to be decoded.
    pub fn set_undecoded(&mut self, calls: usize) {
        self.uploads.undecoded = calls;
    }

    pub fn backlog(&self) -> Backlog {
        let mut backlog = self.recognition.backlog();
        backlog.transmissions += self.uploads.undecoded + self.referee.held();
        backlog
    }

    pub(super) fn check_recorders(&mut self) {
        let now = self.clock.elapsed();
        let mut troubles = self.uploads.clocks.troubles(self.clock.now());
        troubles.extend(self.uploads.silences.troubles(now, |part| self.faults.has(part)));
        troubles.push((PartKind::Uploads.into(), self.uploads.losses.trouble(now)));
        for (part, trouble) in troubles {
            self.set_fault(part, trouble);
        }
    }
}

/// What the receipt of an uploaded emergency is kept under.
pub fn emergency_key(emergency: &Radio) -> Option<String> {
    let Radio::Emergency { channel, radio_id, at, .. } = emergency else { return None };
    Some(format!("upload\n{channel}\n{}\n{at}", radio_id.as_ref().map_or("", RadioId::as_str)))
}

/// Notes the questions that it seems to precede, and may in truth follow.
fn allow_for_slow_clock(label: &mut Label, slowness: SignedDuration, asks: &[(String, Timestamp)]) {
    let (stamped, true_end) = (label.started, label.ended() + slowness);
    let Some(provenance) = &mut label.provenance else { return };
    for (unit, asked) in asks.iter().filter(|(_, asked)| (stamped..true_end).contains(asked)) {
        let true_start = (stamped + slowness).max(*asked + ORDERING_STEP);
        provenance.true_start = provenance.true_start.max(Some(true_start));
        provenance.may_answer.push(unit.clone());
    }
}
