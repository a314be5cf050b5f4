//! Whisper's Slaney mel filters. Each rounding is where librosa has it, so that a converted model
//! matches the official file byte for byte.

pub(super) const BANDS: usize = 80;
pub(super) const BINS: usize = 201;
const BIN_HZ: f64 = 40.0;
const TOP_HZ: f64 = 8000.0;
/// The scale is linear below this, and logarithmic above.
const KNEE_HZ: f64 = 1000.0;
const KNEE_MEL: f64 = 15.0;

/// A row of [`BINS`] weights for each band.
pub(crate) fn filters() -> Vec<f32> {
    let log_step = 6.4f64.ln() / 27.0;
    let top_mel = KNEE_MEL + (TOP_HZ / KNEE_HZ).ln() / log_step;
    let edges_hz: Vec<f64> = (0..BANDS + 2)
        .map(|edge| match top_mel * (edge as f64 / (BANDS + 1) as f64) {
            mel if mel < KNEE_MEL => mel * (200.0 / 3.0),
            mel => KNEE_HZ * ((mel - KNEE_MEL) * log_step).exp(),
        })
        .collect();
    let weight = |edges: &[f64], hz: f64| {
        let rising = (hz - edges[0]) / (edges[1] - edges[0]);
        let falling = (edges[2] - hz) / (edges[2] - edges[1]);
        match rising.min(falling) {
            height if height > 0.0 => {
                (f64::from(height as f32) * (2.0 / (edges[2] - edges[0]))) as f32
            }
            _ => 0.0,
        }
    };
    let rows = edges_hz.windows(3);
    rows.flat_map(|edges| (0..BINS).map(move |bin| weight(edges, bin as f64 * BIN_HZ))).collect()
}
