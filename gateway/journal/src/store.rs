//! The data folder: its lock, the one writer and the pool of readers.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use jiff::Timestamp;
use rusqlite::{Connection, ErrorCode, OptionalExtension, Params, Row, TransactionBehavior};

use crate::{Error, Result, schema};

pub(crate) const JOURNAL_FILE: &str = "journal.db";
/// How long a write waits for another process's, such as `code15 users`.
const BUSY_TIMEOUT: Duration = Duration::from_secs(5);
const IDLE_READERS: usize = 4;

/// A handle on one data folder. Clones share it.
#[derive(Clone)]
pub struct Journal(Arc<Store>);

struct Store {
    path: PathBuf,
    readers: Mutex<Vec<Connection>>,
    writer: Mutex<Connection>,
    /// The system releases it when the process ends, however that happens.
    _gateway_lock: Option<File>,
}

impl Journal {
    pub fn folder(&self) -> &Path {
        self.0.path.parent().unwrap_or(Path::new(""))
    }

    pub(crate) fn connect(folder: &Path, gateway_lock: Option<File>) -> Result<Self> {
        let path = folder.join(JOURNAL_FILE);
        // Never reopened: closing any handle on the file would drop SQLite's locks on it.
        if !path.exists() {
            private_file().open(&path).map_err(Error::file(&path))?;
        }
        let writer = open_writer(&path).map_err(|error| match error {
            Error::Database(cause)
                if cause.sqlite_error_code() == Some(ErrorCode::NotADatabase) =>
            {
                Error::Foreign(path.clone())
            }
            other => other,
        })?;
        Ok(Self(Arc::new(Store {
            path,
            readers: Mutex::default(),
            writer: Mutex::new(writer),
            _gateway_lock: gateway_lock,
        })))
    }

    /// Copies the journal as it is at this moment, while the gateway goes on writing.
    ///
    /// The copy is `journal.db` in `folder`, which is then a data folder of its own.
    pub fn backup(&self, folder: impl AsRef<Path>) -> Result<PathBuf> {
        let folder = folder.as_ref();
        let target = folder.join(JOURNAL_FILE);
        if target.exists() {
            return Err(Error::Invalid(format!(
                "{} already exists; back up into a new folder",
                target.display()
            )));
        }
        create_private_folder(folder)?;
        let partial = target.with_extension("partial");
        private_file().truncate(true).open(&partial).map_err(Error::file(&partial))?;
        let copied = self.read(|db| {
            let mut copy = Connection::open(&partial)?;
            // One step, so one snapshot: a copy in several would restart at every commit.
            let step = rusqlite::backup::Backup::new(db, &mut copy)?.step(-1)?;
            match step {
                rusqlite::backup::StepResult::Done => Ok(()),
                _ => Err(Error::Invalid("the journal is busy; try the backup again".into())),
            }
        });
        if let Err(error) = copied {
            let _ = fs::remove_file(&partial);
            return Err(error);
        }
        fs::rename(&partial, &target).map_err(Error::file(&target))?;
        Ok(target)
    }

    /// Runs `work` in one transaction, which is on disk when this returns.
    pub(crate) fn write<T>(&self, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        let mut writer = locked(&self.0.writer);
        let tx = writer.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let value = work(&tx)?;
        tx.commit()?;
        Ok(value)
    }

    /// Runs `work` on one snapshot. It neither waits for the writer nor delays it.
    pub(crate) fn read<T>(&self, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        let idle = locked(&self.0.readers).pop();
        let mut reader = match idle {
            Some(reader) => reader,
            None => open_connection(&self.0.path)?,
        };
        let value = work(&*reader.transaction()?);
        let mut readers = locked(&self.0.readers);
        if readers.len() < IDLE_READERS {
            readers.push(reader);
        }
        value
    }
}

impl std::fmt::Debug for Journal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Journal").field(&self.0.path).finish()
    }
}

/// A panic rolls its transaction back, so what a poisoned lock guards is still sound.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn open_connection(path: &Path) -> Result<Connection> {
    let db = Connection::open(path)?;
    db.busy_timeout(BUSY_TIMEOUT)?;
    db.set_prepared_statement_cache_capacity(96);
    Ok(db)
}

fn open_writer(path: &Path) -> Result<Connection> {
    let mut db = open_connection(path)?;
    schema::version(&db, path)?;
    db.execute_batch(
        "PRAGMA journal_mode = WAL;
         PRAGMA synchronous = FULL;
         PRAGMA secure_delete = ON;
         PRAGMA temp_store = MEMORY;
         PRAGMA cache_size = -16384;
         PRAGMA journal_size_limit = 67108864;",
    )?;
    schema::migrate(&mut db, path)?;
    Ok(db)
}

/// The journal holds health information, so only its owner may read it.
pub(crate) fn create_private_folder(folder: &Path) -> Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder).map_err(Error::file(folder))
}

pub(crate) fn private_file() -> fs::OpenOptions {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true).write(true);
    options
}

/// Short forms of the three shapes of statement, each prepared once for a connection.
pub(crate) trait Sql {
    fn run(&self, sql: &str, params: impl Params) -> Result<usize>;
    fn first<T>(&self, sql: &str, params: impl Params, read: ReadRow<T>) -> Result<Option<T>>;
    fn all<T>(&self, sql: &str, params: impl Params, read: ReadRow<T>) -> Result<Vec<T>>;
}

type ReadRow<T> = fn(&Row) -> rusqlite::Result<T>;

impl Sql for Connection {
    fn run(&self, sql: &str, params: impl Params) -> Result<usize> {
        Ok(self.prepare_cached(sql)?.execute(params)?)
    }

    fn first<T>(&self, sql: &str, params: impl Params, read: ReadRow<T>) -> Result<Option<T>> {
        Ok(self.prepare_cached(sql)?.query_row(params, read).optional()?)
    }

    fn all<T>(&self, sql: &str, params: impl Params, read: ReadRow<T>) -> Result<Vec<T>> {
        let mut statement = self.prepare_cached(sql)?;
        let rows = statement.query_map(params, read)?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }
}

pub(crate) fn time_at(row: &Row, column: usize) -> rusqlite::Result<Timestamp> {
    let ms = row.get(column)?;
    Timestamp::from_millisecond(ms)
        .map_err(|_| rusqlite::Error::IntegralValueOutOfRange(column, ms))
}

pub(crate) fn count_at(row: &Row, column: usize) -> rusqlite::Result<u64> {
    let number: i64 = row.get(column)?;
    u64::try_from(number).map_err(|_| rusqlite::Error::IntegralValueOutOfRange(column, number))
}

pub(crate) fn now_ms() -> i64 {
    Timestamp::now().as_millisecond()
}

/// SQLite's integers are signed; a larger bound means "no bound".
pub(crate) fn bound(number: impl TryInto<i64>) -> i64 {
    number.try_into().unwrap_or(i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Batch, Recording};

    #[test]
    fn a_full_disk_is_its_own_error_and_the_batch_succeeds_later() {
        let folder = tempfile::tempdir().unwrap();
        let journal = Journal::open(folder.path()).unwrap();
        let limit = |pages: u32| {
            locked(&journal.0.writer).pragma_update(None, "max_page_count", pages).unwrap()
        };
        let recordings = vec![Recording::new("EMS 1", Timestamp::UNIX_EPOCH, &[0.1; 160_000])];
        let batch = Batch { recordings, ..Batch::default() };

        limit(1);
        assert!(matches!(journal.commit(&batch), Err(Error::DiskFull)));
        assert_eq!(journal.verify().unwrap().records, 0);
        limit(100_000);
        journal.commit(&batch).unwrap();
        assert_eq!(journal.verify().unwrap().recordings, 1);
    }
}
