//! The speech gate: silence, hiss, squelch tails, tones and data never reach whisper, which would
//! invent words for them.
//!
//! Speech has formants, and they move from one syllable to the next. Hiss has none; a hum's do not
//! move; a tone has nothing left once its peaks are set aside. The gate asks for no pitch, because
//! a crew under threat may whisper.

mod frames;
#[cfg(test)]
mod tests;

use frames::{BANDS, Frame, HOP, frames, mean};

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
const MARGIN: usize = 40;
/// After the last word there are more, because noise may hide the whole of "-teen" from the gate.
const LAST_MARGIN: usize = 90;
/// No vowel holds its pitch exactly for this many frames.
const SHORTEST_BEEP: usize = 15;
/// The level that whisper is given, as root mean square.
const LEVEL: f32 = 0.1;

/// The speech in a transmission at a standard level, without its tones and long pauses.
/// `None` if there is none.
pub(crate) fn speech(samples: &[f32]) -> Option<Vec<f32>> {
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
    let (near_tone, near_pure) = (widened(&tonal, 2 * SMOOTHING), widened(&pure, 2 * SMOOTHING));
    let moving = moving_formants(&frames);

    // A siren behind a voice hides many of its frames from the strict count, so what is kept is
    // chosen more generously than what opens the gate.
    let certain =
        each(&|at, frame| moving[at] && !frame.is_sine && !near_data[at] && !near_tone[at]);
    let mut stretches = certain.windows(STRETCH.min(certain.len()));
    if !stretches.any(|stretch| stretch.iter().filter(|&&is| is).count() >= LEAST_SPEECH_FRAMES) {
        return None;
    }
    let spoken = each(&|at, _| moving[at] && !near_pure[at]);
    let mut kept = widened(&spoken, MARGIN);
    let last = spoken.iter().rposition(|&is| is)?;
    kept.iter_mut().skip(last).take(LAST_MARGIN).for_each(|is| *is = true);
    let beep = widened(&beep, 4);
    let pieces = samples.chunks(HOP).enumerate().filter(|(at, _)| kept[*at]);
    levelled(
        pieces
            .flat_map(|(at, piece)| {
                let gain = if beep[at] { 0.0 } else { 1.0 };
                piece.iter().map(move |sample| sample * gain)
            })
            .collect(),
    )
}

/// Whether `whole` is `start`, which ends in a lull, and then nothing louder than that lull or
/// shaped like a whisper.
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
}

/// How far hiss hides the top of the band: 0 where it is 22 dB under the speech, up to 1 at 19 dB.
pub(crate) fn hiss(speech: &[f32]) -> f32 {
    let frames = frames(speech);
    // The margins may be squelched silence, which says nothing of the path.
    let margin = MARGIN.min(frames.len() / 4);
    let mut top: Vec<f32> =
        frames[margin..frames.len() - margin].iter().map(|frame| frame.top_power).collect();
    top.sort_by(f32::total_cmp);
    let power = mean(&frames.iter().map(|frame| frame.power).collect::<Vec<_>>());
    let under_db = 10.0 * (power / (top[top.len() / 4] + f32::MIN_POSITIVE)).log10();
    ((22.0 - under_db) / 3.0).clamp(0.0, 1.0)
}

/// Cuts speech into stretches of at most `longest` samples, each at its quietest late moment, so
/// that no word is cut through.
pub(crate) fn stretches(mut speech: &[f32], longest: usize) -> Vec<&[f32]> {
    /// Longer than the gap inside a word or between "code" and its number.
    const PAUSE: usize = 25 * HOP;
    let mut stretches = Vec::new();
    while speech.len() > longest {
        let power =
            |at: &usize| speech[at - PAUSE / 2..at + PAUSE / 2].iter().map(|x| x * x).sum::<f32>();
        let latest = longest.min(speech.len() - longest / 4);
        let cuts = (longest / 2..latest).step_by(HOP).map(|at| (power(&at), at));
        let (_, cut) = cuts.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, longest));
        stretches.extend(speech.split_off(..cut));
    }
    stretches.push(speech);
    stretches
}

/// Without any offset, and at [`LEVEL`]. `None` for digital silence.
pub(crate) fn levelled(mut samples: Vec<f32>) -> Option<Vec<f32>> {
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
            let near = &frames[at.saturating_sub(SMOOTHING)..frames.len().min(at + SMOOTHING + 1)];
            std::array::from_fn(|band| near.iter().map(|frame| frame.bands[band]).sum())
        })
        .collect();
    // 50 dB below the loudest, rounding noise has a shape of its own.
    let floor = smoothed.iter().flatten().fold(0.0f32, |most, &power| most.max(power)) * 1e-5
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

fn widened(flags: &[bool], reach: usize) -> Vec<bool> {
    let near = |at: usize| &flags[at.saturating_sub(reach)..flags.len().min(at + reach + 1)];
    (0..flags.len()).map(|at| near(at).contains(&true)).collect()
}

/// Only the runs of at least `shortest`.
fn lasting(flags: &[bool], shortest: usize) -> Vec<bool> {
    let runs = flags.chunk_by(|a, b| a == b);
    runs.flat_map(|run| run.iter().map(move |&is| is && run.len() >= shortest)).collect()
}
