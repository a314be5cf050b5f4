//! Who did, heard or exported what.

use jiff::Timestamp;
use rusqlite::types::ValueRef::Integer;

use crate::store::{Sql, bound, count_at, now_ms, time_at};
use crate::{Journal, Result, chain};

#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct AuditEntry {
    /// Its number in the chain.
    pub link: u64,
    pub time: Timestamp,
    pub user: String,
    pub action: String,
    pub detail: String,
}

impl Journal {
    pub fn audit(&self, user: &str, action: &str, detail: &str) -> Result<()> {
        let row = [Integer(now_ms()), user.into(), action.into(), detail.into()];
        self.write(|db| chain::append(db, &chain::AUDIT, &row))?;
        Ok(())
    }

    /// Up to `limit` entries, newest first, optionally one user's, and those before a link.
    pub fn audit_trail(
        &self,
        user: Option<&str>,
        before: Option<u64>,
        limit: usize,
    ) -> Result<Vec<AuditEntry>> {
        self.audit_trail_within(Timestamp::MIN..Timestamp::MAX, user, before, limit)
    }

    /// The same, for one period.
    pub fn audit_trail_within(
        &self,
        period: std::ops::Range<Timestamp>,
        user: Option<&str>,
        before: Option<u64>,
        limit: usize,
    ) -> Result<Vec<AuditEntry>> {
        let sql = "SELECT link, time, user, action, detail FROM audit
                   WHERE link < ?2 AND (?1 IS NULL OR user = ?1 COLLATE NOCASE) AND time >= ?4 AND time < ?5
                   ORDER BY link DESC LIMIT ?3";
        let (from, to) = (period.start.as_millisecond(), period.end.as_millisecond());
        self.read(|db| {
            db.all(sql, (user, bound(before.unwrap_or(u64::MAX)), bound(limit), from, to), |row| {
                Ok(AuditEntry {
                    link: count_at(row, 0)?,
                    time: time_at(row, 1)?,
                    user: row.get(2)?,
                    action: row.get(3)?,
                    detail: row.get(4)?,
                })
            })
        })
    }
}
