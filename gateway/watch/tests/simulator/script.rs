//! What one crew does in a shift, before the radio and the ECO have had their say.

use std::collections::VecDeque;
use std::ops::Range;

use crate::random::Random;
use crate::truth::{Fact, Help, Kind, MINUTE, Path, Stage, Time, Visit};

/// Longer than any message is delayed.
const LONG_BREAK: Range<i64> = 35..50;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    Fine,
    Silent,
    /// It answers, but not with Code 15.
    UnderThreat,
    InDeadZone,
}

#[derive(Clone, Copy)]
pub enum Step {
    Wait(Time),
    Send(Fact),
    Become(Condition, Time),
}

pub struct Author<'a> {
    pub random: &'a mut Random,
    pub incidents: &'a mut u32,
    pub has_trouble: bool,
    /// Whether its CAD leaves the incident out of `available`.
    pub terse: bool,
    /// Statuses carry no time, so two visits to one incident can be told apart only if none is lost.
    pub may_return: bool,
    pub steps: VecDeque<Step>,
    pub visits: u32,
}

impl Author<'_> {
    pub fn shift(mut self) -> VecDeque<Step> {
        let (mut stacked, mut first) = (None, None);
        self.wait(0..60);
        for _ in 0..self.random.within(1..4) {
            let mut visit = stacked.take().unwrap_or_else(|| self.dispatch());
            if self.random.percent(12) {
                visit = self.divert(visit);
            }
            visit.order = Some(self.next_order());
            first = first.or(Some(visit).filter(|visit| visit.kind == Kind::Emergency));
            stacked = self.call(visit);
        }
        if let Some(visit) = first.filter(|_| self.may_return && self.random.percent(20)) {
            self.wait(LONG_BREAK);
            let visit = Visit { order: Some(self.next_order()), ..visit };
            self.status(visit, Stage::Dispatched);
            self.call(visit);
        }
        self.steps
    }

    fn next_order(&mut self) -> u32 {
        self.visits += 1;
        self.visits
    }

    fn dispatch(&mut self) -> Visit {
        use Kind::*;
        let transfers = [ShortTransfer, LongTransfer, UntimedTransfer, CustodyTransfer];
        let kind = if self.random.percent(75) { Emergency } else { self.random.pick(&transfers) };
        *self.incidents += 1;
        let visit = Visit { incident: *self.incidents, kind, order: None };
        self.send(Fact::Announced(visit));
        self.status(visit, Stage::Dispatched);
        visit
    }

    /// Sent to another call on the way, and sometimes sent back.
    fn divert(&mut self, mut first: Visit) -> Visit {
        first.order = Some(self.next_order());
        self.wait(0..2).status(first, Stage::Enroute);
        let mut second = self.wait(1..5).dispatch();
        if self.random.percent(70) {
            return second;
        }
        second.order = Some(self.next_order());
        self.wait(0..2).status(second, Stage::Enroute);
        self.wait(1..4).status(first, Stage::Dispatched);
        first
    }

    /// Returns the next call, if that was given to the crew before it had finished this one.
    fn call(&mut self, visit: Visit) -> Option<Visit> {
        self.wait(0..2).status(visit, Stage::Enroute);
        self.drive(visit);
        if self.random.percent(8) {
            self.status(visit, Stage::Cleared);
            return None;
        }
        if self.random.percent(10) {
            self.status(visit, Stage::Staging).wait(1..10);
        }
        self.status(visit, Stage::Arrived);
        self.scene(visit);
        let mut stacked = self.random.percent(15).then(|| self.dispatch());
        if let Some(withdrawn) = stacked.take_if(|_| self.random.percent(30)) {
            self.wait(1..5).status(withdrawn, Stage::Cleared);
        }
        self.wait(1..15);
        if visit.kind != Kind::Emergency || self.random.percent(65) {
            self.leave(visit, Stage::Transporting);
            if visit.kind != Kind::Emergency && self.random.percent(30) {
                self.wait(0..2).send(Fact::SaidLeaving { visit, stage: Stage::Cleared });
            }
            self.drive(visit);
            self.status(visit, Stage::AtDestination).wait(3..20).status(visit, Stage::Cleared);
        } else {
            self.leave(visit, Stage::Cleared);
        }
        if stacked.is_none() {
            let names_incident = !self.terse;
            self.wait(0..3).send(Fact::Status { visit, stage: Stage::Available, names_incident });
            self.wait(0..40);
        }
        stacked
    }

    fn leave(&mut self, visit: Visit, stage: Stage) {
        if self.random.percent(40) {
            self.send(Fact::SaidLeaving { visit, stage });
        }
        self.status(visit, stage);
    }

    fn drive(&mut self, visit: Visit) {
        let is_long = !matches!(visit.kind, Kind::Emergency | Kind::ShortTransfer);
        for _ in 0..if is_long { 2 } else { 1 } {
            self.wait(if is_long { 15..60 } else { 3..15 });
            match self.random.within(0..100) {
                0..5 => self.dead_zone(),
                5..15 if is_long => self.trouble(),
                _ => {}
            }
        }
    }

    fn scene(&mut self, visit: Visit) {
        if self.random.percent(10) {
            let minutes = self.random.percent(50).then(|| self.random.within(10..60));
            self.wait(0..4).send(Fact::Deferred { visit, minutes }).wait(10..70);
            if self.random.percent(40) {
                self.send(Fact::Resumed);
            }
            return self.trouble();
        }
        for _ in 0..self.random.within(1..5) {
            self.wait(0..9);
            match self.random.within(0..100) {
                0..15 => _ = self.status(visit, Stage::AtPatient),
                15..32 => _ = self.send(Fact::Code15(Path::Radio)),
                32..36 => _ = self.send(Fact::Code15(Path::Mdt)),
                36..56 => _ = self.send(Fact::Chatter),
                56..64 => {
                    let minutes = self.random.within(1..30);
                    self.send(Fact::ExtraCheck { minutes });
                }
                64..68 => self.dead_zone(),
                68..72 => _ = self.status(visit, Stage::Staging),
                72..76 => _ = self.send(Fact::UnitContact),
                _ => self.trouble(),
            }
        }
    }

    fn dead_zone(&mut self) {
        let minutes = self.random.within(10..50);
        self.send(Fact::OutOfRange { minutes });
        if self.random.percent(50) {
            self.send(Fact::Code15(Path::Radio));
        }
        let lasting = (minutes - self.random.within(1..5)) * MINUTE;
        self.steps.push_back(Step::Become(Condition::InDeadZone, lasting));
        self.steps.push_back(Step::Wait(lasting));
        self.trouble();
        self.wait(6..10);
    }

    fn trouble(&mut self) {
        use Help::*;
        if !self.has_trouble || self.random.percent(40) {
            return;
        }
        let calls_for_help = self.random.percent(50);
        if calls_for_help {
            let help =
                [RadioButton, MdtButton, Code200, RelayedCode200, Code69, PlainWords, NoLongerSafe];
            let help = self.random.pick(&help);
            self.send(Fact::Help(help));
        }
        if calls_for_help && self.random.percent(40) {
            return;
        }
        let condition = self.random.pick(&[Condition::Silent, Condition::UnderThreat]);
        let lasting = self.random.within(25 * MINUTE..90 * MINUTE);
        self.steps.push_back(Step::Become(condition, lasting));
        // Whoever holds a crew can also press its status buttons.
        if self.random.percent(70) {
            self.steps.push_back(Step::Wait(lasting));
        }
    }

    fn status(&mut self, visit: Visit, stage: Stage) -> &mut Self {
        self.send(Fact::Status { visit, stage, names_incident: true })
    }

    fn send(&mut self, fact: Fact) -> &mut Self {
        self.steps.push_back(Step::Send(fact));
        self
    }

    fn wait(&mut self, minutes: Range<i64>) -> &mut Self {
        let time = self.random.within(minutes.start * MINUTE..minutes.end * MINUTE);
        self.steps.push_back(Step::Wait(time));
        self
    }
}
