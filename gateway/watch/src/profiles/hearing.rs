//! Acts on the profiles' phrases, as their `[[hear]]` entries say.

use code15_phrasebook::{Heard, Speaker};
use serde_json::Value;

use crate::facts::{Owner, facts, fill};
use crate::records::Speech;
use crate::rulebook::{About, Hear};
use crate::words::{InputKind, Scene};
use crate::{Finding, Watch, What};

/// Who is talking to whom, as far as can be told.
pub(super) struct Parties {
    /// The crew that spoke.
    pub crew: Option<String>,
    pub is_dispatcher: bool,
    /// The other units named.
    pub others: Vec<String>,
    pub incident: Option<String>,
}

impl Parties {
    pub fn speaker_name(&self) -> &str {
        let nobody = if self.is_dispatcher { "the dispatcher" } else { "an unidentified speaker" };
        self.crew.as_deref().unwrap_or(nobody)
    }
}

impl Watch {
    /// The alert rules of the profiles' emergency phrases that are in `heard` and not in `before`.
    pub(crate) fn alarms_in(&self, heard: &Heard, before: &Heard) -> Vec<String> {
        let new =
            self.profiles.hear.iter().filter(|it| heard.has(&it.phrase) && !before.has(&it.phrase));
        new.filter_map(|hear| hear.alarm.clone()).collect()
    }

    pub(crate) fn hear_for_profiles(&mut self, speech: &Speech) {
        self.hear_nearly_secure(speech);
        let heard = self.profiles.hear.iter().filter(|hear| speech.heard.has(&hear.phrase));
        let mut heard: Vec<Hear> = heard.cloned().collect();
        if heard.is_empty() {
            return;
        }
        // "At patient, downgrade the ambulance": what the speaker reports bears on what they order.
        heard.sort_by_key(|hear| hear.order.is_some());
        let parties = self.parties(speech);
        for hear in &heard {
            match hear.order {
                Some(order) => self.hear_order(order, hear, speech, &parties),
                None => self.hear_report(hear, speech, &parties),
            }
        }
    }

    /// Unit to unit, the radio says who is speaking. Without one, a call opens "called, caller".
    pub(super) fn parties(&self, speech: &Speech) -> Parties {
        let named = speech.heard.named();
        let speaker = speech.heard.speaker(speech.radio_id(), &self.roster);
        let crew = match (speaker, named.as_slice()) {
            (Speaker::Crew(unit) | Speaker::Conflict { radio: unit, .. }, _) => Some(&*unit.name),
            (Speaker::Unknown, [caller, _, ..]) if speech.heard.addresses_dispatch() => {
                Some(*caller)
            }
            (Speaker::Unknown, [_, caller]) => Some(*caller),
            _ => None,
        };
        let others: Vec<String> =
            named.iter().filter(|it| Some(**it) != crew).map(|&it| it.into()).collect();
        let incident =
            (others.iter().map(String::as_str).chain(crew)).find_map(|unit| self.assignment(unit));
        Parties {
            crew: crew.map(Into::into),
            is_dispatcher: speaker == Speaker::Dispatcher,
            others,
            incident,
        }
    }

    fn hear_report(&mut self, hear: &Hear, speech: &Speech, parties: &Parties) {
        let (at, transmission) = (speech.moment.at, &speech.transmission.id);
        if hear.scene == Some(Scene::Secured) {
            return self.hear_secure(speech, parties);
        }
        let crew = self.crew_speaking(speech).or(parties.crew.clone());
        // A report of one's own status or ETA says nothing when somebody else reads it back.
        if hear.of == About::Speaker && hear.scene.is_none() && crew.is_none() {
            return;
        }
        let own = crew.as_ref().and_then(|unit| self.assignment(unit));
        let incident = match hear.of {
            About::Speaker if hear.scene.is_none() || own.is_some() => own,
            About::Named if parties.others.is_empty() => own,
            _ if parties.others.is_empty() => own.or_else(|| self.only_unsecured_scene()),
            _ => parties.incident.clone(),
        };
        let units: Vec<String> = match hear.of {
            About::Named if !parties.others.is_empty() => parties.others.clone(),
            About::All => (incident.iter().filter_map(|id| self.incidents.get(id)))
                .flat_map(|incident| incident.units.keys().cloned())
                .collect(),
            _ => crew.iter().cloned().collect(),
        };
        let mut about: Vec<(Option<String>, Option<&str>)> = (units.iter())
            .map(|unit| {
                let own = self.assignment(unit);
                (
                    if hear.of == About::Speaker { incident.clone() } else { own },
                    Some(unit.as_str()),
                )
            })
            .collect();
        if about.is_empty() && hear.of == About::Speaker {
            about.push((incident, None));
        }
        for (incident, unit) in about {
            let incident = incident.as_deref();
            self.note_report(hear, speech, incident, unit, parties);
            if let Some(id) = incident {
                if hear.scene == Some(Scene::Unsecured) {
                    self.unsecure(id, at);
                }
                self.set_heard_fact(hear, speech, id, unit);
            }
            if let Some((status, unit)) = hear.status.zip(unit) {
                self.hear_status(unit, status, at, transmission);
            }
            incident.inspect(|id| self.review(id));
        }
    }

    fn note_report(
        &mut self,
        hear: &Hear,
        speech: &Speech,
        incident: Option<&str>,
        unit: Option<&str>,
        parties: &Parties,
    ) {
        let said = facts([
            ("unit", unit.unwrap_or(parties.speaker_name()).into()),
            ("time", self.clock(speech.moment.at)),
            ("transcript", speech.heard.transcript().into()),
            ("number", speech.heard.number(&hear.phrase).into()),
        ]);
        let finding = |text: &String| Finding {
            transmission: Some(speech.transmission.id.clone()),
            ..Finding::new(&hear.profile, &hear.section, &hear.phrase, fill(text, &said))
        };
        let log = hear.log.as_ref().map(finding).map(What::ProcedureLogged);
        for what in
            log.into_iter().chain(hear.comment.as_ref().map(finding).map(Finding::into_comment))
        {
            self.emit_finding(incident, unit, what);
        }
    }

    fn set_heard_fact(&mut self, hear: &Hear, speech: &Speech, id: &str, unit: Option<&str>) {
        let Some((name, fact)) =
            hear.set.as_ref().and_then(|it| self.profiles.vocabulary().get_key_value(it))
        else {
            return;
        };
        let value = match fact.kind {
            InputKind::Number => speech.heard.number(&hear.phrase).map(Value::from),
            _ => Some(true.into()),
        };
        let (name, of) = (name.clone(), fact.of);
        let incident = self.incident_mut(id);
        let facts = match of {
            Owner::Incident => Some(&mut incident.facts),
            Owner::Unit => unit.and_then(|unit| incident.units.get_mut(unit)),
        };
        if let Some((facts, value)) = facts.zip(value) {
            facts.insert(name, value);
        }
    }
}
