//! The subject, in the shift's terms. No other file here uses it.

use std::collections::HashMap;
use std::sync::Arc;

use code15_phrasebook::{Heard, Phrasebook, Roster};
use code15_watch::{CadMessage, Profiles, Radio, Settings, Transmission, Watch, What};
use jiff::{SignedDuration, Timestamp};

use crate::subject::Subject;
use crate::truth::{Fact, Help, Message, Row, Seen, Time};
use crate::wording::{self, DISPATCH_RADIO, radio_of, unit_of};

pub const MOST_CREWS: usize = 7;
/// Off the whole second, which the watch takes for a recorder's rounded stamp.
const START: Timestamp = Timestamp::constant(1_772_323_200, 1);

/// Stands between the links and the watch, for showing that the checker can fail.
pub type Tamper = fn(&mut Message);

/// What every shift shares.
pub struct Station {
    roster: Arc<Roster>,
    phrasebook: Arc<Phrasebook>,
    profiles: Profiles,
    readings: HashMap<String, Heard>,
    pub tamper: Tamper,
    pub traces: bool,
}

impl Station {
    pub fn new() -> Self {
        let crews = (0..=MOST_CREWS).map(|it| format!("{},{},crew\n", unit_of(it), radio_of(it)));
        let crews: String = crews.collect();
        let csv = format!("unit,radio_id,role\nDispatch,{DISPATCH_RADIO},dispatch\n{crews}");
        Self {
            roster: Roster::from_csv(csv.as_bytes()).unwrap().into(),
            phrasebook: Phrasebook::builtin().into(),
            profiles: Profiles::none(),
            readings: HashMap::new(),
            tamper: |_| {},
            traces: false,
        }
    }

    fn watch(&self) -> Watch {
        let (roster, phrasebook) = (self.roster.clone(), self.phrasebook.clone());
        Watch::new(Settings::default(), roster, phrasebook, self.profiles.clone())
    }
}

pub struct Gateway<'a> {
    station: &'a mut Station,
    subject: Subject,
    /// The actions of each open alert.
    actions: HashMap<u64, Vec<String>>,
}

fn stamp(time: Time) -> Timestamp {
    START + SignedDuration::from_millis(time)
}

fn time(stamp: Timestamp) -> Time {
    stamp.duration_since(START).as_millis() as Time
}

fn transmission(message: &Message, radio: &str, subject: &Subject) -> Transmission {
    let (id, channel) = (message.serial.to_string(), "EMS 1".into());
    let (radio_id, started) = (radio.parse().ok(), subject.own_time(stamp(message.sent)));
    Transmission { id, channel, radio_id, started, seconds: 2.0 }
}

impl<'a> Gateway<'a> {
    pub fn new(station: &'a mut Station, seed: u64) -> Self {
        Self {
            subject: Subject::new(station.watch(), seed, START),
            station,
            actions: HashMap::new(),
        }
    }

    pub fn next_timer(&self) -> Option<Time> {
        self.subject.next_timer().map(time)
    }

    pub fn pass_time(&mut self, now: Time) {
        self.subject.pass_time(stamp(now));
    }

    pub fn restart(&mut self, now: Time) {
        self.subject.restart(self.station.watch(), stamp(now));
    }

    pub fn begin(&mut self, now: Time, message: &Message) {
        let (radio, _) = wording::speech(message).expect("only speech begins");
        self.subject.hear(stamp(now), |it| Radio::Started(transmission(message, &radio, it)));
    }

    /// Returns whether the watch took it.
    pub fn deliver(&mut self, now: Time, message: &Message) -> bool {
        let (mut message, now) = (*message, stamp(now));
        (self.station.tamper)(&mut message);
        if self.station.traces {
            let Message { crew, sent, fact, .. } = message;
            println!("{now:.3}  {} <- {fact:?}, sent {:.3}", unit_of(crew), stamp(sent));
        }
        if let Some((radio, words)) = wording::speech(&message) {
            let Station { readings, phrasebook, roster, .. } = &mut *self.station;
            let read = |words: &String| phrasebook.read(words, roster).taken_as_verified();
            let heard = readings.entry(words).or_insert_with_key(read).clone();
            self.subject.hear(now, |it| Radio::Heard(transmission(&message, &radio, it), heard));
            return true;
        }
        let messages = match message.fact {
            Fact::Help(Help::RadioButton) => {
                let (channel, radio_id) = ("EMS 1".into(), radio_of(message.crew).parse().ok());
                self.subject.hear(now, |it| {
                    let at = it.own_time(stamp(message.sent));
                    Radio::Emergency { channel, radio_id, at, raw: None }
                });
                return true;
            }
            Fact::ClosedAlert(alert) => match self.actions.get(&alert) {
                Some(actions) => wording::closing(alert, actions),
                None => return false,
            },
            _ => vec![wording::cad(&message)],
        };
        messages.iter().all(|message| {
            CadMessage::from_json(message).is_ok_and(|it| self.subject.submit(now, &it))
        })
    }

    /// The next event that the checker or the ECO cares about, and its crew.
    pub fn next_event(&mut self) -> Option<(usize, Seen)> {
        loop {
            let event = self.subject.poll_event()?;
            let unit = event.subject.as_deref().unwrap_or_default();
            if self.station.traces {
                println!("{:.3}  {unit} -> {}", event.time, event.summary());
            }
            let seen = match event.what {
                What::CheckDue { .. } => Seen::CheckDue,
                What::CheckConfirmed { .. } => Seen::Confirmed { spoken: time(event.time) },
                What::AlertRaised(view) => {
                    let needed = view.actions.into_iter().filter(|_| !view.can_close);
                    self.actions.insert(view.alert, needed.map(|action| action.id).collect());
                    let reason = view.reason.unwrap_or_default();
                    Seen::Raised { alert: view.alert, kind: view.kind, reason }
                }
                What::AlertClosed { alert, .. } => {
                    self.actions.remove(&alert.alert);
                    Seen::Closed { alert: alert.alert }
                }
                _ => continue,
            };
            let crew = (0..MOST_CREWS).find(|&crew| unit_of(crew) == unit);
            return Some((crew.unwrap_or_else(|| panic!("{seen:?} is about {unit:?}")), seen));
        }
    }

    pub fn row(&self, crew: usize) -> Row {
        let view = self.subject.watch().unit(unit_of(crew)).expect("it is on the roster");
        let next_check = view.next_check.map(|due| time(self.subject.true_time(due)));
        Row { check_is_open: view.attempt.is_some(), next_check }
    }
}
