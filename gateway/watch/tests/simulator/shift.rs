//! One shift: the crews follow their scripts and answer the ECO, who answers the gateway.

use std::collections::{BTreeMap, VecDeque};

use crate::checker::{Checker, Tally};
use crate::gateway::{Gateway, MOST_CREWS, Station};
use crate::link::{Link, is_speech};
use crate::random::Random;
use crate::script::{Author, Condition, Step};
use crate::truth::{Fact, HOUR, MINUTE, Message, Path, SECOND, Seen, Time};

/// A crew that has been asked says nothing else, and is not asked again, until its window closes.
const QUIET: Time = 70 * SECOND;
/// The gateway runs on for this long after the last crew's last step.
const WIND_DOWN: Time = 2 * HOUR;

enum Happening {
    NextStep(usize),
    Ask { crew: usize, due: Time },
    Send(usize, Fact),
    Deliver(Message),
    Restart,
}

struct Crew {
    steps: VecDeque<Step>,
    condition: (Condition, Time),
    asked: Time,
}

pub struct Shift<'a> {
    random: Random,
    link: Link,
    /// Whether the gateway learns of a transmission as it begins, as from a live radio.
    is_live: bool,
    crews: Vec<Crew>,
    agenda: BTreeMap<(Time, usize), Happening>,
    serial: usize,
    now: Time,
    end: Time,
    last_spoken: Time,
    gateway: Gateway<'a>,
    checker: Checker,
}

impl<'a> Shift<'a> {
    pub fn new(seed: u64, station: &'a mut Station) -> Self {
        let mut random = Random(seed);
        let link = random.pick(&[Link::Sound, Link::Slow, Link::Slow, Link::Lossy, Link::Lossy]);
        let (has_trouble, terse) = (random.percent(65), random.percent(15));
        let mut incidents = 0;
        let crews: Vec<Crew> = (0..random.within(2..MOST_CREWS as i64 + 1))
            .map(|_| {
                let author = Author {
                    random: &mut random,
                    incidents: &mut incidents,
                    has_trouble,
                    terse,
                    may_return: link != Link::Lossy,
                    steps: VecDeque::new(),
                    visits: 0,
                };
                Crew { steps: author.shift(), condition: (Condition::Fine, 0), asked: -HOUR }
            })
            .collect();
        let mut shift = Self {
            checker: Checker::new(crews.len(), !has_trouble && link != Link::Lossy),
            gateway: Gateway::new(station, seed),
            is_live: random.percent(50),
            agenda: BTreeMap::new(),
            serial: 0,
            now: 0,
            end: WIND_DOWN,
            last_spoken: -1,
            random,
            link,
            crews,
        };
        (0..shift.crews.len()).for_each(|crew| shift.after(0, Happening::NextStep(crew)));
        for _ in 0..shift.random.within(0..3) {
            let at = shift.random.within(0..5 * HOUR);
            shift.after(at, Happening::Restart);
        }
        shift
    }

    /// Fails with the first promise that the gateway broke.
    pub fn run(mut self) -> Result<Tally, String> {
        loop {
            let next = self.agenda.first_key_value().map(|((at, _), _)| *at);
            let timer = self.gateway.next_timer().filter(|&at| next.is_none_or(|next| at <= next));
            let Some(now) = timer.or(next).filter(|&at| at < self.end) else {
                self.checker.reach(self.end)?;
                return Ok(self.checker.tally);
            };
            self.now = self.now.max(now);
            self.checker.reach(self.now)?;
            if timer.is_some() {
                self.gateway.pass_time(self.now);
                self.observe(None)?;
                continue;
            }
            match self.agenda.pop_first().expect("it is next").1 {
                Happening::NextStep(crew) => self.next_step(crew),
                Happening::Ask { crew, due } => self.ask(crew, due),
                Happening::Send(crew, fact) => self.send(crew, fact),
                Happening::Deliver(message) => {
                    let accepted = self.gateway.deliver(self.now, &message);
                    self.checker.told(&message, accepted)?;
                    self.observe(Some(message.crew))?;
                }
                Happening::Restart => {
                    self.gateway.restart(self.now);
                    self.checker.tally.restarts += 1;
                    (0..self.crews.len()).try_for_each(|crew| self.observe(Some(crew)))?;
                }
            }
        }
    }

    fn after(&mut self, delay: Time, happening: Happening) {
        self.serial += 1;
        self.agenda.insert((self.now + delay, self.serial), happening);
    }

    fn condition(&self, crew: usize) -> Condition {
        let (condition, until) = self.crews[crew].condition;
        if self.now < until { condition } else { Condition::Fine }
    }

    fn next_step(&mut self, crew: usize) {
        let Some(&step) = self.crews[crew].steps.front() else { return };
        let mut wait = self.random.within(1..5 * SECOND);
        match step {
            Step::Wait(time) => wait = time,
            Step::Become(condition, lasting) => {
                self.crews[crew].condition = (condition, self.now + lasting);
            }
            Step::Send(Fact::UnitContact) => self.ask(crew, self.now),
            Step::Send(fact) if is_speech(fact) || matches!(fact, Fact::Code15(_)) => {
                if self.now < self.crews[crew].asked + QUIET {
                    return self.after(QUIET, Happening::NextStep(crew));
                }
                if self.condition(crew) == Condition::Fine {
                    self.send(crew, fact);
                }
            }
            Step::Send(fact) => self.send(crew, fact),
        }
        self.crews[crew].steps.pop_front();
        self.end = self.end.max(self.now + wait + WIND_DOWN);
        self.after(wait, Happening::NextStep(crew));
    }

    fn ask(&mut self, crew: usize, due: Time) {
        let asked = self.crews[crew].asked;
        if asked > due {
            return;
        }
        if self.now < asked + QUIET {
            return self.after(asked + QUIET - self.now, Happening::Ask { crew, due });
        }
        let condition = self.condition(crew);
        if condition == Condition::InDeadZone {
            return self.send(crew, Fact::Code15(Path::Phone));
        }
        self.send(crew, Fact::UnitContact);
        self.crews[crew].asked = self.last_spoken;
        let reply = match condition {
            Condition::Fine => Fact::Code15(Path::Radio),
            Condition::UnderThreat => Fact::WrongReply { asked: self.last_spoken },
            Condition::Silent | Condition::InDeadZone => return,
        };
        let pause = self.random.within(3 * SECOND..25 * SECOND);
        self.after(pause, Happening::Send(crew, reply));
    }

    fn send(&mut self, crew: usize, fact: Fact) {
        let mut message = Message { crew, sent: self.now, fact, serial: self.serial };
        if is_speech(fact) {
            // A channel carries one voice at a time.
            self.last_spoken = self.now.max(self.last_spoken + 1);
            message.sent = self.last_spoken;
            if self.is_live && message.sent == self.now {
                self.gateway.begin(self.now, &message);
            }
        }
        self.serial += 1;
        for delay in self.link.delays(fact, &mut self.random) {
            self.after(delay, Happening::Deliver(message));
        }
    }

    fn observe(&mut self, concerned: Option<usize>) -> Result<(), String> {
        let mut crews: Vec<usize> = concerned.into_iter().collect();
        while let Some((crew, seen)) = self.gateway.next_event() {
            match seen {
                // An ECO in the middle of an emergency can miss one.
                Seen::CheckDue if self.checker.is_calm || self.random.percent(92) => {
                    let pause = self.random.within(3 * SECOND..30 * SECOND);
                    self.after(pause, Happening::Ask { crew, due: self.now });
                }
                Seen::Raised { alert, .. } => {
                    let longest = if self.random.percent(85) { 15 * MINUTE } else { 3 * HOUR };
                    let pause = self.random.within(MINUTE..longest);
                    self.after(pause, Happening::Send(crew, Fact::ClosedAlert(alert)));
                }
                _ => {}
            }
            self.checker.saw(crew, &seen)?;
            if !crews.contains(&crew) {
                crews.push(crew);
            }
        }
        crews.into_iter().try_for_each(|crew| self.checker.look(crew, self.gateway.row(crew)))
    }
}
