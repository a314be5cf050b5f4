//! The tags and short names that the desk's lists share.

use code15_journal::{AlertRecord, Transmission};

use super::finding::{UNSURE, correction};
use crate::wording::{Label, Tone, verdict_label};

pub fn gateway_verdict(heard: &Transmission) -> Option<Label> {
    verdict_label(heard.verdict.as_deref(), heard.reason.as_deref())
}

pub fn reviewers_verdict(verdict: Option<&str>) -> Option<Label> {
    match verdict {
        Some(UNSURE) => Some(Label { text: "? Cannot tell".into(), tone: Tone::Doubt }),
        verdict => verdict_label(verdict, None),
    }
}

pub fn corrected_verdict(heard: &Transmission) -> Option<Label> {
    reviewers_verdict(correction(heard))
}

/// Who spoke, as far as that is known.
pub fn speaker(heard: &Transmission) -> &str {
    heard.unit.as_deref().or(heard.radio_id.as_deref()).unwrap_or("Unknown")
}

pub fn severity(alert: &AlertRecord) -> Tone {
    match (alert.severity.as_str(), alert.reason.as_deref()) {
        (_, Some("unclear")) => Tone::Doubt,
        ("emergency", _) => Tone::Danger,
        _ => Tone::Caution,
    }
}

/// How an alert ended, and on whose word.
pub fn ending(alert: &AlertRecord) -> String {
    let Some(closed) = &alert.closed else {
        return if alert.acknowledged.is_some() { "Open" } else { "Open, unacknowledged" }.into();
    };
    let note = alert.note.as_ref().map(|note| format!(": {note}")).unwrap_or_default();
    match alert.outcome.as_deref() {
        Some("resolved") => format!("Ended by itself{note}"),
        Some("overruled") => format!("Overruled by {}{note}", closed.by),
        _ => format!("Closed by {}{note}", closed.by),
    }
}
