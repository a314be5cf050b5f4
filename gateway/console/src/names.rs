//! The centre's names for Unit Contact, Code 15 and Code 200. A process serves one centre, so they
//! are set once, and every page and export takes them from here.

use std::sync::OnceLock;

use code15_phrasebook::Names;

static NAMES: OnceLock<Names> = OnceLock::new();

/// Call it before anything is worded. Otherwise the built-in names stand.
pub fn use_names(names: &Names) {
    NAMES.get_or_init(|| names.clone());
}

/// One of the console's own texts, in the centre's words. Never pass it what somebody said or typed.
pub fn own(text: impl AsRef<str>) -> String {
    let text = text.as_ref();
    NAMES.get().map_or_else(|| text.into(), |names| names.reword(text))
}

/// For `names.js`.
pub fn as_json() -> String {
    serde_json::json!(NAMES.get().cloned().unwrap_or_default()).to_string()
}
