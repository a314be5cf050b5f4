//! A drill's speech: it takes its turn in a real lane, and what is heard goes back to the drill.

use code15_phrasebook::Heard;
use code15_watch::Drill;

use super::Engine;
use crate::recognition::Rehearsal;
use crate::speech::Speech;

impl Engine {
    /// Its audio is kept, to be played on the board. It is given no stage in the journal, so that a
    /// restart cannot take it for real speech.
    pub fn handle_drill_speech(
        &mut self,
        speech: Speech,
        drill: Drill,
        tell: impl FnOnce(Option<Heard>) + Send + 'static,
    ) {
        let (label, samples) = self.keep_audio(speech);
        self.recognition.queue_drill(label, samples, Rehearsal { drill, tell: Box::new(tell) });
    }
}
