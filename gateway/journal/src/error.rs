use std::io;
use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("another gateway is using the data folder {}", .0.display())]
    Locked(PathBuf),
    #[error("there is no journal in {}; name the gateway's data folder with --data", .0.display())]
    Missing(PathBuf),
    #[error("{} is not a Code15 journal", .0.display())]
    Foreign(PathBuf),
    #[error(
        "the journal has schema version {found}, and this Code15 reads up to {supported}; \
         upgrade Code15, or restore a backup made before the upgrade"
    )]
    Newer { found: usize, supported: usize },
    /// Nothing was written. The same call succeeds once there is room.
    #[error("the journal's disk is full")]
    DiskFull,
    #[error("the journal fails verification: {0}")]
    Broken(String),
    /// The caller's input was refused, for the reason given.
    #[error("{0}")]
    Invalid(String),
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: io::Error },
    #[error("journal: {0}")]
    Database(rusqlite::Error),
}

impl Error {
    pub(crate) fn file(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Self::DiskFull,
            _ => Self::File { path: path.to_owned(), cause },
        }
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => Self::DiskFull,
            _ => Self::Database(error),
        }
    }
}
