//! DTMF ANI: a radio dials its own number, quickly, as it keys or unkeys.
//!
//! A key is one of four low tones with one of four high ones. There is no checksum, and no
//! standard for an emergency, so each fleet's [`Pattern`] is a setting.

use std::f32::consts::TAU;
use std::ops::Range;

use serde::Deserialize;

use super::Message;
use crate::SignalKind;
use crate::tape::{FRAME_SAMPLES, Tape, frames, power_at};

const ROWS_HZ: [f32; 4] = [697.0, 770.0, 852.0, 941.0];
const COLUMNS_HZ: [f32; 4] = [1_209.0, 1_336.0, 1_477.0, 1_633.0];
const KEYS: &str = "123A456B789C*0#D";

/// 15 ms: long enough to tell the rows apart, short enough to allow a tone to be 1.5% off.
const WINDOW_SAMPLES: usize = FRAME_SAMPLES * 3 / 2;

/// The share of the power that the two tones must hold, and that the weaker must.
const BOTH_TONES_SHARE: f32 = 0.65;
const WEAKER_TONE_SHARE: f32 = 0.07;

const SHORTEST_KEY: u64 = frames(20);

/// Speech sometimes sounds like one key, or two, but not like three in a rhythm.
const KEYS_IN_SEQUENCE: Range<usize> = 3..25;

/// A sequence ends after twice its own longest gap, within these limits.
const SHORTEST_END: u64 = frames(70);
const LONGEST_END: u64 = frames(300);

/// What a radio dials for an emergency: keys, with `x` for each digit of its own number.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Pattern(String);

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let pattern = text.to_ascii_uppercase().replace(' ', "").replace('?', "X");
        let is_valid = KEYS_IN_SEQUENCE.contains(&pattern.len())
            && pattern.chars().all(|key| key == 'X' || KEYS.contains(key))
            && pattern.chars().any(|key| key != 'X');
        if !is_valid {
            return Err(format!(
                "{text:?} is not a DTMF pattern: write {} to {} keys (0-9, A-D, * or #), with x \
                 for each digit of the radio's number, such as \"911xxxx\"",
                KEYS_IN_SEQUENCE.start,
                KEYS_IN_SEQUENCE.end - 1,
            ));
        }
        Ok(Self(pattern))
    }
}

impl std::fmt::Display for Pattern {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.0)
    }
}

impl Pattern {
    /// The keys that stand for the radio's number, if the whole sequence fits.
    fn number_in(&self, keys: &str) -> Option<String> {
        let pairs = self.0.chars().zip(keys.chars());
        let fits = keys.len() == self.0.len()
            && pairs.clone().all(|(wanted, key)| wanted == 'X' || wanted == key);
        fits.then(|| pairs.filter(|(wanted, _)| *wanted == 'X').map(|(_, key)| key).collect())
    }
}

/// The keys as a radio dials them, ten a second. Any other character is a pause.
pub fn to_audio(keys: &str, rate: u32) -> Vec<f32> {
    let key_samples = rate as usize / 10;
    let sound = move |key: char| {
        let tones = KEYS.find(key).map(|index| [ROWS_HZ[index / 4], COLUMNS_HZ[index % 4]]);
        (0..key_samples).map(move |n| match tones {
            Some(tones) if n < key_samples * 6 / 10 => {
                tones.iter().map(|hertz| 0.25 * (TAU * hertz * n as f32 / rate as f32).sin()).sum()
            }
            _ => 0.0,
        })
    };
    keys.chars().flat_map(sound).collect()
}

pub(super) struct Decoder {
    emergency: Vec<Pattern>,
    /// The key that is sounding, and the frame in which it began.
    sounding: Option<(char, u64)>,
    keys: String,
    span: Range<u64>,
    longest_gap: Option<u64>,
}

impl Decoder {
    pub fn new(emergency: Vec<Pattern>) -> Self {
        Self { emergency, sounding: None, keys: String::new(), span: 0..0, longest_gap: None }
    }

    /// Hears the newest frame, and says whether a sequence has ended.
    pub fn listen(&mut self, tape: &Tape) -> bool {
        let now = tape.now();
        self.sounding = match (key_at_end(tape), self.sounding) {
            (Some(key), Some((last, since))) if key == last => Some((key, since)),
            (key, _) => key.map(|key| (key, now - 1)),
        };
        if let Some((key, since)) = self.sounding.filter(|(_, since)| now - since >= SHORTEST_KEY) {
            if now - since == SHORTEST_KEY {
                self.add_key(key, since);
            }
            self.span.end = now;
        }
        let end = self.longest_gap.map_or(LONGEST_END, |gap| 2 * gap);
        !self.keys.is_empty() && now - self.span.end > end.clamp(SHORTEST_END, LONGEST_END)
    }

    fn add_key(&mut self, key: char, since: u64) {
        if self.keys.is_empty() {
            self.span.start = since;
        } else {
            self.longest_gap = self.longest_gap.max(Some(since.saturating_sub(self.span.end)));
        }
        if self.keys.len() < KEYS_IN_SEQUENCE.end {
            self.keys.push(key);
        }
    }

    pub fn take_sequence(&mut self) -> Option<(Message, Range<u64>)> {
        let raw = std::mem::take(&mut self.keys);
        self.longest_gap = None;
        if !KEYS_IN_SEQUENCE.contains(&raw.len()) {
            return None;
        }
        let (kind, number) = match self.emergency.iter().find_map(|fit| fit.number_in(&raw)) {
            Some(number) => (SignalKind::Emergency, number),
            None => (SignalKind::Id, raw.trim_matches(['*', '#']).to_owned()),
        };
        // A key is recognised only once it fills the window.
        let span = self.span.start.saturating_sub(frames(20))..self.span.end + frames(10);
        let radio_id = number.parse().ok();
        Some((Message { kind, is_flagged: false, radio_id, protocol: "dtmf", raw }, span))
    }
}

fn key_at_end(tape: &Tape) -> Option<char> {
    let mut samples = [[0.0; FRAME_SAMPLES]; 2];
    samples.iter_mut().zip(tape.span(tape.last(2))).for_each(|(to, (_, frame))| *to = frame.voice);
    let window = &samples.as_flattened()[2 * FRAME_SAMPLES - WINDOW_SAMPLES..];
    let power = window.iter().map(|sample| sample * sample).sum::<f32>() / WINDOW_SAMPLES as f32;
    if power == 0.0 {
        return None;
    }
    let strongest = |tones: [f32; 4]| {
        let shares = power_at(tones, window).map(|tone| tone / power).into_iter().enumerate();
        shares.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, share)| *share > WEAKER_TONE_SHARE)
    };
    let (row, row_share) = strongest(ROWS_HZ)?;
    let (column, column_share) = strongest(COLUMNS_HZ)?;
    KEYS.chars().nth(4 * row + column).filter(|_| row_share + column_share > BOTH_TONES_SHARE)
}
