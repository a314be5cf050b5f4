//! Which unit a call for help is about, when somebody passes it on.

use std::ops::Range;

use code15_phrasebook::{Claim, ClaimKind, Reading, plain_words};

/// Between a call sign and a code, these say that the code is that unit's.
const TELLS_OF: &[&str] = &[
    "is",
    "are",
    "was",
    "has",
    "have",
    "they",
    "theyre",
    "their",
    "whos",
    "called",
    "calling",
    "calls",
    "declared",
    "declaring",
    "declares",
    "reports",
    "reported",
    "reporting",
    "requests",
    "requested",
    "requesting",
    "needs",
    "need",
    "said",
    "says",
    "gave",
    "went",
    "yelled",
];
/// These may stand there too, and say nothing by themselves.
const NEUTRAL: &[&str] = &[
    "a",
    "an",
    "the",
    "s",
    "who",
    "crew",
    "just",
    "now",
    "also",
    "still",
    "in",
    "got",
    "been",
    "dispatch",
    "copy",
    "copied",
    "roger",
    "confirm",
    "confirming",
    "understood",
    "received",
    "that",
];
/// Around the call signs with which a transmission opens.
const CALLING: &[&str] = &["and", "to", "all", "units", "attention", "okay", "ok"];
/// "Code 200 for Rescue 7".
const POINTS_ON: &[&str] = &["for", "from", "at", "on", "with", "by", "to"];
/// How far before the code "you" still makes it the listener's: "did you say Code 200".
const YOU_REACH: usize = 3;

#[derive(Debug, PartialEq)]
pub(super) enum About<'a> {
    /// "Rescue 7 is Code 200". `jointly` is for "we and Rescue 7 are".
    Told { unit: &'a str, jointly: bool },
    /// "Medic 21, copy your Code 200": said to that unit, and about it.
    Echoed(&'a str),
    /// The words do not say. The listener is a unit that the transmission opens by calling.
    Unsure { mentioned: Option<&'a str>, listener: Option<&'a str> },
}

/// `named` are the call signs that the audio bore out.
pub(super) fn about<'a>(
    transcript: &str,
    reading: &Reading,
    is_code: impl Fn(&str) -> bool,
    named: &[&'a str],
) -> About<'a> {
    let placed = |claim: &Claim| {
        let unit =
            named.iter().find(|unit| claim.kind == ClaimKind::CallSign && **unit == claim.name);
        Some((*unit?, claim.bytes.clone()))
    };
    let mut units: Vec<(&str, Range<usize>)> = reading.claims().iter().filter_map(placed).collect();
    units.sort_by_key(|(_, bytes)| bytes.start);
    let is_it = |claim: &&Claim| claim.kind != ClaimKind::CallSign && is_code(&claim.name);
    let Some(code) = reading.claims().iter().find(is_it).map(|claim| &claim.bytes) else {
        return About::Unsure { mentioned: named.last().copied(), listener: None };
    };
    let words = |range: Range<usize>| plain_words(transcript.get(range).unwrap_or_default());
    let among = |word: &String, list: &[&str]| list.contains(&word.as_str());
    let before = units.iter().rfind(|(_, bytes)| bytes.end <= code.start);
    let after = units.iter().find(|(_, bytes)| bytes.start >= code.end);

    let link = before.map(|(_, bytes)| words(bytes.end..code.start)).unwrap_or_default();
    let linked = link.iter().all(|word| among(word, TELLS_OF) || among(word, NEUTRAL));
    if let Some((unit, bytes)) = before
        && linked
        && link.iter().any(|word| among(word, TELLS_OF))
    {
        let jointly =
            words(0..bytes.start).last().is_some_and(|word| among(word, &["and", "with"]));
        return About::Told { unit, jointly };
    }
    if let Some((unit, bytes)) = after
        && matches!(&words(code.end..bytes.start)[..], [word] if among(word, POINTS_ON))
    {
        return About::Told { unit, jointly: true };
    }
    let to_you = link.iter().rev().take(YOU_REACH).any(|it| among(it, &["you", "your", "youre"]));
    if let Some((unit, _)) = before.filter(|_| linked || to_you) {
        return About::Echoed(unit);
    }
    let mut end = 0;
    let calls_it = |(_, bytes): &&(&str, Range<usize>)| {
        let gap = words(std::mem::replace(&mut end, bytes.end)..bytes.start);
        gap.iter().all(|word| among(word, NEUTRAL) || among(word, CALLING))
    };
    let (listeners, others) = units.split_at(units.iter().take_while(calls_it).count());
    let mentioned = others.iter().rfind(|(_, bytes)| bytes.end <= code.start).or(others.first());
    About::Unsure {
        mentioned: mentioned.map(|it| it.0),
        listener: listeners.first().map(|it| it.0),
    }
}
