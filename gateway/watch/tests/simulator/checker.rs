//! What must hold in every shift, from the policy and the ground truth. It uses none of the watch.
//!
//! 1. A crew that is due a check, and gives no Code 15, has an alert within the policy's time.
//! 2. No timer stops or moves later without a cause that the policy allows for that incident.
//! 3. Every call for help alerts, and so does every wrong reply.
//! 4. No check is confirmed without a Code 15 from that crew.
//! 5. A shift with no trouble and no lost message raises no alert.

use crate::promises::Promises;
use crate::truth::{Fact, Message, Path, Row, SECOND, Seen, Time};

/// A wrong reply may wait for the transcript of something spoken before it.
const WRONG_REPLY_WAIT: Time = 10 * SECOND;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub shifts: u64,
    pub calm_shifts: u64,
    pub messages: u64,
    pub restarts: u64,
    pub scenes: u64,
    pub calls_for_help: u64,
    pub wrong_replies: u64,
    pub no_responses: u64,
    /// Late statuses that nothing in them tells from new ones, while a crew was being checked.
    pub excused: u64,
}

#[derive(Default)]
struct Ledger {
    promises: Promises,
    code_15s: Vec<Time>,
    asks: Vec<Time>,
    /// Each by the time of its Unit Contact.
    wrong_replies: Vec<Time>,
    /// Each with its kind, and when the crew has been safe since it was raised.
    open_alerts: Vec<(u64, String, Option<Time>)>,
    last_code_200: Option<Time>,
    /// A kind of alert, and when it must have been raised by.
    awaited: Vec<(&'static str, Time)>,
}

pub struct Checker {
    crews: Vec<Ledger>,
    now: Time,
    pub is_calm: bool,
    pub tally: Tally,
}

impl Checker {
    pub fn new(crews: usize, is_calm: bool) -> Self {
        let tally = Tally { shifts: 1, calm_shifts: is_calm.into(), ..Tally::default() };
        Self { crews: (0..crews).map(|_| Ledger::default()).collect(), now: 0, is_calm, tally }
    }

    /// Everything before `now` has happened.
    pub fn reach(&mut self, now: Time) -> Result<(), String> {
        self.now = now;
        for (crew, ledger) in self.crews.iter().enumerate() {
            if let Some(promise) = ledger.promises.past_its_alarm(now) {
                return Err(format!("silent crew: crew {crew} has no alert for {promise:?}"));
            }
            if let Some((kind, by)) = ledger.awaited.iter().find(|(_, by)| *by < now) {
                return Err(format!("missed alarm: crew {crew} had no {kind} by {by}"));
            }
        }
        Ok(())
    }

    /// The gateway was given a message.
    pub fn told(&mut self, message: &Message, accepted: bool) -> Result<(), String> {
        let (ledger, now) = (&mut self.crews[message.crew], self.now);
        self.tally.messages += 1;
        match message.fact {
            Fact::Deferred { .. } | Fact::Resumed | Fact::ClosedAlert(_) if !accepted => {
                return Ok(());
            }
            _ if !accepted => return Err(format!("refused: {message:?}")),
            Fact::Code15(Path::Radio) => ledger.code_15s.push(message.sent),
            Fact::Code15(_) => ledger.code_15s.push(now),
            Fact::UnitContact => ledger.asks.push(message.sent),
            Fact::WrongReply { asked } => ledger.wrong_replies.push(asked),
            Fact::Help(help) => {
                self.tally.calls_for_help += 1;
                let sounding = ledger.open_alerts.iter().any(|(_, kind, safe)| {
                    kind == help.alert_kind() && safe.is_none_or(|safe| safe > message.sent)
                });
                if !sounding {
                    ledger.awaited.push((help.alert_kind(), now));
                }
            }
            _ => {}
        }
        // A wrong reply is known for one once its question is in too.
        if let Some(place) = ledger.wrong_replies.iter().position(|it| ledger.asks.contains(it)) {
            self.tally.wrong_replies += 1;
            if ledger.last_code_200 < Some(ledger.wrong_replies.swap_remove(place)) {
                ledger.awaited.push(("code_200", now + WRONG_REPLY_WAIT));
            }
        }
        ledger.promises.follow(message, now, &mut self.tally);
        Ok(())
    }

    /// The gateway reported something.
    pub fn saw(&mut self, crew: usize, seen: &Seen) -> Result<(), String> {
        let (ledger, now) = (&mut self.crews[crew], self.now);
        match seen {
            Seen::CheckDue => {}
            Seen::Confirmed { spoken } if !ledger.code_15s.contains(spoken) => {
                return Err(format!("false clear: crew {crew} gave no Code 15 at {spoken}"));
            }
            Seen::Confirmed { spoken } => {
                ledger.open_alerts.iter_mut().for_each(|(.., safe)| *safe = Some(*spoken));
                ledger.promises.code_15(*spoken, now);
            }
            Seen::Raised { kind, .. } if self.is_calm => {
                return Err(format!("false alarm: {kind} for crew {crew} at {now}"));
            }
            Seen::Raised { alert, kind, reason } => {
                ledger.awaited.retain(|(awaited, _)| awaited != kind);
                ledger.open_alerts.push((*alert, kind.clone(), None));
                self.tally.no_responses += u64::from(kind == "no_response");
                if kind == "code_200" {
                    ledger.last_code_200 = Some(now);
                }
                if kind == "no_response" || (kind == "code_200" && reason != "unclear") {
                    ledger.promises.alarm_raised(*alert, now);
                }
            }
            Seen::Closed { alert } => {
                ledger.open_alerts.retain(|(open, ..)| open != alert);
                ledger.promises.alarm_closed(*alert, now);
            }
        }
        Ok(())
    }

    /// The board after a message or an event.
    pub fn look(&mut self, crew: usize, row: Row) -> Result<(), String> {
        match self.crews[crew].promises.not_kept_by(row) {
            Some(promise) => Err(format!(
                "lost timer: at {} crew {crew} shows {row:?} for {promise:?}",
                self.now
            )),
            None => Ok(()),
        }
    }
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.shifts += other.shifts;
        self.calm_shifts += other.calm_shifts;
        self.messages += other.messages;
        self.restarts += other.restarts;
        self.scenes += other.scenes;
        self.calls_for_help += other.calls_for_help;
        self.wrong_replies += other.wrong_replies;
        self.no_responses += other.no_responses;
        self.excused += other.excused;
    }
}
