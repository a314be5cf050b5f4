//! The shapes of the API's answers.

use code15_watch::{CadMessage, EventType};
use serde_json::{Map, Value, json};

/// A name, a type and a description. A name that ends in `!` is required.
pub type Field = (&'static str, &'static str, &'static str);

/// `string`, `time`, `a|b` for a choice, `[T]` for an array, `T?` if it may be null, or a schema's name.
pub fn of(kind: &str) -> Value {
    if let Some(kind) = kind.strip_suffix('?') {
        let mut schema = of(kind);
        schema["type"] = json!([schema["type"], "null"]);
        schema
            .get_mut("enum")
            .and_then(Value::as_array_mut)
            .into_iter()
            .for_each(|it| it.push(Value::Null));
        return schema;
    }
    match kind {
        "time" => json!({"type": "string", "format": "date-time"}),
        "file" => json!({"type": "string", "contentMediaType": "application/octet-stream"}),
        _ if kind.starts_with('[') => {
            json!({"type": "array", "items": of(&kind[1..kind.len() - 1])})
        }
        _ if kind.contains('|') => {
            json!({"type": "string", "enum": Vec::from_iter(kind.split('|'))})
        }
        _ if kind.starts_with(char::is_uppercase) => {
            json!({"$ref": format!("#/components/schemas/{kind}")})
        }
        _ => json!({"type": kind}),
    }
}

pub fn object(fields: &[Field]) -> Value {
    let properties = fields.iter().map(|&(name, kind, about)| {
        let mut schema = of(kind);
        if !about.is_empty() {
            schema["description"] = about.into();
        }
        (name.trim_end_matches('!').to_owned(), schema)
    });
    let required = fields.iter().filter_map(|(name, ..)| name.strip_suffix('!'));
    json!({"type": "object", "properties": Map::from_iter(properties), "required": Vec::from_iter(required)})
}

pub fn all() -> Value {
    let mut all: Value = SCHEMAS.iter().map(|&(name, fields)| (name, object(fields))).collect();
    all["Message"] = CadMessage::json_schema();
    all["Event"]["description"] =
        "A CloudEvent. docs/events.md gives the `data` of each type.".into();
    let event = &mut all["Event"]["properties"];
    event["specversion"] = json!({"const": "1.0"});
    event["datacontenttype"] = json!({"const": "application/json"});
    event["type"]["examples"] = EventType::ALL.iter().map(|kind| kind.full_name()).collect();
    all
}

#[rustfmt::skip]
const SCHEMAS: &[(&str, &[Field])] = &[
    ("Receipt", &[
        ("events!", "[string]", "The IDs of the events that the message caused."),
        ("durable!", "boolean", "Whether its effects are on disk."),
        ("duplicate!", "boolean", "The key was seen before, so nothing was done this time."),
        ("no_effect", "string?", "Why the message changed nothing, if it did not."),
        ("ignored!", "[string]", "Fields that this type of message does not have, or that were malformed and not needed."),
        ("malformed", "object", "What is wrong with each malformed field, by its name."),
        ("status", "integer", "In an array: the HTTP status that the message would have had alone."),
    ]),
    ("Event", &[
        ("specversion!", "string", ""),
        ("id!", "string", "A whole number that only rises."),
        ("source!", "string", "Names the gateway's journal."),
        ("type!", "string", ""),
        ("time!", "time", "When it happened. For speech, when it was spoken."),
        ("subject", "string", "The unit, the radio ID if the roster lacks it, or the part at fault."),
        ("data!", "object", "Its `drill` is true for the events of a drill."),
    ]),
    ("Unit", &[
        ("unit!", "string", ""),
        ("status", "available|dispatched|enroute|staging|arrived|at_patient|transporting|at_destination|cleared|out_of_service?", ""),
        ("incident", "string?", ""), ("location", "string?", ""),
        ("urgency!", "alert|due|waiting|deferred|idle", ""),
        ("next_check", "time?", ""),
        ("attempt", "integer?", "The attempt that is due now, from 1."),
        ("say", "string?", "The words to transmit."),
        ("reply_by", "time?", ""), ("last_code_15", "time?", ""), ("note", "string?", ""),
    ]),
    ("Alert", &[
        ("alert!", "integer", ""),
        ("kind!", "string", "Such as `code_200`, `emergency_button`, `distress_words` or `no_response`."),
        ("reason", "string?", ""), ("severity!", "emergency|urgent|notice", ""),
        ("title", "string", ""), ("why", "string", ""),
        ("unit", "string?", ""), ("incident", "string?", ""), ("location", "string?", ""),
        ("latitude", "number", "Absent unless CAD has given it."), ("longitude", "number", ""),
        ("raised_at!", "time", ""), ("actions!", "[Action]", ""),
        ("acknowledged", "object?", ""), ("escalated", "boolean", ""), ("can_close", "boolean", ""),
    ]),
    ("Action", &[("id", "string", ""), ("text", "string", ""), ("done", "object?", "")]),
    ("Notice", &[
        ("id", "string", ""), ("profile", "string", ""), ("kind", "string", ""),
        ("incident", "string?", ""), ("area", "string?", ""),
        ("text", "string", ""), ("section", "string", ""), ("due", "time?", ""), ("urgent", "boolean", ""),
    ]),
    ("RosterUnit", &[
        ("name", "string", ""), ("radio_ids", "[string]", ""), ("role", "crew|dispatch", ""),
        ("spoken", "[string]", ""), ("level", "string?", ""),
    ]),
    ("Fault", &[
        ("part!", "string", ""), ("since!", "time", ""),
        ("message", "string", "/healthz gives only `part` and `since`."),
        ("needs_acknowledgement", "boolean", "Whether it stays until a person acknowledges it."),
        ("earlier", "[string]", "Earlier messages that nobody has acknowledged either."),
        ("units", "[string]", "Every unit that its messages were about, if any."),
        ("transmission", "string?", "What a person should listen to."),
    ]),
    ("Health", &[
        ("status", "ok|degraded|failing", ""), ("faults", "[Fault]", ""),
        ("channels", "[Channel]", ""), ("queued_transmissions", "integer", ""),
    ]),
    ("Channel", &[
        ("name", "string", ""), ("level_db", "number", ""), ("busy", "boolean", ""),
        ("clipping", "boolean", ""), ("healthy", "boolean", ""), ("lost_samples", "integer", ""),
    ]),
    ("Problem", &[
        ("status!", "integer", ""), ("title", "string", ""), ("detail!", "string", ""),
        ("field", "string?", "The field at fault."),
    ]),
];
