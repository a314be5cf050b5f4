//! The hash chain. Each row of the record has a link, whose hash covers the link before it.

use std::collections::HashMap;

use rusqlite::Connection;
use rusqlite::types::ValueRef;
use sha2::{Digest, Sha256};

use crate::store::{Sql, count_at, now_ms};
use crate::{Error, Journal, Result};

pub(crate) type Hash = [u8; 32];

/// An append-only table, and the columns that its links cover, in order.
pub(crate) struct Table {
    pub name: &'static str,
    columns: &'static str,
}

pub(crate) const EVENTS: Table =
    Table { name: "events", columns: "seq, id, type, time, incident, transmission, json" };
pub(crate) const RECORDINGS: Table =
    Table { name: "recordings", columns: "id, channel, started, radio_id, context, sha256" };
pub(crate) const REVIEWS: Table =
    Table { name: "reviews", columns: "transmission, time, reviewer, transcript, verdict, note" };
pub(crate) const AUDIT: Table = Table { name: "audit", columns: "time, user, action, detail" };
pub(crate) const RETENTION: Table =
    Table { name: "retention", columns: "audio_through, text_through, anchor" };
pub(crate) const LISTENINGS: Table = Table { name: "listenings", columns: "review, played" };
pub(crate) const ALERT_REVIEWS: Table =
    Table { name: "alert_reviews", columns: "alert, time, reviewer, finding, note" };
pub(crate) const TABLES: [Table; 7] =
    [EVENTS, RECORDINGS, REVIEWS, AUDIT, RETENTION, LISTENINGS, ALERT_REVIEWS];

/// What [`Journal::verify`] checked.
#[derive(Debug, Clone, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Verified {
    /// Links of every kind: events, recordings, reviews and audit entries.
    pub records: u64,
    pub events: u64,
    /// Recordings that still have their audio.
    pub recordings: u64,
    /// The last link's hash, in hex. Kept elsewhere, it shows a rewrite of the whole chain.
    pub head: String,
}

/// The last links whose audio and text may be gone.
#[derive(Default, PartialEq)]
pub(crate) struct Horizon {
    pub audio_through: i64,
    pub text_through: i64,
    pub anchor: Hash,
}

impl Horizon {
    pub fn current(db: &Connection) -> Result<Self> {
        let sql =
            "SELECT audio_through, text_through, anchor FROM retention ORDER BY link DESC LIMIT 1";
        let found = db.first(sql, [], |row| {
            Ok(Self { audio_through: row.get(0)?, text_through: row.get(1)?, anchor: row.get(2)? })
        })?;
        Ok(found.unwrap_or_default())
    }
}

/// Adds a row to `table` and its link to the chain. Returns the link's number.
pub(crate) fn append(db: &Connection, table: &Table, values: &[ValueRef]) -> Result<i64> {
    let (last, previous) = head(db)?;
    let (link, stored) = (last + 1, now_ms());
    let mut hasher = start_link(&previous, link, table.name, stored);
    for value in values {
        absorb(&mut hasher, *value);
    }
    let hash: Hash = hasher.finalize().into();
    db.run("INSERT INTO chain VALUES (?, ?, ?, ?)", (link, table.name, stored, hash))?;
    let Table { name, columns } = table;
    let places = ", ?".repeat(values.len());
    let row = std::iter::once(ValueRef::Integer(link)).chain(values.iter().copied());
    db.run(
        &format!("INSERT INTO {name} (link, {columns}) VALUES (?{places})"),
        rusqlite::params_from_iter(row),
    )?;
    Ok(link)
}

fn head(db: &Connection) -> Result<(i64, Hash)> {
    let sql = "SELECT link, hash FROM chain ORDER BY link DESC LIMIT 1";
    Ok(db.first(sql, [], |row| row.try_into())?.unwrap_or_default())
}

fn start_link(previous: &Hash, link: i64, kind: &str, stored: i64) -> Sha256 {
    let mut hasher = Sha256::new_with_prefix(previous);
    for value in [ValueRef::Integer(link), kind.into(), ValueRef::Integer(stored)] {
        absorb(&mut hasher, value);
    }
    hasher
}

/// A type and a length before each value, so that no two rows hash alike.
fn absorb(hasher: &mut Sha256, value: ValueRef) {
    let (tag, bytes): (u8, &[u8]) = match value {
        ValueRef::Null => (b'n', &[]),
        ValueRef::Integer(number) => (b'i', &number.to_be_bytes()),
        ValueRef::Real(number) => (b'r', &number.to_be_bytes()),
        ValueRef::Text(text) => (b't', text),
        ValueRef::Blob(bytes) => (b'b', bytes),
    };
    hasher.update([tag]);
    hasher.update((bytes.len() as u64).to_be_bytes());
    hasher.update(bytes);
}

impl Journal {
    /// The number and hex hash of the newest link.
    pub fn head(&self) -> Result<(u64, String)> {
        let (link, hash) = self.read(head)?;
        Ok((link.unsigned_abs(), hex::encode(hash)))
    }

    /// Recomputes the chain and the hash of all audio. [`Error::Broken`] names the first fault.
    pub fn verify(&self) -> Result<Verified> {
        self.read(|db| {
            let horizon = Horizon::current(db)?;
            let (counts, head) = verify_links(db, &horizon)?;
            for Table { name, .. } in TABLES {
                let sql = format!("SELECT count(*) FROM {name} WHERE link NOT BETWEEN 1 AND ?");
                let rows: Option<u64> =
                    db.first(&sql, [horizon.text_through], |row| count_at(row, 0))?;
                if rows.unwrap_or(0) != counts.get(name).copied().unwrap_or(0) {
                    return Err(Error::Broken(format!(
                        "{name} has rows that are not in the chain"
                    )));
                }
            }
            Ok(Verified {
                records: counts.values().sum(),
                events: counts.get(EVENTS.name).copied().unwrap_or(0),
                recordings: verify_audio(db, &horizon)?,
                head: hex::encode(head),
            })
        })
    }
}

/// Returns the number of links of each kind, and the last hash.
fn verify_links(db: &Connection, horizon: &Horizon) -> Result<(HashMap<&'static str, u64>, Hash)> {
    let mut tables = HashMap::new();
    for Table { name, columns } in TABLES {
        let sql = format!("SELECT {columns} FROM {name} WHERE link = ?");
        tables.insert(name, (name, db.prepare(&sql)?));
    }
    let mut counts = HashMap::new();
    let (mut last, mut previous) = (horizon.text_through, horizon.anchor);
    let mut chain =
        db.prepare("SELECT link, kind, stored, hash FROM chain WHERE link > ? ORDER BY link")?;
    let mut links = chain.query([last])?;
    while let Some(row) = links.next()? {
        let (link, kind, stored, hash): (i64, String, i64, Vec<u8>) = row.try_into()?;
        if link != last + 1 {
            return Err(Error::Broken(format!("record {} was removed", last + 1)));
        }
        let broken = |how| Error::Broken(format!("record {link} (in {kind}) was {how}"));
        let (name, select) = tables.get_mut(kind.as_str()).ok_or_else(|| broken("changed"))?;
        let columns = select.column_count();
        let mut found = select.query([link])?;
        let content = found.next()?.ok_or_else(|| broken("removed"))?;
        let mut hasher = start_link(&previous, link, &kind, stored);
        for column in 0..columns {
            absorb(&mut hasher, content.get_ref(column)?);
        }
        (last, previous) = (link, hasher.finalize().into());
        if hash != previous {
            return Err(broken("changed"));
        }
        *counts.entry(*name).or_default() += 1;
    }
    let sql = "SELECT seq FROM sqlite_sequence WHERE name = 'chain'";
    if db.first(sql, [], |row| row.get::<_, i64>(0))?.unwrap_or(0) != last {
        return Err(Error::Broken(format!("the records after {last} were removed")));
    }
    Ok((counts, previous))
}

/// Returns the number of recordings that have audio.
fn verify_audio(db: &Connection, horizon: &Horizon) -> Result<u64> {
    let mut select = db.prepare(
        "SELECT link, id, sha256, wav FROM recordings LEFT JOIN audio USING (link) WHERE link > ?",
    )?;
    let mut rows = select.query([horizon.text_through])?;
    let mut kept = 0;
    while let Some(row) = rows.next()? {
        let (link, id, sha256, wav): (i64, String, String, Option<Vec<u8>>) = row.try_into()?;
        let broken = |how| Error::Broken(format!("the audio of transmission {id} was {how}"));
        match wav {
            Some(wav) if hex::encode(Sha256::digest(&wav)) == sha256 => kept += 1,
            Some(_) => return Err(broken("changed")),
            None if link <= horizon.audio_through => {}
            None => return Err(broken("removed")),
        }
    }
    Ok(kept)
}
