//! The schema's version is SQLite's `user_version`: the number of migrations applied.

use std::path::Path;

use rusqlite::{Connection, TransactionBehavior};

use crate::{Error, Result};

const MIGRATIONS: &[&str] = &[
    include_str!("../migrations/001_record.sql"),
    include_str!("../migrations/002_access.sql"),
    include_str!("../migrations/003_append_only.sql"),
    include_str!("../migrations/004_key_scopes.sql"),
    include_str!("../migrations/005_ages.sql"),
    include_str!("../migrations/006_desk.sql"),
];

/// "C15J", in the file's header.
const APPLICATION_ID: i32 = 0x4331_354A;

/// Returns the file's schema version, or refuses a file that this program must not touch.
pub(crate) fn version(db: &Connection, path: &Path) -> Result<usize> {
    let (id, found, tables): (i32, u32, u32) = db.query_row(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )?;
    if id != APPLICATION_ID && tables > 0 {
        return Err(Error::Foreign(path.to_owned()));
    }
    let found = found as usize;
    if found > MIGRATIONS.len() {
        return Err(Error::Newer { found, supported: MIGRATIONS.len() });
    }
    Ok(found)
}

/// Applies the missing migrations: all of them, or none.
pub(crate) fn migrate(db: &mut Connection, path: &Path) -> Result<()> {
    if version(db, path)? == MIGRATIONS.len() {
        return Ok(());
    }
    let tx = db.transaction_with_behavior(TransactionBehavior::Immediate)?;
    // Asked again under the write lock: another process may have got there first.
    for migration in &MIGRATIONS[version(&tx, path)?..] {
        tx.execute_batch(migration)?;
    }
    tx.pragma_update(None, "application_id", APPLICATION_ID)?;
    tx.pragma_update(None, "user_version", MIGRATIONS.len() as u32)?;
    Ok(tx.commit()?)
}
