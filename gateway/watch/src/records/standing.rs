//! What the profiles' rules have found for an incident.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::Finding;
use crate::words::NoticeKind;

/// What a rule gives, for as long as it applies. It is reported once, when it starts to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Standing {
    pub effect: Effect,
    pub finding: Finding,
    pub unit: Option<String>,
    pub lasting: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Effect {
    Advice,
    Question {
        fact: String,
    },
    Prompt {
        done: Option<String>,
    },
    Comment,
    Log,
    /// `at` is `None` once it has been raised. One that was `delayed` is for a prompt, and goes with it.
    Alert {
        rule: String,
        at: Option<Timestamp>,
        delayed: bool,
    },
}

impl Standing {
    pub fn deadline(&self) -> Option<Timestamp> {
        if let Effect::Alert { at, .. } = self.effect { at } else { None }
    }

    pub fn notice_kind(&self) -> Option<NoticeKind> {
        match self.effect {
            Effect::Advice => Some(NoticeKind::Advice),
            Effect::Question { .. } => Some(NoticeKind::Question),
            Effect::Prompt { .. } => Some(NoticeKind::Prompt),
            Effect::Comment | Effect::Log | Effect::Alert { .. } => None,
        }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.unit == other.unit
            && match (&self.effect, &other.effect) {
                (Effect::Alert { rule, .. }, Effect::Alert { rule: other, .. }) => rule == other,
                (Effect::Question { fact }, Effect::Question { fact: other }) => fact == other,
                _ => self == other,
            }
    }
}
