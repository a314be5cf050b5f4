//! "Scene is secure" on the radio. It releases a crew, so both the speaker and the scene must be
//! beyond doubt (CCEMSA 412 III.C, III.G).

use super::hearing::Parties;
use super::scene::Declaration;
use crate::facts::facts;
use crate::phrases::comes_near;
use crate::records::{Proposal, Speech};
use crate::words::Scene;
use crate::{Finding, Watch, What};

/// Below this, a call sign that could not be made out may have been another incident's.
const LEAST_CONFIDENCE: f32 = 0.5;

impl Watch {
    pub(super) fn hear_secure(&mut self, speech: &Speech, parties: &Parties) {
        let (transcript, transmission) =
            (speech.heard.transcript(), Some(&*speech.transmission.id));
        if let Some((who, id)) =
            self.declarer(speech, parties).zip(self.scene_meant(speech, parties))
        {
            let who = &format!("{who}: \"{transcript}\"");
            self.secure(&id, Declaration { who, at: speech.moment.at, transmission, by: None });
        } else if self.incidents.values().any(|incident| incident.is_unsecured()) {
            let finding =
                self.profiles.say("which_scene", &facts([("transcript", transcript.into())]));
            let what = What::QuestionAsked(Finding {
                transmission: transmission.map(Into::into),
                ..finding
            });
            self.emit_finding(parties.incident.as_deref(), parties.crew.as_deref(), what);
        }
    }

    pub(super) fn hear_nearly_secure(&mut self, speech: &Speech) {
        let said = |scene, wanted: &dyn Fn(&str) -> bool| {
            self.profiles.hear.iter().any(|hear| hear.scene == Some(scene) && wanted(&hear.phrase))
        };
        let counts = |phrase: &str| speech.heard.has(phrase);
        if said(Scene::Secured, &|phrase| comes_near(&speech.heard, phrase))
            && !said(Scene::Secured, &counts)
            && !said(Scene::Unsecured, &counts)
            && let Some(incident) = self.scene_meant(speech, &self.parties(speech))
        {
            self.suggest(Proposal::Secure { incident }, speech.evidence());
        }
    }

    /// "Medic 21, stay staged": the scene of the units concerned is unsecured again.
    pub(crate) fn withdraw_release(&mut self, proofs: &[&str], speech: &Speech) {
        if self.releases(proofs)
            && let Some(id) = self.parties(speech).incident
        {
            self.restore_holdback(&id, speech);
        }
    }

    /// The same for the scene that `earlier` released, whoever `speech` names.
    pub(crate) fn withdraw_release_in(
        &mut self,
        earlier: &Speech,
        proofs: &[&str],
        speech: &Speech,
    ) {
        if !self.releases(proofs) {
            return;
        }
        let released = Some((Scene::Secured, earlier.moment.at));
        let scenes = self.incidents.values().filter(|incident| incident.scene == released);
        for id in scenes.map(|incident| incident.id.clone()).collect::<Vec<_>>() {
            self.restore_holdback(&id, speech);
        }
    }

    fn releases(&self, proofs: &[&str]) -> bool {
        let mut releasing = self.profiles.hear.iter().filter(|it| it.scene == Some(Scene::Secured));
        releasing.any(|hear| proofs.contains(&hear.phrase.as_str()))
    }

    /// On a scene that is still unsecured, this outdates any earlier declaration or suggestion.
    fn restore_holdback(&mut self, id: &str, speech: &Speech) {
        let at = speech.moment.at;
        if self.incidents.get(id).is_none_or(|it| it.scene.is_none()) || !self.unsecure(id, at) {
            return;
        }
        let said =
            facts([("time", self.clock(at)), ("transcript", speech.heard.transcript().into())]);
        let transmission = Some(speech.transmission.id.clone());
        let finding = Finding { transmission, ..self.profiles.say("release_withdrawn", &said) };
        self.emit_finding(Some(id), None, finding.into_comment());
        self.review(id);
    }

    fn declarer(&self, speech: &Speech, parties: &Parties) -> Option<String> {
        let radio = speech.radio_id().and_then(|id| self.roster.by_radio(id));
        let who = (radio.map(|unit| unit.name.clone()).or_else(|| self.crew_speaking(speech)))
            .or(parties.is_dispatcher.then(|| "Dispatch".into()));
        // "Medic 21, Dispatch, ..." is one of those two speaking, and either may declare it.
        who.or_else(|| match parties.others.as_slice() {
            [unit] if speech.heard.addresses_dispatch() => Some(format!("Dispatch or {unit}")),
            _ => None,
        })
    }

    /// A crew speaks only for the scene that it is at. The dispatcher and the police may speak for
    /// that of the units that they name, or for the only one that units are holding back from.
    fn scene_meant(&self, speech: &Speech, parties: &Parties) -> Option<String> {
        let speaker = parties.crew.as_deref();
        let own = speaker.and_then(|unit| self.crews.get(unit)?.whereabouts()).map(String::from);
        let is_police = speaker.is_some_and(|unit| self.unit_facts(unit)["police"] == true);
        if speaker.is_some() && own.is_none() && !is_police {
            return None;
        }
        let named = parties.others.iter().map(|unit| self.assignment(unit));
        let mut scenes = own.into_iter().chain(named.flatten());
        let Some(scene) = scenes.next() else {
            let unaddressed = parties.others.is_empty()
                && speech.heard.confidence().is_none_or(|it| it >= LEAST_CONFIDENCE);
            let from_outside = parties.is_dispatcher || is_police;
            return self.only_unsecured_scene().filter(|_| from_outside && unaddressed);
        };
        scenes.all(|other| other == scene).then_some(scene)
    }
}
