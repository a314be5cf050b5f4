//! A transmission's way through the engine: journal, queue, verdict, second transcript.

use std::sync::Arc;

use code15_journal::Stage;
use code15_phrasebook::{Heard, RadioId, Roster};
use code15_watch::{Radio, Transmission};
use jiff::{SignedDuration, Timestamp};

use super::Engine;
use crate::faults::Fault;
use crate::numbering::Remarks;
use crate::output::{Hearing, Lane};
use crate::part::{Part, PartKind};
use crate::recognition::Job;
use crate::recorders::Ruling;
use crate::saved::Saved;
use crate::speech::{Label, Speech};

/// The first reading of each transmission that waits for its second.
const FIRST_READING_PREFIX: &str = "gateway/first-reading/";
/// Audio that was being heard at so many crashes is taken for their cause, and set aside.
const CRASHES_OF_A_POISON_CLIP: u8 = 2;

type Samples = Option<Arc<Vec<f32>>>;

impl Engine {
    /// Journals a transmission, and queues it for recognition.
    pub fn handle_speech(&mut self, speech: Speech) {
        self.accept_speech(speech, None);
    }

    /// Takes note of a recorder's transmission that is soon to come.
    pub fn expect_speech(&mut self, label: &Label) {
        self.referee.expect(label, None);
    }

    /// The talker has fallen quiet, and these are the samples so far.
    pub fn handle_draft(&mut self, channel: String, samples: Vec<f32>) {
        self.recognition.anticipate(channel, samples, &self.watch, &mut self.outputs);
    }

    /// `arrived` is for an upload.
    pub(super) fn accept_speech(&mut self, speech: Speech, arrived: Option<Timestamp>) {
        let (label, samples) = self.keep_audio(speech);
        self.ledger.set_stage(&label.id, Some(Stage::Verdict));
        // The watch keeps the earlier of this time and the one that comes with the transcript.
        let started =
            label.provenance.as_ref().and_then(|it| it.true_start).unwrap_or(label.started);
        self.handle_radio(Radio::Started(Transmission { started, ..label.transmission() }));
        self.queue_verdict(label, Some(samples.into()), arrived);
    }

    pub(super) fn keep_audio(&mut self, speech: Speech) -> (Label, Vec<f32>) {
        let Speech { mut label, mut recording, samples } = speech;
        label.radio_id = label.radio_id.and_then(|id| storable(id, self.watch.roster()));
        recording.context = serde_json::to_string(&label).expect("a label is plain data");
        self.ledger.add_recording(recording);
        (label, samples)
    }

    fn queue_verdict(&mut self, label: Label, samples: Samples, arrived: Option<Timestamp>) {
        self.referee.expect(&label, arrived);
        match label.is_encrypted() {
            true => self.take_verdict(label, None, None),
            false => self.recognition.queue_verdict(label, samples),
        }
    }

    /// Takes what a lane heard. `None` is a pass that failed.
    pub fn handle_recognised(&mut self, lane: Lane, hearing: Option<Hearing>) {
        let job = self.recognition.finish(lane);
        match hearing {
            None if !job.is_last_try() => self.recognition.try_again(job),
            hearing => self.conclude(job, hearing),
        }
    }

    /// Takes what a worker heard. `None` hands the job back, to be recognised here.
    pub fn handle_returned(&mut self, id: &str, hearing: Option<Hearing>) {
        let job = self.recognition.take_back(id);
        match hearing {
            Some(hearing) => self.conclude(job, Some(hearing)),
            None => self.recognition.keep_here(job),
        }
    }

    fn conclude(&mut self, job: Job, hearing: Option<Hearing>) {
        let Job { label, first_reading, samples, queued, rehearsal, .. } = job;
        let heard = hearing.map(|Hearing { heard, model }| {
            model.into_iter().for_each(|model| self.models.insert(label.id.clone(), model));
            heard
        });
        if let Some(rehearsal) = rehearsal {
            return (rehearsal.tell)(heard);
        }
        if let Some(first) = first_reading {
            if let Some(thorough) = heard {
                self.handle_radio(self.referee.revision(&label, first, thorough, &self.watch));
            }
            return self.finish_with(&label);
        }
        self.counts.count_verdict(self.clock.elapsed().saturating_sub(queued));
        if heard.is_none() {
            self.ask_a_person_to_listen(&label, "the recognizer failed on it twice");
        }
        self.take_verdict(label, heard, samples);
    }

    /// In a reply window it also raises an alert, but a call for help can come at any time.
    fn ask_a_person_to_listen(&mut self, label: &Label, cause: &str) {
        let Label { id, channel, radio_id, started, .. } = label;
        let speaker = radio_id.as_ref().map(|id| match self.watch.roster().by_radio(id) {
            Some(unit) => format!(" from {}", unit.name),
            None => format!(" from radio {id}"),
        });
        let message = format!(
            "not recognised: listen to the transmission{} on {channel:?} at {started:.0}; {cause}",
            speaker.unwrap_or_default()
        );
        let fault = Fault::new(Part::named(PartKind::NotRecognised, id), message, self.clock.now());
        self.raise_again(Fault { transmission: Some(id.clone()), ..fault }, Remarks::default());
    }

    fn take_verdict(&mut self, label: Label, heard: Option<Heard>, samples: Samples) {
        if let Some(reply) = self.referee.hear(label, heard, self.clock.now(), &self.watch) {
            self.recognition.queue_verdict(reply, samples);
        }
        self.act_on_rulings();
    }

    /// Until then a transmission waits in the journal, so that a restart recognises it again.
    pub(super) fn act_on_rulings(&mut self) {
        for correction in self.referee.take_corrections() {
            self.handle_radio(correction);
        }
        let now = self.clock.now();
        for ruling in self.referee.take_rulings(now, &self.watch) {
            for event in self.referee.tell(&ruling, now, &mut self.watch) {
                self.publish(event, Remarks::default());
            }
            let Ruling { label, heard: first, .. } = ruling;
            self.note_uploaded_question(&label, &first);
            let can_be_heard = !label.is_encrypted() && !label.is_set_aside;
            if first.is_speech() && self.recognition.is_thorough() && can_be_heard {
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

    /// Queues again whatever was waiting when the last run ended. The clock has moved by `step`.
    pub(super) fn resume_recognition(
        &mut self,
        saved: &Saved,
        step: SignedDuration,
    ) -> anyhow::Result<()> {
        for (stage, label) in &saved.waiting {
            let mut label: Label = serde_json::from_str(label)?;
            if !step.is_zero() {
                label.move_clock(step);
            }
            // It was stamped before an earlier move of the clock.
            label.partial |= label.started > self.clock.now();
            let crashes = saved.last_run.unfinished_passes.get(&label.id);
            let is_poison = crashes.is_some_and(|&crashes| crashes >= CRASHES_OF_A_POISON_CLIP);
            let first = saved.get(&format!("{FIRST_READING_PREFIX}{}", label.id));
            match (stage, first) {
                (Stage::Verdict, _) if is_poison => self.set_aside(label),
                (Stage::Verdict, _) => self.queue_verdict(label, None, None),
                (Stage::Record, Some(first)) if self.recognition.is_thorough() && !is_poison => {
                    self.queue_record(label, first);
                }
                (Stage::Record, _) => self.finish_with(&label),
            }
        }
        Ok(())
    }

    fn set_aside(&mut self, label: Label) {
        self.ask_a_person_to_listen(&label, "the gateway ended twice while it was being heard");
        self.referee.expect(&label, None);
        self.take_verdict(Label { is_set_aside: true, ..label }, None, None);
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
