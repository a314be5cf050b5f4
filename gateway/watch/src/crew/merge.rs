//! A crew under a new spelling, and two spellings that turn out to be one crew.

use super::{Crew, Owed};
use crate::Settings;

impl Crew {
    pub fn renamed(self, unit: &str) -> Self {
        Self { unit: unit.into(), ..self }
    }

    /// Keeps every call, timer and debt of both, so that joining them loses no crew.
    pub fn joined(self, other: Self, settings: &Settings) -> Self {
        let rank = |crew: &Self| (crew.calls.present.is_some(), crew.calls.changed);
        let (mut kept, old) =
            if rank(&self) >= rank(&other) { (self, other) } else { (other, self) };

        let calls = &mut kept.calls;
        calls.tracked |= old.calls.tracked;
        for mut call in old.calls.others.into_iter().chain(old.calls.present) {
            calls.reports += 1;
            (call.number, call.held_from) = (calls.reports, calls.reports);
            let mut known = calls.present.iter_mut().chain(&mut calls.others);
            match known.find(|known| known.incident == call.incident) {
                Some(known) if call.duty().is_some() && known.duty().is_none() => {
                    (known.phase, known.deferral) = (call.phase, None);
                }
                Some(_) => {}
                None => {
                    if !call.holds() {
                        call.give_up();
                    }
                    calls.others.push(call);
                }
            }
        }

        let timers = &mut kept.timers;
        old.timers.routine.into_iter().for_each(|routine| timers.start(routine));
        old.timers.extra.into_iter().for_each(|due| timers.add_extra(due));
        timers.away = timers.away.into_iter().chain(old.timers.away).min_by_key(|away| away.back);

        let since = [&kept.owed, &old.owed].map(|owed| owed.check().map(|check| check.since));
        let pressing = |owed: &Owed| {
            let limit = owed.check().map(|check| std::cmp::Reverse(check.limit(settings)));
            (!matches!(owed, Owed::Nothing | Owed::Check(_)), limit)
        };
        if pressing(&old.owed) > pressing(&kept.owed) {
            kept.owed = old.owed;
        }
        if let Some(check) = kept.owed.check_mut() {
            since.into_iter().flatten().for_each(|since| check.require_after(since));
        }
        kept.departure = kept.departure.or(old.departure);
        kept.last_code_15 = kept.last_code_15.max(old.last_code_15);
        kept.last_asked = kept.last_asked.max(old.last_asked);
        kept
    }
}
