//! The `#>` lines of a scenario, which say what must happen:
//!
//! ```text
//! #> 00:10:00 check.due Medic 21 attempt=1 say~Contact
//! ```
//!
//! That is the time, the type, the subject if there is one, and fields of the data that are equal to
//! (`=`) or contain (`~`) something. Every check and every alert raised or closed must be listed, in
//! order. Of the other types and topics, those that a scenario mentions must be listed in full.

use serde_json::Value;

pub struct Expectation {
    line: String,
    time: String,
    kind: String,
    subject: String,
    fields: Vec<String>,
}

impl Expectation {
    pub fn all_in(scenario: &str) -> Vec<Self> {
        let all: Vec<Self> =
            scenario.lines().filter_map(|line| line.strip_prefix("#> ")).map(Self::read).collect();
        assert!(!all.is_empty(), "a scenario must expect something");
        all
    }

    fn read(line: &str) -> Self {
        let mut words = line.split(' ');
        let (time, kind) = (words.next().unwrap().into(), words.next().unwrap().into());
        let (fields, subject): (Vec<_>, Vec<_>) =
            words.map(String::from).partition(|word| word.contains(['=', '~']));
        Self { line: line.into(), time, kind, subject: subject.join(" "), fields }
    }

    fn is_of_its_sort(&self, event: &Value) -> bool {
        let topic = event["data"]["topic"].as_str();
        kind(event) == self.kind
            && topic.is_none_or(|topic| self.fields.contains(&format!("topic={topic}")))
    }

    fn is_met_by(&self, event: &Value) -> bool {
        let holds = |field: &String| {
            let (name, wanted) = field.split_once(['=', '~']).unwrap();
            let found = plain(&event["data"][name]);
            if field[name.len()..].starts_with('=') {
                found == wanted
            } else {
                found.contains(wanted)
            }
        };
        kind(event) == self.kind
            && plain(&event["time"])[11..19] == self.time
            && event["subject"].as_str().unwrap_or_default() == self.subject
            && self.fields.iter().all(holds)
    }
}

/// The first place where the events are not as expected.
pub fn difference(expected: &[Expectation], events: &[Value]) -> Option<String> {
    let always =
        |kind: &str| kind.starts_with("check.") || kind == "alert.raised" || kind == "alert.closed";
    let mut events = (events.iter())
        .filter(|event| always(kind(event)) || expected.iter().any(|it| it.is_of_its_sort(event)));
    for expectation in expected {
        match events.next() {
            Some(event) if expectation.is_met_by(event) => {}
            Some(event) => return Some(format!("expected {}, but got {event}", expectation.line)),
            None => {
                return Some(format!("expected {}, but nothing more happened", expectation.line));
            }
        }
    }
    events.next().map(|event| format!("did not expect {event}"))
}

fn kind(event: &Value) -> &str {
    event["type"].as_str().unwrap().trim_start_matches("code15.")
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}
