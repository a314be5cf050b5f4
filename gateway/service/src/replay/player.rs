//! The pipeline on a virtual clock, which jumps from one cue to the next.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};
use code15_asr::Recognizer;
use code15_journal::{Batch, Journal, Stage};
use code15_phrasebook::{Phrasebook, Roster};
use code15_watch::{Radio, Watch};
use jiff::Timestamp;

use super::cue::{Action, Cue};
use super::screen::Screen;
use crate::config::Config;
use crate::engine::{Saved, event_source};
use crate::outbox::has_fed_cad;
use crate::pipeline::{Numbering, Speech, hear, journal_event, open_watch};
use crate::speech::open_model;

const EVENTS_IN_A_COMMIT: usize = 1000;

pub struct Player {
    watch: Watch,
    phrasebook: Arc<Phrasebook>,
    model: String,
    is_thorough: bool,
    /// Loaded when the first speech is met, so that a scenario of words needs no model.
    recognizer: Option<Recognizer>,
    numbering: Numbering,
    store: Option<(Journal, Batch)>,
    pub screen: Screen,
}

impl Player {
    pub fn new(config: &Config, screen: Screen) -> anyhow::Result<Self> {
        let (watch, phrasebook) = open_watch(config)?;
        Ok(Self {
            watch,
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
            let published = self.numbering.seal(&event);
            self.screen.show(&event, &published);
            if let Some((_, batch)) = &mut self.store {
                batch.events.push(journal_event(&published));
            }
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
        let recognizer = match &mut self.recognizer {
            Some(recognizer) => recognizer,
            empty => empty.insert(self.screen.progress.suspend(|| open_recognizer(&self.model))?),
        };
        if let Some((_, batch)) = &mut self.store {
            batch.recordings.push(recording);
        }
        let roster = self.watch.roster().clone();
        let mut pass = |stage| {
            hear(recognizer, stage, &samples, &self.phrasebook, &roster)
                .with_context(|| format!("cannot recognise the speech at {}", label.started))
                .inspect_err(|error| self.screen.report(error))
                .ok()
        };
        let first = pass(Stage::Verdict);
        self.watch.handle_radio(now, label.verdict(first.clone()));
        if let Some(first) = first.filter(|first| self.is_thorough && first.is_speech())
            && let Some(thorough) = pass(Stage::Record)
        {
            self.watch.handle_radio(now, label.revision(first, thorough));
        }
        Ok(())
    }
}

fn open_recognizer(model: &str) -> anyhow::Result<Recognizer> {
    Ok(Recognizer::new(&open_model(model)?, Recognizer::default_threads())?)
}
