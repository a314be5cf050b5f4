//! The speech gate: silence, hiss, squelch tails, tones and data never reach whisper, which would
//! invent words for them.
//!
//! Speech has formants, and they move from one syllable to the next. Hiss has none; a hum's do not
//! move; a tone has nothing left once its peaks are set aside. The gate asks for no pitch, because
//! a crew under threat may whisper.

mod asides;
mod breaks;
mod frames;
mod sirens;
#[cfg(test)]
mod tests;
mod voice;

pub(crate) use asides::asides;

use frames::{BANDS, Frame, HOP, frames, mean};
use std::ops::Range;

/// Frames of speech that open the gate. A word of 0.6 s, 8 dB above hiss, has about 25.
const LEAST_SPEECH_FRAMES: usize = 8;
/// They must fall within this many frames, or minutes of hiss would add up to them by chance.
const STRETCH: usize = 200;
/// Frames on each side that a band's power is averaged over, to steady it in hiss.
const SMOOTHING: usize = 3;
/// Frames between spectra that are compared: half a syllable.
const HALF_SYLLABLE: usize = 8;
/// Hiss strays about 1 dB from a straight slope, and from itself.
const FORMANT_DB: f32 = 1.5;
const MOVEMENT_DB: f32 = 2.0;
/// Frames kept on each side of speech: a weak consonant looks like hiss.
const MARGIN: usize = 28;
/// After the last word there are more, because noise may hide the whole of "-teen" from the gate.
const LAST_MARGIN: usize = 60;
/// Added to both in noise, which may hide a whole word from the gate but not from whisper.
const NOISY_MARGIN: usize = 30;
/// Of power. The edge of a tone is never this much louder than the tone, and a voice over it is.
const OVER_A_TONE: f32 = 2.0;
/// No vowel holds its pitch exactly for this many frames.
const SHORTEST_BEEP: usize = 15;
/// With this many frames of tone, a voice is looked for under it.
const SHORTEST_SIREN: usize = 20;
/// The level that whisper is given, as root mean square.
const LEVEL: f32 = 0.1;

/// The speech in a transmission.
pub(crate) struct Speech {
    /// At a standard level, without tones and long pauses.
    pub samples: Vec<f32>,
    /// A tone or a dropout stands between its first word and its last, or a siren drowns some
    /// of them. Either may hide a word.
    pub is_broken: bool,
    /// Even its quietest moments are less than 18 dB under its mean.
    pub is_noisy: bool,
    /// For each frame of the samples.
    is_spoken: Vec<bool>,
    /// The samples of the transmission that are certainly like speech.
    syllables: Vec<Range<usize>>,
    /// And those that are steady tones.
    tones: Vec<Range<usize>>,
}

impl Speech {
    /// How much of these samples is not pauses or steady noise.
    pub fn seconds_spoken(&self, samples: &Range<usize>) -> f32 {
        let frames = &self.is_spoken[samples.start / HOP..samples.end / HOP];
        frames.iter().filter(|&&is| is).count() as f32 / 100.0
    }
}

/// `None` if there is no speech.
pub(crate) fn speech(samples: &[f32]) -> Option<Speech> {
    found(samples, true)
}

fn found(samples: &[f32], may_have_siren: bool) -> Option<Speech> {
    let samples = levelled(samples.to_vec())?;
    let frames = frames(&samples);
    let likeness = |at: usize, reach: usize| match (at.checked_sub(reach), frames.get(at + reach)) {
        (Some(before), Some(after)) => frames[before].likeness(after),
        _ => 0.0,
    };
    let each = |test: &dyn Fn(usize, &Frame) -> bool| -> Vec<bool> {
        frames.iter().enumerate().map(|(at, frame)| test(at, frame)).collect()
    };
    let pure = each(&|at, frame| frame.remainder < 0.02 && likeness(at, 1) > 0.9);
    let tonal = each(&|at, frame| {
        pure[at]
            || (frame.remainder < 0.12 && likeness(at, 1) > 0.985)
            || (frame.remainder < 0.3 && likeness(at, 2) > 0.99)
    });
    let beep = lasting(&each(&|at, _| pure[at] && likeness(at, 2) > 0.998), SHORTEST_BEEP);
    let near_data = widened(&each(&|_, frame| frame.is_data), SMOOTHING + HALF_SYLLABLE);
    let (near_tone, near_pure) = (beside(&tonal, &frames), beside(&pure, &frames));
    let moving = moving_formants(&frames);

    // A siren behind a voice hides many of its frames from the strict count, so what is kept is
    // chosen more generously than what opens the gate.
    let certain =
        each(&|at, frame| moving[at] && !frame.is_sine && !near_data[at] && !near_tone[at]);
    let mut stretches = certain.windows(STRETCH.min(certain.len()));
    let count = |flags: &[bool]| flags.iter().filter(|&&is| is).count();
    let seems_wordless = !stretches.any(|stretch| count(stretch) >= LEAST_SPEECH_FRAMES);
    let uncovered = (may_have_siren && count(&tonal) >= SHORTEST_SIREN)
        .then(|| found(&sirens::uncovered(&samples, seems_wordless)?, false));
    if let Some(speech) = uncovered.flatten() {
        return Some(Speech { is_broken: true, ..speech });
    }
    if seems_wordless {
        return None;
    }
    let spoken = each(&|at, _| moving[at] && !near_pure[at]);
    let last = spoken.iter().rposition(|&is| is)?;
    let first = spoken.iter().position(|&is| is)?;
    let mut powers: Vec<f32> = frames[first..=last].iter().map(|frame| frame.power).collect();
    powers.sort_by(f32::total_cmp);
    let is_noisy = powers[powers.len() / 8] > mean(&powers) / 63.0;
    let more = if is_noisy { NOISY_MARGIN } else { 0 };
    let mut kept = widened(&spoken, MARGIN + more);
    kept.iter_mut().skip(last).take(LAST_MARGIN + more).for_each(|is| *is = true);
    let (beep, gains) = (widened(&beep, 4), gains(&frames, &certain));
    let pieces = samples.chunks(HOP).enumerate().filter(|(at, _)| kept[*at]);
    let is_spoken = pieces.clone().map(|(at, _)| certain[at]).collect();
    let without_beeps = pieces.flat_map(|(at, piece)| {
        let gain = if beep[at] { 0.0 } else { gains[at] };
        piece.iter().map(move |sample| sample * gain)
    });
    let is_broken = breaks::is_broken(&samples, &frames, &certain);
    let syllables = runs(&lasting(&certain, LEAST_SPEECH_FRAMES)).into_iter();
    let syllables = syllables.map(|run| run.start * HOP..(run.end - 1) * HOP).collect();
    let tones = breaks::tones(&frames).iter().map(|run| run.start * HOP..run.end * HOP).collect();
    let samples = levelled(without_beeps.collect())?;
    Some(Speech { samples, is_broken, is_noisy, is_spoken, syllables, tones })
}

/// The frames that a tone may have splashed: those near it, unless they are clearly louder.
fn beside(is_tone: &[bool], frames: &[Frame]) -> Vec<bool> {
    let is_splashed = |at: usize| {
        (at.saturating_sub(2 * SMOOTHING)..frames.len().min(at + 2 * SMOOTHING + 1))
            .any(|near| is_tone[near] && frames[at].power < OVER_A_TONE * frames[near].power)
    };
    (0..frames.len()).map(is_splashed).collect()
}

/// For each frame. A crew may turn from the microphone to mutter a call for help, and beside
/// louder words whisper would pass over it. So a phrase that is far quieter is turned up.
fn gains(frames: &[Frame], is_spoken: &[bool]) -> Vec<f32> {
    /// Frames of pause that part two phrases, on each side.
    const REACH: usize = 18;
    /// Of the loudest phrase's power: what is turned up, and to where.
    const FAINT: f32 = 0.02;
    const RAISED: f32 = 0.25;
    let power = |phrase: &Range<usize>| {
        let spoken = phrase.clone().filter(|&at| is_spoken[at]);
        let powers: Vec<f32> = spoken.map(|at| frames[at].power).collect();
        (powers.len() >= LEAST_SPEECH_FRAMES).then(|| mean(&powers))
    };
    let phrases = runs(&widened(is_spoken, REACH));
    let loudest = phrases.iter().filter_map(power).fold(0.0, f32::max);
    let mut gains = vec![1.0; frames.len()];
    for phrase in phrases {
        if let Some(faint) = power(&phrase).filter(|&power| power < FAINT * loudest) {
            // Whatever is loud in it, such as the start of a squelch tail, stays as it is.
            for at in phrase.filter(|&at| frames[at].power < 10.0 * faint) {
                gains[at] = (RAISED * loudest / faint).sqrt();
            }
        }
    }
    gains
}

/// Whether `whole` is `start`, which ends in a lull, and then nothing louder than that lull,
/// shaped like a whisper, or voiced.
pub(crate) fn adds_only_quiet(whole: &[f32], start: &[f32]) -> bool {
    /// In frames.
    const LULL: usize = 10;
    /// Of power. Hiss strays less than this over a few frames.
    const LOUDER: f32 = 2.0;
    let Some(lull_start) =
        (start.len() / HOP).checked_sub(LULL).filter(|_| whole.starts_with(start))
    else {
        return false;
    };
    let frames = frames(whole);
    let powers: Vec<f32> = frames.iter().map(|frame| frame.power).collect();
    let (lull, rest) = powers[lull_start..].split_at(LULL);
    // 40 dB under the speech, nothing can be heard.
    let limit = (LOUDER * mean(lull)).max(mean(&powers) * 1e-4);
    let is_audible = |at: &usize| powers[*at] > limit / LOUDER;
    let moving = moving_formants(&frames);
    rest.windows(SMOOTHING.min(rest.len()).max(1)).all(|near| mean(near) <= limit)
        && (lull_start + LULL..frames.len()).filter(is_audible).all(|at| !moving[at])
        && voice::vowels(whole).iter().all(|vowel| vowel.end <= start.len())
}

/// Cuts speech into stretches of at most `longest` samples.
pub(crate) fn stretches(speech: &[f32], longest: usize) -> Vec<Range<usize>> {
    let (mut stretches, mut rest) = (Vec::new(), 0..speech.len());
    while rest.len() > longest {
        let latest = rest.start + longest.min(rest.len() - longest / 4);
        let cut = quietest(speech, rest.start + longest / 2..latest);
        stretches.push(rest.start..cut);
        rest.start = cut;
    }
    stretches.push(rest);
    stretches
}

/// Cuts a stretch of over a second in two.
pub(crate) fn halves(speech: &[f32], whole: Range<usize>) -> [Range<usize>; 2] {
    let cut = quietest(speech, whole.start + whole.len() / 3..whole.end - whole.len() / 4);
    [whole.start..cut, cut..whole.end]
}

/// Where among `places` a cut is least likely to go through a word.
fn quietest(speech: &[f32], places: Range<usize>) -> usize {
    /// Longer than the gap inside a word or between "code" and its number.
    const PAUSE: usize = 25 * HOP;
    let cuts =
        places.clone().step_by(HOP).map(|at| (power(&speech[at - PAUSE / 2..][..PAUSE]), at));
    cuts.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(places.start, |(_, at)| at)
}

/// Without any offset, and at [`LEVEL`]. `None` for digital silence.
fn levelled(mut samples: Vec<f32>) -> Option<Vec<f32>> {
    let count = samples.len() as f64;
    let offset = samples.iter().map(|&sample| f64::from(sample)).sum::<f64>() / count;
    let power =
        samples.iter().map(|&sample| (f64::from(sample) - offset).powi(2)).sum::<f64>() / count;
    let gain = f64::from(LEVEL) / power.sqrt();
    for sample in &mut samples {
        *sample = ((f64::from(*sample) - offset) * gain) as f32;
    }
    (power > 1e-14 && power.is_finite()).then_some(samples)
}

/// Where the spectrum has bumps, and differs from its shape both before and after. A mere switch
/// from one steady sound to another differs on one side only.
fn moving_formants(frames: &[Frame]) -> Vec<bool> {
    let smoothed: Vec<[f32; BANDS]> = (0..frames.len())
        .map(|at| {
            let near = around(frames, at, SMOOTHING);
            std::array::from_fn(|band| near.iter().map(|frame| frame.bands[band]).sum())
        })
        .collect();
    // 60 dB below the loudest, rounding noise has a shape of its own.
    let floor = smoothed.iter().flatten().fold(0.0f32, |most, &power| most.max(power)) * 1e-6
        + f32::MIN_POSITIVE;
    let shapes: Vec<[f32; BANDS]> = (smoothed.iter())
        .map(|powers| {
            let levels_db = powers.map(|power| 10.0 * (power + floor).log10());
            levels_db.map(|level| level - mean(&levels_db))
        })
        .collect();
    let apart_db = |a: &[f32; BANDS], b: &[f32; BANDS]| {
        mean(&std::array::from_fn::<_, BANDS, _>(|band| (a[band] - b[band]).powi(2))).sqrt()
    };
    let ramp: [f32; BANDS] = std::array::from_fn(|band| band as f32 - (BANDS - 1) as f32 / 2.0);
    let along_ramp =
        |shape: &[f32; BANDS]| shape.iter().zip(&ramp).map(|(a, b)| a * b).sum::<f32>();
    (shapes.iter().enumerate())
        .map(|(at, shape)| {
            let slope = along_ramp(shape) / along_ramp(&ramp);
            let neighbours = [at.checked_sub(HALF_SYLLABLE), Some(at + HALF_SYLLABLE)];
            let mut neighbours = neighbours.into_iter().filter_map(|near| shapes.get(near?));
            // Just outside a burst of hiss, the average is of too few frames to be steady.
            mean(&frames[at].bands) > mean(&smoothed[at]) / 50.0
                && apart_db(shape, &ramp.map(|step| step * slope)) > FORMANT_DB
                && neighbours.all(|near| apart_db(shape, near) > MOVEMENT_DB)
        })
        .collect()
}

fn power(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32
}

fn around<T>(all: &[T], at: usize, reach: usize) -> &[T] {
    &all[at.saturating_sub(reach)..all.len().min(at + reach + 1)]
}

fn widened(flags: &[bool], reach: usize) -> Vec<bool> {
    (0..flags.len()).map(|at| around(flags, at, reach).contains(&true)).collect()
}

/// Only the runs of at least `shortest`.
fn lasting(flags: &[bool], shortest: usize) -> Vec<bool> {
    let runs = flags.chunk_by(|a, b| a == b);
    runs.flat_map(|run| run.iter().map(move |&is| is && run.len() >= shortest)).collect()
}

fn runs(flags: &[bool]) -> Vec<Range<usize>> {
    let mut end = 0;
    let each = flags.chunk_by(|a, b| a == b).map(|run| {
        end += run.len();
        (run[0], end - run.len()..end)
    });
    each.filter_map(|(is, run)| is.then_some(run)).collect()
}
