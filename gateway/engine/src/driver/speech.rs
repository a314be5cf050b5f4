//! A transmission's way through the engine: journal, queue, verdict, second transcript.

use code15_journal::{Journal, Stage};
use code15_phrasebook::{Heard, RadioId, Roster};
use code15_watch::{Radio, Transmission};
use jiff::Timestamp;

use super::{Engine, Saved};
use crate::pipeline::{Label, Speech};
use crate::recognition::{Job, Lane};
use crate::recorders::Ruling;

/// The first reading of each transmission that waits for its second.
const FIRST_READING_PREFIX: &str = "gateway/first-reading/";

impl Engine {
    /// A transmission that was taken before is left out. `arrived` is for an upload.
    pub(super) fn accept_speech(&mut self, speech: Speech, arrived: Option<Timestamp>) {
        let Speech { mut label, mut recording, samples } = speech;
        if self.ledger.has_recording(&label.id) {
            return;
        }
        label.radio_id = label.radio_id.and_then(|id| storable(id, self.watch.roster()));
        recording.context = serde_json::to_string(&label).expect("a label is plain data");
        let was_heard = self.ledger.has_turned_away(&label.id);
        self.ledger.add_recording(recording);
        if was_heard {
            return;
        }
        self.ledger.set_stage(&label.id, Some(Stage::Verdict));
        // The watch keeps the earlier of this time and the one that comes with the transcript.
        let started =
            label.provenance.as_ref().and_then(|it| it.true_start).unwrap_or(label.started);
        self.hear(Radio::Started(Transmission { started, ..label.transmission() }));
        self.queue_verdict(label, Some(samples), arrived);
    }

    fn queue_verdict(
        &mut self,
        label: Label,
        samples: Option<Vec<f32>>,
        arrived: Option<Timestamp>,
    ) {
        self.referee.expect(&label, arrived);
        if label.is_encrypted() {
            return self.take_verdict(label, None);
        }
        self.recognition.queue_verdict(Job::new(label, samples, self.clock.now()));
    }

    /// Takes what a lane heard. `None` is a pass that failed.
    pub(super) fn recognised(&mut self, lane: Lane, heard: Option<Heard>) {
        let job = self.recognition.finish(lane);
        self.conclude(job, heard);
    }

    pub(super) fn recognised_by_worker(&mut self, id: &str, heard: Option<Heard>) {
        let job = self.recognition.take_back(id);
        match heard {
            Some(heard) => self.conclude(job, Some(heard)),
            None => self.recognition.keep_here(job),
        }
    }

    fn conclude(&mut self, job: Job, heard: Option<Heard>) {
        let label = job.label.clone();
        if let Some(first) = job.first_reading {
            if let Some(thorough) = heard {
                self.hear(self.referee.revision(&label, first, thorough, &self.watch));
            }
            return self.finish_with(&label);
        }
        self.counts.count_verdict(job.queued.elapsed());
        self.take_verdict(label, heard);
    }

    fn take_verdict(&mut self, label: Label, heard: Option<Heard>) {
        let now = self.clock.now();
        if let Some(reply) = self.referee.hear(label, heard, now, &self.watch) {
            self.recognition.queue_verdict(Job::new(reply, None, now));
        }
        self.act_on_rulings();
    }

    /// Until then a transmission waits in the journal, so that a restart recognises it again.
    pub(super) fn act_on_rulings(&mut self) {
        for correction in self.referee.take_corrections() {
            self.hear(correction);
        }
        let now = self.clock.now();
        for ruling in self.referee.take_rulings(now, &self.watch) {
            for event in self.referee.tell(&ruling, now, &mut self.watch) {
                self.publish(&event);
            }
            let Ruling { label, heard: first, .. } = ruling;
            self.note_uploaded_question(&label, &first);
            if first.is_speech() && self.recognition.is_thorough() && !label.is_encrypted() {
                self.ledger.set_stage(&label.id, Some(Stage::Record));
                let key = format!("{FIRST_READING_PREFIX}{}", label.id);
                self.ledger.note(key, serde_json::to_string(&first).ok());
                self.queue_record(label, first);
            } else {
                self.ledger.set_stage(&label.id, None);
            }
        }
    }

    fn queue_record(&mut self, label: Label, first: Heard) {
        if let Some(given_up) = self.recognition.queue_record(label, first) {
            self.finish_with(&given_up);
        }
    }

    fn finish_with(&mut self, label: &Label) {
        self.ledger.set_stage(&label.id, None);
        self.ledger.note(format!("{FIRST_READING_PREFIX}{}", label.id), None);
    }

    /// Queues again whatever was waiting when the last run ended.
    pub(super) fn resume_recognition(
        &mut self,
        journal: &Journal,
        saved: &Saved,
    ) -> anyhow::Result<()> {
        for (_, _, context) in journal.waiting_ids(Stage::Verdict)? {
            let label: Label = serde_json::from_str(&context)?;
            self.queue_verdict(label, None, None);
        }
        for (id, _, context) in journal.waiting_ids(Stage::Record)? {
            let label: Label = serde_json::from_str(&context)?;
            match saved.get(&format!("{FIRST_READING_PREFIX}{id}")) {
                Some(first) if self.recognition.is_thorough() => self.queue_record(label, first),
                _ => self.finish_with(&label),
            }
        }
        Ok(())
    }
}

/// A stored ID loses its notation, so it must have digits that name no other unit's radio.
fn storable(id: RadioId, roster: &Roster) -> Option<RadioId> {
    let digits: RadioId = id.as_str().parse().ok()?;
    match roster.listed_as(&id) {
        Some(listed) if *listed != id => Some(listed.clone()),
        Some(_) => Some(id),
        None => roster.by_radio(&digits).is_none().then_some(id),
    }
}
