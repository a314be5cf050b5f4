//! The checker's account of one crew: each check that SWE-EMS-05 promises it, and the latest that
//! the check may fall due. The gateway may be earlier, or check more, but never later or less.

use std::collections::HashMap;

use crate::checker::Tally;
use crate::truth::{Fact, Help, Kind, MINUTE, Message, Row, Stage, Time, Visit};

const FIRST_CHECK: Time = 10 * MINUTE;
const SCENE_INTERVAL: Time = 20 * MINUTE;
const TRANSFER_INTERVAL: Time = 60 * MINUTE;
/// 4.2: three attempts five minutes apart, and a minute for the last reply.
const TO_ALARM: Time = 11 * MINUTE;
/// 7.2
const TO_ALARM_OUT_OF_RANGE: Time = 20 * MINUTE;
/// A check that the ECO makes this much early is still that check.
const LEEWAY: Time = MINUTE;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ground {
    /// 2.2, 2.6
    Scene(Visit),
    /// 6.1, 6.2: one leg of a transfer.
    Drive(Visit, Stage),
    /// 2.3, 2.8, 2.9: a Code 15 from after this time is owed.
    Owed(Time),
    /// 2.7
    Extra,
    /// 7.1
    BackInRange,
}

#[derive(Clone, Copy, Debug)]
pub struct Promise {
    ground: Ground,
    made: Time,
    due: Time,
}

#[derive(Default)]
pub struct Promises {
    open: Vec<Promise>,
    /// The furthest that the gateway has been told the crew has got.
    progress: Option<(u32, Stage)>,
    first_word_of: HashMap<u32, Time>,
    /// When the earliest status that has come for each incident was sent.
    began: HashMap<u32, Time>,
    announced: Vec<u32>,
    /// The incidents for which the latest word was that the crew is on scene.
    not_left: Vec<u32>,
    seemed_repeated: Vec<Visit>,
    deferred: Vec<(Visit, Time)>,
    last_code_15: Option<Time>,
    /// The alerts that have taken over from the attempts since the last Code 15, and from when.
    alarms: Vec<(u64, Time)>,
    check_was_open: bool,
    /// When the latest check of 7.2 fell due, if the crew has gone out of range again since.
    earlier_return: Option<Time>,
}

impl Promises {
    pub fn follow(&mut self, message: &Message, now: Time, tally: &mut Tally) {
        let unanswered = self.last_code_15 < Some(message.sent);
        match message.fact {
            Fact::Announced(visit) => self.announced.push(visit.incident),
            Fact::Status { visit, stage, names_incident } => {
                let began = self.began.entry(visit.incident).or_insert(message.sent);
                *began = message.sent.min(*began);
                self.excuse(visit, stage, names_incident, now, tally);
                if self.advance(visit, stage) {
                    self.begin(visit, stage, now, tally);
                }
                if stage >= Stage::Transporting {
                    self.not_left.retain(|incident| *incident != visit.incident);
                } else if stage >= Stage::Arrived {
                    self.not_left.push(visit.incident);
                }
            }
            // On a transfer, the crew has left the scene and no more.
            Fact::SaidLeaving { visit, .. } if visit.kind != Kind::Emergency => {
                let pickup = |it: Ground| matches!(it, Ground::Drive(_, Stage::Enroute));
                self.open.retain(|promise| !pickup(promise.ground));
                self.advance(visit, Stage::AtPatient);
            }
            Fact::SaidLeaving { visit, stage } => _ = self.advance(visit, stage),
            Fact::UnitContact
                if unanswered && self.away().is_none_or(|it| it.made > message.sent) =>
            {
                let due = if self.check_was_open { now } else { message.sent.max(now - TO_ALARM) };
                self.promise(Ground::Owed(message.sent), now, due);
            }
            Fact::Help(help) if unanswered && help != Help::Code69 => {
                self.promise(Ground::Owed(message.sent), now, now);
            }
            Fact::Deferred { visit, minutes } => {
                self.deferred.push((visit, minutes.map_or(Time::MAX, |it| now + it * MINUTE)));
            }
            Fact::Resumed => self.deferred.iter_mut().for_each(|(_, end)| *end = now.min(*end)),
            Fact::OutOfRange { minutes } => {
                self.earlier_return = self.away().map(|away| away.due).filter(|due| *due <= now);
                self.open.retain(|promise| match promise.ground {
                    Ground::BackInRange => false,
                    Ground::Extra => promise.due > now,
                    _ => true,
                });
                self.promise(Ground::BackInRange, now, now + minutes * MINUTE);
            }
            Fact::ExtraCheck { minutes } => {
                self.promise(Ground::Extra, now, now + minutes * MINUTE)
            }
            _ => {}
        }
    }

    fn promise(&mut self, ground: Ground, made: Time, due: Time) {
        self.open.push(Promise { ground, made, due });
    }

    /// The only causes that end routine checks: the crew has left that scene or finished that leg,
    /// or has set out on a call that truly came later. Returns whether this is news.
    fn advance(&mut self, visit: Visit, stage: Stage) -> bool {
        let Some(order) = visit.order.filter(|_| stage != Stage::Dispatched) else { return false };
        self.open.retain(|promise| match promise.ground {
            Ground::Scene(own) => (own.order, Stage::AtPatient) >= (visit.order, stage),
            Ground::Drive(own, leg) => (own.order, leg) >= (visit.order, stage),
            _ => true,
        });
        let was_on_scene = self.progress == Some((order, Stage::Arrived));
        let is_news = self.progress < Some((order, stage));
        if is_news {
            self.progress = Some((order, stage));
        }
        is_news && !(was_on_scene && stage == Stage::AtPatient)
    }

    fn begin(&mut self, visit: Visit, stage: Stage, now: Time, tally: &mut Tally) {
        match (visit.kind, stage) {
            (Kind::Emergency, Stage::Arrived | Stage::AtPatient) => {
                tally.scenes += 1;
                // A repeated arrival restarts nothing, and a second visit can look like one.
                let is_repeat = self.not_left.contains(&visit.incident);
                self.seemed_repeated.extend(is_repeat.then_some(visit));
                let wait = if is_repeat { SCENE_INTERVAL } else { FIRST_CHECK };
                self.promise(Ground::Scene(visit), now, now + wait);
            }
            (Kind::Emergency | Kind::ShortTransfer, _) => {}
            (_, Stage::Enroute | Stage::Transporting)
                if self.announced.contains(&visit.incident) =>
            {
                self.promise(Ground::Drive(visit, stage), now, now + TRANSFER_INTERVAL);
            }
            _ => {}
        }
    }

    /// Two late statuses look exactly like new ones: one that names no incident, and the crew's
    /// progress on a call of which the gateway had heard nothing before the present checks began.
    fn excuse(&mut self, visit: Visit, stage: Stage, named: bool, now: Time, tally: &mut Tally) {
        let first_word =
            if named { *self.first_word_of.entry(visit.incident).or_insert(now) } else { now };
        let under_way = Stage::Dispatched < stage && stage < Stage::Cleared;
        let before = self.open.len();
        self.open.retain(|promise| match promise.ground {
            Ground::Scene(own) | Ground::Drive(own, _) if visit.order < own.order => {
                named && !(under_way && first_word >= promise.made)
            }
            _ => true,
        });
        tally.excused += (before - self.open.len()) as u64;
    }

    pub fn code_15(&mut self, spoken: Time, now: Time) {
        self.last_code_15 = self.last_code_15.max(Some(spoken));
        self.alarms.clear();
        self.open.retain_mut(|promise| {
            match promise.ground {
                Ground::Owed(since) if since <= spoken => return false,
                Ground::Extra if promise.due <= now + LEEWAY => return false,
                Ground::BackInRange if promise.due <= now => return false,
                Ground::Scene(_) if promise.made <= spoken => promise.due = spoken + SCENE_INTERVAL,
                Ground::Drive(..) if promise.made <= spoken => {
                    promise.due = spoken + TRANSFER_INTERVAL;
                }
                _ => {}
            }
            // What this Code 15 was too early for waited behind the check that it has cleared.
            promise.due = promise.due.max(now);
            true
        });
    }

    pub fn alarm_raised(&mut self, alert: u64, now: Time) {
        self.alarms.push((alert, now));
    }

    /// Closing an alert pays nothing. The attempts start again.
    pub fn alarm_closed(&mut self, alert: u64, now: Time) {
        if self.alarms.iter().any(|(open, _)| *open == alert) {
            self.alarms.retain(|(open, _)| *open != alert);
            self.open.iter_mut().for_each(|promise| promise.due = promise.due.max(now));
        }
    }

    fn away(&self) -> Option<&Promise> {
        self.open.iter().find(|promise| promise.ground == Ground::BackInRange)
    }

    /// `None` while an alert stands in for the check, or a deferral has no end.
    fn due(&self, promise: &Promise) -> Option<Time> {
        let covered_from = match promise.ground {
            Ground::Owed(_) => Time::MIN,
            // A transfer's legs are one stretch of checks.
            Ground::Drive(visit, _) => self.first_word_of[&visit.incident],
            Ground::Scene(visit) if self.seemed_repeated.contains(&visit) => {
                self.first_word_of[&visit.incident]
            }
            _ => promise.made,
        };
        if self.alarms.iter().any(|(_, raised)| *raised >= covered_from) {
            return None;
        }
        let (Ground::Scene(visit) | Ground::Drive(visit, _)) = promise.ground else {
            return Some(promise.due);
        };
        let deferred = (self.deferred.iter())
            .filter(|(own, _)| promise.ground == Ground::Scene(*own))
            .map(|(_, end)| *end);
        let away = self.away().filter(|away| self.began[&visit.incident] <= away.made);
        let due = deferred.chain(away.map(|away| away.due)).fold(promise.due, Time::max);
        (due < Time::MAX).then_some(due)
    }

    pub fn past_its_alarm(&self, now: Time) -> Option<&Promise> {
        self.open.iter().filter(|promise| promise.due + TO_ALARM < now).find(|promise| {
            self.due(promise).is_some_and(|due| {
                // A check that falls due during the longer timetable of 7.2 joins it.
                let returns =
                    self.away().map(|away| away.due).into_iter().chain(self.earlier_return);
                let back = returns.filter(|back| *back <= due + TO_ALARM).max();
                let longer = back.map_or(0, |back| back + TO_ALARM_OUT_OF_RANGE);
                (due + TO_ALARM).max(longer) < now
            })
        })
    }

    pub fn not_kept_by(&mut self, row: Row) -> Option<&Promise> {
        self.check_was_open = row.check_is_open;
        let is_kept = |due| row.check_is_open || row.next_check.is_some_and(|next| next <= due);
        self.open.iter().find(|promise| self.due(promise).is_some_and(|due| !is_kept(due)))
    }
}
