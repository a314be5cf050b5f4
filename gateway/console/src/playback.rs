//! A transmission's audio, and a picture of it.

use std::fmt::Write;

use axum::extract::{Path, State};
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use code15_journal::Recording;
use jiff::SignedDuration;

use super::Console;
use super::access::{Area, Visitor};
use super::problem::{Outcome, Problem};
use super::wording::date_time;

/// An ECO hears what bears on the shift. The archive is for the QA desk.
const ECO_REACH: SignedDuration = SignedDuration::from_hours(24);
const WAVE_BARS: usize = 160;
/// Below this, silence would be drawn as if it were speech.
const QUIETEST_PEAK: f32 = 0.01;

async fn recording(console: &Console, visitor: &Visitor, id: String) -> Outcome<Recording> {
    let found = console.journal(move |journal| Ok(journal.recording(&id)?)).await?;
    let recording =
        found.ok_or_else(|| Problem::not_found("This audio has expired, or was never stored."))?;
    if console.gateway.now().duration_since(recording.started) > ECO_REACH {
        let alerts = console.gateway.read(|watch| watch.alerts()).await;
        let mut cited = alerts.into_iter().filter_map(|alert| alert.heard?.transmission);
        if !cited.any(|id| id == recording.id) {
            visitor.require(Area::Desk)?;
        }
    }
    Ok(recording)
}

pub async fn audio(
    State(console): State<Console>,
    visitor: Visitor,
    Path(id): Path<String>,
) -> Outcome {
    let recording = recording(&console, &visitor, id).await?;
    let what =
        format!("{} on {} at {}", recording.id, recording.channel, date_time(recording.started));
    console.audit(&visitor.user.name, "playback", what).await;
    Ok(([(CONTENT_TYPE, "audio/wav")], recording.wav().to_vec()).into_response())
}

/// Drawn here, so that showing a page fetches no audio and the audit of playback stays true.
pub async fn waveform(
    State(console): State<Console>,
    visitor: Visitor,
    Path(id): Path<String>,
) -> Outcome {
    let recording = recording(&console, &visitor, id).await?;
    let svg = tokio::task::spawn_blocking(move || draw(&recording.samples())).await?;
    Ok(([(CONTENT_TYPE, "image/svg+xml")], svg).into_response())
}

fn draw(samples: &[f32]) -> String {
    let peak =
        |samples: &[f32]| samples.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
    let loudest = peak(samples).max(QUIETEST_PEAK);
    let mut bars = String::new();
    for (x, slice) in samples.chunks(samples.len().div_ceil(WAVE_BARS).max(1)).enumerate() {
        let half = (peak(slice) / loudest * 48.0).max(1.5);
        let _ = write!(bars, "M{x}.5 {:.1}V{half:.1}", -half);
    }
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 -50 {WAVE_BARS} 100" preserveAspectRatio="none"><path d="{bars}" stroke="#7b8ba1" stroke-width=".7"/></svg>"##
    )
}
