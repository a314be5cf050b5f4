//! Alerts as OASIS CAP 1.2. The schema fixes the order of the elements.

mod sent;

use code15_journal::Stored;
use code15_watch::EventType::{self, AlertAcknowledged, AlertClosed, AlertEscalated, AlertRaised};
use jiff::Timestamp;
use quick_xml::escape::partial_escape;

use crate::Published;
pub(crate) use sent::Sent;

/// The events that have a CAP message.
pub(crate) const TYPES: &[EventType] =
    &[AlertRaised, AlertEscalated, AlertAcknowledged, AlertClosed];

/// The event and its alert's number, if it has a CAP message.
fn read(published: &Published) -> Option<(Stored, u64)> {
    EventType::from_name(&published.kind).filter(|known| TYPES.contains(known))?;
    let event = Stored::parse(&published.json).ok()?;
    let alert = event.alert()?;
    Some((event, alert))
}

/// Lets go of what no message after this one will cite.
pub(crate) fn settle(published: &Published, sent: &Sent) {
    match read(published) {
        Some((event, alert)) if event.is(AlertClosed) => sent.forget(alert),
        Some((_, alert)) => sent.trim(alert),
        None => {}
    }
}

/// The CAP message for an event in the life of an alert, and `None` for any other.
pub(crate) fn render(published: &Published, address: &str, sent: &Sent) -> Option<String> {
    let (event, alert) = read(published)?;
    let message_type = match event.event_type? {
        AlertRaised if event.number("count").is_none_or(|count| count <= 1.0) => "Alert",
        AlertAcknowledged => "Ack",
        AlertClosed => "Cancel",
        _ => "Update",
    };
    let is_first = message_type == "Alert";
    let first = (format!("alert-{alert}"), event.timestamp("raised_at").unwrap_or(event.time));
    let this = match is_first {
        true => first.clone(),
        false => (format!("alert-{alert}-{}", published.seq), event.time),
    };
    let cite = |(identifier, time): &(String, Timestamp)| {
        format!("{},{identifier},{}", event.source, cap_time(*time))
    };
    let mut references = sent.before(alert, published.seq);
    if references.is_empty() && !is_first {
        // The alert is older than this endpoint's memory.
        references.push(cite(&first));
        sent.add(alert, 0, cite(&first));
    }
    let is_live = matches!(message_type, "Alert" | "Update");
    if is_live {
        sent.add(alert, published.seq, cite(&this));
    }

    let mut xml = Xml::default();
    xml.text("identifier", &this.0);
    xml.text("sender", &event.source);
    xml.text("sent", &cap_time(this.1));
    xml.text("status", if published.is_drill() { "Exercise" } else { "Actual" });
    xml.text("msgType", message_type);
    xml.text("scope", "Private");
    xml.text("addresses", address);
    let step = event.kind().trim_start_matches("alert.");
    xml.optional("note", event.text("by").map(|by| format!("{step} by {by}")));
    if !is_first {
        xml.text("references", &references.join(" "));
    }
    xml.optional("incidents", event.incident().map(quoted_if_spaced));
    if is_live {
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
    let is_doubt = event.field("reason") == "unclear" || kind == "no_response";
    info.text("category", "Safety");
    info.text("event", &title);
    info.text("urgency", urgency);
    info.text("severity", severity);
    info.text("certainty", if is_doubt { "Possible" } else { "Observed" });
    info.pair("eventCode", "code15", kind);
    let subject = event.subject.as_ref();
    info.text("headline", &subject.map_or(title.clone(), |unit| format!("{title}: {unit}")));
    info.optional("description", event.text("why").map(String::from));
    let steps: Vec<_> =
        (1..).zip(event.texts("actions")).map(|(n, text)| format!("{n}. {text}")).collect();
    info.optional("instruction", (!steps.is_empty()).then(|| steps.join("\n")));
    for field in ["unit", "radio_id", "reason", "phone"] {
        if let Some(value) = event.text(field) {
            info.pair("parameter", field, value);
        }
    }
    let position = event.number("latitude").zip(event.number("longitude"));
    let position = position.map(|(latitude, longitude)| format!("{latitude},{longitude}"));
    if let Some(description) = event.text("location").or(position.as_deref()) {
        info.nest("area", |area| {
            area.text("areaDesc", description);
            // CAP writes a point as a circle with no radius.
            area.optional("circle", position.as_ref().map(|position| format!("{position} 0")));
        });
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
        // XML 1.0 has no way at all to write most of these.
        let is_banned = |c| matches!(c, '\0'..='\t' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}');
        self.nest(name, |Self(xml)| xml.push_str(&partial_escape(text.replace(is_banned, " "))));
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
