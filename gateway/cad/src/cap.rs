//! Alerts as OASIS CAP 1.2. The schema fixes the order of the elements.

use code15_journal::Stored;
use jiff::Timestamp;

use crate::Published;

/// The CAP message for an event in the life of an alert, and `None` for any other.
pub(crate) fn render(published: &Published, address: &str) -> Option<String> {
    let step = published.kind.strip_prefix("alert.")?;
    let event = Stored::parse(&published.json).ok()?;
    let raised_at = event.timestamp("raised_at");
    let message_type = match step {
        "raised" if event.data["count"].as_u64().unwrap_or(1) == 1 => "Alert",
        "raised" | "escalated" => "Update",
        "acknowledged" => "Ack",
        "closed" => "Cancel",
        _ => return None,
    };
    let original = format!("alert-{}", event.alert()?);
    let mut xml = Xml::default();
    if message_type == "Alert" {
        xml.text("identifier", &original);
    } else {
        xml.text("identifier", &format!("{original}-{}", published.seq));
    }
    xml.text("sender", &event.source);
    // Later messages must cite the first by the very time that it carried.
    let first_sent = cap_time(raised_at.unwrap_or(event.time));
    let is_first = message_type == "Alert";
    xml.text("sent", &if is_first { first_sent.clone() } else { cap_time(event.time) });
    xml.text("status", "Actual");
    xml.text("msgType", message_type);
    xml.text("scope", "Private");
    xml.text("addresses", address);
    xml.optional("note", event.text("by").map(|by| format!("{step} by {by}")));
    if !is_first {
        xml.text("references", &format!("{},{original},{first_sent}", event.source));
    }
    xml.optional("incidents", event.incident().map(quoted_if_spaced));
    if matches!(message_type, "Alert" | "Update") {
        xml.nest("info", |info| describe(&event, info));
    }
    Some(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <alert xmlns=\"urn:oasis:names:tc:emergency:cap:1.2\">\n{}</alert>\n",
        xml.0
    ))
}

fn describe(event: &Stored, info: &mut Xml) {
    let kind = event.text("kind").unwrap_or_default();
    let title = event.text("title").map_or_else(|| kind.replace('_', " "), String::from);
    let (urgency, severity) = match event.text("severity") {
        Some("notice") => ("Expected", "Moderate"),
        Some("urgent") => ("Immediate", "Severe"),
        _ => ("Immediate", "Extreme"),
    };
    let is_doubt = event.data["reason"] == "unclear" || kind == "no_response";
    info.text("category", "Safety");
    info.text("event", &title);
    info.text("urgency", urgency);
    info.text("severity", severity);
    info.text("certainty", if is_doubt { "Possible" } else { "Observed" });
    info.pair("eventCode", "code15", kind);
    let subject = event.subject.as_ref();
    info.text("headline", &subject.map_or(title.clone(), |unit| format!("{title}: {unit}")));
    info.optional("description", event.text("why").map(String::from));
    let actions = event.data["actions"].as_array().into_iter().flatten();
    let actions = actions.filter_map(|action| action["text"].as_str().or(action.as_str()));
    let steps: Vec<_> = (1..).zip(actions).map(|(n, text)| format!("{n}. {text}")).collect();
    info.optional("instruction", (!steps.is_empty()).then(|| steps.join("\n")));
    for field in ["unit", "radio_id", "reason", "phone"] {
        if let Some(value) = event.text(field) {
            info.pair("parameter", field, value);
        }
    }
    if let Some(location) = event.text("location") {
        info.nest("area", |area| area.text("areaDesc", location));
    }
}

/// CAP allows neither a fraction nor `Z`.
fn cap_time(time: Timestamp) -> String {
    time.strftime("%Y-%m-%dT%H:%M:%S-00:00").to_string()
}

/// CAP separates incidents with spaces.
fn quoted_if_spaced(id: &str) -> String {
    if id.contains(' ') { format!("\"{}\"", id.replace('"', "'")) } else { id.to_owned() }
}

#[derive(Default)]
struct Xml(String);

impl Xml {
    fn nest(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        self.0.extend(["<", name, ">"]);
        fill(self);
        self.0.extend(["</", name, ">\n"]);
    }

    fn text(&mut self, name: &str, text: &str) {
        self.nest(name, |Self(xml)| {
            for character in text.chars() {
                match character {
                    '&' => xml.push_str("&amp;"),
                    '<' => xml.push_str("&lt;"),
                    '>' => xml.push_str("&gt;"),
                    // XML 1.0 has no way at all to write these.
                    '\0'..='\t' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}' => xml.push(' '),
                    other => xml.push(other),
                }
            }
        });
    }

    fn optional(&mut self, name: &str, text: Option<String>) {
        if let Some(text) = text {
            self.text(name, &text);
        }
    }

    fn pair(&mut self, name: &str, key: &str, value: &str) {
        self.nest(name, |pair| {
            pair.text("valueName", key);
            pair.text("value", value);
        });
    }
}
