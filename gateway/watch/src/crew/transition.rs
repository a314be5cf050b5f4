//! Every change to a crew, by the input and what is owed. Numbers are sections of SWE-EMS-05.

use jiff::Timestamp;

use super::check::{Check, is_since};
use super::turn::Turn;
use super::{Contact, Crew, Due, Effect, Input, Owed, Withdrawn};
use crate::Settings;
use crate::words::Cause;

impl Crew {
    /// `by` is the person who acted. Ask [`Crew::objection`] first about a person's input.
    pub fn handle(
        &mut self,
        input: Input,
        by: Option<&str>,
        now: Timestamp,
        settings: &Settings,
    ) -> Vec<Effect> {
        // A Code 15 from before whatever it would answer says nothing about the crew.
        if matches!(&input, Input::Code15(code) if !self.is_fresh(code.spoken, now, settings)) {
            return Vec::new();
        }
        self.last_input = now;
        let owed = std::mem::take(&mut self.owed);
        let mut turn = Turn { crew: self, by, now, settings, effects: Vec::new() };
        turn.crew.owed = transition(&mut turn, input, owed);
        turn.effects
    }
}

fn transition(turn: &mut Turn, input: Input, owed: Owed) -> Owed {
    use Owed::{Alerted, Answer, Code15, Nothing};
    let now = turn.now;
    match (input, owed) {
        // 2.2, 2.6, 5.1, 6: routine checks start and stop with the call. None of these touches a
        // timer that a person set, or pays a Code 15 that is owed.
        (Input::Status(report), owed) => turn.follow(report, owed),
        (Input::Described { incident, plan }, owed) => turn.describe(incident, plan, owed),
        (Input::IntervalsChanged, owed) => {
            turn.shorten_interval();
            owed
        }
        (Input::Defer(deferring), owed) => turn.defer(deferring, owed),
        (Input::Located(place), owed) => turn.locate(place, owed),

        // 7.1: the routine checks wait until the crew should be back. One that was asked does not.
        (Input::OutOfRange { back }, Owed::Check(_)) => {
            turn.go_away(back);
            turn.cancel("out_of_range")
        }
        (Input::OutOfRange { back }, owed @ (Nothing | Answer(_) | Code15(_) | Alerted { .. })) => {
            turn.go_away(back);
            owed
        }
        // 5.1, 7.1: nobody has checked on the crew meanwhile, so a check is due at once.
        (Input::Resume, owed) => turn.resume(owed),
        (Input::Due(Due::DeferralEnds), owed) => turn.end_deferrals(Some(now), owed),

        // 2.7: it runs until it is due, or until a person ends it.
        (Input::ExtraCheck { due }, owed) => {
            turn.crew.timers.add_extra(due);
            owed
        }
        (Input::CancelExtraCheck, Nothing | Owed::Check(_)) => {
            turn.crew.timers.extra.clear();
            turn.cancel("withdrawn")
        }
        (Input::CancelExtraCheck, owed @ (Answer(_) | Code15(_) | Alerted { .. })) => owed,

        // 2.2c, 2.6, 2.7, 6, 7.2: a timer opens a check, or joins the one that is open.
        (Input::Due(Due::Timer(cause)), Nothing) => Owed::Check(turn.run_out(cause)),
        (Input::Due(Due::Timer(cause)), Owed::Check(mut check)) => {
            turn.crew.timers.run_out(cause, now);
            // A person asked for it too now, so leaving the scene no longer ends it.
            if check.is_routine() {
                check.cause = Cause::Extra;
            }
            Owed::Check(check)
        }
        (Input::Due(Due::Timer(cause)), owed @ (Answer(_) | Code15(_))) => {
            turn.crew.timers.run_out(cause, now);
            owed
        }
        (Input::Due(Due::Timer(cause)), Alerted { check, .. }) => {
            let mut again = turn.run_out(cause);
            again.require_after(check.since);
            Code15(again)
        }

        // 2.3: from a Unit Contact on, only a Code 15 will do.
        (Input::UnitContact(contact), owed) if turn.is_excused(&contact, &owed) => {
            turn.tell_asked(&contact, 1, contact.at);
            owed
        }
        (Input::UnitContact(contact), Nothing) => {
            let check = Check::new(turn.cause_of_early_check(), contact.at, contact.at);
            Answer(turn.ask(check, &contact))
        }
        (Input::UnitContact(contact), Owed::Check(check) | Answer(check)) => {
            Answer(turn.ask(check, &contact))
        }
        (Input::UnitContact(contact), Code15(check)) => Code15(turn.ask(check, &contact)),
        (Input::UnitContact(contact), Alerted { alert, at, check }) => {
            Alerted { alert, at, check: turn.ask_again(check, &contact) }
        }

        // 4.2, 7.2: the attempts, and then the alert.
        (Input::Due(Due::NextAttempt), owed) => turn.step(owed, Turn::next_attempt),
        (Input::Due(Due::Overdue), owed) => turn.step(owed, Turn::overdue),
        (Input::Due(Due::Missed { reply_pending }), owed) => {
            turn.step(owed, |turn, check| turn.miss(check, reply_pending))
        }
        (Input::Due(Due::NoResponse), owed) => {
            turn.step(owed, |turn, check| turn.effects.push(Effect::NoResponse(check.cause)))
        }

        // 2.2b, 2.4a, 2.8b, 4.4: the one way in which whatever is owed is paid.
        (Input::Code15(code), owed) => turn.confirm(&code, owed),

        // 2.6, 4.5: a proof that is taken back is undone. A crew that is no longer Code 15 may be
        // in danger.
        (Input::Withdraw { proof: Withdrawn::Leaving(status), at }, owed) => {
            turn.undo_departure(status, at, owed)
        }
        (Input::Withdraw { proof: Withdrawn::Code15, at }, owed) => {
            transition(turn, Input::Emergency { at }, owed)
        }

        // 2.8: a check at once. One that is under way keeps its times, so that a button never
        // puts off `no_response`.
        (Input::Emergency { at }, Nothing) => Code15(turn.open(Cause::Emergency, at)),
        (Input::Emergency { at }, Alerted { check, .. }) => {
            Code15(turn.open(Cause::Emergency, check.since.max(at)))
        }
        (
            Input::Emergency { at },
            Owed::Check(mut check) | Answer(mut check) | Code15(mut check),
        ) => {
            check.cause = Cause::Emergency;
            check.require_after(at);
            turn.tell_due(&check);
            Code15(check)
        }
        (Input::StillInDanger { at }, mut owed) => {
            owed.check_mut().into_iter().for_each(|check| check.require_after(at));
            owed
        }

        // 2.4b, 2.9, 4.2b: the alert takes over, unless a Code 15 has been spoken since its cause.
        (Input::Alert { spoken: Some(spoken), .. }, owed)
            if turn.crew.last_code_15 > Some(spoken) =>
        {
            owed
        }
        (Input::Alert { alert, spoken }, owed) => {
            let unasked = || Check::new(Cause::Emergency, now, spoken.unwrap_or(now));
            let mut check = owed.check().cloned().unwrap_or(Check { attempt: 0, ..unasked() });
            check.require_after(spoken.unwrap_or(check.since));
            check.missed = check.attempt;
            Alerted { alert, at: now, check }
        }
        // 4.2b: closed with no Code 15, so the crew is still unaccounted for.
        (Input::AlertClosed(closed), Alerted { alert, check, .. }) if alert == closed => {
            Code15(turn.open(Cause::Extra, check.since))
        }
        (Input::AlertClosed(_), owed) => owed,
    }
}

impl Turn<'_> {
    /// Whether a Unit Contact asks for nothing that is not in hand already.
    fn is_excused(&self, contact: &Contact, owed: &Owed) -> bool {
        let Crew { last_code_15, timers, calls, .. } = &*self.crew;
        match owed {
            // Its transcript came after that of its answer.
            _ if *last_code_15 > Some(contact.at) => true,
            // 7.1: trying a crew that is known to be out of range does not shorten its time.
            Owed::Nothing => timers.waiting_for(calls).is_some_and(|away| away.since <= contact.at),
            Owed::Check(_) => false,
            Owed::Answer(check) | Owed::Code15(check) | Owed::Alerted { check, .. } => {
                !is_since(contact.at, check.since)
            }
        }
    }
}
