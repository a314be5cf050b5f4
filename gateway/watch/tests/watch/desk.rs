//! A dispatch desk for tests: a watch, its clock, and everything that it has reported.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use code15_phrasebook::{Heard, Phrasebook, Roster};
use code15_watch::{
    CadMessage, Event, PROFILE_NAMES, Profiles, Radio, Refusal, Settings, Transmission, Watch,
};
use jiff::Timestamp;
use serde_json::{Value, json};

pub const DISPATCH: &str = "0001";
pub const MEDIC_21: &str = "0021";
pub const MEDIC_31: &str = "0031";
pub const NO_ID: &str = "";
pub const MINUTE: i64 = 60;
pub const CODE_15: &str = "Dispatch, Medic 21, Code 15";
pub const UNIT_CONTACT: &str = "Medic 21, Unit Contact";

const START: i64 = 1_772_323_200;
const ROSTER: &[u8] = include_bytes!("../../../../audio-fixtures/scenarios/roster.csv");
static EVERY_PROFILE: LazyLock<Setup> =
    LazyLock::new(|| Setup::new(Profiles::named(PROFILE_NAMES).unwrap()));
static NO_PROFILE: LazyLock<Setup> = LazyLock::new(|| Setup::new(Profiles::none()));

#[derive(Clone)]
pub struct Setup {
    pub settings: Settings,
    pub roster: Arc<Roster>,
    pub phrasebook: Arc<Phrasebook>,
    profiles: Profiles,
}

impl Setup {
    pub fn new(profiles: Profiles) -> Self {
        let mut phrasebook = Phrasebook::builtin();
        profiles.extend(&mut phrasebook).unwrap();
        let roster = Roster::from_csv(ROSTER).unwrap().into();
        Self { settings: Settings::default(), roster, phrasebook: phrasebook.into(), profiles }
    }

    pub fn watch(&self) -> Watch {
        Watch::new(
            self.settings.clone(),
            self.roster.clone(),
            self.phrasebook.clone(),
            self.profiles.clone(),
        )
    }

    pub fn desk(self) -> Desk {
        Desk {
            watch: self.watch(),
            setup: self,
            now: 0,
            events: Vec::new(),
            stored: BTreeMap::new(),
            sent: 0,
        }
    }
}

pub struct Desk {
    pub setup: Setup,
    pub watch: Watch,
    /// Seconds from the start.
    pub now: i64,
    pub events: Vec<Event>,
    stored: BTreeMap<String, String>,
    sent: u32,
}

pub fn time(seconds: i64) -> Timestamp {
    Timestamp::from_second(START + seconds).unwrap()
}

pub fn seconds(time: Timestamp) -> i64 {
    time.as_second() - START
}

impl Desk {
    pub fn new() -> Self {
        NO_PROFILE.clone().desk()
    }

    pub fn with_profiles() -> Self {
        EVERY_PROFILE.clone().desk()
    }

    /// Medic 21 arrives at E1 as the clock starts.
    pub fn on_scene() -> Self {
        let mut desk = Self::new();
        desk.status("Medic 21", "E1", "arrived");
        desk
    }

    pub fn at(&mut self, now: i64) -> &mut Self {
        self.now = now;
        self.watch.handle_timeout(time(now));
        self.drain()
    }

    fn drain(&mut self) -> &mut Self {
        self.events.extend(std::iter::from_fn(|| self.watch.poll_event()));
        self
    }

    pub fn try_cad(&mut self, message: Value) -> Result<(), Refusal> {
        let outcome = self.watch.handle_cad(time(self.now), &CadMessage::from_json(&message)?);
        self.drain();
        outcome
    }

    #[track_caller]
    pub fn cad(&mut self, message: Value) -> &mut Self {
        self.try_cad(message).unwrap();
        self
    }

    pub fn status(&mut self, unit: &str, incident: &str, status: &str) -> &mut Self {
        self.cad(
            json!({"type": "unit_status", "unit": unit, "incident": incident, "status": status}),
        )
    }

    /// Medic 21's statuses, a minute apart, each as `INCIDENT status` or just `status`.
    pub fn statuses(&mut self, sequence: &str) -> &mut Self {
        for step in sequence.split(", ") {
            let (incident, status) = step.split_once(' ').unwrap_or(("", step));
            self.at(self.now + MINUTE).status("Medic 21", incident, status);
        }
        self
    }

    /// A message about Medic 21, from a named person.
    pub fn enter(&mut self, kind: &str, mut fields: Value) -> &mut Self {
        (fields["type"], fields["unit"]) = (kind.into(), "Medic 21".into());
        fields["by"] = "ECO 1".into();
        self.cad(fields)
    }

    /// Records each of an alert's actions, and closes it.
    pub fn close(&mut self, alert: u64) -> &mut Self {
        let view = self.watch.alerts().into_iter().find(|view| view.alert == alert).unwrap();
        for action in view.actions {
            self.enter("alert_action", json!({"alert": alert, "action": action.id}));
        }
        self.enter("close_alert", json!({"alert": alert}))
    }

    pub fn radio(&mut self, input: Radio) -> &mut Self {
        self.watch.handle_radio(time(self.now), input);
        self.drain()
    }

    pub fn transmission(&mut self, radio: &str, spoken: i64) -> Transmission {
        self.sent += 1;
        let (id, channel) = (self.sent.to_string(), "EMS 1".into());
        Transmission {
            id,
            channel,
            radio_id: radio.parse().ok(),
            started: time(spoken),
            seconds: 0.0,
        }
    }

    pub fn heard(&self, words: &str) -> Heard {
        self.setup.phrasebook.read(words, self.watch.roster()).taken_as_verified()
    }

    pub fn transcribe(&mut self, transmission: Transmission, words: &str) -> &mut Self {
        let heard = self.heard(words);
        self.radio(Radio::Heard(transmission, heard))
    }

    /// Speech from earlier, whose transcript comes now.
    pub fn said(&mut self, spoken: i64, radio: &str, words: &str) -> &mut Self {
        let transmission = self.transmission(radio, spoken);
        self.transcribe(transmission, words)
    }

    pub fn say(&mut self, radio: &str, words: &str) -> &mut Self {
        self.said(self.now, radio, words)
    }

    pub fn press(&mut self, radio: &str) -> &mut Self {
        let (channel, at) = ("EMS 1".into(), time(self.now));
        self.radio(Radio::Emergency { channel, radio_id: radio.parse().ok(), at, raw: None })
    }

    /// Stores the changed records as the journal would, and returns how many there were.
    pub fn save(&mut self) -> usize {
        let changes = self.watch.take_changes();
        for change in &changes {
            match &change.value {
                Some(value) => self.stored.insert(change.key.clone(), value.clone()),
                None => self.stored.remove(&change.key),
            };
        }
        changes.len()
    }

    pub fn stored(&mut self) -> &BTreeMap<String, String> {
        self.save();
        &self.stored
    }

    pub fn restart(&mut self) -> &mut Self {
        self.save();
        self.start_on(self.stored.clone())
    }

    pub fn start_on(&mut self, records: BTreeMap<String, String>) -> &mut Self {
        self.stored = records;
        self.watch = self.setup.watch();
        self.watch.restore(self.stored.clone()).unwrap();
        self
    }

    pub fn of_type(&self, kind: &str) -> Vec<&Event> {
        self.events.iter().filter(|event| event.type_name() == format!("code15.{kind}")).collect()
    }

    pub fn times(&self, kind: &str) -> Vec<i64> {
        self.of_type(kind).iter().map(|event| seconds(event.time)).collect()
    }

    /// Every alert raised so far, as `kind/reason`.
    pub fn raised(&self) -> Vec<String> {
        let data = self.of_type("alert.raised").into_iter().map(Event::data);
        data.map(|data| format!("{}/{}", data["kind"], data["reason"]).replace('"', "")).collect()
    }

    pub fn next_check(&self, unit: &str) -> Option<i64> {
        self.watch.unit(unit)?.next_check.map(seconds)
    }
}
