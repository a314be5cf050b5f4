//! Sounds that stand apart from the body of the speech. Whisper may pass over one, and it may be
//! "no" or "help".

use super::{HOP, Speech, power, runs, voice::vowels};
use std::ops::Range;

/// In frames: the pause that sets apart a sound as loud as the loudest. Each decibel fainter takes
/// some off, because whisper passes over faint words more readily, down to a stopped consonant's.
const LONGEST_PAUSE: f32 = 64.0;
const PAUSE_PER_DB: f32 = 2.2;
const SHORTEST_PAUSE: f32 = 12.0;
/// Under the loudest. No microphone's own talker is so faint.
const FAINTEST_DB: f32 = 42.0;
/// The same. A fainter sound with no voice in it may be the background, and joins no two words.
const FILLS_A_PAUSE_DB: f32 = 14.0;
/// In samples: the consonants on each side of a vowel.
const CONSONANT: usize = 6 * HOP;

pub(crate) struct Aside {
    /// Of the transmission.
    pub samples: Range<usize>,
    /// Otherwise it is a whisper, or only a breath or a knock.
    pub is_voiced: bool,
}

/// Those of the transmission that `speech` was found in.
pub(crate) fn asides(samples: &[f32], speech: &Speech) -> Vec<Aside> {
    let mut vowels = vowels(samples);
    // The start and end of a beep can pass for harmonics.
    vowels.retain(|vowel| {
        let holds_it = |tone: &Range<usize>| {
            tone.start < vowel.start + CONSONANT && vowel.end < tone.end + 2 * CONSONANT
        };
        !speech.tones.iter().any(holds_it)
    });
    let is_voiced = |sound: &Range<usize>| {
        vowels.iter().any(|vowel| vowel.start < sound.end && sound.start < vowel.end)
    };
    let loudest = vowels.iter().map(|it| peak_db(&samples[it.clone()])).fold(f32::MIN, f32::max);
    let apart_among = |faintest_syllable_db: f32| {
        let within =
            |db: f32| move |it: &&Range<usize>| loudest - peak_db(&samples[(*it).clone()]) < db;
        let syllables = speech.syllables.iter().filter(within(faintest_syllable_db));
        let mut is_sound = vec![false; samples.len() / HOP + 1];
        for sound in vowels.iter().filter(within(FAINTEST_DB)).chain(syllables) {
            is_sound[sound.start / HOP..sound.end / HOP].fill(true);
        }
        let sounds = runs(&is_sound).into_iter().map(|run| run.start * HOP..run.end * HOP);
        apart(samples, &sounds.collect::<Vec<_>>())
    };
    let voiced = apart_among(FILLS_A_PAUSE_DB).into_iter().filter(is_voiced);
    let unvoiced = apart_among(FAINTEST_DB).into_iter().filter(|sound| !is_voiced(sound));
    let aside = |sound: Range<usize>| Aside {
        is_voiced: is_voiced(&sound),
        samples: sound.start.saturating_sub(CONSONANT)..samples.len().min(sound.end + CONSONANT),
    };
    voiced.chain(unvoiced).map(aside).collect()
}

fn peak_db(samples: &[f32]) -> f32 {
    10.0 * samples.chunks(4 * HOP).map(power).fold(0.0, f32::max).log10()
}

/// The shortest runs of `sounds` that have a pause on each side, and are the lesser part of them.
fn apart(samples: &[f32], sounds: &[Range<usize>]) -> Vec<Range<usize>> {
    let peaks_db: Vec<f32> = sounds.iter().map(|it| peak_db(&samples[it.clone()])).collect();
    let loudest = |peaks_db: &[f32]| peaks_db.iter().copied().fold(f32::NEG_INFINITY, f32::max);
    let pause_before = |at: usize| match (at.checked_sub(1), sounds.get(at)) {
        (Some(last), Some(next)) => (next.start - sounds[last].end) as f32 / HOP as f32,
        _ => f32::INFINITY,
    };
    let length = |sounds: &[Range<usize>]| sounds.iter().map(|sound| sound.len()).sum::<usize>();
    let is_apart = |run: &Range<usize>| {
        let down_db = loudest(&peaks_db) - loudest(&peaks_db[run.clone()]);
        let pause = (LONGEST_PAUSE - PAUSE_PER_DB * down_db).max(SHORTEST_PAUSE);
        pause_before(run.start).min(pause_before(run.end)) >= pause
            && 2 * length(&sounds[run.clone()]) < length(sounds)
    };
    let starts = (0..sounds.len()).filter(|&start| pause_before(start) >= SHORTEST_PAUSE);
    let runs =
        starts.filter_map(|start| (start + 1..=sounds.len()).map(|end| start..end).find(is_apart));
    runs.map(|run| sounds[run.start].start..sounds[run.end - 1].end).collect()
}
