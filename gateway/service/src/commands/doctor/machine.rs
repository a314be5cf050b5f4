//! The doctor's checks of files, CPU and model.

use std::path::Path;
use std::time::{Duration, Instant};

use code15_asr::{Model, Recognizer, is_tuned_build, models};
use code15_cad::Endpoint;

use super::Findings;
use crate::config::Config;

/// The self-test's clip is as long as a reply.
const SLOW_REPLY: Duration = Duration::from_millis(1_500);

pub fn check_files(config: &Config, findings: &mut Findings) {
    if let Err(error) = config.rules().and_then(|rules| rules.open()) {
        findings.fail("profiles", format_args!("{error:#}"));
    }
    match Endpoint::open_all(&config.webhooks) {
        Ok(endpoints) => {
            for endpoint in endpoints {
                if let Some(trouble) = endpoint.filter_trouble() {
                    findings.fail("webhooks", format_args!("{}: {trouble}", endpoint.name()));
                }
            }
        }
        Err(error) => findings.fail("webhooks", format_args!("{error:#}")),
    }
    for file in config.tls.iter().flat_map(|tls| [&tls.certificate, &tls.key]) {
        if let Err(error) = std::fs::File::open(file) {
            findings.fail("tls", format_args!("{}: {error}. Correct [tls]", file.display()));
        }
    }
    let data = config.data.display();
    match try_writing(&config.data) {
        Ok(()) => findings.ok("data", format_args!("{data} can be written")),
        Err(error) => findings.fail(
            "data",
            format_args!("{data} cannot be written ({error}): give it to this user, or set `data`"),
        ),
    }
}

/// In the folder, or in the nearest one above it, where the gateway would make it.
fn try_writing(folder: &Path) -> std::io::Result<()> {
    let existing = folder.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
    std::io::Write::write_all(&mut tempfile::tempfile_in(existing)?, b"code15")
}

pub fn check_cpu(findings: &mut Findings) {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let missing = crate::processor::missing_features().join(", ");
    let features = if cfg!(target_arch = "x86_64") { ", with AVX2 and FMA" } else { "" };
    if !missing.is_empty() {
        let remedy = "use a newer one, or pass the host's CPU to this virtual machine";
        findings.warn("cpu", format_args!("it lacks {missing}, so recognition is slow: {remedy}"));
    } else if cores == 1 {
        findings.warn("cpu", "one core is shared by recognition and audio: give it two");
    } else {
        findings.ok("cpu", format_args!("{cores} cores{features}"));
    }
    if is_tuned_build() {
        findings.ok("build", "it has the tuned path (tinyBLAS)");
    } else {
        findings.warn(
            "build",
            "it lacks the tuned path (tinyBLAS), so recognition is slower: build again with \
             GGML_LLAMAFILE=ON in the environment",
        );
    }
}

pub fn check_model(name: &str, findings: &mut Findings) {
    // Opening it would download it.
    if models::named(name).is_ok_and(|entry| !entry.path().exists()) {
        let remedy = format!("run `code15 models fetch {name}`");
        return findings.fail("model", format_args!("{name} is not on this machine: {remedy}"));
    }
    match time_self_test(name) {
        Ok(took) if took < SLOW_REPLY => findings
            .ok("model", format_args!("{name} passed its self-test in {} ms", took.as_millis())),
        Ok(took) => findings.warn(
            "model",
            format_args!(
                "{name} passed its self-test but took {} ms: stop other work on this machine, or \
                 use a smaller model",
                took.as_millis()
            ),
        ),
        Err(error) => findings.fail("model", error),
    }
}

fn time_self_test(name: &str) -> anyhow::Result<Duration> {
    let mut recognizer = Recognizer::new(&Model::open(name)?, Recognizer::default_threads())?;
    let started = Instant::now();
    recognizer.self_test()?;
    Ok(started.elapsed())
}
