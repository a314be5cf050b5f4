//! The messages that only profiles need.

use jiff::SignedDuration;
use serde_json::Value;

use super::fact_update::FactUpdate;
use super::{Command, Parser};
use crate::Refusal;
use crate::determinant::Determinant;
use crate::facts::{Facts, Owner};
use crate::fields::{Fields, count, id, list, minutes, name, text, word, yes_no};
use crate::words::{Order, Review};

#[derive(Clone, Debug)]
pub(crate) enum ProfileCommand {
    Responder {
        unit: String,
        facts: FactUpdate,
    },
    SceneSecure {
        incident: String,
        declared_by: Option<String>,
    },
    Order {
        order: Order,
        unit: String,
        from: String,
    },
    Capacity {
        area: String,
        facts: Facts,
    },
    /// With no determinants, holding ends.
    Holding {
        area: String,
        determinants: Vec<Determinant>,
    },
    HeldReview {
        incident: String,
        review: HeldReview,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct HeldReview {
    pub outcome: Review,
    pub lasting: Option<SignedDuration>,
    pub priority: Option<String>,
    /// The physician or manager, if the sender only records what they said.
    pub reviewer: Option<String>,
}

pub(super) const TYPES: &[(&str, Parser)] = &[
    ("responder", |fields| {
        let (unit, facts) = (fields.required("unit", id)?, FactUpdate::read(fields, Owner::Unit)?);
        Ok(Command::Profile(ProfileCommand::Responder { unit, facts }))
    }),
    ("scene_secure", |fields| {
        let (incident, declared_by) =
            (fields.required("incident", id)?, fields.optional("declared_by", name)?);
        Ok(Command::Profile(ProfileCommand::SceneSecure { incident, declared_by }))
    }),
    ("order", |fields| {
        let (order, unit) = (fields.required("order", word)?, fields.required("unit", id)?);
        Ok(Command::Profile(ProfileCommand::Order {
            order,
            unit,
            from: fields.required("from", id)?,
        }))
    }),
    ("capacity", capacity),
    ("holding", holding),
    ("held_review", |fields| {
        let review = HeldReview {
            outcome: fields.required("outcome", word)?,
            lasting: fields.optional("minutes", minutes)?,
            priority: fields.optional("priority", id)?,
            reviewer: fields.optional("reviewer", name)?,
        };
        Ok(Command::Profile(ProfileCommand::HeldReview {
            incident: fields.required("incident", id)?,
            review,
        }))
    }),
];

fn capacity(fields: &mut Fields) -> Result<Command, Refusal> {
    let mut facts = Facts::new();
    for field in ["available", "trigger", "busy", "out_of_service", "clearing_soon"] {
        facts.extend(fields.optional(field, count)?.map(|value| (field.into(), value.into())));
    }
    for field in ["significant_event", "redeployed"] {
        facts.extend(fields.optional(field, yes_no)?.map(|value| (field.into(), value.into())));
    }
    Ok(Command::Profile(ProfileCommand::Capacity { area: fields.required("area", id)?, facts }))
}

fn holding(fields: &mut Fields) -> Result<Command, Refusal> {
    let area = fields.required("area", id)?;
    let determinants = if fields.required("on", yes_no)? {
        fields.required("determinants", determinants)?
    } else {
        Vec::new()
    };
    Ok(Command::Profile(ProfileCommand::Holding { area, determinants }))
}

fn determinants(value: &Value) -> Result<Vec<Determinant>, String> {
    const EXPECTED: &str =
        "must list levels (\"alpha\"), cards with a level (\"26A\") or determinants (\"26A01\")";
    let texts = list(value, text)?;
    let each = texts.iter().flat_map(|text| text.split(',')).map(Determinant::parse);
    each.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()).ok_or_else(|| EXPECTED.into())
}
