//! Where CAD's changes to the roster override its file.

use code15_phrasebook::{Level, RadioId, Role, Unit};

/// One of CAD's changes, beside what the file says.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RosterOverride {
    pub unit: String,
    pub in_file: Option<Unit>,
    /// `None` if CAD took the unit off the roster.
    pub from_cad: Option<Unit>,
    /// Radios that the file gives to other units, each with that unit.
    pub takes: Vec<(RadioId, String)>,
    /// False when the file has since given one of its call signs to another unit.
    pub is_in_effect: bool,
}

impl RosterOverride {
    /// What differs, in sentences.
    pub fn explain(&self) -> String {
        let mut text = match (&self.in_file, &self.from_cad) {
            _ if !self.is_in_effect => {
                return "CAD's entry is not in use, because it clashes with the file.".into();
            }
            (None, None) => "CAD took it off the roster, and the file does not list it.".into(),
            (Some(_), None) => "CAD took it off the roster, though the file lists it.".into(),
            (None, Some(unit)) => format!("CAD added it, with {}.", radios(unit)),
            (Some(in_file), Some(from_cad)) => differences(in_file, from_cad),
        };
        for (radio, holder) in &self.takes {
            text += &format!(" It takes radio {radio} from {holder}.");
        }
        text
    }
}

fn differences(in_file: &Unit, from_cad: &Unit) -> String {
    let aspects = [radios, spoken, level, role].map(|aspect| (aspect(from_cad), aspect(in_file)));
    let differing = aspects.iter().filter(|(cad, file)| cad != file);
    let sentences: Vec<_> =
        differing.map(|(cad, file)| format!("CAD gives it {cad}, and the file {file}.")).collect();
    match sentences.is_empty() {
        true => "CAD's entry is the same as the file's, but would hide an edit of that row.".into(),
        false => sentences.join(" "),
    }
}

fn radios(unit: &Unit) -> String {
    listed("radio", unit.radio_ids.iter().map(RadioId::to_string).collect())
}

fn spoken(unit: &Unit) -> String {
    listed("spoken form", unit.spoken.iter().map(|form| format!("{form:?}")).collect())
}

fn level(unit: &Unit) -> String {
    match unit.level {
        Some(Level::Als) => "the level ALS".into(),
        Some(Level::Bls) => "the level BLS".into(),
        None => "no level".into(),
    }
}

fn role(unit: &Unit) -> String {
    format!("the role of {}", if unit.role == Role::Crew { "crew" } else { "dispatch" })
}

fn listed(noun: &str, items: Vec<String>) -> String {
    match items.len() {
        0 => format!("no {noun}"),
        1 => format!("the {noun} {}", items[0]),
        _ => format!("the {noun}s {}", items.join(", ")),
    }
}
