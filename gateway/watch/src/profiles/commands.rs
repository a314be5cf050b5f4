//! Carries out the messages that only profiles need.

use crate::message::ProfileCommand;
use crate::rulebook::{HELD_EVENTS, HOLDBACKS};
use crate::{CadMessage, Refusal, Watch};

impl Watch {
    pub(crate) fn command_profile(
        &mut self,
        command: &ProfileCommand,
        message: &CadMessage,
    ) -> Result<(), Refusal> {
        let by = message.by.as_deref();
        let needs = |profile: &str| {
            let problem = format!("needs the {profile} profile, which is not switched on");
            self.profiles
                .is_on(profile)
                .then_some(())
                .ok_or_else(|| Refusal::conflict("type", problem))
        };
        match command {
            ProfileCommand::Responder { unit, facts } => self.update_responder(unit, facts, by),
            ProfileCommand::SceneSecure { incident, declared_by } => {
                needs(HOLDBACKS)?;
                let problem = "is missing: the record needs who declared the scene secure";
                let who = declared_by.as_deref().or(by);
                self.declare_secure(
                    incident,
                    who.ok_or_else(|| Refusal::invalid("declared_by", problem))?,
                    by,
                )
            }
            ProfileCommand::Order { order, unit, from } => {
                needs("response-modes")?;
                self.record_order(*order, unit, from, by);
                Ok(())
            }
            ProfileCommand::Capacity { area, facts } => {
                needs(HELD_EVENTS)?;
                self.report_capacity(area, facts)
            }
            ProfileCommand::Holding { area, determinants } => {
                needs(HELD_EVENTS)?;
                self.switch_holding(area, determinants, message.person()?)
            }
            ProfileCommand::HeldReview { incident, review } => {
                needs(HELD_EVENTS)?;
                self.review_held(incident, review, message.person()?)
            }
        }
    }
}
