//! Events in words, for a person.

use code15_phrasebook::Names;

use crate::views::AlertView;
use crate::words::{Cause, How, Outcome, Source, Word, spaced};
use crate::{Event, What};

impl Event {
    /// One line, without the time or the subject. It holds users' text: escape it for a terminal.
    pub fn summary(&self) -> String {
        self.summary_in(&Names::default())
    }

    /// The same, in a centre's own words.
    pub fn summary_in(&self, names: &Names) -> String {
        match &self.what {
            What::TransmissionHeard { transcript, .. } if transcript.is_empty() => {
                "no words made out".into()
            }
            What::TransmissionHeard { transcript, .. } => format!("\"{transcript}\""),
            What::TransmissionRevised { transcript, .. } => {
                format!("on a closer listen: \"{transcript}\"")
            }
            What::CheckDue { attempt, cause, say } => {
                let check = match cause {
                    Cause::Scene => "check",
                    Cause::Transfer => "transfer check",
                    Cause::Extra => "extra check",
                    Cause::Emergency => "check after an emergency",
                    Cause::OutOfRange => "check on return to radio range",
                };
                format!("{check} due, attempt {attempt}: say \"{say}\"")
            }
            What::CheckAsked { attempt, .. } => format!("{}, attempt {attempt}", names.ask),
            What::CheckMissed { attempt, asked: true } => {
                format!("no {} to attempt {attempt}", names.safe)
            }
            What::CheckMissed { attempt, .. } => format!("attempt {attempt} was not made"),
            What::CheckConfirmed { how, by, .. } => {
                let how = match how {
                    How::Radio => "by radio",
                    How::Mdt => "by MDT",
                    How::Phone => "by phone",
                    How::Overruled => "on listening",
                };
                format!("safe: {} {how}{}", names.safe, in_brackets(by))
            }
            What::CheckCancelled { reason, by } => {
                format!("check cancelled: {}{}", spaced(reason), in_brackets(by))
            }
            What::CheckDeferred { reason, supervisor, .. } => {
                let reason = spaced(reason.map_or("out of radio range", Word::word));
                format!("checks deferred: {reason}{}", in_brackets(supervisor))
            }
            What::CheckResumed { by, .. } => format!("checks resumed{}", in_brackets(by)),
            What::AlertRaised(alert) => described(alert),
            What::AlertEscalated(alert) => {
                format!("to the supervisor, not acted on: {}", alert.title)
            }
            What::AlertAcknowledged { alert, by } => {
                format!("alert {} acknowledged by {by}", alert.alert)
            }
            What::AlertUpdated { alert, by, text, .. } => {
                format!("alert {}: {text} ({by})", alert.alert)
            }
            What::AlertClosed { alert, by, outcome, note, .. } => {
                let by =
                    if *outcome == Outcome::Resolved { "".into() } else { format!(" by {by}") };
                format!("alert {} {outcome}{by}{}", alert.alert, in_brackets(note))
            }
            What::AlertActionsSkipped { alert, actions, by, .. } => {
                format!("alert {} closed by {by} without: {}", alert.alert, actions.join("; "))
            }
            What::DeskAlerted { alert, desks, .. } => {
                format!("alert {} sounds on {}", alert.alert, desks.join(", "))
            }
            What::CommentAdded { text, .. } => format!("CAD comment: {text}"),
            What::UnitStatusChanged { status, source, .. } => {
                let heard = if *source == Source::Radio { ", heard on the radio" } else { "" };
                format!("{}{heard}", spaced(status.word()))
            }
            What::UnitStatusNoted { status, .. } => {
                let incident = self.incident.as_deref().unwrap_or("an earlier call");
                format!("{} for {incident}, which is not its present call", spaced(status.word()))
            }
            What::UnitStatusDropped { status, latest, .. } => {
                let (status, latest) = (spaced(status.word()), spaced(latest.word()));
                format!(
                    "{status} came late from CAD, and was dropped: the unit has been {latest} since"
                )
            }
            What::SuggestionMade { text, .. } => {
                format!("{text}; nothing changes until a person accepts this")
            }
            What::RadioChecked { .. } => "radio check".into(),
            What::RosterChanged { removed: true, .. } => "taken off the roster".into(),
            What::RosterChanged { .. } => "roster entry changed".into(),
            What::AdviceGiven(found)
            | What::QuestionAsked(found)
            | What::ProcedureLogged(found) => {
                format!("{} [{}]", found.text, found.section)
            }
            What::FaultRaised { part, message } => format!("fault in {part}: {message}"),
            What::FaultCleared { part } => format!("{part} has recovered"),
        }
    }
}

fn described(alert: &AlertView) -> String {
    let again = if alert.count > 1 { ", again" } else { "" };
    let place = alert.location.as_ref().map(|place| format!(" Last known location: {place}."));
    format!("{}{again}. {}{}", alert.title, alert.why, place.unwrap_or_default())
}

fn in_brackets(text: &Option<String>) -> String {
    text.as_ref().map(|text| format!(" ({text})")).unwrap_or_default()
}
