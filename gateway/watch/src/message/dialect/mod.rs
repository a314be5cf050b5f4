//! A centre's own names for fields, types, statuses and units: the `[cad]` table.

mod names;
mod paths;
mod table;

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use super::time::Stamp;
use super::{CadMessage, Command, is_pressed, schema};
use crate::Refusal;
use crate::fields::is_blank;
use names::Names;
use paths::Path;

/// What a name is mapped to when it is of no concern to the gateway.
const IGNORE: &str = "ignore";

/// Reads CAD's messages as CAD writes them. The gateway's own form is always read as well.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(try_from = "table::Table")]
pub struct Dialect {
    /// Where a field is in CAD's message, and our name for it.
    fields: Vec<(Path, String)>,
    /// By our name for the field.
    values: BTreeMap<String, Names>,
    time_format: Option<String>,
    silence_limit: Option<std::time::Duration>,
}

impl Dialect {
    /// How long CAD may send nothing before that is a fault.
    pub fn silence_limit(&self) -> Option<std::time::Duration> {
        self.silence_limit
    }

    /// The messages in a body, which is one message or an array of them. A message with a list that
    /// `[cad.fields]` looks into is one message for each item. `None` if there are over `most`.
    pub fn split(&self, body: Value, most: usize) -> Option<Vec<Value>> {
        let sent = if let Value::Array(items) = body { items } else { vec![body] };
        let mut messages = Vec::new();
        for mut message in sent {
            let list = self.fields.iter().find_map(|(path, _)| path.list_in(&message));
            let items = list.as_ref().and_then(|list| message.pointer_mut(list)).map(Value::take);
            match list.zip(items) {
                Some((list, Value::Array(items))) if !items.is_empty() => {
                    for item in items.into_iter().take(most + 1) {
                        *message.pointer_mut(&list)? = item;
                        messages.push(message.clone());
                    }
                }
                _ => messages.push(message),
            }
            if messages.len() > most {
                return None;
            }
        }
        Some(messages)
    }

    /// One message, in the gateway's own names.
    pub fn translate(&self, sent: &Value) -> Value {
        let Some(original) = sent.as_object() else { return sent.clone() };
        let is_our_type = |kind: &Value| CadMessage::types().iter().any(|ours| kind == ours);
        let (mut message, mut renamed) = (original.clone(), Map::new());
        for (path, ours) in &self.fields {
            let Some(value) = path.find(sent) else { continue };
            if path.is("type") && ours != "type" && is_our_type(value) {
                continue;
            }
            path.remove(&mut message);
            if ours != IGNORE && !is_blank(value) {
                renamed.entry(ours).or_insert_with(|| value.clone());
            }
        }
        self.spread_leftovers(&mut message);
        // CAD's own `id` is seldom the incident's.
        if renamed.contains_key("incident") && !renamed.contains_key("id") {
            message.shift_remove("id");
        }
        message.extend(renamed);
        for (field, names) in &self.values {
            // Whatever `*` stands for, it is never a type that the gateway has.
            let is_ours = |value: &Value| field == "type" && is_our_type(value);
            if let Some(value) = message.get_mut(field) {
                names.translate(value, !is_ours(value));
            }
        }
        self.read_time(&mut message);
        let has = |field| message.get(field).is_some_and(|value| !is_blank(value));
        if !has("type") {
            let is_status = has("status") || has("emergency_button");
            let is_incident = has("incident") && !has("unit");
            let kind = is_status.then_some("unit_status").or(is_incident.then_some("incident"));
            message.extend(kind.map(|kind| ("type".into(), kind.into())));
        }
        message.into()
    }

    pub fn read(&self, sent: &Value) -> Result<CadMessage, Refusal> {
        self.read_translated(self.translate(sent))
    }

    /// Reads what [`Dialect::translate`] gave.
    pub fn read_translated(&self, mut message: Value) -> Result<CadMessage, Refusal> {
        let is_ignored = |message: &Value, field: &str| {
            self.values.contains_key(field) && message[field] == IGNORE
        };
        let is_status = message["type"] == "unit_status";
        // No table keeps a pressed button from alerting.
        if message.get("emergency_button").is_some_and(is_pressed) {
            if !is_status {
                message["type"] = "mdt_emergency".into();
            }
            return CadMessage::from_json(&message);
        }
        let why = if is_ignored(&message, "type") {
            "[cad.types] has this type ignored"
        } else if is_status && is_ignored(&message, "status") {
            "[cad.statuses] has this status ignored"
        } else {
            return CadMessage::from_json(&message);
        };
        Ok(CadMessage::of(Command::Nothing(why)))
    }

    /// What is left of an object that fields were taken from is named in full, as `Call.Notes`.
    fn spread_leftovers(&self, message: &mut Map<String, Value>) {
        let is_opened = |name: &&String| {
            !schema::is_field(name) && self.fields.iter().any(|(path, _)| path.leads_into(name))
        };
        for name in message.keys().filter(is_opened).cloned().collect::<Vec<_>>() {
            let Some(inner) = message[&name].as_object().cloned() else { continue };
            message.shift_remove(&name);
            message
                .extend(inner.into_iter().map(|(rest, value)| (format!("{name}.{rest}"), value)));
        }
    }

    fn read_time(&self, message: &mut Map<String, Value>) {
        let (Some(format), Some(time)) = (&self.time_format, message.get_mut("time")) else {
            return;
        };
        let text = time.as_str().map_or_else(|| time.to_string(), |text| text.trim().to_owned());
        if let Some(stamp) = Stamp::with_format(format, &text) {
            *time = stamp.to_string().into();
        }
    }
}
