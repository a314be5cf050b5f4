//! The ways to open a data folder.

use std::fs::TryLockError;
use std::path::Path;

use crate::store::{JOURNAL_FILE, create_private_folder, private_file};
use crate::{Error, Journal, Result};

const LOCK_FILE: &str = "gateway.lock";

impl Journal {
    /// Opens or creates the journal for a gateway. Only one can hold a folder at a time.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        create_private_folder(folder)?;
        let path = folder.join(LOCK_FILE);
        let lock = private_file().open(&path).map_err(Error::file(&path))?;
        match lock.try_lock() {
            Ok(()) => Self::connect(folder, Some(lock))?.begin_catching_up(),
            Err(TryLockError::WouldBlock) => Err(Error::Locked(folder.to_owned())),
            Err(TryLockError::Error(cause)) => Err(Error::file(&path)(cause)),
        }
    }

    /// Opens an existing journal, whether or not a gateway is running on it.
    pub fn attach(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let path = folder.join(JOURNAL_FILE);
        if !path.try_exists().map_err(Error::file(&path))? {
            return Err(Error::Missing(folder.to_owned()));
        }
        Self::connect(folder, None)?.begin_catching_up()
    }

    /// Like [`Self::attach`], for set-up that may come before the gateway's first start.
    pub fn attach_or_create(folder: impl AsRef<Path>) -> Result<Self> {
        create_private_folder(folder.as_ref())?;
        Self::connect(folder.as_ref(), None)?.begin_catching_up()
    }
}
