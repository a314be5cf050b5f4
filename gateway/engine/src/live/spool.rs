//! Uploads that are on disk and not yet decoded. Each is one file: a line of JSON, then the audio.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

const FOLDER: &str = "uploads";
const WAITING: &str = "call";
const UNREADABLE: &str = "unreadable";
/// It is health information that no retention rule reaches.
const UNREADABLE_KEPT_FOR: Duration = Duration::from_secs(24 * 3600);

#[derive(Clone, Serialize, Deserialize)]
pub struct Upload {
    pub arrived: Timestamp,
    /// Without the API key.
    pub fields: Map<String, Value>,
    #[serde(skip)]
    pub audio: Vec<u8>,
}

/// Every method blocks.
#[derive(Clone)]
pub struct Spool(PathBuf);

impl Spool {
    pub fn new(data: &Path) -> Self {
        Self(data.join(FOLDER))
    }

    /// The upload outlasts a power cut once this returns.
    pub fn store(&self, upload: &Upload) -> io::Result<PathBuf> {
        if !self.0.is_dir() {
            fs::create_dir_all(&self.0)?;
            File::open(self.0.join(".."))?.sync_all()?;
        }
        let prefix = format!("{}-", upload.arrived.as_millisecond());
        let mut file = tempfile::Builder::new().prefix(&prefix).tempfile_in(&self.0)?;
        file.write_all(format!("{}\n", serde_json::to_string(upload)?).as_bytes())?;
        file.write_all(&upload.audio)?;
        file.as_file().sync_all()?;
        let path = file.path().with_extension(WAITING);
        file.persist(&path)?;
        File::open(&self.0)?.sync_all()?;
        Ok(path)
    }

    pub fn read(path: &Path) -> io::Result<Upload> {
        let (mut file, mut line) = (BufReader::new(File::open(path)?), String::new());
        file.read_line(&mut line)?;
        let mut upload: Upload = serde_json::from_str(&line)?;
        file.read_to_end(&mut upload.audio)?;
        Ok(upload)
    }

    /// What the last run left, in order of arrival, each with its size. Files that it had not
    /// finished writing were never acknowledged, and are removed.
    pub fn recover(&self) -> io::Result<Vec<(PathBuf, u64)>> {
        let mut waiting = Vec::new();
        for path in self.files()? {
            match path.extension() {
                Some(kind) if kind == WAITING => {
                    waiting.push((path.clone(), path.metadata()?.len()))
                }
                Some(_) => {}
                None => fs::remove_file(path)?,
            }
        }
        waiting.sort();
        Ok(waiting)
    }

    /// Keeps an upload that cannot be decoded for a person to look at, and says where.
    pub fn set_aside(path: &Path) -> io::Result<PathBuf> {
        let kept = path.with_extension(UNREADABLE);
        fs::rename(path, &kept).map(|()| kept)
    }

    pub fn prune(&self) -> io::Result<()> {
        for path in self.files()? {
            if path.extension().is_some_and(|kind| kind == UNREADABLE)
                && path.metadata()?.modified()?.elapsed().is_ok_and(|age| age > UNREADABLE_KEPT_FOR)
            {
                fs::remove_file(path)?;
            }
        }
        Ok(())
    }

    fn files(&self) -> io::Result<Vec<PathBuf>> {
        match fs::read_dir(&self.0) {
            Ok(entries) => entries.map(|entry| Ok(entry?.path())).collect(),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
            Err(error) => Err(error),
        }
    }
}
