//! An open alert, and when it escalates.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::table::Record;
use crate::views::{AlertView, Signature};
use crate::words::Severity;
use crate::{AlertName, Position, Settings};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Alert {
    pub rule: String,
    pub view: AlertView,
    pub unheeded_since: Timestamp,
    /// When its cause was last seen, counting the repeats that were folded into it.
    pub last_at: Timestamp,
    /// It rests on a reply that sounded like Code 15, and nothing since has spoken against that.
    #[serde(default)]
    pub is_like_code_15: bool,
    #[serde(default)]
    pub question_ends: Option<Timestamp>,
    /// Who had last acknowledged it when it sounded again for want of its first action.
    #[serde(default)]
    pub left_by: Option<Signature>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub position: Option<Position>,
}

impl Alert {
    pub fn name(&self) -> AlertName {
        let AlertView { alert, kind, reason, raised_at, .. } = &self.view;
        AlertName {
            alert: *alert,
            kind: kind.clone(),
            reason: reason.clone(),
            raised_at: *raised_at,
        }
    }

    /// While it is only a question, when it becomes the full alarm.
    pub fn question_until(&self) -> Option<Timestamp> {
        self.question_ends.filter(|_| self.view.acknowledged.is_none() && !self.view.escalated)
    }

    /// An alert escalates once if nobody acknowledges it. An emergency, or an unclear reply, which
    /// counts as one, does so again after each acknowledgement, until its first action is recorded.
    fn is_unheeded(&self) -> bool {
        let AlertView { acknowledged, escalated, severity, actions, .. } = &self.view;
        let is_untouched = actions.first().is_some_and(|first| first.done.is_none());
        match acknowledged {
            None => !escalated,
            Some(_) => (*severity == Severity::Emergency || self.rule == "unclear") && is_untouched,
        }
    }

    /// Takes the place of `earlier`. It needs acknowledging again, but the calls that were made
    /// stand, unless the crew was safe in between: then this is a new emergency.
    pub fn repeat(&mut self, earlier: &Self) {
        let (view, old) = (&mut self.view, &earlier.view);
        (view.alert, view.raised_at, view.count) = (old.alert, old.raised_at, old.count + 1);
        view.details = old.details.clone();
        (self.is_like_code_15, self.question_ends) = (false, None);
        if old.code_15_at.is_none() {
            (view.actions, view.can_close) = (old.actions.clone(), old.can_close);
        }
        if old.acknowledged.is_none() && !old.escalated {
            self.unheeded_since = earlier.unheeded_since;
        }
    }
}

impl Record for Alert {
    const KIND: &'static str = "alert";
    type Key = u64;

    fn key(&self) -> u64 {
        self.view.alert
    }

    fn deadline(&self, settings: &Settings) -> Option<Timestamp> {
        let escalation = self.is_unheeded().then(|| self.unheeded_since + settings.escalate_after);
        escalation.into_iter().chain(self.question_until()).min()
    }
}
