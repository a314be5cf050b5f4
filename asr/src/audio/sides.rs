//! Stereo with different talk on each side, as from a radio's two time slots or a logger's two
//! inputs. Mixed, the louder talker hides the other.

use std::path::Path;
use std::time::Duration;

use super::containment::contained;
use super::mixdown::{FRAMES_PER_SECOND, RELATED, dot, look_ahead, voice_band};
use super::{AudioError, AudioReader, Input, Layout, silence_nonsense};

/// A frame holds sound when it has this multiple of its channel's quiet frames' power,
const SOUND_RISE: f64 = 8.0;
/// and this share of the loudest frame's on any channel. Less is crosstalk or a codec's residue.
const FAINTEST_SOUND: f64 = 1e-5;
/// A syllable.
const LEAST_SOUND_FRAMES: usize = 10;

/// One for each side, with its name, such as `left`; or one for the mix, with none.
type Named<T> = Vec<(Option<String>, T)>;

/// The channels of a file: one mix if they carry the same talk, and otherwise each by itself.
pub struct Sides {
    input: Input,
    survey: Survey,
}

#[derive(Default)]
struct Survey {
    /// For each channel, the frames that hold sound.
    sound: Vec<usize>,
    /// Frames in which one channel holds sound that another does not share.
    unshared: usize,
    /// Frames in which two channels hold different sounds.
    clashing: usize,
}

impl Sides {
    /// Reads through a file of several channels once, to compare them.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, AudioError> {
        Self::of(Input::at(path.as_ref())?)
    }

    /// Like [`Self::open`], for a file that is already in memory.
    pub fn decode(bytes: Vec<u8>) -> Result<Self, AudioError> {
        Self::of(Input::Memory(bytes.into()))
    }

    fn of(input: Input) -> Result<Self, AudioError> {
        let mut decoder = input.reader()?.decoder;
        let (mut survey, mut packet, mut block) = (Survey::default(), Vec::new(), Vec::new());
        let mut current = None;
        // Damage ends the survey. It is reported by the reader, after the audio before it.
        while let Ok(Some(layout)) = contained(|| decoder.decode(&mut packet)) {
            if layout.channels == 1 && current.is_none() {
                break;
            }
            if let Some(earlier) = current.replace(layout)
                && (earlier != layout || block.len() >= look_ahead(layout))
            {
                survey.add(&std::mem::take(&mut block), earlier);
            }
            silence_nonsense(&mut packet);
            block.extend_from_slice(&packet);
        }
        if let Some(layout) = current {
            survey.add(&block, layout);
        }
        Ok(Self { input, survey })
    }

    /// Whether two sides ever talk at once. Sides that only take turns are one conversation.
    pub fn talk_at_once(&self) -> bool {
        self.survey.clashing >= LEAST_SOUND_FRAMES
    }

    /// A reader for each side with its name, or one with no name for the mix.
    pub fn readers(&self) -> Result<Named<AudioReader>, AudioError> {
        let Survey { sound, unshared, .. } = &self.survey;
        let used: Vec<_> = (0..sound.len()).filter(|&at| sound[at] >= LEAST_SOUND_FRAMES).collect();
        if used.len() < 2 || *unshared < LEAST_SOUND_FRAMES {
            return Ok(vec![(None, self.input.reader()?)]);
        }
        let reader = |side: usize| {
            let name = match (sound.len(), side) {
                (2, 0) => "left".into(),
                (2, _) => "right".into(),
                _ => format!("track {}", side + 1),
            };
            Ok((Some(name), AudioReader { side: Some(side), ..self.input.reader()? }))
        };
        used.into_iter().map(reader).collect()
    }

    /// The samples of each side that talks over another, or else of the mix. It refuses a file
    /// that plays for longer than `limit`.
    pub fn clips(&self, limit: Duration) -> Result<Named<Vec<f32>>, AudioError> {
        let readers = match self.talk_at_once() {
            true => self.readers()?,
            false => vec![(None, self.input.reader()?)],
        };
        readers.into_iter().map(|(name, reader)| Ok((name, reader.read_to_end(limit)?))).collect()
    }
}

impl Survey {
    fn add(&mut self, interleaved: &[f32], layout: Layout) {
        let frame = layout.rate as usize / FRAMES_PER_SECOND;
        let voices: Vec<_> =
            (0..layout.channels).map(|channel| voice_band(interleaved, layout, channel)).collect();
        let powers: Vec<Vec<f64>> = (voices.iter())
            .map(|voice| voice.chunks_exact(frame).map(|frame| dot(frame, frame)).collect())
            .collect();
        let loudest = powers.iter().flatten().copied().fold(0.0, f64::max);
        let sounds: Vec<_> = powers.iter().map(|powers| sound_in(powers, loudest)).collect();
        self.sound.resize(self.sound.len().max(layout.channels), 0);
        for (total, sound) in self.sound.iter_mut().zip(&sounds) {
            *total += sound.iter().filter(|&&is| is).count();
        }
        // A second at a time: the sides may share a page or a broadcast, and then part.
        for start in (0..powers[0].len()).step_by(FRAMES_PER_SECOND) {
            let frames = start..powers[0].len().min(start + FRAMES_PER_SECOND);
            let samples = |channel: usize| &voices[channel][start * frame..frames.end * frame];
            let energy = |channel: usize| powers[channel][frames.clone()].iter().sum::<f64>();
            let lead = (0..voices.len()).max_by(|&a, &b| energy(a).total_cmp(&energy(b)));
            let lead = lead.expect("a layout has a channel");
            for other in (0..voices.len()).filter(|&other| other != lead) {
                let shared = dot(samples(lead), samples(other)).abs();
                if shared <= RELATED * (energy(lead) * energy(other)).sqrt() {
                    for at in frames.clone() {
                        self.unshared += usize::from(sounds[lead][at] || sounds[other][at]);
                        self.clashing += usize::from(sounds[lead][at] && sounds[other][at]);
                    }
                }
            }
        }
    }
}

fn sound_in(powers: &[f64], loudest: f64) -> Vec<bool> {
    let mut sorted = powers.to_vec();
    sorted.sort_by(f64::total_cmp);
    let quiet = sorted.get(sorted.len() / 10).copied().unwrap_or(0.0);
    let least = (SOUND_RISE * quiet).max(FAINTEST_SOUND * loudest);
    powers.iter().map(|&power| power > least).collect()
}
