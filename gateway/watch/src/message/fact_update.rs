//! What a message says of an incident, or of a unit on one.

use serde_json::Value;

use super::Place;
use crate::facts::{BUILTIN, Facts, Owner, read_facts};
use crate::fields::Fields;
use crate::{Position, Refusal};

/// The facts in a message. Only the watch knows those of a centre's own profile, so it reads them.
#[derive(Clone, Debug)]
pub(crate) struct FactUpdate {
    pub of: Owner,
    pub builtin: Facts,
    pub others: Value,
    pub position: Option<Position>,
}

impl FactUpdate {
    pub fn read(fields: &mut Fields, of: Owner) -> Result<Self, Refusal> {
        let mut builtin = read_facts(fields, &BUILTIN, of)?;
        let mut position = None;
        if of == Owner::Incident {
            let place = Place::read_beside(fields, builtin.contains_key("location"));
            builtin.extend(place.location.map(|location| ("location".into(), location.into())));
            position = place.position;
        }
        // A person's answer to one question must not be lost without a word.
        if let [only] = fields.malformed()
            && builtin.is_empty()
            && position.is_none()
            && only.field != "location"
            && BUILTIN.contains_key(&only.field)
        {
            return Err(only.clone());
        }
        Ok(Self { of, builtin, others: fields.unread_values(), position })
    }
}
