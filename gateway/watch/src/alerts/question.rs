//! A reply that sounded like Code 15 and was not verified. The ECO has just heard it, so its
//! alert begins as a question, and becomes the full alarm only if nobody answers.

use code15_phrasebook::{CODE_15, Heard, RadioId, Role};
use jiff::{SignedDuration, Timestamp};
use serde::Serialize;

use crate::phrases::tells_of_danger;
use crate::records::Alert;
use crate::views::{AlertView, Signature};
use crate::words::Severity;
use crate::{Coverage, Watch};

pub(super) const QUESTION_LASTS: SignedDuration = SignedDuration::from_secs(20);

/// How an open alert stands on the board, beyond its [`AlertView`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Standing {
    pub coverage: Coverage,
    /// While it is only a question, when it becomes the full alarm.
    pub question_until: Option<Timestamp>,
    /// Where the code begins and ends in the reply, as shares of the speech, judged by its words.
    pub code_shares: Option<[f32; 2]>,
    /// The reply was unclear, the crew has given Code 15 since, and nothing else is wrong.
    pub is_repeated: bool,
    /// Who had acknowledged it, if it sounds again because its first action is unrecorded.
    pub left_by: Option<Signature>,
}

impl Watch {
    /// `None` if that alert is not open.
    pub fn standing(&self, alert: u64) -> Option<Standing> {
        let alert = self.alerts.get(&alert)?;
        let reply = alert.view.heard.as_ref().filter(|_| alert.is_like_code_15);
        Some(Standing {
            coverage: self.coverage_of(alert),
            question_until: alert.question_until(),
            code_shares: reply.and_then(|reply| self.code_shares(&reply.transcript)),
            is_repeated: self.is_repeated(alert),
            left_by: alert.left_by.clone(),
        })
    }

    /// Whether the only doubt about this reply of `unit` is that it was not verified.
    pub(crate) fn sounds_like_code_15(
        &self,
        unit: &str,
        heard: &Heard,
        radio_id: Option<&RadioId>,
    ) -> bool {
        let radio = radio_id.and_then(|id| self.roster.by_radio(id));
        let claims = self.phrasebook.read(heard.transcript(), &self.roster).taken_as_verified();
        (heard.has(CODE_15) || heard.doubted().contains(&CODE_15))
            && !tells_of_danger(&claims)
            && heard.withdrawals().is_empty()
            && heard.named().iter().all(|named| *named == unit)
            && radio.is_none_or(|radio| radio.name == unit && radio.role == Role::Crew)
            && !self.is_in_emergency(unit)
    }

    pub(crate) fn is_in_emergency(&self, unit: &str) -> bool {
        self.open_alerts(Some(unit)).any(|alert| alert.view.severity == Severity::Emergency)
    }

    pub(super) fn is_repeated(&self, Alert { rule, view, .. }: &Alert) -> bool {
        let AlertView { unit: Some(unit), heard: Some(reply), code_15_at, .. } = view else {
            return false;
        };
        rule == "unclear" && *code_15_at > Some(reply.time) && !self.is_in_emergency(unit)
    }

    /// The crew may be in trouble after all, so its questions become full alarms.
    pub(crate) fn end_questions(&mut self, unit: &str) {
        let questions = self.open_alerts(Some(unit)).filter(|alert| alert.is_like_code_15);
        for id in questions.map(|alert| alert.view.alert).collect::<Vec<_>>() {
            self.end_question(id);
            if let Some(alert) = self.alerts.get_mut(&id) {
                alert.is_like_code_15 = false;
            }
        }
    }

    pub(super) fn end_question(&mut self, id: u64) {
        if let Some(alert) = self.alerts.get_mut(&id).filter(|it| it.question_until().is_some()) {
            alert.question_ends = None;
            self.report_sounding(id);
        }
    }

    fn code_shares(&self, transcript: &str) -> Option<[f32; 2]> {
        let reading = self.phrasebook.read(transcript, &self.roster);
        let mut codes = reading.claims().iter().filter(|claim| claim.name == CODE_15);
        let first = codes.next()?;
        let ends = [first.bytes.start, codes.next_back().unwrap_or(first).bytes.end];
        let whole = spoken_length(transcript);
        Some(ends.map(|end| spoken_length(&transcript[..end]) / whole))
    }
}

/// In letters. A digit takes about as long to say as four, and a pause as two.
fn spoken_length(text: &str) -> f32 {
    let length = |letter: char| match letter {
        '0'..='9' => 4.0,
        ',' => 2.0,
        _ if letter.is_alphabetic() => 1.0,
        _ => 0.0,
    };
    text.chars().map(length).sum()
}
