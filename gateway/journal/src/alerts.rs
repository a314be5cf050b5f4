//! The index of alerts, and QA's reviews of them.

use code15_watch::EventType;
use jiff::Timestamp;
use rusqlite::types::ValueRef::Integer;
use rusqlite::{Connection, Params};

use crate::alert::{AlertRecord, AlertReview, Signed};
use crate::listing::{ALERTS, read_summary, write_summary};
use crate::store::{Sql, bound};
use crate::{Error, Journal, Result, Stored, chain};

/// `rest` is the SQL that follows `WHERE`.
pub(crate) fn select(db: &Connection, rest: &str, params: impl Params) -> Result<Vec<AlertRecord>> {
    let sql = format!("SELECT summary FROM alerts WHERE {rest}");
    let summaries: Vec<String> = db.all(&sql, params, |row| row.get(0))?;
    summaries.iter().map(|json| read_summary(json)).collect()
}

fn save(db: &Connection, alert: &AlertRecord) -> Result<()> {
    let sql = "UPDATE alerts SET to_review = ?, summary = ? WHERE place = ?";
    db.run(sql, (alert.awaits_review(), write_summary(alert), alert.place)).map(drop)
}

/// Records what `event` says of an alert. Returns the alert's place, to [`refresh`].
pub(crate) fn note_event(
    db: &Connection,
    link: i64,
    seq: u64,
    event: &Stored,
) -> Result<Option<i64>> {
    let Some(number) = event.alert().filter(|_| event.kind().starts_with("alert.")) else {
        return Ok(None);
    };
    let is_raised = event.is(EventType::AlertRaised);
    let mut alert = match select(db, "number = ? ORDER BY seq DESC LIMIT 1", [bound(number)])?.pop()
    {
        Some(alert) if !is_raised || alert.is_repeated_by(event) => alert,
        // It was raised before what retention has left.
        None if !is_raised => return Ok(None),
        _ => {
            let place = ALERTS.free_place(db, event.time)?;
            let row = (place, link, bound(seq), bound(number));
            db.run("INSERT INTO alerts VALUES (?, ?, ?, ?, 0, '')", row)?;
            AlertRecord { id: seq, place, number, raised: event.time, ..AlertRecord::default() }
        }
    };
    alert.add(event);
    save(db, &alert)?;
    db.run("INSERT INTO alert_events VALUES (?, ?)", (link, bound(alert.id)))?;
    Ok(Some(alert.place))
}

pub(crate) fn refresh(db: &Connection, place: i64) -> Result<()> {
    let alert = select(db, "place = ?", [place])?.pop();
    alert.map_or(Ok(()), |alert| ALERTS.index(db, place, alert.terms()))
}

pub(crate) fn remove_through(db: &Connection, last: i64) -> Result<()> {
    db.run("DELETE FROM alert_events WHERE link <= ?", [last])?;
    ALERTS.remove_through(db, last)
}

impl Journal {
    /// By [`AlertRecord::id`].
    pub fn alert(&self, id: u64) -> Result<Option<AlertRecord>> {
        self.read(|db| Ok(select(db, "seq = ?", [bound(id)])?.pop()))
    }

    /// The alert that bore `number` at `time`.
    pub fn alert_numbered(&self, number: u64, time: Timestamp) -> Result<Option<AlertRecord>> {
        let mut alerts = self.read(|db| select(db, "number = ? ORDER BY seq", [bound(number)]))?;
        // The first, if the clocks that stamped the two disagree.
        alerts.truncate(alerts.partition_point(|alert| alert.raised <= time).max(1));
        Ok(alerts.pop())
    }

    /// The events of the alert with this ID, oldest first.
    pub fn alert_events(&self, id: u64) -> Result<Vec<Stored>> {
        let sql =
            "SELECT json FROM alert_events JOIN events USING (link) WHERE alert = ? ORDER BY link";
        let events: Vec<String> = self.read(|db| db.all(sql, [bound(id)], |row| row.get(0)))?;
        events.iter().map(|json| Stored::parse(json)).collect()
    }

    /// Alerts that were closed with actions undone and that nobody has reviewed, newest first.
    pub fn alerts_to_review(&self, limit: usize) -> Result<Vec<AlertRecord>> {
        self.read(|db| select(db, "to_review ORDER BY place DESC LIMIT ?", [bound(limit)]))
    }

    pub fn add_alert_review(
        &self,
        id: u64,
        time: Timestamp,
        reviewer: &str,
        finding: &str,
        note: Option<&str>,
    ) -> Result<()> {
        self.write(|db| {
            let mut alert = (select(db, "seq = ?", [bound(id)])?.pop())
                .ok_or_else(|| Error::Invalid(format!("there is no alert {id}")))?;
            let when = Integer(time.as_millisecond());
            let row = [Integer(bound(id)), when, reviewer.into(), finding.into(), note.into()];
            chain::append(db, &chain::ALERT_REVIEWS, &row)?;
            alert.reviews.push(AlertReview {
                signed: Signed { by: reviewer.into(), time },
                finding: finding.into(),
                note: note.map(String::from),
            });
            save(db, &alert)?;
            ALERTS.index(db, alert.place, alert.terms())
        })
    }
}
