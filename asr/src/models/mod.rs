//! The model store: a catalogue, a cache that holds only files with the catalogue's SHA-256, and a
//! centre's own adapters.

mod adapter;
mod convert;
mod ctranslate2;
mod fetch;
mod fields;
mod ggml;
mod installed;
pub(crate) mod mel_filters;

pub use fetch::Progress;
pub(crate) use ggml::CONTROL_TOKENS;
pub use installed::{Installed, Staged};

use adapter::Adapter;
use fields::{Fields, invalid};
use ggml::Form;
use serde::Deserialize;
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// The model used when none is named.
pub const DEFAULT: &str = "radio";
/// The model that adapters are made for.
const STOCK: &str = "base";
const RADIO_ADAPTER: &[u8] = include_bytes!("../../../models/radio.safetensors");

#[derive(Deserialize)]
struct Catalogue {
    official: String,
    model: Vec<Entry>,
}

static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(|| {
    let text = include_str!("../../../models/catalogue.toml");
    let mut catalogue: Catalogue = toml::from_str(text).expect("the catalogue is tested");
    let stock = catalogue.model.iter().find(|entry| entry.name == STOCK).expect("it is listed");
    let radio = Entry {
        name: DEFAULT.into(),
        about: format!("the default: {STOCK}, with the built-in adapter for radio speech"),
        bytes: stock.bytes,
        sha256: stock.sha256.clone(),
        packages: stock.packages.clone(),
    };
    catalogue.model.insert(0, radio);
    catalogue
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
        "{} is not a usable whisper model in ggml form, or adapter ({problem}): \
         download or make it again, or use `code15 models fetch`", path.display()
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
    let catalogued = catalogue().iter().map(|entry| entry.name.clone());
    catalogued.chain(Installed::all().into_iter().map(|it| it.name)).collect::<Vec<_>>().join(", ")
}

/// Whether that model has an adapter for radio speech.
pub fn is_tuned(name_or_path: &str) -> bool {
    name_or_path.eq_ignore_ascii_case(DEFAULT)
        || name_or_path.ends_with(".safetensors")
        || installed(name_or_path).is_some()
}

/// A file of the same name comes first, as it does before any that is installed later.
fn installed(name_or_path: &str) -> Option<Installed> {
    Installed::named(name_or_path).filter(|_| !Path::new(name_or_path).is_file())
}

/// The first step of installing an adapter. A name is never reused, because the journal holds it.
pub fn stage(name: &str, adapter: &Path) -> io::Result<Staged> {
    match named(name).is_ok() || Installed::named(name).is_some() {
        true => Err(invalid("there is a model of that name already: choose another")),
        false => Staged::new(name, adapter),
    }
}

/// The start of the SHA-256 of each reviewed clip that an adapter was tuned on.
pub fn learnt_from(adapter: &Path) -> Result<Vec<String>, ModelError> {
    Ok(Adapter::open(adapter).map_err(|error| unusable(adapter, &error))?.learnt_from)
}

fn unusable(path: &Path, error: &io::Error) -> ModelError {
    ModelError::Unusable { path: path.into(), problem: told(error) }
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
        format!("ggml-{}.bin", self.stock_name())
    }

    /// The tuned model has no file of its own.
    fn stock_name(&self) -> &str {
        if self.name == DEFAULT { STOCK } else { &self.name }
    }

    /// Whether the cached file is there and has the right SHA-256.
    pub fn is_intact(&self) -> bool {
        let hash = File::open(self.path()).and_then(|file| Hashing::new(file).finish());
        hash.is_ok_and(|hash| hash == self.sha256)
    }
}

/// A model's weights, ready for whisper.
pub(crate) struct Weights {
    pub path: PathBuf,
    pub stock: Vec<u8>,
    /// The same with an adapter merged in, if there is one.
    pub tuned: Option<Vec<u8>>,
    /// Of the adapter, or else of the ggml file.
    sha256: String,
}

/// Loads a ggml file, an adapter's file, an installed model, or a catalogued one, which is fetched
/// if missing.
pub(crate) fn load(
    name_or_path: &str,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Weights, ModelError> {
    let own = installed(name_or_path);
    let given = own.as_ref().map_or(Path::new(name_or_path), |own| &own.path);
    let fetched = |entry: &Entry| match entry.path() {
        path if path.exists() => Ok(path),
        _ => entry.fetch(progress),
    };
    let unusable = |error: io::Error| unusable(given, &error);
    let adapter = match (named(name_or_path), &own) {
        (Ok(entry), _) if entry.name == DEFAULT => Adapter::parse(RADIO_ADAPTER),
        (Ok(entry), _) => return Weights::read(fetched(entry)?, Some(entry), None),
        (_, Some(own)) => own.open(),
        (Err(unknown), _) if !given.exists() => return Err(unknown),
        _ if given.extension().is_some_and(|kind| kind == "safetensors") => Adapter::open(given),
        _ => {
            // A file with an official name must be the official file.
            let entry = catalogue().iter().find(|entry| given.ends_with(entry.file_name()));
            return Weights::read(given.into(), entry, None);
        }
    };
    let (adapter, stock) = (adapter.map_err(unusable)?, named(STOCK)?);
    let weights = Weights::read(fetched(stock)?, Some(stock), Some(&adapter));
    // With intact stock weights, only the adapter can be at fault.
    weights.map_err(|error| match error {
        ModelError::Damaged { problem, .. } if stock.is_intact() => unusable(invalid(problem)),
        other => other,
    })
}

impl Weights {
    /// The name that it was opened by, without any folder, and the start of its SHA-256.
    pub fn identity(&self, name_or_path: &str) -> String {
        let file = || Path::new(name_or_path).file_stem().unwrap_or_default().to_string_lossy();
        let listed = named(name_or_path).ok().map(|entry| entry.name.clone());
        let name = listed.or_else(|| Some(installed(name_or_path)?.name));
        let name = name.unwrap_or_else(|| file().into());
        format!("{name}@{}", &self.sha256[..8])
    }

    fn read(
        path: PathBuf,
        entry: Option<&Entry>,
        adapter: Option<&Adapter>,
    ) -> Result<Self, ModelError> {
        let read = |form: Form| {
            let mut source = Hashing::new(BufReader::with_capacity(1 << 20, File::open(&path)?));
            let weights = ggml::quantised(&mut source, form)?;
            let sha256 = source.finish()?;
            match entry {
                Some(entry) if sha256 != entry.sha256 => Err(invalid("its SHA-256 is wrong")),
                _ => Ok((weights, sha256)),
            }
        };
        let both = std::thread::scope(|scope| {
            let tuned = adapter.map(|adapter| {
                scope.spawn(|| read(Form::Plain(&|name, values| adapter.add_to(name, values))))
            });
            let stock = read(Form::Whole)?;
            Ok((
                stock,
                tuned.map(|reading| reading.join().expect("reading does not panic")).transpose()?,
            ))
        });
        match (both, entry) {
            (Ok(((stock, sha256), tuned)), _) => {
                let sha256 = adapter.map_or(sha256, |adapter| adapter.sha256.clone());
                Ok(Self { path, stock, tuned: tuned.map(|(weights, _)| weights), sha256 })
            }
            (Err(error), None) => Err(ModelError::Unusable { path, problem: told(&error) }),
            (Err(error), Some(entry)) => Err(ModelError::Damaged {
                path,
                name: entry.stock_name().into(),
                problem: told(&error),
            }),
        }
    }
}

fn told(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => "it is cut short".into(),
        _ => error.to_string(),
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
