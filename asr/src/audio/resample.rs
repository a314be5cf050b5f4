//! A stream at any sample rate to a stream at 16 kHz.

use std::ops::RangeInclusive;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler as _};

use super::{AudioError, RATES_HZ, SAMPLE_RATE};

/// Blocks of 20 ms keep the whole voice band, and hold live audio back by 30 ms at most.
const BLOCKS_PER_SECOND: usize = 50;

/// Resamples mono audio that arrives in pieces of any size.
///
/// The output is aligned with the input and, after [`finish`](Self::finish), as long.
pub struct Resampler {
    /// `None` when the input is at 16 kHz already.
    filter: Option<Fft<f32>>,
    rate: u32,
    waiting: Vec<f32>,
    block: Vec<f32>,
    /// Output samples still to drop: the filter's delay.
    delay: usize,
    taken: u64,
    given: u64,
}

impl Resampler {
    /// The input rates that are accepted, in Hz.
    pub const RATES: RangeInclusive<u32> = RATES_HZ;

    pub fn new(rate: u32) -> Result<Self, AudioError> {
        if !Self::RATES.contains(&rate) {
            return Err(AudioError::SampleRate(rate));
        }
        let (from, to) = (rate as usize, SAMPLE_RATE as usize);
        let filter = (from != to)
            .then(|| Fft::new(from, to, from / BLOCKS_PER_SECOND, 1, FixedSync::Both))
            .transpose()
            .map_err(|_| AudioError::SampleRate(rate))?;
        Ok(Self {
            rate,
            waiting: Vec::new(),
            block: vec![0.0; filter.as_ref().map_or(0, |f| f.output_frames_max())],
            delay: filter.as_ref().map_or(0, |f| f.output_delay()),
            filter,
            taken: 0,
            given: 0,
        })
    }

    /// Appends to `output` as much as `input` completes.
    pub fn push(&mut self, input: &[f32], output: &mut Vec<f32>) {
        const SIZED: &str = "the blocks have the sizes that the filter asked for";
        let Some(filter) = &mut self.filter else {
            return output.extend_from_slice(input);
        };
        self.taken += input.len() as u64;
        self.waiting.extend_from_slice(input);
        let (size_in, size_out) = (filter.input_frames_next(), self.block.len());
        for block in self.waiting.chunks_exact(size_in) {
            let from = InterleavedSlice::new(block, 1, size_in).expect(SIZED);
            let mut to = InterleavedSlice::new_mut(&mut self.block, 1, size_out).expect(SIZED);
            let (_, made) = filter.process_into_buffer(&from, &mut to, None).expect(SIZED);
            let dropped = self.delay.min(made);
            self.delay -= dropped;
            self.given += (made - dropped) as u64;
            output.extend_from_slice(&self.block[dropped..made]);
        }
        self.waiting.drain(..self.waiting.len() / size_in * size_in);
    }

    /// Appends what the filter still holds. Without it the last word would lose its end.
    pub fn finish(mut self, output: &mut Vec<f32>) {
        let owed = (self.taken * u64::from(SAMPLE_RATE)).div_ceil(u64::from(self.rate));
        let silence = vec![0.0; self.rate as usize / BLOCKS_PER_SECOND];
        while self.given < owed {
            self.push(&silence, output);
        }
        output.truncate(output.len() - (self.given - owed) as usize);
    }
}
