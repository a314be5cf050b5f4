//! What a recorder adds to a transmission's label.

use code15_phrasebook::Heard;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::outline::Outline;

/// What is known of a transmission because a recorder made it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Provenance {
    /// Whose clock timed it.
    pub recorder: String,
    /// The system and talkgroup, whichever channel they are given to.
    pub origin: String,
    /// The same for all the transmissions of one recording.
    pub recording: String,
    pub is_encrypted: bool,
    /// If the recorder's clock is slow, when it truly began,
    pub true_start: Option<Timestamp>,
    /// and the units whose Unit Contact it then followed.
    pub may_answer: Vec<String>,
    pub(crate) is_partly_named: bool,
    pub(crate) outline: Outline,
    /// The sample at which a reply may begin, if the recorder left the question's radio or the
    /// reply's unknown.
    pub(crate) seam: Option<usize>,
    /// The transcript of the whole, while the audio from the seam on is recognised by itself.
    #[serde(skip)]
    pub(crate) whole: Option<Heard>,
    /// The result of that.
    #[serde(skip)]
    pub(crate) reply: Option<Heard>,
    /// Its own transcript, when it is judged together with the speech that followed it.
    #[serde(skip)]
    pub(crate) by_itself: Option<Heard>,
}

impl Provenance {
    pub fn new(origin: String, recording: String, samples: &[f32]) -> Self {
        Self { origin, recording, outline: Outline::of(samples), ..Self::default() }
    }

    /// From now on it proves nothing, and is judged by the words of the whole run.
    pub(crate) fn run_on(&mut self, by_itself: Heard) {
        (self.reply, self.by_itself) = (None, Some(by_itself));
    }

    /// How many samples at its start the next fast pass is to leave out.
    pub fn samples_to_skip(&self) -> usize {
        self.seam.filter(|_| self.whole.is_some()).unwrap_or(0)
    }
}
