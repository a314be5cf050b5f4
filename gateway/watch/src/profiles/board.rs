//! The profiles' part of the board, in a form that needs no knowledge of any policy.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::facts::Owner;
use crate::records::{Area, Effect, Hold, Incident, Standing};
use crate::rulebook::{HELD_EVENTS, HOLDBACKS, Scope};
use crate::words::{InputKind, NoticeKind, Order, Word};
use crate::{Control, Finding, Input, Notice, Watch};

impl Watch {
    /// The suggestions, and then what the profiles want done, answered or known: the urgent first,
    /// then by incident.
    pub fn notices(&self) -> Vec<Notice> {
        let mut notices = Vec::new();
        if self.profiles.is_on(HELD_EVENTS) {
            notices.extend(self.areas.values().flat_map(|area| self.area_notices(area)));
        }
        for incident in self.incidents.values() {
            notices.extend(incident.hold.as_ref().map(|hold| held_notice(incident, hold)));
            if incident.is_current(self.now) {
                notices.extend(self.scene_notice(incident));
                let standing = incident.standing.iter();
                notices.extend(
                    standing.filter_map(|standing| self.standing_notice(incident, standing)),
                );
            }
        }
        notices.retain(|notice| self.profiles.is_on(&notice.profile));
        notices.sort_by_cached_key(|it| (!it.urgent, it.incident.clone(), it.kind));
        self.suggestion_notices().chain(notices).collect()
    }

    /// The forms that belong to no unit or notice.
    pub fn controls(&self) -> Vec<Control> {
        let mut controls = Vec::new();
        for (profile, title) in &self.profiles.active {
            let tables = self.profiles.tables.iter().filter(|table| table.profile == *profile);
            let tables = tables.filter(|table| table.on == Scope::Incident);
            let (mut names, mut prompts) = (BTreeSet::new(), BTreeSet::new());
            for table in tables {
                names.extend(table.facts().map(|name| match name.as_str() {
                    "holding" => "area",
                    "card" | "level" | "code" => "determinant",
                    name => name,
                }));
                prompts.extend(table.rules.iter().filter_map(|rule| rule.done.as_deref()));
            }
            let facts = names
                .difference(&prompts)
                .filter_map(|name| Some((name, self.profiles.fact(name)?)));
            let inputs = facts.map(|(name, fact)| fact.input(name, false));
            let inputs = [input("id", "Incident", InputKind::Text, true)].into_iter().chain(inputs);
            controls.push(control(
                &format!("{title}: incident facts"),
                json!({"type": "incident"}),
                inputs,
            ));
        }
        if self.profiles.is_on(HELD_EVENTS) {
            let area = || input("area", "Area", InputKind::Text, true);
            controls.push(control(
                "Hold events",
                json!({"type": "holding", "on": true}),
                [area(), determinants()],
            ));
            let available = input("available", "Available units", InputKind::Number, true);
            controls.push(control(
                "Area capacity",
                json!({"type": "capacity"}),
                [area(), available],
            ));
        }
        controls
    }

    pub(crate) fn unit_controls(&self, unit: &str, incident: Option<&str>) -> Vec<Control> {
        let has_orders = self.profiles.tables.iter().any(|table| table.on == Scope::Order);
        if incident.is_none() || !has_orders {
            return Vec::new();
        }
        let order =
            Input { choices: Order::words(), ..input("order", "Order", InputKind::Choice, true) };
        let from =
            input("from", "From: a unit, police, public or dispatcher", InputKind::Text, true);
        vec![control("Record an order", json!({"type": "order", "unit": unit}), [order, from])]
    }

    fn standing_notice(&self, incident: &Incident, standing: &Standing) -> Option<Notice> {
        let kind = standing.notice_kind()?;
        if incident.reached && !standing.lasting && kind != NoticeKind::Prompt {
            return None;
        }
        let message = |fact: &str| match self.profiles.fact(fact).map(|fact| fact.of) {
            Some(Owner::Unit) => json!({"type": "responder", "unit": standing.unit}),
            _ => json!({"type": "incident", "id": incident.id}),
        };
        let control = match &standing.effect {
            Effect::Question { fact } => Some(control(
                "Answer",
                message(fact),
                [self.profiles.fact(fact)?.input(fact, true)],
            )),
            Effect::Prompt { done: Some(fact) } => {
                let mut message = message(fact);
                message[fact] = true.into();
                Some(control("Done", message, []))
            }
            _ => None,
        };
        let finding = &standing.finding;
        let of_topic =
            incident.standing_of(&standing.unit).filter(|it| it.finding.topic == finding.topic);
        let (unit, value) =
            (standing.unit.as_deref().unwrap_or(""), finding.value.as_deref().unwrap_or(""));
        Some(Notice {
            due: of_topic.filter_map(Standing::deadline).min(),
            urgent: kind == NoticeKind::Prompt,
            controls: control.into_iter().collect(),
            ..notice(&format!("{}/{unit}/{value}", incident.id), kind, finding, Some(incident))
        })
    }

    fn scene_notice(&self, incident: &Incident) -> Option<Notice> {
        if !incident.is_unsecured() || !self.profiles.is_on(HOLDBACKS) {
            return None;
        }
        let who = input("declared_by", "Declared by", InputKind::Text, true);
        let message = json!({"type": "scene_secure", "incident": incident.id});
        let finding = self.profiles.say("unsecured", &incident.facts);
        Some(Notice {
            urgent: true,
            controls: vec![control("Scene is secure", message, [who])],
            ..notice(&incident.id, NoticeKind::Prompt, &finding, Some(incident))
        })
    }

    fn area_notices(&self, area: &Area) -> Vec<Notice> {
        let switch = |label, on: bool| {
            let message = json!({"type": "holding", "area": area.name, "on": on});
            control(label, message, on.then(determinants))
        };
        let holding = area.holding.as_ref().map(|holding| Notice {
            controls: vec![switch("Change", true), switch("Return to regular workflow", false)],
            ..notice(&area.name, NoticeKind::Advice, &holding.announcement, None)
        });
        let advice = area.advice.as_ref().map(|advice| {
            if advice.topic == "trigger_unknown" {
                let trigger = input("trigger", "Available units", InputKind::Number, true);
                let answer =
                    control("Answer", json!({"type": "capacity", "area": area.name}), [trigger]);
                return Notice {
                    controls: vec![answer],
                    ..notice(&area.name, NoticeKind::Question, advice, None)
                };
            }
            Notice {
                urgent: area.holding.is_none(),
                lines: self.indicators(area),
                controls: area
                    .holding
                    .is_none()
                    .then(|| switch("Hold events", true))
                    .into_iter()
                    .collect(),
                ..notice(&area.name, NoticeKind::Advice, advice, None)
            }
        });
        let name = Some(area.name.clone());
        holding
            .into_iter()
            .chain(advice)
            .map(|notice| Notice { area: name.clone(), ..notice })
            .collect()
    }

    /// What the `reason` of a `defer` message may be at this centre.
    pub fn deferral_reasons(&self) -> Vec<String> {
        self.profiles.deferrals.names()
    }
}

fn held_notice(incident: &Incident, hold: &Hold) -> Notice {
    let review = |label, outcome: &str, extra: Option<Input>| {
        let message = json!({"type": "held_review", "incident": incident.id, "outcome": outcome});
        let reviewer = input("reviewer", "Physician or manager", InputKind::Text, false);
        control(label, message, [reviewer].into_iter().chain(extra))
    };
    let mut controls = vec![
        review(
            "Assign a unit",
            "assign",
            Some(input("priority", "Priority", InputKind::Text, false)),
        ),
        review(
            "Keep holding",
            "keep_holding",
            Some(input("minutes", "Minutes", InputKind::Number, false)),
        ),
        review("Call back", "call_back", None),
        review("No answer", "no_answer", None),
        review("Condition changed", "condition_changed", None),
    ];
    controls.retain(|_| !hold.to_dispatch);
    controls.push(control(
        "Close the event",
        json!({"type": "close_incident", "id": incident.id}),
        [],
    ));
    let line = |(label, fact)| Some(format!("{label}: {}", incident.text(fact)?));
    Notice {
        id: format!("{}/held", incident.id),
        due: Some(hold.due).filter(|_| !hold.urgent),
        urgent: hold.urgent,
        lines: [("Determinant", "determinant"), ("Location", "location"), ("Phone", "phone")]
            .into_iter()
            .filter_map(line)
            .collect(),
        controls,
        ..notice(&incident.id, NoticeKind::Held, &hold.state, Some(incident))
    }
}

fn notice(owner: &str, kind: NoticeKind, finding: &Finding, incident: Option<&Incident>) -> Notice {
    Notice {
        id: format!("{owner}/{}/{kind}", finding.topic),
        profile: finding.profile.clone(),
        kind,
        incident: incident.map(|incident| incident.id.clone()),
        area: incident.and_then(|incident| incident.text("area")),
        text: finding.text.clone(),
        section: finding.section.clone(),
        due: None,
        urgent: false,
        lines: Vec::new(),
        controls: Vec::new(),
    }
}

fn control(label: &str, message: Value, inputs: impl IntoIterator<Item = Input>) -> Control {
    Control { label: label.into(), message, inputs: inputs.into_iter().collect() }
}

fn input(field: &str, label: &str, kind: InputKind, required: bool) -> Input {
    Input { field: field.into(), label: label.into(), kind, choices: Vec::new(), required }
}

fn determinants() -> Input {
    input("determinants", "Determinants, such as: omega, alpha, 26B", InputKind::Text, true)
}
