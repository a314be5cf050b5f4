//! Works the rule tables out for an incident and its units, and reports what has changed.

use code15_phrasebook::Level;
use jiff::Timestamp;
use serde_json::Value;

use crate::alerts::Raise;
use crate::determinant::Determinant;
use crate::facts::{Facts, Owner, facts, fill};
use crate::records::{Effect, Incident, Standing};
use crate::rulebook::{Decision, Rule, RuleTable, Scope, first_word};
use crate::words::{Status, Word};
use crate::{Event, Finding, Watch, What};

impl Watch {
    /// Call this whenever anything that an incident's rules can test has changed.
    pub(crate) fn review(&mut self, id: &str) {
        if self.profiles.active.is_empty() {
            return;
        }
        let Some((mut facts, mut standing)) = self.work_out(id) else { return };
        if self.follow_hazard(id, &facts) {
            (facts, standing) = self.work_out(id).expect("the incident is still there");
        }
        self.settle_orders(id, &facts, &mut standing);
        self.replace_standing(id, standing);
        self.follow_hold(id, &facts);
    }

    pub(super) fn work_out(&self, id: &str) -> Option<(Facts, Vec<Standing>)> {
        let incident = self.incidents.get(id)?;
        let mut facts = self.incident_facts(incident);
        let mut found = Vec::new();
        self.apply_tables(Scope::Incident, &mut facts, &mut found);
        // CAD does not describe such an incident, so there is nothing to advise on or ask about.
        if !incident.announced {
            found.retain(|it| matches!(it.effect, Effect::Prompt { .. }));
        }
        for unit in incident.units.keys() {
            let mut facts = facts.clone();
            facts.extend(self.unit_facts(unit));
            self.apply_tables(Scope::Unit, &mut facts, &mut found);
        }
        Some((facts, found))
    }

    fn incident_facts(&self, incident: &Incident) -> Facts {
        let mut all = facts([("kind", "911".into()), ("incident", incident.id.clone().into())]);
        all.extend(incident.facts.clone());
        if let Some(text) = incident.text("determinant") {
            let known = Determinant::of_incident(&text);
            all.extend(facts([
                ("card", known.and_then(|it| it.card).unwrap_or(0).into()),
                ("level", known.map_or("unknown", |it| it.level()).into()),
                ("code", known.map_or("unknown".into(), |it| it.code()).into()),
                (
                    "suffix",
                    known.and_then(|it| it.suffix).map(String::from).unwrap_or_default().into(),
                ),
            ]));
        }
        let etas = incident.units.values().filter_map(|unit| unit.get("eta_minutes")?.as_f64());
        if let Some(first) = etas.reduce(f64::min) {
            all.entry("response_minutes".into()).or_insert(first.into());
        }
        self.add_scene_facts(incident, &mut all);
        self.add_holding_facts(incident, &mut all);
        all
    }

    /// What CAD gave for this incident, over what the roster and the call sign say.
    pub(super) fn unit_facts(&self, unit: &str) -> Facts {
        let crew = self.crews.get(unit);
        let incident = crew.and_then(|crew| self.incident_of(crew));
        let status = |unit: &str| self.crews.get(unit)?.status();
        let level = |unit: &str| {
            let given = incident.and_then(|it| it.units.get(unit)?.get("unit_level").cloned());
            let listed = self.roster.unit(unit).and_then(|unit| unit.level);
            given.or(listed.map(|level| if level == Level::Als { "als" } else { "bls" }.into()))
        };
        let other_als_staging = incident.into_iter().flat_map(|it| it.units.keys()).any(|other| {
            other != unit
                && status(other) == Some(Status::Staging)
                && level(other) == Some("als".into())
        });
        let mut all = facts([
            ("unit", unit.into()),
            ("status", status(unit).map_or("unknown", Word::word).into()),
            ("other_als_staging", other_als_staging.into()),
        ]);
        let is_named = |word: &String| word.eq_ignore_ascii_case(first_word(unit));
        let by_name = self.profiles.unit_types.iter().find(|(_, words)| words.iter().any(is_named));
        all.extend(by_name.map(|(kind, _)| ("unit_type".into(), kind.as_str().into())));
        all.extend(level(unit).map(|level| ("unit_level".into(), level)));
        all.extend(incident.and_then(|it| it.units.get(unit).cloned()).unwrap_or_default());
        all.insert("police".into(), (all.get("unit_type") == Some(&"police".into())).into());
        all
    }

    /// Each table's value joins the facts, for the tables after it. Returns whether all were decided.
    pub(super) fn apply_tables(
        &self,
        scope: Scope,
        facts: &mut Facts,
        found: &mut Vec<Standing>,
    ) -> bool {
        let mut decided = true;
        for table in self.profiles.tables.iter().filter(|table| table.on == scope) {
            let value = match table.decide(facts, &|name| self.profiles.is_optional(name)) {
                Decision::Applies(rule) => {
                    self.apply_rule(table, rule, facts, found);
                    rule.value.as_deref()
                }
                Decision::Nothing => None,
                Decision::Open(missing) => {
                    for (name, rule) in missing {
                        self.add_question(name, table, rule, facts, found);
                    }
                    decided = false;
                    continue;
                }
            };
            facts.insert(table.topic.clone(), value.unwrap_or("none").into());
        }
        decided
    }

    fn apply_rule(&self, table: &RuleTable, rule: &Rule, facts: &Facts, found: &mut Vec<Standing>) {
        let delayed = rule.prompt.is_some();
        let at = Some(if delayed { self.now + self.settings.prompt_limit } else { self.now });
        let effects = [
            rule.advise.as_deref().map(|text| (Effect::Advice, text)),
            rule.log.as_deref().map(|text| (Effect::Log, text)),
            rule.comment.as_deref().map(|text| (Effect::Comment, text)),
            rule.prompt.as_deref().map(|text| (Effect::Prompt { done: rule.done.clone() }, text)),
            rule.alert.clone().map(|rule| (Effect::Alert { rule, at, delayed }, "")),
        ];
        for (effect, text) in effects.into_iter().flatten() {
            let finding = Finding::new(
                &table.profile,
                table.section_of(rule),
                &table.topic,
                fill(text, facts),
            );
            let finding = Finding { value: rule.value.clone(), ..finding };
            found.push(Standing {
                effect,
                finding,
                unit: text_of(facts, "unit"),
                lasting: table.lasting,
            });
        }
        for name in rule.ask.iter().filter(|name| !facts.contains_key(*name)) {
            self.add_question(name, table, rule, facts, found);
        }
    }

    /// A fact that comes of an undecided table has no question: that table has asked its own.
    fn add_question(
        &self,
        name: &str,
        table: &RuleTable,
        rule: &Rule,
        known: &Facts,
        found: &mut Vec<Standing>,
    ) {
        let (whose, name) = name.split_once('.').unwrap_or(("unit", name));
        let name = match name {
            "holding" if !known.contains_key("area") => "area",
            "card" | "level" | "code" | "suffix" | "holding" => "determinant",
            name => name,
        };
        let Some(fact) = self.profiles.vocabulary().get(name) else { return };
        let unit = text_of(known, whose).filter(|_| fact.of == Owner::Unit);
        let text = fill(&fact.question, &facts([("unit", unit.clone().into())]));
        let finding = Finding::new(&table.profile, table.section_of(rule), &table.topic, text);
        let question = Standing {
            effect: Effect::Question { fact: name.into() },
            finding: Finding { value: Some(name.into()), ..finding },
            unit,
            lasting: table.lasting || table.on != Scope::Incident,
        };
        match found.iter_mut().find(|asked| asked.is_same(&question)) {
            Some(asked) => asked.lasting |= question.lasting,
            None => found.push(question),
        }
    }

    fn replace_standing(&mut self, id: &str, mut standing: Vec<Standing>) {
        let Some(incident) = self.incidents.get_mut(id) else { return };
        let before = std::mem::take(&mut incident.standing);
        for now in &mut standing {
            match before.iter().find(|old| old.is_same(now)) {
                Some(old) => now.effect = old.effect.clone(),
                None => self.report_standing(Some(id), now),
            }
        }
        for old in before.iter().filter(|old| !standing.iter().any(|now| now.is_same(old))) {
            if let Effect::Alert { rule, at: None, delayed: true } = &old.effect {
                self.resolve_where(old.unit.as_deref(), "it no longer applies", |alert| {
                    alert.rule == *rule && alert.view.incident.as_deref() == Some(id)
                });
            }
        }
        if let Some(incident) = self.incidents.get_mut(id) {
            incident.standing = standing;
        }
    }

    pub(super) fn report_standing(&mut self, incident: Option<&str>, standing: &Standing) {
        let finding = standing.finding.clone();
        let what = match standing.effect {
            Effect::Advice | Effect::Prompt { .. } => What::AdviceGiven(finding),
            Effect::Question { .. } => What::QuestionAsked(finding),
            Effect::Log => What::ProcedureLogged(finding),
            Effect::Comment => finding.into_comment(),
            Effect::Alert { .. } => return,
        };
        self.emit_finding(incident, standing.unit.as_deref(), what);
    }

    pub(super) fn emit_finding(&mut self, incident: Option<&str>, unit: Option<&str>, what: What) {
        let (subject, incident) = (unit.map(Into::into), incident.map(Into::into));
        self.emit_event(Event { time: self.now, subject, incident, what });
    }

    pub(crate) fn incident_timeout(&mut self, id: &str) {
        let now = self.now;
        let Some(incident) = self.incidents.get_mut(id) else { return };
        let due = incident.standing.iter_mut().find(|it| it.deadline().is_some_and(|at| at <= now));
        let Some(Standing { effect: Effect::Alert { rule, at, .. }, unit, .. }) = due else {
            return self.hold_timeout(id);
        };
        *at = None;
        let (rule, unit) = (rule.clone(), unit.clone());
        // Its profile may have been switched off since.
        if self.profiles.alert_rules().alert.contains_key(&rule) {
            self.raise(Raise { incident: Some(id), ..Raise::new(&rule, unit.as_deref()) });
        }
    }

    /// Puts on the record who did what a prompt asked for.
    pub(crate) fn log_prompts_done(
        &mut self,
        id: &str,
        unit: Option<&str>,
        given: &Facts,
        by: Option<&str>,
    ) {
        let standing = self.incidents.get(id).map(|it| it.standing.clone()).unwrap_or_default();
        for Standing { effect, finding, unit: whose, .. } in standing {
            if let Effect::Prompt { done: Some(done) } = effect
                && given.get(&done) == Some(&Value::Bool(true))
                && whose.as_deref() == unit
            {
                let who = by.map(|by| format!(" by {by}")).unwrap_or_default();
                let text = format!("Done{who}: {}", finding.text);
                let finding = Finding { text, by: by.map(Into::into), ..finding };
                self.emit_finding(Some(id), unit, What::ProcedureLogged(finding.clone()));
                self.emit_finding(Some(id), unit, finding.into_comment());
            }
        }
    }
}

pub(super) fn text_of(facts: &Facts, name: &str) -> Option<String> {
    facts.get(name)?.as_str().map(Into::into)
}

impl Watch {
    /// For a CAD comment: RFC 3339 to the second, in the centre's time zone.
    pub(super) fn clock(&self, time: Timestamp) -> Value {
        match self.time_zone.to_offset(time) {
            offset if offset.is_zero() => format!("{time:.0}").into(),
            offset => format!("{:.0}", time.display_with_offset(offset)).into(),
        }
    }
}
