//! The pipeline on a virtual clock, which jumps from one cue to the next.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};
use code15_asr::Recognizer;
use code15_engine::recorders::Referee;
use code15_engine::{
    Label, Numbering, Saved, Speech, event_source, hear, journal_event, open_watch,
};
use code15_journal::{Batch, Journal, Stage};
use code15_phrasebook::{Heard, Phrasebook, Roster};
use code15_watch::{Event, Radio, Watch};
use jiff::Timestamp;

use super::cue::{Action, Cue};
use super::screen::Screen;
use crate::config::Config;
use crate::model_loading::open_model;
use crate::outbox::has_fed_cad;

const EVENTS_IN_A_COMMIT: usize = 1000;

pub struct Player {
    watch: Watch,
    phrasebook: Arc<Phrasebook>,
    model: String,
    is_thorough: bool,
    /// Loaded when the first speech is met, so that a scenario of words needs no model.
    recognizer: Option<Recognizer>,
    referee: Referee,
    /// The audio of speech that waits for a copy, for its thorough pass.
    held_audio: HashMap<String, Vec<f32>>,
    numbering: Numbering,
    store: Option<(Journal, Batch)>,
    pub screen: Screen,
}

impl Player {
    pub fn new(config: &Config, screen: Screen) -> anyhow::Result<Self> {
        let (watch, phrasebook) = open_watch(&config.engine_settings()?)?;
        Ok(Self {
            watch,
            referee: Referee::new(phrasebook.clone()),
            held_audio: HashMap::new(),
            phrasebook,
            model: config.recognition.model.clone(),
            is_thorough: config.recognition.thorough,
            recognizer: None,
            numbering: Numbering { source: "urn:code15:replay".into(), last_seq: 0 },
            store: None,
            screen,
        })
    }

    pub fn roster(&self) -> Arc<Roster> {
        self.watch.roster().clone()
    }

    /// Also keeps events and audio for the QA desk. Timers and open alerts are not kept.
    pub fn store_in(&mut self, folder: &Path) -> anyhow::Result<()> {
        let journal = Journal::open(folder)?;
        let saved = Saved::read(&journal)?;
        ensure!(
            !has_fed_cad(&saved),
            "{} belongs to a gateway that would send these old alerts to CAD; name another folder",
            folder.display()
        );
        let (source, record) = event_source(&saved);
        self.numbering = Numbering { source, last_seq: saved.last_seq };
        self.store = Some((journal, Batch { state: vec![record], ..Batch::default() }));
        Ok(())
    }

    /// An error here ends the replay. One that costs only this cue goes to the screen.
    pub fn play(&mut self, Cue { time, action }: Cue, input: &Path) -> anyhow::Result<()> {
        match action {
            Action::Wait => self.watch.handle_timeout(time),
            Action::Signal(signal) => self.watch.handle_radio(time, *signal),
            Action::Speech(speech) => self.recognise(time, *speech)?,
            Action::Expect(label) => self.referee.expect(&label, None),
            Action::Words(mut transmission, text) => {
                if self.store.is_some() {
                    // The journal may hold an earlier replay, with the same steps.
                    transmission.id = format!("{}-{}", transmission.id, self.numbering.last_seq);
                }
                let heard = self.phrasebook.read(&text, self.watch.roster()).taken_as_verified();
                self.watch.handle_radio(time, Radio::Heard(transmission, heard));
            }
            Action::Cad { message, line } => {
                let place = || format!("{}, line {line}", input.display());
                for field in &message.ignored {
                    tracing::warn!(
                        "{}: ignoring the unknown or malformed field {field:?}",
                        place()
                    );
                }
                if let Err(error) = self.watch.handle_cad(time, &message).with_context(place) {
                    self.screen.report(&error);
                }
            }
        }
        while let Some(event) = self.watch.poll_event() {
            self.publish(&event);
        }
        let is_full = |batch: &Batch| {
            !batch.recordings.is_empty() || batch.events.len() >= EVENTS_IN_A_COMMIT
        };
        if self.store.as_ref().is_some_and(|(_, batch)| is_full(batch)) {
            self.commit()?;
        }
        Ok(())
    }

    pub fn commit(&mut self) -> anyhow::Result<()> {
        if let Some((journal, batch)) = &mut self.store {
            journal.commit(&std::mem::take(batch))?;
        }
        Ok(())
    }

    fn recognise(
        &mut self,
        now: Timestamp,
        Speech { label, recording, samples }: Speech,
    ) -> anyhow::Result<()> {
        let first = match label.is_encrypted() {
            true => None,
            false => self.pass(Stage::Verdict, &label, &samples)?,
        };
        if let Some((_, batch)) = &mut self.store {
            batch.recordings.push(recording);
        }
        if self.is_thorough && first.as_ref().is_some_and(Heard::is_speech) {
            self.held_audio.insert(label.id.clone(), samples.clone());
        }
        if label.provenance.is_some() {
            self.watch.handle_radio(now, Radio::Started(label.transmission()));
        }
        let mut next = self.referee.hear(label, first, now, &self.watch);
        while let Some(label) = next {
            let reply = samples.get(label.samples_to_skip()..).unwrap_or_default();
            let heard = self.pass(Stage::Verdict, &label, reply)?;
            next = self.referee.hear(label, heard, now, &self.watch);
        }
        for correction in self.referee.take_corrections() {
            self.watch.handle_radio(now, correction);
        }
        for ruling in self.referee.take_rulings(now, &self.watch) {
            for event in self.referee.tell(&ruling, now, &mut self.watch) {
                self.publish(&event);
            }
            let label = &ruling.label;
            if let Some(samples) = self.held_audio.remove(&label.id)
                && let Some(thorough) = self.pass(Stage::Record, label, &samples)?
            {
                let revision = self.referee.revision(label, ruling.heard, thorough, &self.watch);
                self.watch.handle_radio(now, revision);
            }
        }
        Ok(())
    }

    /// `None` is a pass that failed, which is reported.
    fn pass(
        &mut self,
        stage: Stage,
        label: &Label,
        samples: &[f32],
    ) -> anyhow::Result<Option<Heard>> {
        let recognizer = match &mut self.recognizer {
            Some(recognizer) => recognizer,
            empty => empty.insert(self.screen.progress.suspend(|| open_recognizer(&self.model))?),
        };
        Ok(hear(recognizer, stage, samples, &self.phrasebook, self.watch.roster())
            .with_context(|| format!("cannot recognise the speech at {}", label.started))
            .inspect_err(|error| self.screen.report(error))
            .ok())
    }

    fn publish(&mut self, event: &Event) {
        let published = self.numbering.seal(event);
        self.screen.show(event, &published);
        if let Some((_, batch)) = &mut self.store {
            batch.events.push(journal_event(&published));
        }
    }
}

fn open_recognizer(model: &str) -> anyhow::Result<Recognizer> {
    Ok(Recognizer::new(&open_model(model)?, Recognizer::default_threads())?)
}
