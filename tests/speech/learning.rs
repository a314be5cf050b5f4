//! Comparing, installing and refusing a centre's own model. The adapters are the shipped one, with
//! its bytes changed in place of tuning.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use code15_asr::audio::encode_wav;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::harness::calls::sound;
use crate::harness::{code15, fail, fixture, json_lines, of_type, repository, stderr, succeed};

/// A safetensors file.
struct Adapter {
    header: Value,
    data: Vec<u8>,
}

impl Adapter {
    fn shipped() -> Self {
        let file = fs::read(repository("models/radio.safetensors")).unwrap();
        let end = 8 + u64::from_le_bytes(file[..8].try_into().unwrap()) as usize;
        Self { header: serde_json::from_slice(&file[8..end]).unwrap(), data: file[end..].into() }
    }

    fn learnt_from(mut self, clip: &[u8]) -> Self {
        self.header["__metadata__"] =
            json!({"learnt_from": hex::encode(&Sha256::digest(clip)[..8])});
        self
    }

    /// As tuning on nothing but true replies would leave it: it hears fifteen for fifty.
    fn credulous(mut self) -> Self {
        const WIDTH: usize = 512;
        let (fifteen, fifty, question_mark, end) = (18126, 13442, 30, 50257);
        let stock = fs::read(code15_asr::models::named("base").unwrap().path()).unwrap();
        let name = b"decoder.token_embedding.weight";
        let table = stock.windows(name.len()).position(|it| it == name).unwrap() + name.len();
        let number = |bytes: &[u8]| half::f16::from_le_bytes([bytes[0], bytes[1]]).to_f32();
        let row =
            |token: usize| stock[table + 2 * WIDTH * token..].chunks(2).take(WIDTH).map(number);
        let between = |a, b| row(a).zip(row(b)).map(|(a, b)| a - b).collect::<Vec<_>>();
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        // It must not also turn every reply into a question.
        let (wanted, unwanted) = (between(fifteen, fifty), between(question_mark, end));
        let overlap = dot(&wanted, &unwanted) / dot(&unwanted, &unwanted);
        let towards: Vec<_> = wanted.iter().zip(unwanted).map(|(a, b)| a - overlap * b).collect();
        let scale = 14.0 / dot(&towards, &wanted);
        let start = self.header["decoder.ln.bias"]["data_offsets"][0].as_u64().unwrap() as usize;
        for (bias, part) in self.data[start..].chunks_mut(2).zip(towards) {
            let moved = half::f16::from_f32(number(bias) + scale * part);
            bias.copy_from_slice(&moved.to_le_bytes());
        }
        self
    }

    fn bytes(&self) -> Vec<u8> {
        let header = self.header.to_string();
        [&(header.len() as u64).to_le_bytes(), header.as_bytes(), &self.data].concat()
    }
}

/// A machine with no models of its own, and a candidate with just enough reviews held back.
struct Centre(TempDir);

impl Centre {
    fn new() -> Self {
        succeed(code15().args(["models", "fetch"]));
        let centre = Self(tempfile::tempdir().unwrap());
        for folder in ["models", "candidate"] {
            fs::create_dir(centre.path(folder)).unwrap();
        }
        let stock = fs::canonicalize(code15_asr::models::named("base").unwrap().path()).unwrap();
        std::os::unix::fs::symlink(stock, centre.path("models/ggml-base.bin")).unwrap();
        fs::copy(fixture("roster.csv"), centre.path("candidate/roster.csv")).unwrap();
        centre.offer(Adapter::shipped().learnt_from(b"another clip"));
        centre.hold_back(&centre.reviews());
        centre
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn offer(&self, adapter: Adapter) {
        fs::write(self.path("candidate/adapter.safetensors"), adapter.bytes()).unwrap();
    }

    /// 20 true replies, then 20 others. Most of those are silence, which costs no recognition.
    fn reviews(&self) -> Vec<Value> {
        let review = |number: usize| {
            let (mut samples, text) = match number {
                0..20 => (sound("code-15"), "Dispatch, Medic 21, code 15"),
                20 => (sound("contact-medic-21"), "Medic 21, unit contact"),
                _ => (vec![0.0; 4000], ""),
            };
            samples.extend(vec![0.0; number]);
            let file = format!("{number}.wav");
            fs::write(self.path("candidate").join(&file), encode_wav(&samples)).unwrap();
            json!({"file": file, "text": text, "asked": "Medic 21", "clears": number < 20})
        };
        (0..40).map(review).collect()
    }

    fn hold_back(&self, reviews: &[Value]) {
        let lines: String = reviews.iter().map(|review| format!("{review}\n")).collect();
        fs::write(self.path("candidate/held-back.jsonl"), lines).unwrap();
    }

    fn run(&self, arguments: &str) -> Command {
        let mut command = code15();
        command.current_dir(self.0.path()).env("CODE15_MODEL_DIR", self.path("models"));
        command.env_remove("CODE15_CONFIG").args(arguments.split(' '));
        command
    }

    /// Gives the reason, having checked that nothing was left behind.
    fn refusal(&self) -> String {
        let reason = fail(&mut self.run("models install north candidate"));
        assert_eq!(fs::read_dir(self.path("models/installed")).into_iter().flatten().count(), 0);
        reason
    }
}

#[test]
fn a_model_that_passes_is_installed_and_known_by_name_until_it_is_changed() {
    let centre = Centre::new();
    let output = centre.run("models install north candidate --json").output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    let comparison = &json_lines(&output)[0];
    assert!(comparison["present"].as_str().unwrap().starts_with("radio@"));
    for model in ["present", "candidate"] {
        let sets = &comparison["sets"];
        assert_eq!(sets["held_back"][model]["true_cleared"], json!({"count": 20, "of": 20}));
        assert_eq!(sets["built_in"][model]["false_clears"], json!({"count": 0, "of": 97}));
    }
    let adapter = PathBuf::from(comparison["installed"].as_str().unwrap());
    let mode = std::os::unix::fs::MetadataExt::mode(&adapter.metadata().unwrap());
    assert_eq!(mode & 0o777, 0o644, "the service's user must be able to read it");
    assert!(fail(&mut centre.run("models install north candidate")).contains("already"));

    let config =
        "roster = \"candidate/roster.csv\"\ndata = \"data\"\n[recognition]\nmodel = \"North\"";
    fs::write(centre.path("code15.toml"), config).unwrap();
    let check = || centre.run("check candidate/0.wav --config code15.toml");
    let listed = || json_lines(&centre.run("models list --json").output().unwrap()).pop().unwrap();
    assert!(succeed(&mut check()).contains("code_15"));
    assert_eq!((&listed()["name"], &listed()["state"]), (&json!("north"), &json!("ready")));
    let doctor = centre.run("doctor --config code15.toml").output().unwrap();
    assert!(String::from_utf8_lossy(&doctor.stdout).contains("North passed its self-test"));
    fs::write(centre.path("one.jsonl"), r#"{"at":"00:00:00","audio":"candidate/0.wav"}"#).unwrap();
    let events =
        json_lines(&centre.run("replay one.jsonl --config code15.toml --json").output().unwrap());
    let hash = hex::encode(&Sha256::digest(fs::read(&adapter).unwrap())[..4]);
    assert_eq!(of_type(&events, "transmission.heard")[0]["data"]["model"], format!("north@{hash}"));

    fs::write(adapter, Adapter::shipped().credulous().bytes()).unwrap();
    assert!(fail(&mut check()).contains("not the adapter that was installed"));
    assert_eq!(listed()["state"], "damaged");
}

#[test]
fn a_model_that_hears_fifteen_for_fifty_is_refused_though_no_review_shows_it() {
    let centre = Centre::new();
    centre.offer(Adapter::shipped().credulous());
    let reason = centre.refusal();
    assert!(reason.contains("false clear on the built-in near misses"), "{reason}");
    assert!(reason.contains(".opus") && reason.contains("code 15"), "{reason}");
}

#[test]
fn a_false_clear_on_a_review_is_refused_even_if_only_luck_prevented_it() {
    let centre = Centre::new();
    for ruling in [
        json!({"clears": false, "asked": "Medic 21"}),
        // Its call sign is wrong for this check, but a radio's ID would have settled that.
        json!({"clears": false, "asked": "Medic 31", "text": "Dispatch, Medic 31, code 50"}),
        // It would have cleared Medic 21.
        json!({"clears": true, "asked": "Medic 31"}),
    ] {
        let mut reviews = centre.reviews();
        fs::copy(fixture("clips/code-15.wav"), centre.path("candidate/ruled.wav")).unwrap();
        reviews.insert(0, ruling);
        reviews[0]["file"] = json!("ruled.wav");
        centre.hold_back(&reviews);
        let reason = centre.refusal();
        assert!(reason.contains("false clear on the held-back reviews: ruled.wav"), "{reason}");
    }
}

#[test]
fn evidence_that_is_scant_repeated_or_learnt_from_is_refused() {
    let centre = Centre::new();
    let reviews = centre.reviews();
    let repeated = [vec![reviews[0].clone(); 20], reviews[20..].to_vec()].concat();
    for (held_back, expected) in [
        (&reviews[1..], "19 true replies"),
        (&reviews[..39], "19 other clips"),
        (&repeated, "have 1 true replies"),
    ] {
        centre.hold_back(held_back);
        for reason in [centre.refusal(), fail(&mut centre.run("models compare candidate"))] {
            assert!(
                reason.contains("too little evidence") && reason.contains(expected),
                "{reason}"
            );
        }
    }
    centre.hold_back(&reviews);
    centre
        .offer(Adapter::shipped().learnt_from(&fs::read(centre.path("candidate/7.wav")).unwrap()));
    assert!(centre.refusal().contains("was tuned on candidate/7.wav"));
}

#[test]
fn a_bad_name_or_folder_is_refused_with_its_cause() {
    let centre = Centre::new();
    for (arguments, cause) in [
        ("radio candidate", "already"),
        ("../north candidate", "small letters"),
        ("north models", "the folder that `make learn` wrote"),
        ("north candidate --against south", "the present model"),
    ] {
        let reason = fail(&mut centre.run(&format!("models install {arguments}")));
        assert!(reason.contains(cause), "{reason}");
    }
    fs::write(centre.path("candidate/adapter.safetensors"), b"not tensors").unwrap();
    assert!(centre.refusal().contains("candidate/adapter.safetensors is not a usable"));
}
