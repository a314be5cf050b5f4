//! The rules that alerts are made from.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::words::Severity;

/// `rules/alerts.toml` documents the format.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct AlertRules {
    pub action: BTreeMap<String, String>,
    pub alert: BTreeMap<String, AlertRule>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct AlertRule {
    pub kind: String,
    pub reason: Option<String>,
    pub severity: Severity,
    pub section: String,
    pub title: String,
    pub why: String,
    pub actions: Vec<String>,
    #[serde(default)]
    pub must_act: bool,
    #[serde(default)]
    pub doubtful: bool,
    #[serde(skip)]
    pub profile: Option<String>,
}

impl AlertRules {
    pub fn builtin() -> Self {
        toml::from_str(include_str!("../../rules/alerts.toml"))
            .expect("the built-in rules are tested")
    }
}
