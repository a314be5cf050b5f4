//! An entry of the audit trail as a sentence. The journal keeps it as it was written, by any
//! version of the gateway, so whatever is not understood here is still shown.

use code15_journal::{AlertRecord, AuditEntry, Journal, Result};
use serde_json::{Map, Value};

use super::labels::speaker;
use super::links::{alert_page, transmission_page};
use crate::names::own;
use crate::wording::{capitalised, in_words, local};

const WHEN: &str = "%-d %b %Y at %T";

pub struct Told {
    pub text: String,
    /// The page of what it was done to.
    pub page: Option<String>,
}

impl From<String> for Told {
    fn from(text: String) -> Self {
        Self { text: text.trim().into(), page: None }
    }
}

pub fn tell(journal: &Journal, entry: &AuditEntry) -> Result<Told> {
    let detail = entry.detail.as_str();
    Ok(match entry.action.as_str() {
        "login" => format!("Logged in {detail}").into(),
        "login_failed" => format!("Gave a wrong name or password {detail}").into(),
        "logout" => "Logged out".to_owned().into(),
        "playback" => of_transmission(journal, "Played", detail)?,
        "review" => of_transmission(journal, "Reviewed", detail)?,
        "alert_review" => {
            let alert = detail.parse().ok().map(|id| journal.alert(id)).transpose()?.flatten();
            let name = alert.as_ref().map_or("an alert that has since expired".into(), named);
            Told { text: format!("Reviewed {name}"), page: alert.map(|it| alert_page(it.id)) }
        }
        "export" => export(detail).into(),
        action => match serde_json::from_str(detail) {
            Ok(Value::Object(fields)) => message(journal, entry, fields)?,
            _ if detail.is_empty() => in_words(action).into(),
            _ => capitalised(detail).into(),
        },
    })
}

/// `detail` is the transmission's ID, and perhaps its channel and time.
fn of_transmission(journal: &Journal, verb: &str, detail: &str) -> Result<Told> {
    let (id, whereabouts) = detail.split_once(' ').unwrap_or((detail, "that has since expired"));
    let Some(heard) = journal.transmission(id)? else {
        return Ok(format!("{verb} a transmission {whereabouts}").into());
    };
    let channel = heard.channel.as_ref().map(|name| format!(" on {name}")).unwrap_or_default();
    let who = Some(speaker(&heard)).filter(|_| heard.unit.is_some() || heard.radio_id.is_some());
    let (who, time) = (who.unwrap_or("an unknown speaker"), local(heard.time, WHEN));
    let text = format!("{verb} the transmission of {who}{channel}, heard on {time}");
    Ok(Told { text, page: Some(transmission_page(id)) })
}

fn named(alert: &AlertRecord) -> String {
    let unit = alert.unit.as_ref().map(|unit| format!(", {unit}")).unwrap_or_default();
    format!("alert {} ({}{unit})", alert.number, alert.title)
}

/// The desk writes "NAME.EXT, N records QUERY", and the command "NAME QUERY" or "incident ID".
fn export(detail: &str) -> String {
    let (name, rest) = detail.split_once(' ').unwrap_or((detail, ""));
    let (count, query) = match rest.split_once(" records").filter(|_| name.ends_with(',')) {
        Some((count, query)) => (Some(count), query.trim()),
        None => (None, rest),
    };
    let (what, noun) = match name.trim_end_matches(',') {
        "transmissions" | "transmissions.csv" => ("transmissions as CSV", "row"),
        "events" | "events.csv" => ("events as CSV", "row"),
        "reviewed" | "reviewed.zip" => ("reviewed clips", "clip"),
        "incident" => return format!("Exported incident {query} with its audio"),
        "incident.zip" => ("an incident with its audio", "event"),
        "incident.wav" => ("an incident as one audio file", "transmission"),
        _ => return format!("Exported {detail}"),
    };
    let count = count.map(|it| format!("{it} {noun}{}", if it == "1" { "" } else { "s" }));
    let filters = form_urlencoded::parse(query.as_bytes()).map(|(name, value)| match &*name {
        "q" => format!("with the words “{value}”"),
        "from" | "to" => format!("{name} {}", date(&value)),
        _ => format!("{name} {value}"),
    });
    let particulars: Vec<_> = count.into_iter().chain(filters).collect();
    let colon = if particulars.is_empty() { "" } else { ": " };
    format!("Exported {what}{colon}{}", particulars.join(", "))
}

fn date(text: &str) -> String {
    text.parse::<jiff::Timestamp>().map_or_else(|_| text.replace('T', " "), |it| local(it, WHEN))
}

/// Something done on the board, which is kept as the message that CAD would send.
fn message(journal: &Journal, entry: &AuditEntry, mut fields: Map<String, Value>) -> Result<Told> {
    let mut take = |name: &str| fields.shift_remove(name).as_ref().map(plain).unwrap_or_default();
    let (kind, unit, number) = (take("type"), take("unit"), take("alert"));
    let alert = number.parse().ok().map(|number| journal.alert_numbered(number, entry.time));
    let alert = alert.transpose()?.flatten();
    let name = alert.as_ref().map_or_else(|| format!("alert {number}"), named);
    let words = |name: String| name.replace('_', " ").replace("enroute", "en route");
    let sentence = match kind.as_str() {
        "acknowledge" => format!("Acknowledged {name}"),
        "alert_action" => {
            let id = take("action");
            let action = alert.iter().flat_map(|alert| &alert.actions).find(|it| it.id == id);
            format!(
                "Recorded “{}” as done on {name}",
                action.map_or(in_words(&id), |it| it.text.clone())
            )
        }
        "alert_details" => format!("Noted details for law enforcement on {name}"),
        "overrule" => {
            let heard = words(take("heard")).replace("code", "Code");
            format!("Ruled that {name} was {}", own(heard))
        }
        "close_alert" => format!("Closed {name}"),
        "unit_status" => format!("Set {unit} to {}", words(take("status"))),
        "unit_contact" => format!("{} {unit}", own("Recorded a Unit Contact to")),
        "code_15" => format!("{} {unit}", own("Recorded a Code 15 from")),
        "code_200" => format!("{} {unit}", own("Raised a Code 200 for")),
        "extra_check" => format!("Set an extra check for {unit}"),
        "cancel_extra_check" => format!("Cancelled the extra check of {unit}"),
        "defer" => format!("Deferred the checks of {unit} for {}", words(take("reason"))),
        "resume" => format!("Resumed the checks of {unit}"),
        "out_of_range" => format!("Marked {unit} as out of radio range"),
        "radio_check" => format!("Logged a radio check with {unit}"),
        "roster_unit" => format!("Put {unit} on the roster"),
        "roster_remove" => format!("Took {unit} off the roster"),
        "incident" => format!("Entered incident {}", take("id")),
        "close_incident" => format!("Closed incident {}", take("id")),
        "accept_suggestion" => format!("Accepted suggestion {}", take("suggestion")),
        "dismiss_suggestion" => format!("Dismissed suggestion {}", take("suggestion")),
        other => {
            let what = in_words(if other.is_empty() { &entry.action } else { other });
            let about = [(!number.is_empty()).then_some(name), (!unit.is_empty()).then_some(unit)];
            about.into_iter().flatten().fold(what, |what, about| format!("{what}, {about}"))
        }
    };
    let rest = fields.iter().map(|(name, value)| (in_words(name), plain(value)));
    let rest = rest.filter(|(_, value)| !value.is_empty());
    let text = rest.fold(sentence, |text, (name, value)| format!("{text}. {name}: {value}"));
    Ok(Told { text, page: alert.map(|alert| alert_page(alert.id)) })
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Bool(is_so) => if *is_so { "yes" } else { "no" }.into(),
        Value::Number(number) => number.to_string(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(", "),
        Value::Object(fields) => {
            let each =
                fields.iter().map(|(name, value)| format!("{} {}", in_words(name), plain(value)));
            each.collect::<Vec<_>>().join(", ")
        }
    }
}
