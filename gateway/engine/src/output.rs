//! What the engine asks of whoever runs it.

use std::sync::{Arc, Weak};

use code15_asr::Recognizer;
use code15_journal::{Batch, Stage};
use code15_phrasebook::{Heard, Phrasebook, Roster};

use crate::numbering::Sealed;

/// They are to be carried out in order.
pub enum Output {
    /// Store this, and answer with `Engine::handle_committed`. There is one at a time.
    Commit(Batch),
    /// These may now be shown and sent. The store holds every event up to `stored_seq`.
    Publish { events: Vec<Sealed>, stored_seq: u64 },
    /// Tell these whether what they waited for is stored.
    Answer { waiters: Vec<Waiter>, is_saved: bool },
    /// Answer with `Engine::handle_recognised`. A lane has one order at a time.
    Recognise(Lane, Order),
    /// Hand this to a worker, and answer with `Engine::handle_returned`.
    Lend { order: Order, is_urgent: bool },
    /// For the short lane. It needs no answer.
    Anticipate(Draft),
}

/// Told whether what it waited for reached the disk.
pub type Waiter = Box<dyn FnOnce(bool) + Send>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    /// The fast pass over short transmissions, replies among them.
    Short,
    /// The fast pass over long transmissions. It stands aside for the short lane.
    Long,
    /// The thorough pass. It stands aside for everything.
    Record,
}

/// One pass of recognition.
pub struct Order {
    pub id: String,
    pub stage: Stage,
    /// Without them, the audio is in the store.
    pub samples: Option<Arc<Vec<f32>>>,
    pub roster: Arc<Roster>,
    /// In place of the centre's own, for a drill.
    pub phrasebook: Option<Arc<Phrasebook>>,
    /// If this pass fails, no other follows.
    pub is_last_try: bool,
    pub(crate) samples_to_skip: usize,
}

/// A head start, whose result only speeds up the order that follows.
pub struct Draft {
    pub samples: Vec<f32>,
    pub roster: Arc<Roster>,
    /// It is given up when nobody holds this.
    pub wanted: Weak<()>,
}

/// The result of an order.
pub struct Hearing {
    pub heard: Heard,
    /// Which model heard it, if that is known.
    pub model: Option<String>,
}

impl Order {
    /// The part of the transmission's audio that is to be heard.
    pub fn part_of<'a>(&self, samples: &'a [f32]) -> &'a [f32] {
        samples.get(self.samples_to_skip..).unwrap_or_default()
    }

    pub fn carry_out(
        &self,
        recognizer: &mut Recognizer,
        samples: &[f32],
        phrasebook: &Phrasebook,
    ) -> anyhow::Result<Heard> {
        let samples = self.part_of(samples);
        let phrasebook = self.phrasebook.as_deref().unwrap_or(phrasebook);
        Ok(match self.stage {
            Stage::Verdict => recognizer.hear(samples, phrasebook, &self.roster)?,
            Stage::Record => recognizer.hear_thoroughly(samples, phrasebook, &self.roster)?,
        })
    }
}
