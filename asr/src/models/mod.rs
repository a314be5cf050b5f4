//! The model store: a catalogue, and a cache that holds only files with the catalogue's SHA-256.

mod convert;
mod ctranslate2;
mod fetch;
mod fields;
mod ggml;
mod mel_filters;

pub use fetch::Progress;

use fields::{Fields, invalid};
use serde::Deserialize;
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// The model used when none is named.
pub const DEFAULT: &str = "base";

#[derive(Deserialize)]
struct Catalogue {
    official: String,
    model: Vec<Entry>,
}

static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(|| {
    toml::from_str(include_str!("../../../models/catalogue.toml")).expect("the catalogue is tested")
});

/// A model that can be fetched by name.
#[derive(Debug, Deserialize)]
pub struct Entry {
    pub name: String,
    pub about: String,
    pub bytes: u64,
    pub sha256: String,
    #[serde(default)]
    packages: Vec<String>,
}

/// Why a model cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum ModelError {
    #[error("{0:?} is neither a model file nor one of: {names}", names = names())]
    Unknown(String),
    #[error("the model {} is damaged ({problem}): fetch it again with `code15 models fetch {name}`", path.display())]
    Damaged { path: PathBuf, name: String, problem: String },
    #[error(
        "{} is not a usable whisper model in ggml form ({problem}): \
         download it again, or use `code15 models fetch`", path.display()
    )]
    Unusable { path: PathBuf, problem: String },
    #[error("cannot fetch the model {name}: {problem}")]
    Fetch { name: String, problem: String },
}

pub fn catalogue() -> &'static [Entry] {
    &CATALOGUE.model
}

/// The catalogue's entry of that name.
pub fn named(name: &str) -> Result<&'static Entry, ModelError> {
    let found = catalogue().iter().find(|entry| entry.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| ModelError::Unknown(name.into()))
}

fn names() -> String {
    catalogue().iter().map(|entry| &*entry.name).collect::<Vec<_>>().join(", ")
}

/// `CODE15_MODEL_DIR`, or `code15/models` in the user's cache folder.
pub fn folder() -> PathBuf {
    let cache = || dirs::cache_dir().unwrap_or_else(|| ".cache".into()).join("code15/models");
    std::env::var_os("CODE15_MODEL_DIR")
        .filter(|dir| !dir.is_empty())
        .map_or_else(cache, PathBuf::from)
}

impl Entry {
    /// Where it is kept, once fetched.
    pub fn path(&self) -> PathBuf {
        folder().join(self.file_name())
    }

    fn file_name(&self) -> String {
        format!("ggml-{}.bin", self.name)
    }

    /// Whether the cached file is there and has the right SHA-256.
    pub fn is_intact(&self) -> bool {
        let hash = File::open(self.path()).and_then(|file| Hashing::new(file).finish());
        hash.is_ok_and(|hash| hash == self.sha256)
    }
}

/// A model's file and its weights, ready for whisper. A catalogued model is fetched if missing.
pub(crate) fn load(
    name_or_path: &str,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<(PathBuf, Vec<u8>), ModelError> {
    let given = Path::new(name_or_path);
    let (path, entry) = match named(name_or_path) {
        Ok(entry) if entry.path().exists() => (entry.path(), Some(entry)),
        Ok(entry) => (entry.fetch(progress)?, Some(entry)),
        // A file with an official name must be the official file.
        Err(_) if given.exists() => {
            (given.into(), catalogue().iter().find(|entry| given.ends_with(entry.file_name())))
        }
        Err(unknown) => return Err(unknown),
    };
    let read = || {
        let mut source = Hashing::new(BufReader::with_capacity(1 << 20, File::open(&path)?));
        let weights = ggml::quantised(&mut source)?;
        match entry {
            Some(entry) if source.finish()? != entry.sha256 => Err(invalid("its SHA-256 is wrong")),
            _ => Ok(weights),
        }
    };
    match read() {
        Ok(weights) => Ok((path, weights)),
        Err(error) => {
            let problem = match error.kind() {
                io::ErrorKind::UnexpectedEof => "it is cut short".into(),
                _ => error.to_string(),
            };
            Err(match entry {
                Some(entry) => ModelError::Damaged { path, name: entry.name.clone(), problem },
                None => ModelError::Unusable { path, problem },
            })
        }
    }
}

/// Takes the SHA-256 of what passes through it.
struct Hashing<R> {
    source: R,
    hash: Sha256,
}

impl<R: Read> Hashing<R> {
    fn new(source: R) -> Self {
        Self { source, hash: Sha256::new() }
    }

    /// Reads the rest, and gives the hash in hexadecimal.
    fn finish(mut self) -> io::Result<String> {
        io::copy(&mut self, &mut io::sink())?;
        Ok(hex::encode(self.hash.finalize()))
    }
}

impl<R: Read> Read for Hashing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(buffer)?;
        self.hash.update(&buffer[..length]);
        Ok(length)
    }
}
