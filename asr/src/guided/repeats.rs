//! In a short window whisper often misses the end of the speech and starts again. The length of
//! the audio tells such an echo from words that were really said twice.

use crate::transcript::Transcript;
use code15_phrasebook::plain_words;

/// Syllables a second, pauses and margins included. A call at this rate fills its audio: saying
/// it twice in that time would take a speed that nobody reaches on the air.
const FILLS_THE_AUDIO: f32 = 3.0;
/// More than anyone says in a second, so decoding has run away.
const IMPOSSIBLE_RATE: f32 = 9.0;

/// Whether `upcoming` would start the transcript again, with no audio left for that.
pub(super) fn is_looping(transcript: &Transcript, upcoming: &str, seconds: f32) -> bool {
    let (Some(first), Some(last)) = (transcript.pieces.first(), transcript.pieces.last()) else {
        return false;
    };
    let upcoming = upcoming.trim().to_lowercase();
    let restarts = last.text.ends_with(['.', '!', '?'])
        && !upcoming.is_empty()
        && first.text.trim().to_lowercase().starts_with(&upcoming);
    let rate = || transcript.syllables() as f32 / seconds;
    (restarts && rate() > FILLS_THE_AUDIO)
        || (rate() > IMPOSSIBLE_RATE && echo(transcript).is_some())
}

/// Drops exact repeats from the end, whole or begun, while the rest still fills the audio. A
/// repeat that differs at all is kept: it may be a correction.
pub(super) fn drop_echoes(transcript: &mut Transcript, seconds: f32) {
    while let Some(start) = echo(transcript) {
        let dropped = transcript.pieces.split_off(start);
        if (transcript.syllables() as f32) < FILLS_THE_AUDIO * 0.6 * seconds {
            transcript.pieces.extend(dropped);
            return;
        }
        transcript.cut_short = false;
    }
}

/// The piece from which the rest of the transcript only says again what came just before.
fn echo(transcript: &Transcript) -> Option<usize> {
    /// Fewer words than this may be repeated on purpose, as in "code 200, code 200".
    const SHORTEST: usize = 3;
    let (mut words, mut starts) = (Vec::new(), Vec::new());
    let mut place = 0;
    for word in transcript.pieces.chunk_by(|_, next| !next.text.starts_with(' ')) {
        words.push(plain_words(&word.iter().map(|piece| &*piece.text).collect::<String>()));
        starts.push(place);
        place += word.len();
    }
    let repeats_from = |at: usize| {
        let tail = &words[at..];
        tail.len() >= SHORTEST
            && (0..at).any(|earlier| {
                words[earlier..].starts_with(tail) && tail.len() >= (at - earlier).min(SHORTEST)
            })
    };
    (1..words.len()).find(|&at| repeats_from(at)).map(|at| starts[at])
}
