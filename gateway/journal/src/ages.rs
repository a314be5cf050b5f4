//! How old each record is, whatever the system clock has done.
//!
//! Time counts only while the journal sees it pass. A longer gap between two looks at the clock
//! may be a shutdown or a wrong clock, and nothing here can tell which. It is left uncounted
//! until the clock comes back or a person rules on it.

use jiff::SignedDuration;
use rusqlite::types::ValueRef::Integer;
use rusqlite::{Connection, Row};

use crate::store::{Sql, now_ms};
use crate::{Error, Journal, Result, chain};

const HOUR_MS: i64 = 3_600_000;
/// Covers a restart or a reboot.
const LONGEST_GAP_MS: i64 = HOUR_MS / 4;
/// Before the first mark nothing looked at the clock but the records, which a quiet night parts.
const LONGEST_UNWATCHED_GAP_MS: i64 = 24 * HOUR_MS;

/// What a person says of the time that is uncounted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClockRuling {
    /// It really passed, as in a long shutdown, and the records are that much older.
    TimePassed,
    /// The clock was wrong before and is right now. The records are no older.
    ClockCorrected,
}

/// Every link up to `link` had been stored by the time `counted`. There is one for each hour,
/// and one on each side of a gap. The newest is the present.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Mark {
    id: i64,
    link: i64,
    counted: i64,
    /// How far the system clock was ahead of `counted`.
    pub uncounted: i64,
}

impl Mark {
    fn read(row: &Row) -> rusqlite::Result<Self> {
        let (id, link, counted, uncounted) = row.try_into()?;
        Ok(Self { id, link, counted, uncounted })
    }

    pub fn newest(db: &Connection) -> Result<Option<Self>> {
        db.first("SELECT * FROM ages ORDER BY id DESC LIMIT 1", [], Self::read)
    }

    pub fn all(db: &Connection) -> Result<Vec<Self>> {
        db.all("SELECT * FROM ages ORDER BY id", [], Self::read)
    }

    fn save(&self, db: &Connection) -> Result<()> {
        let row = (self.id, self.link, self.counted, self.uncounted);
        db.run("INSERT OR REPLACE INTO ages VALUES (?, ?, ?, ?)", row).map(drop)
    }
}

/// Takes in that the system clock read `time` when `link` was the newest.
fn look(marks: &mut Vec<Mark>, link: i64, time: i64, longest_gap: i64) {
    let Some(last) = marks.last_mut() else {
        return marks.push(Mark { id: 1, link, counted: time, uncounted: 0 });
    };
    let gap = time - (last.counted + last.uncounted);
    let mut next = Mark { link, ..*last };
    match (-LONGEST_GAP_MS..=longest_gap).contains(&gap) {
        true => next.counted += gap,
        false => next.uncounted += gap,
    }
    if next.uncounted == last.uncounted && next.counted / HOUR_MS == last.counted / HOUR_MS {
        *last = next;
    } else {
        marks.push(Mark { id: next.id + 1, ..next });
    }
}

/// The last link that is older than `age`, with every link before it. It is 0 if there is none.
pub(crate) fn last_older_than(marks: &[Mark], age: Option<SignedDuration>) -> i64 {
    let (Some(now), Some(age)) = (marks.last(), age) else { return 0 };
    let old =
        marks.iter().take_while(|mark| i128::from(now.counted - mark.counted) > age.as_millis());
    old.last().map_or(0, |mark| mark.link)
}

/// The marks as they stand after a ruling, with nothing left uncounted.
pub(crate) fn ruled(marks: &[Mark], ruling: ClockRuling) -> Vec<Mark> {
    let total = marks.last().map_or(0, |now| now.uncounted);
    let (mut marks, mut shift) = (marks.to_vec(), total);
    for mark in marks.iter_mut().rev() {
        // Outside this range the clock was wrong then, and the next mark says how late it can be.
        if ruling == ClockRuling::TimePassed && (0..=total).contains(&mark.uncounted) {
            shift = mark.uncounted;
        }
        (mark.counted, mark.uncounted) = (mark.counted + shift, 0);
    }
    marks
}

impl Journal {
    /// Counts the time since the last call. Call it every minute or so, or records will not age.
    pub fn count_time(&self) -> Result<()> {
        // Read first, so that the walk through a whole older journal keeps no writer waiting.
        let (newest, marks) = self.read(|db| {
            let newest = Mark::newest(db)?;
            let longest_gap = newest.map_or(LONGEST_UNWATCHED_GAP_MS, |_| LONGEST_GAP_MS);
            let (mut marks, mut link) = (Vec::from_iter(newest), newest.map_or(0, |it| it.link));
            let mut select =
                db.prepare("SELECT link, stored FROM chain WHERE link > ? ORDER BY link")?;
            let mut rows = select.query([link])?;
            while let Some(row) = rows.next()? {
                link = row.get(0)?;
                look(&mut marks, link, row.get(1)?, longest_gap);
            }
            look(&mut marks, link, now_ms(), LONGEST_GAP_MS);
            Ok((newest, marks))
        })?;
        self.write(|db| match Mark::newest(db)? == newest {
            true => marks.iter().try_for_each(|mark| mark.save(db)),
            // Another process has just counted it.
            false => Ok(()),
        })
    }

    /// How far the system clock was ahead of the time counted, at the last count.
    pub fn uncounted_time(&self) -> Result<SignedDuration> {
        Ok(SignedDuration::from_millis(self.read(Mark::newest)?.map_or(0, |now| now.uncounted)))
    }

    /// Settles the uncounted time on a person's word, which goes into the audit trail.
    pub fn rule_on_clock(&self, ruling: ClockRuling, by: &str) -> Result<()> {
        if by.trim().is_empty() {
            return Err(Error::Invalid("a ruling on the clock needs a person's name".into()));
        }
        self.count_time()?;
        self.write(|db| {
            let marks = Mark::all(db)?;
            for (mark, _) in
                ruled(&marks, ruling).iter().zip(&marks).filter(|(new, old)| new != old)
            {
                mark.save(db)?;
            }
            let days = marks.last().map_or(0.0, |now| now.uncounted as f64 / (24 * HOUR_MS) as f64);
            let detail = match ruling {
                ClockRuling::TimePassed => format!("{days:.1} days really passed"),
                ClockRuling::ClockCorrected => format!("the clock was corrected by {days:.1} days"),
            };
            let row = [Integer(now_ms()), by.trim().into(), "retention".into(), (&*detail).into()];
            chain::append(db, &chain::AUDIT, &row).map(drop)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DAY_MS: i64 = 24 * HOUR_MS;

    /// A run for each pair: the day on which its clock starts, and how many days it lasts. It
    /// stores one link a day, at the day's start.
    fn runs(runs: &[(i64, i64)]) -> Vec<Mark> {
        let (mut marks, mut link) = (Vec::new(), 0);
        for (start, days) in runs {
            for time in (0..days * DAY_MS).step_by(600_000) {
                link += i64::from(time % DAY_MS == 0);
                look(&mut marks, link, (20_000 + start) * DAY_MS + time, LONGEST_GAP_MS);
            }
        }
        marks
    }

    fn expired(marks: &[Mark]) -> i64 {
        last_older_than(marks, Some(SignedDuration::from_hours(30 * 24)))
    }

    #[test]
    fn records_age_only_as_time_is_seen_to_pass() {
        for (case, history, links) in [
            ("a steady clock", &[(0, 35)][..], 5),
            ("two years fast", &[(0, 10), (740, 1)], 0),
            ("restarted while fast", &[(0, 10), (740, 1), (741, 1), (1500, 1)], 0),
            ("left fast", &[(0, 10), (740, 25)], 5),
            ("fast, then corrected", &[(0, 2), (732, 2), (4, 36)], 10),
            ("a flat battery, then corrected", &[(0, 10), (-20_000, 1), (11, 1)], 0),
            ("fast from the first day", &[(730, 2), (2, 33)], 5),
        ] {
            assert_eq!(expired(&runs(history)), links, "{case}");
        }
    }

    #[test]
    fn a_ruling_ages_only_what_came_before_the_gap() {
        for (case, history, links) in [
            ("a long shutdown", &[(0, 10), (110, 3)][..], 10),
            ("a short one", &[(0, 10), (34, 1)], 5),
            ("after a fast clock", &[(0, 2), (732, 2), (4, 2), (106, 3)], 6),
            ("before a flat battery", &[(0, 10), (110, 2), (-20_000, 1), (113, 1)], 10),
        ] {
            let marks = runs(history);
            assert_eq!(expired(&ruled(&marks, ClockRuling::TimePassed)), links, "{case}");
            assert_eq!(expired(&ruled(&marks, ClockRuling::ClockCorrected)), 0, "{case}");
        }
    }
}
