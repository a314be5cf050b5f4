//! The procedures and the phrases that a centre follows.

use std::path::{Path, PathBuf};

use anyhow::Context;
use code15_phrasebook::Phrasebook;
use code15_watch::{PROFILE_NAMES, Profiles};
use serde::{Deserialize, Serialize};

use crate::text::read_text;

const LARGEST_RULE_FILE_MB: u64 = 4;

/// The configured profiles and phrases, with their files read, so that a worker can be sent them.
#[derive(Clone, Serialize, Deserialize)]
pub struct Rules {
    built_in_profiles: Vec<String>,
    profile_files: Vec<RuleFile>,
    phrase_files: Vec<RuleFile>,
}

#[derive(Clone, Serialize, Deserialize)]
struct RuleFile {
    name: String,
    toml: String,
}

impl RuleFile {
    fn read(path: impl AsRef<Path>) -> anyhow::Result<Self> {
        let path = path.as_ref();
        Ok(Self { name: path.display().to_string(), toml: read_text(path, LARGEST_RULE_FILE_MB)? })
    }
}

impl Rules {
    pub fn read(profiles: &[String], phrases: &[PathBuf]) -> anyhow::Result<Self> {
        let names = profiles.iter().map(|name| name.trim().to_owned());
        let (files, mut built_in_profiles): (Vec<_>, Vec<_>) =
            names.partition(|name| is_profile_file(name));
        built_in_profiles.sort_unstable();
        built_in_profiles.dedup();
        Ok(Self {
            built_in_profiles,
            profile_files: files.iter().map(RuleFile::read).collect::<Result<_, _>>()?,
            phrase_files: phrases.iter().map(RuleFile::read).collect::<Result<_, _>>()?,
        })
    }

    /// The profiles, and the phrasebook with their phrases and the centre's own.
    pub fn open(&self) -> anyhow::Result<(Profiles, Phrasebook)> {
        let names: Vec<_> = self.built_in_profiles.iter().map(String::as_str).collect();
        let mut profiles = Profiles::named(&names)?;
        for file in &self.profile_files {
            profiles.add_toml(&file.toml).context(file.name.clone())?;
        }
        let mut phrasebook = Phrasebook::builtin();
        profiles.extend(&mut phrasebook)?;
        for file in &self.phrase_files {
            phrasebook.extend(&file.toml).context(file.name.clone())?;
        }
        Ok((profiles, phrasebook))
    }
}

pub fn is_profile_file(name: &str) -> bool {
    !PROFILE_NAMES.contains(&name) && name.contains(['/', '.'])
}
