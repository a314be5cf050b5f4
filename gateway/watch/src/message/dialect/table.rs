//! The `[cad]` table as it is written, with CAD's word on the left of each line and ours on the right.

use std::collections::BTreeMap;

use jiff::SignedDuration;
use jiff::tz::TimeZone;
use serde::{Deserialize, Deserializer, de};
use serde_json::{Map, Value};

use super::{Dialect, IGNORE, Names, Path};
use crate::fields::{name, one_of, plain, squashed};
use crate::message::time::Stamp;
use crate::message::{CadMessage, schema, wordings};
use crate::words::{Status, Word};

/// Marks a field that only a centre's own profile has.
const OWN_FACT: &str = "fact.";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Table {
    #[serde(deserialize_with = "silence_limit")]
    silence_limit: Option<std::time::Duration>,
    #[serde(deserialize_with = "time_format")]
    time_format: Option<String>,
    #[serde(deserialize_with = "fields")]
    fields: Vec<(Path, String)>,
    #[serde(deserialize_with = "types")]
    types: Option<Names>,
    #[serde(deserialize_with = "statuses")]
    statuses: Option<Names>,
    #[serde(deserialize_with = "units")]
    units: Option<Names>,
    values: BTreeMap<String, Lines>,
}

impl TryFrom<Table> for Dialect {
    type Error = String;

    fn try_from(table: Table) -> Result<Self, String> {
        let own = [("type", table.types), ("status", table.statuses), ("unit", table.units)];
        let mut values = BTreeMap::new();
        for (field, lines) in table.values {
            if own.iter().any(|(name, _)| *name == plain(&field)) {
                return Err(format!("`values.{field}`: use `types`, `statuses` or `units`"));
            }
            let names = lines.names(|_, ours| Ok(ours.into()));
            let problem = |problem| format!("`values.{field}`: {problem}");
            values.insert(our_field(&field).map_err(problem)?, names.map_err(problem)?);
        }
        values.extend(own.into_iter().filter_map(|(field, names)| Some((field.into(), names?))));
        let Table { fields, time_format, silence_limit, .. } = table;
        Ok(Self { fields, values, time_format, silence_limit })
    }
}

/// TOML reads `unit.id = "unit"` as a table within a table, so those are joined up again.
#[derive(Deserialize)]
#[serde(try_from = "Map<String, Value>")]
struct Lines(Vec<(String, String)>);

impl TryFrom<Map<String, Value>> for Lines {
    type Error = String;

    fn try_from(table: Map<String, Value>) -> Result<Self, String> {
        let mut lines = Vec::new();
        for (theirs, ours) in table {
            match ours {
                Value::String(ours) => lines.push((theirs, ours.trim().to_owned())),
                Value::Number(_) | Value::Bool(_) => lines.push((theirs, ours.to_string())),
                Value::Object(inner) => {
                    let inner = Self::try_from(inner)?.0.into_iter();
                    lines.extend(inner.map(|(rest, ours)| (format!("{theirs}.{rest}"), ours)));
                }
                _ => {
                    return Err(format!(
                        "{theirs:?} has a list; give each of CAD's words a line, with ours on the right"
                    ));
                }
            }
        }
        Ok(Self(lines))
    }
}

impl Lines {
    fn names(self, ours: impl Fn(&str, &str) -> Result<String, String>) -> Result<Names, String> {
        let mut names = Names::default();
        for (theirs, given) in self.0 {
            let added = ours(&theirs, &given).and_then(|ours| names.add(&theirs, &ours));
            added.map_err(|problem| on_line(&theirs, &given, &problem))?;
        }
        Ok(names)
    }
}

fn on_line(theirs: &str, ours: &str, problem: &str) -> String {
    format!("{theirs:?} = {ours:?} {problem}")
}

fn on_the_right(choices: &str) -> String {
    format!("has CAD's word on the left and ours on the right, which {choices}")
}

fn our_field(given: &str) -> Result<String, String> {
    let field = plain(given);
    match given.strip_prefix(OWN_FACT) {
        Some(fact) => Ok(fact.into()),
        None if field == IGNORE || schema::is_field(&field) => Ok(field),
        None => Err(on_the_right(
            "must be a field of a message, such as unit, status, incident, time or location; \
             `fact.NAME` for a fact of your own profile; or ignore",
        )),
    }
}

fn fields<'de, D: Deserializer<'de>>(table: D) -> Result<Vec<(Path, String)>, D::Error> {
    let field = |(theirs, ours): (String, String)| match our_field(&ours) {
        Ok(ours) => Ok((Path(theirs.trim().into()), ours)),
        Err(problem) => Err(de::Error::custom(on_line(&theirs, &ours, &problem))),
    };
    Lines::deserialize(table)?.0.into_iter().map(field).collect()
}

fn names<'de, D: Deserializer<'de>>(
    table: D,
    ours: impl Fn(&str, &str) -> Result<String, String>,
) -> Result<Option<Names>, D::Error> {
    Lines::deserialize(table)?.names(ours).map(Some).map_err(de::Error::custom)
}

fn types<'de, D: Deserializer<'de>>(table: D) -> Result<Option<Names>, D::Error> {
    let known = [CadMessage::types(), vec![IGNORE]].concat();
    names(table, |theirs, given| {
        let ours = known.iter().find(|ours| squashed(ours) == squashed(given));
        let ours = *ours.ok_or_else(|| on_the_right(&one_of(&known)))?;
        let is_harmless = [IGNORE, "unit_status", "incident", "heartbeat", "mdt_emergency"];
        if theirs.contains(['*', '#']) && !is_harmless.contains(&ours) {
            return Err("could stop a timer, so it must name CAD's type in full".into());
        }
        Ok(ours.into())
    })
}

fn statuses<'de, D: Deserializer<'de>>(table: D) -> Result<Option<Names>, D::Error> {
    names(table, |theirs, given| {
        if theirs.contains(['*', '#']) {
            return Err("must name one status, or a new one could stop a timer unseen".into());
        }
        match wordings::status(&given.into()) {
            Ok(status) => Ok(status.word().into()),
            Err(_) if given.eq_ignore_ascii_case(IGNORE) => Ok(IGNORE.into()),
            Err(_) if wordings::is_emergency(&given.into()) => Ok("emergency".into()),
            Err(_) => {
                let known = [Status::words(), vec!["emergency".into(), IGNORE.into()]].concat();
                Err(on_the_right(&one_of(&known)))
            }
        }
    })
}

fn units<'de, D: Deserializer<'de>>(table: D) -> Result<Option<Names>, D::Error> {
    names(table, |theirs, ours| {
        let marks = |text: &str| text.matches(['*', '#']).collect::<String>();
        if marks(theirs) != marks(ours) || ours.eq_ignore_ascii_case(IGNORE) {
            return Err(
                "would make several units one: have the same `*` or `#` on each side".into()
            );
        }
        name(&ours.replace(['*', '#'], "1").into()).map(|_| ours.into())
    })
}

fn silence_limit<'de, D: Deserializer<'de>>(
    text: D,
) -> Result<Option<std::time::Duration>, D::Error> {
    let limit = SignedDuration::deserialize(text)?;
    let is_sound = limit.is_positive() && limit <= SignedDuration::from_hours(24);
    let limit = is_sound.then(|| Some(limit.unsigned_abs()));
    limit.ok_or_else(|| de::Error::custom("must be above 0 and at most 24h"))
}

/// A pattern is sound if it can read back a time that it wrote.
fn time_format<'de, D: Deserializer<'de>>(text: D) -> Result<Option<String>, D::Error> {
    let format = String::deserialize(text)?;
    let sample = jiff::civil::date(2026, 3, 14).at(15, 9, 0, 0);
    let instant = TimeZone::UTC.to_timestamp(sample).map_err(de::Error::custom)?;
    let written = jiff::fmt::strtime::format(&format, &instant.to_zoned_datetime(TimeZone::UTC));
    match written.ok().and_then(|written| Stamp::with_format(&format, &written)) {
        Some(stamp) if [Stamp::Local(sample), Stamp::Exact(instant)].contains(&stamp) => {
            Ok(Some(format))
        }
        _ => Err(de::Error::custom(
            "must be a strptime pattern with a date and a time, such as \"%m/%d/%Y %H:%M:%S\"",
        )),
    }
}
