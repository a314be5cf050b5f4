//! `code15 doctor --cad FILE`: what sample messages would do, tried on a watch of their own.

use std::path::Path;

use anyhow::ensure;
use code15_engine::read_text;
use code15_watch::{Dialect, Watch};
use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

use super::Findings;
use crate::config::Config;

const LARGEST_FILE_MB: u64 = 16;
const MOST_IN_ONE: usize = 1000;
/// Further ahead than two clocks differ by.
const FUTURE: SignedDuration = SignedDuration::from_mins(1);

pub fn check(path: &Path, config: &Config, findings: &mut Findings) -> anyhow::Result<()> {
    let bodies = bodies(&read_text(path, LARGEST_FILE_MB)?);
    ensure!(!bodies.is_empty(), "{} has no message in it", path.display());
    let (mut watch, _) = config.engine_settings()?.open_watch()?;
    let now = Timestamp::from_second(Timestamp::now().as_second())?;
    findings.note("Each message is tried in turn, as if it came now. Nothing is sent or stored.");
    for (line, body) in bodies {
        let split = |body| {
            let messages = config.cad.split(body, MOST_IN_ONE);
            messages.ok_or_else(|| format!("it has over {MOST_IN_ONE} messages"))
        };
        match body.and_then(split) {
            Err(problem) => {
                findings.fail(&format!("line {line}"), format_args!("Refused: {problem}"))
            }
            Ok(messages) => {
                for (index, sent) in messages.iter().enumerate() {
                    let name = match messages.len() {
                        1 => format!("line {line}"),
                        _ => format!("line {line} #{}", index + 1),
                    };
                    try_one(&name, sent, &config.cad, (&mut watch, now), findings);
                }
            }
        }
    }
    Ok(())
}

/// Each JSON value with the line that it begins on, whether they are on one line each or many.
fn bodies(text: &str) -> Vec<(usize, Result<Value, String>)> {
    let (mut bodies, mut rest, mut line) = (Vec::new(), text, 1);
    while !rest.is_empty() {
        let end_of_line = rest.find('\n').map_or(rest.len(), |end| end + 1);
        let content = rest[..end_of_line].trim_matches([' ', '\t', '\r', '\n', ',', '\u{feff}']);
        let mut used = end_of_line;
        if !(content.is_empty() || content.starts_with('#') || content.starts_with("//")) {
            let start = rest.find(content).unwrap_or_default();
            let mut values = serde_json::Deserializer::from_str(&rest[start..]).into_iter();
            match values.next() {
                Some(Ok(value)) => {
                    bodies.push((line, Ok(value)));
                    used = start + values.byte_offset();
                }
                Some(Err(error)) => {
                    let cause = error.to_string();
                    let cause = cause.split(" at line ").next().unwrap_or_default();
                    let at = line + error.line().max(1) - 1;
                    bodies.push((line, Err(format!("it is not JSON: {cause}, on line {at}"))));
                    // The next message is the next line that opens one at the margin.
                    let next = ["\n{", "\n["].iter().filter_map(|opening| rest.find(opening)).min();
                    used = next.map_or(rest.len(), |at| at + 1);
                }
                None => {}
            }
        }
        line += rest[..used].matches('\n').count();
        rest = &rest[used..];
    }
    bodies
}

fn try_one(
    name: &str,
    sent: &Value,
    dialect: &Dialect,
    (watch, now): (&mut Watch, Timestamp),
    findings: &mut Findings,
) {
    let ours = dialect.translate(sent);
    let outcome = (dialect.read_translated(ours.clone()))
        .and_then(|message| Ok((watch.take_cad(now, &message)?, message)));
    let events: Vec<_> = std::iter::from_fn(|| watch.poll_event()).collect();
    let (taken, message) = match outcome {
        Ok(outcome) => outcome,
        Err(refusal) => {
            return findings.fail(name, format_args!("Refused: {refusal}. Read as {ours}"));
        }
    };
    let zone = watch.time_zone();
    let local =
        |time: Timestamp| time.to_zoned_datetime(zone.clone()).strftime("%F %T %Z").to_string();
    let mut used = ours.clone();
    used.as_object_mut()
        .into_iter()
        .for_each(|it| it.retain(|name, _| !message.ignored.contains(name)));

    let mut story = vec![format!("Read as {used}")];
    story.extend(message.time_in(zone).map(|time| format!("It happened at {}", local(time))));
    story.extend(taken.no_effect.iter().map(|why| format!("No effect: {why}")));
    story.extend(events.iter().map(|event| {
        format!("{}: {}", event.event_type().name(), event.summary_in(watch.names()))
    }));
    let unit =
        ours["unit"].as_str().map(String::from).or(ours["unit"].as_u64().map(|it| it.to_string()));
    if let Some(view) = unit.as_deref().and_then(|unit| watch.unit(unit)) {
        story.push(match view.next_check {
            Some(due) if due <= now => format!("{} is due a check at once", view.unit),
            Some(due) => format!("{} is due a check at {}", view.unit, local(due)),
            None => format!("{} has no check to come", view.unit),
        });
    }
    let is_malformed = |name: &&String| message.malformed().iter().any(|it| it.field == **name);
    let unknown = message.ignored.iter().filter(|name| !is_malformed(name)).cloned();
    let unknown = Vec::from_iter(unknown).join(", ");
    story.extend((!unknown.is_empty()).then(|| format!("Not used: {unknown}")));
    findings
        .ok(name, story.iter().map(|it| it.trim_end_matches('.')).collect::<Vec<_>>().join(". "));

    for refusal in message.malformed() {
        findings.warn(name, format_args!("Taken without a field: {refusal}"));
    }
    if message.time_in(zone).is_some_and(|time| time > now + FUTURE) {
        findings
            .warn(name, "Its time is in the future, so timers count from now. Check `time_zone`");
    }
    if let Some(unit) =
        unit.filter(|unit| watch.unit(unit).is_some() && watch.roster().unit(unit).is_none())
    {
        let advice = "so its speech cannot be recognised. Add it, or map it in [cad.units]";
        findings.warn(name, format_args!("{unit} is not on the roster, {advice}"));
    }
}
