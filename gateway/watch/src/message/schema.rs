//! The fields of each type of message, from which the API's description is made.

use serde_json::{Map, Value, json};

use super::CadMessage;
use crate::facts::{BUILTIN, Owner};
use crate::words::{DeferralReason, Detail, InputKind, Order, Review, Ruling, Status, Word};

/// A type, its required fields, its optional ones, and what it does.
#[rustfmt::skip]
const MESSAGES: &[(&str, &str, &str, &str)] = &[
    ("incident", "id", "location latitude longitude coordinates", "Announces or updates an incident."),
    ("close_incident", "id", "", "The incident is over."),
    ("unit_status", "unit status", "incident location latitude longitude coordinates area emergency_button", "Starts and stops a unit's timers."),
    ("mdt_emergency", "unit", "location latitude longitude coordinates", "The emergency button. It alerts even for a unit that the roster lacks."),
    ("mdt_message", "unit text", "", "Text from the crew, such as Code 15."),
    ("defer", "unit reason", "supervisor incident minutes", "Defers a unit's checks. `unique_circumstances` needs `supervisor`."),
    ("resume", "unit", "", "Ends a deferral, or time out of range."),
    ("out_of_range", "unit minutes", "", "The crew will be out of radio range for so long."),
    ("extra_check", "unit", "minutes", "A further check, now or after `minutes`."),
    ("cancel_extra_check", "unit by", "", "Ends a unit's extra checks that have yet to be made."),
    ("unit_contact", "unit", "", "A Unit Contact that the gateway did not hear."),
    ("code_15", "unit by", "via", "A Code 15 that a person took."),
    ("code_200", "unit", "location latitude longitude coordinates", "A Code 200 that a person took."),
    ("radio_check", "unit", "", "A radio check at the start of a shift."),
    ("acknowledge", "alert by", "", "Acknowledges an alert."),
    ("alert_action", "alert action by", "", "Records one of the alert's `action_ids` as done."),
    ("alert_details", "alert by", "exact_location who what how_many injuries weapons", "Details for law enforcement."),
    ("overrule", "alert heard by", "", "What a person heard on listening."),
    ("close_alert", "alert by", "note", "Closes an alert."),
    ("accept_suggestion", "suggestion by", "", "Does what a `suggestion.made` event proposed."),
    ("dismiss_suggestion", "suggestion by", "", "Takes a suggestion off the board."),
    ("roster_unit", "unit", "radio_id role spoken level", "Adds a unit to the roster, or replaces it."),
    ("roster_remove", "unit", "", "Takes a unit off the roster."),
    ("heartbeat", "", "", "Shows that the link is alive, and does nothing else."),
    ("responder", "unit", "", "Facts about a unit on its incident."),
    ("scene_secure", "incident", "declared_by", "Holdbacks: the scene may be entered. Give `declared_by` or `by`."),
    ("order", "order unit from", "", "Response modes: an order that was not given by radio."),
    ("capacity", "area", "available busy out_of_service clearing_soon trigger significant_event redeployed", "Held events: an area's capacity indicators."),
    ("holding", "area on by", "determinants", "Held events: switches holding on or off."),
    ("held_review", "incident outcome by", "reviewer minutes priority", "Held events: the outcome of a review."),
];
const OF_EVERY_MESSAGE: [&str; 4] = ["type", "by", "time", "idempotency_key"];

impl CadMessage {
    /// A JSON Schema of the messages in their plainest form. More is taken: other wordings, any
    /// case, and numbers as text.
    pub fn json_schema() -> Value {
        let each = MESSAGES.iter().map(|&(kind, required, optional, about)| {
            let mut properties = Map::from_iter([("type".into(), json!({"const": kind}))]);
            let fields = required.split_whitespace().chain(optional.split_whitespace());
            properties.extend(fields.map(|name| (name.into(), field_schema(name))));
            for (name, schema) in fact_schemas(kind) {
                properties.entry(name).or_insert(schema);
            }
            let required: Vec<_> = ["type"].into_iter().chain(required.split_whitespace()).collect();
            json!({"title": kind, "description": about, "required": required, "properties": properties})
        });
        let common = OF_EVERY_MESSAGE.map(|name| (name.to_owned(), field_schema(name)));
        json!({
            "type": "object",
            "required": ["type"],
            "properties": Map::from_iter(common),
            "oneOf": each.collect::<Vec<_>>(),
        })
    }
}

/// Whether any message has this field.
pub(super) fn is_field(name: &str) -> bool {
    let mut listed = MESSAGES.iter().flat_map(|(_, required, optional, _)| [required, optional]);
    OF_EVERY_MESSAGE.contains(&name)
        || BUILTIN.contains_key(name)
        || listed.any(|fields| fields.split_whitespace().any(|field| field == name))
}

fn fact_schemas(kind: &str) -> impl Iterator<Item = (String, Value)> {
    let owner = match kind {
        "incident" => Some(Owner::Incident),
        "unit_status" | "responder" => Some(Owner::Unit),
        _ => None,
    };
    BUILTIN.iter().filter(move |(_, fact)| Some(fact.of) == owner).map(|(name, fact)| {
        let mut schema = match fact.kind {
            InputKind::Text => json!({"type": "string"}),
            InputKind::Number => json!({"type": "number"}),
            InputKind::YesNo => json!({"type": "boolean"}),
            InputKind::Choice => choice(fact.input(name, false).choices),
            InputKind::List => json!({"type": "array", "items": {"type": "string"}}),
        };
        schema["description"] = fact.question.replace("{unit}", "the unit").into();
        (name.clone(), schema)
    })
}

fn field_schema(name: &str) -> Value {
    let texts = json!({"type": "array", "items": {"type": "string"}});
    let described = |kind: Value, about: &str| json!({"type": kind, "description": about});
    match name {
        "status" => choice(Status::words()),
        "reason" => json!({
            "type": "string",
            "description": "A centre's profile may give its own in place of these.",
            "examples": DeferralReason::words(),
        }),
        "heard" => choice(Ruling::words()),
        "order" => choice(Order::words()),
        "outcome" => choice(Review::words()),
        "via" => choice(["phone", "radio", "mdt"]),
        "role" => choice(["crew", "dispatch"]),
        "level" => choice(["ALS", "BLS"]),
        "minutes" | "latitude" | "longitude" => json!({"type": "number"}),
        "alert" | "suggestion" | "available" | "busy" | "out_of_service" | "clearing_soon"
        | "trigger" => json!({"type": "integer"}),
        "on" | "significant_event" | "redeployed" | "emergency_button" => {
            json!({"type": "boolean"})
        }
        "spoken" | "determinants" => texts,
        "radio_id" => json!({"oneOf": [{"type": "string"}, texts]}),
        "by" => described("string".into(), "The person who acted."),
        "idempotency_key" => {
            described("string".into(), "In place of the `Idempotency-Key` header.")
        }
        "time" => described(
            json!(["string", "number"]),
            "When it happened: RFC 3339, Unix seconds or milliseconds, or the centre's local time.",
        ),
        "coordinates" => described(
            json!(["string", "object"]),
            "`LATITUDE,LONGITUDE`, an object with those fields, or a GeoJSON Point.",
        ),
        detail if Detail::words().iter().any(|word| word == detail) => {
            described("string".into(), "For law enforcement.")
        }
        _ => json!({"type": "string"}),
    }
}

fn choice(words: impl serde::Serialize) -> Value {
    json!({"type": "string", "enum": words})
}
