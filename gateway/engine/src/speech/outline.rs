//! The rise and fall of a transmission's loudness. It survives another site's noise and another
//! codec, and no two utterances share it.

use code15_radio::SAMPLE_RATE;
use serde::{Deserialize, Serialize};

const STEPS_A_SECOND: usize = 50;
/// Each level is taken over this many steps, so that it matters little where a step begins.
const SMOOTHING: usize = 3;
/// Bounds the work of a comparison. Longer speech is no reply, and is compared by its words alone.
const MOST_STEPS: usize = 30 * STEPS_A_SECOND;
/// Two recorders open and close within this of each other.
const SLACK: usize = STEPS_A_SECOND * 6 / 10;
const SAME_CORRELATION: f32 = 0.9;
/// 20 dB under the loudest.
const SOUND: u8 = u8::MAX / 10;
const SYLLABLE: usize = STEPS_A_SECOND / 5;

/// Amplitudes, scaled so that the greatest is 255.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Outline(Vec<u8>);

/// Two outlines of one transmission.
pub struct Match {
    /// For each, whether it holds sound that the other lacks.
    pub has_more: [bool; 2],
}

impl Outline {
    pub fn of(samples: &[f32]) -> Self {
        let steps = samples.chunks_exact(SAMPLE_RATE as usize / STEPS_A_SECOND);
        if steps.len() > MOST_STEPS {
            return Self::default();
        }
        let powers: Vec<f32> = steps.map(|step| step.iter().map(|it| it * it).sum()).collect();
        let levels: Vec<f32> =
            powers.windows(SMOOTHING).map(|powers| powers.iter().sum::<f32>().sqrt()).collect();
        let loudest = levels.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
        Self(levels.iter().map(|level| (level / loudest * f32::from(u8::MAX)) as u8).collect())
    }

    /// As speech does when its recorder loses the signal.
    pub fn ends_in_sound(&self) -> bool {
        self.0.last().is_some_and(|&level| level > SOUND)
    }

    /// A short stretch may fit somewhere by chance. So unless one radio is known to have sent
    /// both, the two must share a second, and their start or their end.
    pub fn compare(&self, other: &Self, is_same_radio: bool) -> Option<Match> {
        let is_shorter = self.0.len() <= other.0.len();
        let (short, long) = if is_shorter { (&self.0, &other.0) } else { (&other.0, &self.0) };
        let least = if is_same_radio { STEPS_A_SECOND / 2 } else { STEPS_A_SECOND };
        let spare = long.len() - short.len();
        // `shift` is where the shorter begins in the longer, plus the slack.
        let shared = |shift: usize| {
            let (in_short, in_long) = (SLACK.saturating_sub(shift), shift.saturating_sub(SLACK));
            let length = short.len().checked_sub(in_short)?.min(long.len().checked_sub(in_long)?);
            (length >= least).then_some((in_short..in_short + length, in_long..in_long + length))
        };
        let (fit, (in_short, in_long)) = (0..=spare + 2 * SLACK)
            .filter(|&shift| is_same_radio || shift <= 2 * SLACK || shift >= spare)
            .filter_map(shared)
            .map(|(a, b)| (correlation(&short[a.clone()], &long[b.clone()]), (a, b)))
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut has_more = [(short, in_short), (long, in_long)].map(|(levels, shared)| {
            let outside = levels[..shared.start].iter().chain(&levels[shared.end..]);
            outside.filter(|&&level| level > SOUND).count() >= SYLLABLE
        });
        if !is_shorter {
            has_more.reverse();
        }
        (fit >= SAME_CORRELATION).then_some(Match { has_more })
    }
}

/// 0 if either is steady.
fn correlation(one: &[u8], other: &[u8]) -> f32 {
    let [mut a, mut b, mut aa, mut bb, mut ab] = [0_i64; 5];
    for (&x, &y) in one.iter().zip(other) {
        let (x, y) = (i64::from(x), i64::from(y));
        (a, b, aa, bb, ab) = (a + x, b + y, aa + x * x, bb + y * y, ab + x * y);
    }
    let count = one.len() as i64;
    let spread = ((count * aa - a * a) as f32 * (count * bb - b * b) as f32).sqrt();
    if spread > 0.0 { (count * ab - a * b) as f32 / spread } else { 0.0 }
}
