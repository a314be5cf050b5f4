//! Runs the engine on a virtual clock, which jumps from one cue to the next.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};
use code15_asr::Recognizer;
use code15_engine::{Engine, Hearing, LastRun, Order, Output, Saved, Settings, VirtualTime};
use code15_journal::{Batch, Journal};
use code15_phrasebook::{Phrasebook, Roster};
use code15_watch::Radio;

use super::cue::{Action, Cue};
use super::screen::Screen;
use crate::config::Config;
use crate::model_loading::open_model;
use crate::outbox::has_fed_cad;

const EVENTS_IN_A_COMMIT: usize = 1000;

pub struct Player {
    settings: Settings,
    time: Arc<VirtualTime>,
    engine: Engine,
    phrasebook: Arc<Phrasebook>,
    /// With its model's identity. A scenario of words needs no model, so it is loaded late.
    recognizer: Option<(Recognizer, String)>,
    /// The audio of each transmission that the engine has not done with.
    audio: HashMap<String, Arc<Vec<f32>>>,
    /// The journal, and what it has yet to be given.
    store: Option<(Journal, Batch)>,
    pub screen: Screen,
}

impl Player {
    pub fn new(config: &Config, mut screen: Screen) -> anyhow::Result<Self> {
        let (settings, time) = (config.engine_settings()?, Arc::new(VirtualTime::default()));
        let (watch, phrasebook) = settings.open_watch()?;
        let engine = Engine::for_replay(&settings, (watch, phrasebook.clone()), time.clone());
        screen.names = phrasebook.names().clone();
        let audio = HashMap::new();
        Ok(Self {
            settings,
            time,
            engine,
            phrasebook,
            recognizer: None,
            audio,
            store: None,
            screen,
        })
    }

    pub fn roster(&self) -> Arc<Roster> {
        self.engine.watch().roster().clone()
    }

    /// Also keeps events and audio for the QA desk. Timers and open alerts are not kept.
    pub fn store_in(&mut self, folder: &Path) -> anyhow::Result<()> {
        let journal = Journal::open(folder)?;
        let saved = Saved::read(&journal, LastRun::default())?;
        ensure!(
            !has_fed_cad(&saved),
            "{} belongs to a gateway that would send these old alerts to CAD; name another folder",
            folder.display()
        );
        self.engine.number_after(&saved, saved.last_seq);
        self.store = Some((journal, Batch::default()));
        Ok(())
    }

    /// An error here ends the replay. One that costs only this cue goes to the screen.
    pub fn play(&mut self, Cue { time, action }: Cue, input: &Path) -> anyhow::Result<()> {
        if !matches!(action, Action::Expect(_)) {
            self.time.set(time);
        }
        match action {
            Action::Wait => {}
            Action::Signal(signal) => self.engine.handle_radio(*signal),
            Action::Speech(speech) => self.engine.handle_speech(*speech),
            Action::Expect(label) => self.engine.expect_speech(&label),
            Action::Words(mut transmission, text) => {
                if self.store.is_some() {
                    // The journal may hold an earlier replay, with the same steps.
                    transmission.id = format!("{}-{}", transmission.id, self.engine.last_seq());
                }
                let heard = self.phrasebook.read(&text, &self.roster()).taken_as_verified();
                self.engine.handle_radio(Radio::Heard(transmission, heard));
            }
            Action::Cad { message, line } => {
                let place = || format!("{}, line {line}", input.display());
                for field in &message.ignored {
                    tracing::warn!(
                        "{}: ignoring the unknown or malformed field {field:?}",
                        place()
                    );
                }
                if let Err(error) = self.engine.handle_message(&message, None, None) {
                    self.screen.report(&anyhow::Error::new(error).context(place()));
                }
            }
        }
        self.serve_engine()
    }

    /// Does at once all that the engine asks, until it asks no more.
    fn serve_engine(&mut self) -> anyhow::Result<()> {
        let mut has_news = true;
        while std::mem::take(&mut has_news) {
            self.engine.advance();
            while let Some(output) = self.engine.poll_output() {
                match output {
                    Output::Commit(batch) => self.keep(batch)?,
                    Output::Publish { events, .. } => {
                        events.iter().for_each(|it| self.screen.show(&it.event, &it.published));
                    }
                    Output::Recognise(lane, order) => {
                        let hearing = self.recognise(&order)?;
                        self.engine.handle_recognised(lane, hearing);
                        has_news = true;
                    }
                    Output::Answer { .. } | Output::Lend { .. } | Output::Anticipate(_) => {
                        unreachable!("a replay has no senders, workers or live radios")
                    }
                }
            }
        }
        Ok(())
    }

    fn keep(&mut self, batch: Batch) -> anyhow::Result<()> {
        for (id, _) in batch.queue.iter().filter(|(_, stage)| stage.is_none()) {
            self.audio.remove(id);
        }
        let mut is_full = false;
        if let Some((_, unstored)) = &mut self.store {
            let (events, recordings) = (batch.events.clone(), batch.recordings.clone());
            // Nothing is left waiting for a gateway that may open this journal later.
            let mut state = batch.state.clone();
            state.retain(|(key, _)| key == Engine::SOURCE_KEY);
            unstored.append(Batch { events, recordings, state, ..Batch::default() });
            is_full =
                !unstored.recordings.is_empty() || unstored.events.len() >= EVENTS_IN_A_COMMIT;
        }
        self.engine.handle_committed(batch, Ok(()));
        if is_full { self.commit() } else { Ok(()) }
    }

    pub fn commit(&mut self) -> anyhow::Result<()> {
        if let Some((journal, batch)) = &mut self.store {
            journal.commit(&std::mem::take(batch))?;
        }
        Ok(())
    }

    /// `None` is a pass that failed.
    fn recognise(&mut self, order: &Order) -> anyhow::Result<Option<Hearing>> {
        let (name, progress) = (&self.settings.recognition.model, &self.screen.progress);
        let (recognizer, model) = match &mut self.recognizer {
            Some(loaded) => loaded,
            empty => empty.insert(progress.suspend(|| open_recognizer(name))?),
        };
        self.audio.extend(order.samples.clone().map(|samples| (order.id.clone(), samples)));
        let heard = (self.audio.get(&order.id).context("its audio was not kept"))
            .and_then(|samples| order.carry_out(recognizer, samples, &self.phrasebook));
        match heard {
            Ok(heard) => return Ok(Some(Hearing { heard, model: Some(model.clone()) })),
            Err(error) if order.is_last_try => {
                let time = self.engine.clock().now();
                self.screen
                    .report(&error.context(format!("cannot recognise the speech at {time}")));
            }
            Err(_) => {}
        }
        Ok(None)
    }
}

fn open_recognizer(name: &str) -> anyhow::Result<(Recognizer, String)> {
    let model = open_model(name)?;
    Ok((Recognizer::new(&model, Recognizer::default_threads())?, model.identity().to_owned()))
}
