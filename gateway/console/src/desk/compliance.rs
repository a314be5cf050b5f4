//! The figures of the compliance report, counted from events in time order.

use std::collections::{BTreeMap, HashMap};

use jiff::{SignedDuration, Timestamp};

use crate::story::Stored;

const NO_CHANNEL: &str = "Not by radio";

/// The counts for one unit, one channel, or all.
#[derive(Default)]
pub struct Tally {
    pub on_time: u32,
    /// Made late, or never.
    pub late: u32,
    pub code_15s: u32,
    pub reply_seconds: Vec<f64>,
    pub unanswered: u32,
    pub deviations: u32,
    pub unclear: u32,
    pub alerts: u32,
    pub overruled: u32,
}

#[derive(Default)]
pub struct AlertTally {
    pub raised: u32,
    pub escalated: u32,
    pub overruled: u32,
    pub acknowledge_seconds: Vec<f64>,
}

#[derive(Default)]
pub struct ProcedureTally {
    pub advice: u32,
    pub questions: u32,
    pub logged: u32,
    pub alerts: u32,
}

struct OpenAlert {
    title: String,
    channel: Option<String>,
    /// When it began to sound.
    since: Timestamp,
}

#[derive(Default)]
pub struct Compliance {
    /// How long after falling due a check is still on time.
    pub allowance: SignedDuration,
    pub all: Tally,
    pub units: BTreeMap<String, Tally>,
    pub channels: BTreeMap<String, Tally>,
    /// By title.
    pub alerts: BTreeMap<String, AlertTally>,
    /// By profile, section and topic.
    pub procedures: BTreeMap<[String; 3], ProcedureTally>,
    pub faults: u32,
    /// When each check fell due, and whether it was made on time.
    pub checks: Vec<(Timestamp, bool)>,
    due: HashMap<String, Timestamp>,
    asked_on: HashMap<String, Option<String>>,
    channel_of: HashMap<String, String>,
    open: HashMap<u64, OpenAlert>,
}

impl Tally {
    pub fn due(&self) -> u32 {
        self.on_time + self.late
    }

    /// Rounded down, so that 100 means every one.
    pub fn percent_on_time(&self) -> Option<u64> {
        (u64::from(self.on_time) * 100).checked_div(self.due().into())
    }
}

impl Compliance {
    pub fn new(allowance: SignedDuration) -> Self {
        Self { allowance, ..Self::default() }
    }

    pub fn add(&mut self, event: &Stored) {
        let unit = event.subject.as_deref().unwrap_or("Unknown");
        let cited = event.text("transmission").and_then(|id| self.channel_of.get(id));
        let channel = event.text("channel").map(String::from).or(cited.cloned());
        let channel = channel.as_deref();
        match event.kind() {
            "transmission.heard" => self.add_speech(event, channel),
            "check.due" => {
                self.give_up_on(unit, event.time);
                self.due.insert(unit.into(), event.time);
            }
            "check.asked" => {
                self.asked_on.insert(unit.into(), channel.map(String::from));
                self.settle(unit, channel, event.time);
            }
            "check.confirmed" => {
                self.settle(unit, channel, event.time);
                self.count(unit, channel, |tally| {
                    tally.code_15s += 1;
                    tally.reply_seconds.extend(event.data["reply_seconds"].as_f64());
                });
            }
            "check.missed" if event.data["asked"] == true => {
                let channel = self.asked_on.remove(unit).flatten();
                self.count(unit, channel.as_deref(), |tally| tally.unanswered += 1);
            }
            "check.cancelled" | "check.deferred" => self.give_up_on(unit, event.time),
            "fault.raised" => self.faults += 1,
            kind if kind.starts_with("alert.") => self.add_alert(event, unit, channel),
            _ => {}
        }
        self.add_procedure(event);
    }

    /// Counts the checks that were still waiting, and already late, at `end`.
    pub fn finish(&mut self, end: Timestamp) {
        for unit in self.due.keys().cloned().collect::<Vec<_>>() {
            self.give_up_on(&unit, end);
        }
    }

    fn count(&mut self, unit: &str, channel: Option<&str>, change: impl Fn(&mut Tally)) {
        change(&mut self.all);
        change(self.units.entry(unit.into()).or_default());
        change(self.channels.entry(channel.unwrap_or(NO_CHANNEL).into()).or_default());
    }

    /// The check that was due was asked, or answered unasked, at `time`.
    fn settle(&mut self, unit: &str, channel: Option<&str>, time: Timestamp) {
        let Some(due) = self.due.remove(unit) else { return };
        let on_time = time.duration_since(due) <= self.allowance;
        self.checks.push((due, on_time));
        self.count(unit, channel, |tally| {
            *if on_time { &mut tally.on_time } else { &mut tally.late } += 1
        });
    }

    /// A check that ended unmade counts against the centre only if it was late by then.
    fn give_up_on(&mut self, unit: &str, time: Timestamp) {
        if self.due.get(unit).is_some_and(|due| time.duration_since(*due) > self.allowance) {
            self.settle(unit, None, time);
        }
        self.due.remove(unit);
    }

    fn add_speech(&mut self, event: &Stored, channel: Option<&str>) {
        let matters = event.text("verdict").is_some() || !event.data["phrases"][0].is_null();
        if let (true, Some(id), Some(channel)) = (matters, event.text("transmission"), channel) {
            self.channel_of.insert(id.into(), channel.into());
        }
    }

    fn add_alert(&mut self, event: &Stored, unit: &str, channel: Option<&str>) {
        let Some(id) = event.data["alert"].as_u64() else { return };
        if event.kind() == "alert.raised" {
            let title = event.text("title").unwrap_or(event.field("kind")).to_owned();
            let alert = OpenAlert {
                title: title.clone(),
                channel: channel.map(String::from),
                since: event.time,
            };
            let is_new = self.open.insert(id, alert).is_none();
            self.alerts.entry(title).or_default().raised += u32::from(is_new);
            return self.count(unit, channel, |tally| {
                tally.alerts += u32::from(is_new);
                tally.deviations += u32::from(event.field("reason") == "deviation");
                tally.unclear += u32::from(event.field("reason") == "unclear");
            });
        }
        // An alert belongs to the period in which it was raised.
        let Some(alert) = self.open.get(&id) else { return };
        let tally = self.alerts.entry(alert.title.clone()).or_default();
        match event.kind() {
            "alert.escalated" => tally.escalated += 1,
            "alert.acknowledged" => {
                tally
                    .acknowledge_seconds
                    .push(event.time.duration_since(alert.since).as_secs_f64());
            }
            "alert.closed" => {
                let channel = self.open.remove(&id).and_then(|alert| alert.channel);
                if event.data["overruled"] == true {
                    tally.overruled += 1;
                    self.count(unit, channel.as_deref(), |tally| tally.overruled += 1);
                }
            }
            _ => {}
        }
    }

    fn add_procedure(&mut self, event: &Stored) {
        let Some(profile) = event.text("profile") else { return };
        let count: fn(&mut ProcedureTally) -> &mut u32 = match event.kind() {
            "advice.given" => |tally| &mut tally.advice,
            "question.asked" => |tally| &mut tally.questions,
            "procedure.logged" | "comment.added" => |tally| &mut tally.logged,
            "alert.raised" => |tally| &mut tally.alerts,
            _ => return,
        };
        let topic = event.text("topic").or(event.text("title")).unwrap_or("CAD comment");
        let key = [profile, event.field("section"), topic].map(String::from);
        *count(self.procedures.entry(key).or_default()) += 1;
    }
}

/// The value that `share` of them do not exceed.
pub fn percentile(values: &[f64], share: f64) -> Option<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get(((sorted.len() as f64 * share).ceil() as usize).saturating_sub(1)).copied()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn counted(events: &[(i64, &str, &str, Value)]) -> Compliance {
        let at = |second| Timestamp::from_second(second).unwrap();
        let mut figures = Compliance::new(SignedDuration::from_mins(2));
        for (second, unit, kind, data) in events {
            let event = json!({"id": "1", "type": format!("code15.{kind}"), "time": at(*second), "subject": unit, "data": data});
            figures.add(&Stored::parse(&event.to_string()).unwrap());
        }
        figures.finish(at(1000));
        figures
    }

    #[test]
    fn a_check_is_on_time_late_or_excused() {
        let figures = counted(&[
            (0, "prompt", "check.due", json!({})),
            (0, "slow", "check.due", json!({})),
            (0, "left", "check.due", json!({})),
            (0, "forgotten", "check.due", json!({})),
            (30, "left", "check.cancelled", json!({})),
            (
                120,
                "0001",
                "transmission.heard",
                json!({"transmission": "t", "channel": "EMS 1", "phrases": ["unit_contact"]}),
            ),
            (120, "prompt", "check.asked", json!({"transmission": "t"})),
            (121, "slow", "check.asked", json!({})),
            (126, "prompt", "check.confirmed", json!({"reply_seconds": 4.0})),
            (181, "slow", "check.missed", json!({"asked": true})),
            (300, "forgotten", "check.due", json!({})),
            (950, "just due", "check.due", json!({})),
        ]);
        let units: Vec<_> = figures
            .units
            .iter()
            .map(|(unit, it)| (unit.as_str(), it.on_time, it.late, it.unanswered))
            .collect();
        assert_eq!(units, [("forgotten", 0, 2, 0), ("prompt", 1, 0, 0), ("slow", 0, 1, 1)]);
        assert_eq!(figures.channels["EMS 1"].on_time, 1);
        assert_eq!(
            (figures.all.percent_on_time(), &*figures.all.reply_seconds),
            (Some(25), &[4.0][..])
        );
    }

    #[test]
    fn a_repeated_alert_counts_once_and_an_overrule_goes_to_its_channel() {
        let raised = json!({"alert": 1, "title": "Unclear reply", "channel": "EMS 2"});
        let figures = counted(&[
            (0, "Medic 4", "alert.raised", raised.clone()),
            (5, "Medic 4", "alert.raised", raised),
            (8, "Medic 4", "alert.acknowledged", json!({"alert": 1})),
            (9, "Medic 4", "alert.closed", json!({"alert": 1, "overruled": true})),
        ]);
        assert_eq!((figures.channels["EMS 2"].alerts, figures.channels["EMS 2"].overruled), (1, 1));
        assert_eq!(figures.alerts["Unclear reply"].acknowledge_seconds, [3.0]);
    }
}
