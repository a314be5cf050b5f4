//! Reviewed clips with their labels, for `code15 eval` and for tuning the recognizer.

use std::fmt::Write as _;

use anyhow::ensure;
use code15_journal::{Background, Error, Journal, Search, Transmission};
use code15_phrasebook::{CODE_15, CODE_200, Phrasebook, Roster};
use serde_json::{Value, json};

use super::bundle::Bundle;
use crate::desk::finding::{self, Finding, SAFE};
use crate::desk::paging::for_each_match;

/// The words and the units that the clips were spoken with.
pub struct Centre {
    pub phrases: Phrasebook,
    /// Empty if it is not known.
    pub roster: Roster,
}

/// Returns the number of clips.
pub fn clips(
    journal: &Journal,
    search: Search,
    centre: &Centre,
    mut bundle: Bundle,
) -> anyhow::Result<usize> {
    let (mut manifest, mut clips) = (String::new(), 0);
    for_each_match(journal, Search { only_reviewed: true, ..search }, |heard| {
        let background = journal.background(&heard.id)?;
        let Some(finding) = Finding::of(&heard, &background) else { return Ok(()) };
        if let Some((file, _)) = bundle.add_audio(journal, &heard)? {
            writeln!(manifest, "{}", label(&heard, &background, &finding, &file, centre))?;
            clips += 1;
        }
        Ok(())
    })?;
    ensure!(
        clips > 0,
        Error::Invalid(
            "no reviewed transmission with audio matches; review some at the QA desk first".into()
        )
    );
    bundle.add("manifest.jsonl", manifest.as_bytes())?;
    if !centre.roster.units().is_empty() {
        bundle.add("roster.csv", &roster_csv(&centre.roster)?)?;
    }
    bundle.finish()?;
    Ok(clips)
}

/// A line of the manifest: what the reviewer holds to be true of the clip.
fn label(
    heard: &Transmission,
    background: &Background,
    finding: &Finding,
    file: &str,
    centre: &Centre,
) -> Value {
    let is_safe = finding.verdict == Some(SAFE);
    let said = centre.phrases.read(heard.best_transcript(), &centre.roster).taken_as_verified();
    let (kind, phrase) = match finding.verdict {
        Some(SAFE) => ("safe", Some(CODE_15)),
        _ if said.has(CODE_200) => ("distress", Some(CODE_200)),
        Some(finding::CODE_200) => ("deviation", None),
        _ => ("routine", None),
    };
    // A Code 15 needs no question: it answers for its own speaker.
    let own_speaker = heard.unit.as_ref().filter(|_| heard.verdict.is_some() || is_safe);
    let asked = heard.asked.as_ref().or(own_speaker);
    json!({
        "file": file,
        "text": heard.best_transcript(),
        "speaker": if is_safe { asked } else { heard.unit.as_ref() },
        "asked": asked,
        "radio_id": heard.radio_id,
        "phrase": phrase,
        "kind": kind,
        "channel": heard.channel,
        "clears": is_safe,
        "reviewed_by": heard.reviews.last().map(|review| &review.reviewer),
        "id": heard.id,
        "time": heard.time,
        "incident": heard.incident,
        "verdict": finding.verdict,
        "played": finding.played,
        "corrected": heard.reviews.iter().any(|review| review.transcript.is_some()),
        "heard": heard.transcript,
        "gateway_verdict": heard.verdict,
        "gateway_reason": heard.reason,
        "model": background.model,
    })
}

/// For `--roster`, so its cells are exactly as the roster has them.
fn roster_csv(roster: &Roster) -> anyhow::Result<Vec<u8>> {
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(["unit", "radio_id", "role", "spoken", "level"])?;
    for unit in roster.units() {
        // Only its serialized form gives each radio ID with its notation.
        let fields = json!(unit);
        table.write_record(["name", "radio_ids", "role", "spoken", "level"].map(|name| {
            let values =
                fields[name].as_array().map_or(std::slice::from_ref(&fields[name]), |all| all);
            let separator = if name == "radio_ids" { " " } else { ";" };
            values.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(separator)
        }))?;
    }
    Ok(table.into_inner()?)
}
