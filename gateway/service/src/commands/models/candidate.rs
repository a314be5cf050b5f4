//! What `make learn` leaves: an adapter, and the clips that it is to be judged on.

use std::collections::HashSet;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use code15_asr::models;
use code15_phrasebook::{Phrasebook, Roster, Verdict};
use serde::Deserialize;
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::commands::eval::{Label, read_manifest};
use crate::config::Config;

/// `audio-fixtures/tools/make_near_misses.py` makes it.
const BUILT_IN: &[u8] = include_bytes!("../../../../../models/near-misses.zip");

#[derive(Deserialize)]
struct Evidence {
    true_replies: usize,
    others: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    HeldBack,
    OwnNearMisses,
    BuiltIn,
}

impl Source {
    /// Its key in JSON, and its name for a person.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::HeldBack => ("held_back", "held-back reviews"),
            Self::OwnNearMisses => ("own_near_misses", "near misses with your call signs"),
            Self::BuiltIn => ("built_in", "built-in near misses"),
        }
    }
}

/// Labelled clips, and the words that a gateway would expect of them.
pub struct Set {
    pub source: Source,
    pub labels: Vec<Label>,
    pub roster: Roster,
    pub phrasebook: Phrasebook,
}

pub struct Candidate {
    pub adapter: PathBuf,
    pub sets: Vec<Set>,
    _built_in: TempDir,
}

impl Candidate {
    /// Refuses too little evidence, and evidence that the adapter has learnt from.
    pub fn open(folder: &Path, config: &Config) -> anyhow::Result<Self> {
        let [adapter, held_back, near_misses, exported_roster] =
            ["adapter.safetensors", "held-back.jsonl", "near-misses.jsonl", "roster.csv"]
                .map(|name| folder.join(name));
        for file in [&adapter, &held_back] {
            std::fs::File::open(file).with_context(|| {
                format!("name the folder that `make learn` wrote: cannot read {}", file.display())
            })?;
        }
        let roster = config.roster.clone().or(exported_roster.exists().then_some(exported_roster));
        let roster =
            Roster::open(roster.context("there is no roster: give --config or --roster")?)?;
        let phrasebook = config.rules()?.open()?.1;
        // A unit may have left the roster since, and its clips can still show a false clear.
        let read = |manifest: &Path| read_manifest(manifest, &|_| Ok(()));
        let own = |source, labels| Set {
            source,
            labels,
            roster: roster.clone(),
            phrasebook: phrasebook.clone(),
        };

        let reviews = unlearnt(read(&held_back)?, &adapter)?;
        check_enough(&reviews, &roster)?;
        let mut sets = vec![own(Source::HeldBack, reviews)];
        if near_misses.exists() {
            let mut labels = read(&near_misses)?;
            // They were made up without the centre's phrases, and one may be a second safe reply.
            labels.retain(|label| label.clears == Some(true) || !is_safe(label, &sets[0]));
            sets.push(own(Source::OwnNearMisses, labels));
        }
        let built_in = TempDir::new().context("cannot make a temporary folder")?;
        zip::ZipArchive::new(Cursor::new(BUILT_IN))?.extract(&built_in)?;
        sets.push(Set {
            source: Source::BuiltIn,
            labels: read(&built_in.path().join("manifest.jsonl"))?,
            roster: Roster::open(built_in.path().join("roster.csv"))?,
            phrasebook: Phrasebook::builtin(),
        });
        Ok(Self { adapter, sets, _built_in: built_in })
    }
}

fn is_safe(label: &Label, Set { roster, phrasebook, .. }: &Set) -> bool {
    label.text.as_ref().zip(label.asked.as_ref()).is_some_and(|(text, asked)| {
        let said = phrasebook.read(text, roster).taken_as_verified();
        matches!(said.judge(asked, None, roster, false), Verdict::Safe(_))
    })
}

/// Each recording once, having made sure that tuning heard none of them.
fn unlearnt(labels: Vec<Label>, adapter: &Path) -> anyhow::Result<Vec<Label>> {
    let learnt = models::learnt_from(adapter)?;
    let (mut seen, mut distinct) = (HashSet::new(), Vec::new());
    for label in labels {
        let (file, mut hash) = (label.file.display(), Sha256::new());
        hash.update(std::fs::read(&label.file).with_context(|| format!("cannot read {file}"))?);
        let sha256 = hex::encode(hash.finalize());
        ensure!(
            !learnt.iter().any(|start| sha256.starts_with(start)),
            "the adapter was tuned on {file}, so that clip proves nothing: run `make learn` again, \
             and leave its folder as it is"
        );
        if seen.insert((sha256, label.clears)) {
            distinct.push(label);
        }
    }
    Ok(distinct)
}

fn check_enough(reviews: &[Label], roster: &Roster) -> anyhow::Result<()> {
    let least: Evidence = toml::from_str(include_str!("../../../../../models/evidence.toml"))?;
    let (replies, others): (Vec<_>, Vec<_>) =
        reviews.iter().partition(|it| it.clears == Some(true));
    let is_known = |label: &&&Label| label.asked.iter().any(|unit| roster.unit(unit).is_some());
    let true_replies = replies.iter().filter(is_known).count();
    let others = others.iter().filter(|label| label.clears.is_some()).count();
    ensure!(
        true_replies >= least.true_replies && others >= least.others,
        "too little evidence: the held-back reviews have {true_replies} true replies from units in \
         the roster and {others} other clips, and it takes {} and {}. Review more, export again \
         and run `make learn` again",
        least.true_replies,
        least.others
    );
    Ok(())
}
