//! Words that came near to stopping a timer or releasing a crew. They do neither, until a person
//! accepts them.

use jiff::Timestamp;
use serde_json::json;

use crate::checks::Origin;
use crate::records::{Proposal, Suggestion};
use crate::views::Evidence;
use crate::words::{NoticeKind, Source, Status};
use crate::{Control, Event, Notice, Refusal, Watch, What};

impl Watch {
    pub(crate) fn suggest(&mut self, proposal: Proposal, heard: Evidence) {
        let Evidence { time: spoken, transcript, transmission, .. } = heard;
        if !self.still_applies(&proposal, spoken) {
            return;
        }
        let same = self.suggestions.values().find(|it| it.proposal.is_about_the_same(&proposal));
        if let Some(number) = same.map(|earlier| earlier.number) {
            self.suggestions.remove(&number);
        }
        self.counters_mut().suggestions += 1;
        let number = self.counters().suggestions;
        let (subject, incident) = self.concerned_by(&proposal);
        let what = What::SuggestionMade {
            suggestion: number,
            text: proposal.text(),
            transcript: transcript.clone(),
            transmission: transmission.clone(),
        };
        self.emit_event(Event { time: spoken, subject, incident, what });
        self.suggestions.insert(Suggestion { number, proposal, spoken, transcript, transmission });
    }

    /// The words that it rested on were taken back at that time.
    pub(crate) fn drop_suggestion_to_leave(&mut self, unit: &str, status: Status, at: Timestamp) {
        let is_meant = |it: &&Suggestion| {
            it.spoken < at
                && matches!(&it.proposal, Proposal::Leave { unit: theirs, status: suggested }
                    if theirs == unit && *suggested == status)
        };
        let number = self.suggestions.values().find(is_meant).map(|it| it.number);
        if let Some(number) = number {
            self.suggestions.remove(&number);
        }
    }

    /// Whatever has happened since the words were spoken outweighs them.
    fn still_applies(&self, proposal: &Proposal, spoken: Timestamp) -> bool {
        match proposal {
            Proposal::Leave { unit, .. } => {
                self.crews.get(unit).is_some_and(|crew| crew.could_leave_scene(spoken))
            }
            Proposal::Secure { incident } => {
                self.incidents.get(incident).is_some_and(|it| it.could_be_secured(spoken))
            }
        }
    }

    fn concerned_by(&self, proposal: &Proposal) -> (Option<String>, Option<String>) {
        match proposal {
            Proposal::Leave { unit, .. } => {
                let incident = self.crews.get(unit).and_then(|crew| crew.whereabouts());
                (Some(unit.clone()), incident.map(Into::into))
            }
            Proposal::Secure { incident } => (None, Some(incident.clone())),
        }
    }

    pub(crate) fn settle_suggestion(
        &mut self,
        number: u64,
        accept: bool,
        by: &str,
    ) -> Result<(), Refusal> {
        let open = self.suggestions.get(&number);
        if !open.is_some_and(|it| self.still_applies(&it.proposal, it.spoken)) {
            return Err(Refusal::not_found("suggestion", format!("{number} no longer applies")));
        }
        let Suggestion { proposal, transmission, .. } =
            self.suggestions.remove(&number).expect("found above");
        match proposal {
            _ if !accept => {}
            Proposal::Leave { unit, status } => {
                let (transmission, by) = (transmission.as_deref(), Some(by));
                let origin = Origin { source: Source::Radio, at: self.now, transmission, by };
                self.set_status(&unit, &status.into(), origin);
            }
            Proposal::Secure { incident } => self.declare_secure(&incident, by, Some(by))?,
        }
        Ok(())
    }

    /// Oldest first, so that a new one never takes the key from under the ECO's finger.
    pub(crate) fn suggestion_notices(&self) -> impl Iterator<Item = Notice> {
        let open =
            self.suggestions.values().filter(|it| self.still_applies(&it.proposal, it.spoken));
        open.map(|Suggestion { number, proposal, transcript, .. }| {
            let control = |label: &str, kind: &str| Control {
                label: label.into(),
                message: json!({"type": kind, "suggestion": number}),
                inputs: Vec::new(),
            };
            let (profile, section) = match proposal {
                Proposal::Leave { .. } => ("safety-checks", "SWE-EMS-05 2.6"),
                Proposal::Secure { .. } => ("holdbacks", "CCEMSA 412 III.G"),
            };
            Notice {
                id: format!("suggestion/{number}"),
                profile: profile.into(),
                kind: NoticeKind::Question,
                incident: self.concerned_by(proposal).1,
                area: None,
                text: proposal.text(),
                section: section.into(),
                due: None,
                urgent: false,
                lines: vec![format!("Heard: \"{transcript}\"")],
                controls: vec![
                    control("Accept", "accept_suggestion"),
                    control("Dismiss", "dismiss_suggestion"),
                ],
            }
        })
    }
}
