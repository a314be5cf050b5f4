//! How CAD systems word a status.
//!
//! A wording is listed only if it means the same everywhere, since most of them stop a timer.
//! "Available on scene", "clear of scene" (which begins a transfer's drive), "at facility",
//! "cancelled" and every two-letter code are not, so a centre maps those itself in `[cad]`.

use serde_json::Value;

use crate::fields::{one_of, squashed, word};
use crate::words::{Status, Word};

const WORDINGS: [(Status, &str); 10] = [
    (
        Status::Available,
        "avail, in service, in quarters, available in quarters, available on radio",
    ),
    (Status::Dispatched, "dispatch, assigned, paged"),
    (Status::Enroute, "responding, en route to scene, on the way"),
    (Status::Staging, "stage, staged"),
    (
        Status::Arrived,
        "on scene, at scene, on location, arrive, arrival, arrived on scene, arrived at scene",
    ),
    (Status::AtPatient, "patient contact, with patient, at patient side"),
    (
        Status::Transporting,
        "transport, transporting patient, to hospital, en route to hospital, en route to destination",
    ),
    (
        Status::AtDestination,
        "at hospital, arrived at hospital, arrived at destination, transport complete",
    ),
    (Status::Cleared, "clear, call complete"),
    (Status::OutOfService, "oos, off duty"),
];

/// A status that is the emergency button.
const EMERGENCIES: [&str; 5] = ["emergency", "emergencybutton", "panic", "duress", "mayday"];

pub(crate) fn status(value: &Value) -> Result<Status, String> {
    let given = squashed(value.as_str().unwrap_or_default());
    let worded = WORDINGS.iter().find(|(_, all)| all.split(',').any(|it| squashed(it) == given));
    worded.map(|(status, _)| *status).or_else(|| word(value).ok()).ok_or_else(|| {
        let shown: String = value.to_string().chars().take(64).collect();
        format!("is {shown}, but {}; [cad.statuses] can map it", one_of(&Status::words()))
    })
}

pub(crate) fn is_emergency(status: &Value) -> bool {
    status.as_str().is_some_and(|status| EMERGENCIES.contains(&&*squashed(status)))
}
