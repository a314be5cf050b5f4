//! The QA desk: search, review, an incident's timeline and the compliance report.

mod compliance;
pub mod filters;
pub mod incident;
mod plot;
pub mod report;
pub mod review;
pub mod search;

use code15_journal::Transmission;

use super::wording::{Label, verdict_label};

fn gateway_verdict(heard: &Transmission) -> Option<Label> {
    verdict_label(heard.verdict.as_deref(), heard.reason.as_deref())
}

fn reviewed_verdict(heard: &Transmission) -> Option<Label> {
    verdict_label(heard.corrected_verdict(), None)
}

/// The verdict that stands: a reviewer's, or else the gateway's.
pub fn final_verdict(heard: &Transmission) -> Option<&str> {
    heard.corrected_verdict().or(heard.verdict.as_deref())
}

/// Who spoke, as far as that is known.
fn speaker(heard: &Transmission) -> &str {
    heard.unit.as_deref().or(heard.radio_id.as_deref()).unwrap_or("Unknown")
}

fn is_ruled(heard: &Transmission, verdict: &str) -> bool {
    final_verdict(heard) == Some(verdict)
}
