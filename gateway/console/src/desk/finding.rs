//! What the reviews of a transmission establish. Reports and training labels rest on this alone.

use code15_journal::{Background, Transmission};

pub const SAFE: &str = "safe";
pub const CODE_200: &str = "code_200";
pub const NO_REPLY: &str = "no_reply";
/// The reviewer could not make the clip out.
pub const UNSURE: &str = "unsure";

pub struct Finding<'a> {
    /// `None` for speech that was never a reply.
    pub verdict: Option<&'a str>,
    /// Whether the review that gave the verdict followed a playing of the clip, if that is known.
    pub played: Option<bool>,
}

impl<'a> Finding<'a> {
    /// `None` for a drill, and when the reviews leave the truth open.
    pub fn of(heard: &'a Transmission, background: &Background) -> Option<Self> {
        let last = heard.reviews.len().checked_sub(1).filter(|_| !background.is_drill)?;
        let ruling = heard.reviews.iter().rposition(|review| review.verdict.is_some());
        let verdict = match heard.corrected_verdict() {
            Some(UNSURE) => return None,
            Some(verdict) => Some(verdict),
            // Bare agreement with the gateway settles nothing where the ECO heard otherwise.
            None if background.alerts.iter().any(|alert| alert.is_overruled()) => return None,
            None => heard.verdict.as_deref(),
        };
        let played = background.played.get(ruling.unwrap_or(last)).copied().flatten();
        Some(Self { verdict, played })
    }
}

/// A reviewer's verdict, if it differs from the gateway's.
pub fn correction(heard: &Transmission) -> Option<&str> {
    heard.corrected_verdict().filter(|verdict| heard.verdict.as_deref() != Some(verdict))
}
