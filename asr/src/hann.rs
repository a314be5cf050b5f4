//! The window that the gate and the spectrogram put on each frame.

use std::f32::consts::TAU;

/// Periodic, so that overlapping windows add up to a constant.
pub(crate) fn hann(length: usize) -> Vec<f32> {
    (0..length).map(|n| 0.5 - 0.5 * (TAU * n as f32 / length as f32).cos()).collect()
}
