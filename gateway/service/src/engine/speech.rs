//! A transmission's way through the engine: journal, queue, verdict, second transcript.

use std::time::Duration;

use code15_journal::{Journal, Stage};
use code15_phrasebook::{Heard, RadioId};
use code15_watch::{Radio, Severity};

use super::{Engine, Saved};
use crate::pipeline::{Label, Speech};
use crate::recognition::{Job, Lane};

/// The first reading of each transmission that waits for its second.
const FIRST_READING_PREFIX: &str = "gateway/first-reading/";
const ORDERING_STEP: Duration = Duration::from_millis(1);
/// Recorders give whole seconds.
const CLOCK_TOLERANCE: Duration = Duration::from_secs(1);

impl Engine {
    /// A transmission that was taken before, such as a retried upload, is left out.
    pub(super) fn accept_speech(&mut self, speech: Speech) {
        let Speech { label, mut recording, samples } = speech;
        if self.ledger.has_recording(&label.id) {
            return;
        }
        recording.context = serde_json::to_string(&label).expect("a label is plain data");
        let was_heard = self.ledger.has_turned_away(&label.id);
        self.ledger.add_recording(recording);
        if was_heard {
            return;
        }
        self.ledger.set_stage(&label.id, Some(Stage::Verdict));
        self.hear(Radio::Started(label.transmission()));
        self.recognition.queue_verdict(Job::new(label, Some(samples)));
    }

    /// Takes the pieces of one uploaded call, in order.
    pub(super) fn accept_uploaded_speech(&mut self, pieces: Vec<Speech>) {
        let mut latest = self.clock.now() - ORDERING_STEP * pieces.len() as u32;
        for mut speech in pieces {
            // A recorder whose clock runs fast must not answer a check that is yet to be asked.
            latest += ORDERING_STEP;
            let claimed = self.clock.translate(speech.label.started);
            // Its true time is then unknown, and may be before a button was pressed.
            speech.label.partial |= claimed > latest + CLOCK_TOLERANCE && self.has_emergency();
            speech.label.started = claimed.min(latest);
            self.accept_speech(speech);
        }
    }

    fn has_emergency(&self) -> bool {
        self.watch.alerts().iter().any(|alert| alert.severity == Severity::Emergency)
    }

    /// A retried upload repeats its emergency, perhaps after the alert was closed.
    pub(super) fn accept_uploaded_emergency(&mut self, mut emergency: Radio) {
        if let Radio::Emergency { channel, radio_id, at, .. } = &mut emergency {
            let radio = radio_id.as_ref().map_or("", RadioId::as_str);
            let key = format!("upload\n{channel}\n{radio}\n{at}");
            if self.ledger.receipt(&key).is_some() {
                return;
            }
            self.ledger.add_receipt(key, String::new());
            *at = self.clock.translate(*at).min(self.clock.now());
        }
        self.hear(emergency);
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
                self.hear(label.revision(first, thorough));
            }
            return self.finish_with(&label);
        }
        self.counts.count_verdict(job.queued.elapsed());
        self.hear(label.verdict(heard.clone()));
        match heard.filter(|heard| heard.is_speech() && self.recognition.is_thorough()) {
            Some(first) => {
                self.ledger.set_stage(&label.id, Some(Stage::Record));
                let key = format!("{FIRST_READING_PREFIX}{}", label.id);
                self.ledger.note(key, serde_json::to_string(&first).ok());
                self.queue_record(label, first);
            }
            None => self.ledger.set_stage(&label.id, None),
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
            self.recognition.queue_verdict(Job::new(label, None));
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
