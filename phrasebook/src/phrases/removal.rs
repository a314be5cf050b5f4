//! The `[words.remove]` table: wordings that mean something else at this centre.

use super::Phrasebook;
use crate::pattern::Pattern;
use crate::{CODE_15, CODE_200, UNIT_CONTACT};
use std::collections::BTreeMap;

/// Without these, a crew that denies its code would clear its check.
const KEPT_WHOLE: [&str; 5] =
    ["negations", "denials", "negated_verbs", "retractions", "interjections"];

impl Phrasebook {
    /// Each key is the name of a list or of a phrase.
    pub(super) fn remove(&mut self, table: &BTreeMap<String, Vec<Pattern>>) -> Result<(), String> {
        for (name, unwanted) in table {
            let refuse = |problem: &str| Err(format!("words.remove.{name}: {problem}"));
            if KEPT_WHOLE.contains(&name.as_str()) {
                return refuse("nothing may be removed, or a denied code could clear a check");
            } else if [UNIT_CONTACT, CODE_15, CODE_200].contains(&name.as_str()) {
                return refuse("give this phrase's wordings under [check] instead");
            } else if self.wordings_by_name().all(|(known, _)| known != name) {
                return refuse("there is no list or phrase of that name");
            }
            for wording in unwanted {
                let holders = self.holders_of(wording);
                if !holders.contains(name) {
                    let elsewhere = match holders.is_empty() {
                        true => ", or in any other list".into(),
                        false => format!(", but it is in: {}", holders.join(", ")),
                    };
                    return refuse(&format!("{:?} is not there{elsewhere}", wording.written));
                }
            }
            for (_, patterns) in self.wordings_by_name().filter(|(known, _)| known == name) {
                *patterns = patterns.iter().filter_map(|it| it.without(unwanted)).collect();
            }
        }
        Ok(())
    }

    fn holders_of(&mut self, wording: &Pattern) -> Vec<String> {
        let holding = (self.wordings_by_name())
            .filter(|(_, patterns)| patterns.iter().any(|pattern| pattern.overlaps(wording)));
        let mut names: Vec<String> = holding.map(|(name, _)| name.into()).collect();
        names.dedup();
        names
    }

    /// Every list, and every key of a phrase that makes it heard.
    fn wordings_by_name(&mut self) -> impl Iterator<Item = (&str, &mut Vec<Pattern>)> {
        let of_phrases = self.phrases.iter_mut().flat_map(|phrase| {
            let keys = [Some(&mut phrase.say), phrase.alone.as_mut(), phrase.uncoded.as_mut()];
            let name = phrase.name.as_str();
            keys.into_iter().flatten().map(move |patterns| (name, patterns))
        });
        self.lists.iter_mut().map(|(name, patterns)| (name.as_str(), patterns)).chain(of_phrases)
    }
}
