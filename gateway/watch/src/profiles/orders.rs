//! Orders to cancel, upgrade or downgrade: who gave one to whom, for the order tables to judge.

use super::hearing::Parties;
use crate::alerts::Raise;
use crate::facts::{Facts, facts};
use crate::fields::plain;
use crate::records::{Effect, GivenOrder, Speech, Standing};
use crate::rulebook::{Grammar, Group, Hear, Scope};
use crate::words::{Giver, Order, Status, Word};
use crate::{Finding, Watch, What};

/// Orders that wait for an answer, for each incident.
const MOST_WAITING: usize = 16;

impl Watch {
    pub(super) fn hear_order(
        &mut self,
        order: Order,
        hear: &Hear,
        speech: &Speech,
        parties: &Parties,
    ) {
        let (before, after) = self.named_around(speech, &hear.phrase);
        let after: Vec<String> =
            after.into_iter().filter(|it| parties.others.contains(it)).collect();
        let passive = hear.voice == Grammar::Passive;
        let giving = if passive { after.first() } else { parties.crew.as_ref() };
        let (giver, from) = match (hear.from, giving) {
            (Some(giver), _) => (giver, name_of(giver)),
            (None, Some(unit)) => (self.giver_of(unit), unit.as_str()),
            (None, None) if parties.is_dispatcher && !passive => {
                (Giver::Dispatcher, name_of(Giver::Dispatcher))
            }
            (None, None) => (Giver::Unknown, name_of(Giver::Unknown)),
        };
        let own = parties.crew.as_ref().and_then(|unit| self.assignment(unit));
        let incident = own.or(parties.incident.clone());
        let mut targets = match (&hear.to, hear.voice) {
            (Some(group), _) => self.members(group, incident.as_deref(), from),
            (None, Grammar::Command) => parties.others.clone(),
            (None, Grammar::Statement) => after.clone(),
            (None, Grammar::Passive) => {
                before.into_iter().filter(|it| parties.others.contains(it)).collect()
            }
        };
        let mut described = Facts::new();
        if targets.is_empty() {
            let speaker =
                parties.crew.as_deref().filter(|unit| self.giver_of(unit) != Giver::Police);
            let group = hear.to.as_ref();
            targets.push(
                group.map(|it| &*it.name).or(speaker).unwrap_or("the responding units").into(),
            );
            described = group.map(Group::facts).unwrap_or_default();
        }
        for to in targets {
            let given = GivenOrder {
                order,
                giver,
                from: from.into(),
                to,
                described: described.clone(),
                with_patient: self.is_with_patient(from),
                at: speech.moment.at,
                heard: Some(speech.evidence()),
                by: None,
            };
            self.take_order(incident.as_deref(), given);
        }
    }

    pub(super) fn record_order(&mut self, order: Order, unit: &str, from: &str, by: Option<&str>) {
        let (to, unit_name) = (self.unit_name(unit), self.unit_name(from));
        let outside = [Giver::Police, Giver::Public, Giver::Dispatcher];
        let outside = outside.into_iter().find(|giver| giver.word() == plain(from));
        let given = GivenOrder {
            order,
            giver: outside.unwrap_or_else(|| self.giver_of(&unit_name)),
            with_patient: self.is_with_patient(&unit_name),
            from: outside.map_or(unit_name, |giver| name_of(giver).into()),
            described: Facts::new(),
            at: self.now,
            heard: None,
            by: by.map(Into::into),
            to,
        };
        let incident = self.assignment(&given.to);
        self.take_order(incident.as_deref(), given);
    }

    fn giver_of(&self, unit: &str) -> Giver {
        if self.unit_facts(unit)["police"] == true { Giver::Police } else { Giver::Unit }
    }

    fn is_with_patient(&self, unit: &str) -> bool {
        let status = self.crews.get(unit).and_then(|crew| crew.status());
        matches!(status, Some(Status::AtPatient | Status::Transporting))
    }

    fn members(&self, group: &Group, incident: Option<&str>, except: &str) -> Vec<String> {
        let wanted = group.facts();
        let units = incident
            .and_then(|id| self.incidents.get(id))
            .into_iter()
            .flat_map(|it| it.units.keys());
        let fits = |unit: &&String| {
            let facts = self.unit_facts(unit);
            *unit != except && wanted.iter().all(|(name, value)| facts.get(name) == Some(value))
        };
        units.filter(fits).cloned().collect()
    }

    fn take_order(&mut self, incident: Option<&str>, given: GivenOrder) {
        let known = incident.and_then(|id| self.work_out(id)).map(|(facts, _)| facts);
        let mut questions = Vec::new();
        if self.judge_order(incident, &given, &known.unwrap_or_default(), &mut questions) {
            return;
        }
        if let Some(Standing { finding, .. }) = questions.first() {
            let text = format!(
                "{} to {}: {}, to be judged once a question is answered",
                given.from, given.to, given.order
            );
            let transmission = given.heard.as_ref().and_then(|heard| heard.transmission.clone());
            let finding = Finding {
                value: Some("open".into()),
                text,
                transmission,
                by: given.by.clone(),
                ..finding.clone()
            };
            self.emit_finding(
                incident,
                self.subject_of_order(&given).as_deref(),
                What::ProcedureLogged(finding),
            );
        }
        let Some(id) = incident else {
            // With no incident there is nowhere to keep it until then.
            return questions.iter().for_each(|question| self.report_standing(None, question));
        };
        let waiting = &mut self.incident_mut(id).orders;
        if waiting.len() >= MOST_WAITING {
            waiting.remove(0);
        }
        waiting.push(given);
        self.review(id);
    }

    /// Judges each waiting order that can now be, and adds the questions of the others.
    pub(super) fn settle_orders(&mut self, id: &str, facts: &Facts, questions: &mut Vec<Standing>) {
        let Some(incident) = self.incidents.get_mut(id) else { return };
        let mut waiting = std::mem::take(&mut incident.orders);
        waiting.retain(|given| !self.judge_order(Some(id), given, facts, questions));
        if let Some(incident) = self.incidents.get_mut(id) {
            incident.orders = waiting;
        }
    }

    fn subject_of_order(&self, given: &GivenOrder) -> Option<String> {
        let is_unit =
            |name: &&String| self.crews.get(*name).is_some() || self.roster.unit(name).is_some();
        [&given.from, &given.to].into_iter().find(is_unit).cloned()
    }

    fn judge_order(
        &mut self,
        id: Option<&str>,
        given: &GivenOrder,
        known: &Facts,
        questions: &mut Vec<Standing>,
    ) -> bool {
        let subject = self.subject_of_order(given);
        let mut all = known.clone();
        let to = self.unit_facts(&given.to).into_iter().chain(given.described.clone());
        all.extend(to.map(|(name, value)| (format!("to.{name}"), value)));
        all.extend(
            self.unit_facts(&given.from)
                .into_iter()
                .map(|(name, value)| (format!("from.{name}"), value)),
        );
        all.extend(facts([
            ("order", given.order.word().into()),
            ("mode", if given.order == Order::Upgrade { "hot" } else { "cold" }.into()),
            ("source", given.giver.word().into()),
            ("from", given.from.clone().into()),
            ("to", given.to.clone().into()),
            ("own", (given.from == given.to).into()),
            ("with_patient", given.with_patient.into()),
            ("time", self.clock(given.at)),
        ]));
        all.extend(subject.clone().map(|unit| ("unit".into(), unit.into())));
        let asked = questions.len();
        if !self.apply_tables(Scope::Order, &mut all, questions) {
            let found = questions.split_off(asked).into_iter();
            questions.extend(found.filter(|it| matches!(it.effect, Effect::Question { .. })));
            return false;
        }
        let mut remark = None;
        for mut standing in questions.split_off(asked) {
            standing.finding.transmission =
                given.heard.as_ref().and_then(|it| it.transmission.clone());
            standing.finding.by = given.by.clone();
            self.report_standing(id, &standing);
            match &standing.effect {
                Effect::Log => remark = Some(format!("{}.", standing.finding.text)),
                Effect::Alert { rule, .. } => {
                    let raise = Raise {
                        incident: id,
                        remark: remark.take(),
                        ..Raise::new(rule, subject.as_deref())
                    };
                    self.raise(given.heard.clone().into_iter().fold(raise, Raise::hearing));
                }
                _ => {}
            }
        }
        true
    }
}

fn name_of(giver: Giver) -> &'static str {
    match giver {
        Giver::Police => "Law enforcement",
        Giver::Public => "The caller",
        Giver::Dispatcher => "The dispatcher",
        Giver::Unit | Giver::Unknown => "Somebody",
    }
}
