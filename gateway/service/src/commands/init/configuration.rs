//! The commented example configuration, with a centre's answers in it.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use code15_journal::random_secret;
use jiff::tz::TimeZone;

use super::answers::Answers;
use super::site::EXAMPLE;

/// As the configuration names them.
pub struct Paths {
    pub roster: PathBuf,
    pub data: PathBuf,
    /// The certificate and its key.
    pub tls: Option<[PathBuf; 2]>,
}

pub fn write(answers: &Answers, paths: &Paths) -> String {
    let path = |path: &Path| quoted(&path.to_string_lossy());
    let mut lines: Vec<String> = EXAMPLE.lines().map(Into::into).collect();
    set(&mut lines, "roster", path(&paths.roster));
    set(&mut lines, "data", path(&paths.data));
    answers.listen.iter().for_each(|address| set(&mut lines, "listen", quoted(address)));
    let system = TimeZone::system();
    if let Some(zone) = answers.time_zone.as_deref().or(system.iana_name().filter(is_a_city)) {
        set(&mut lines, "time_zone", quoted(zone));
    }
    if let Some([certificate, key]) = &paths.tls {
        let table = format!("[tls]\ncertificate = {}\nkey = {}", path(certificate), path(key));
        lines.push(format!("\n# The console and the API are served over HTTPS alone.\n{table}"));
    }
    if let Some(device) = &answers.device {
        let table = format!("[[channel]]\nname = \"Radio\"\ndevice = {}", quoted(device));
        lines.push(format!("\n# The donor radio. Give it the name of its channel.\n{table}"));
    }
    if let Some(url) = &answers.webhook {
        lines.push(format!(
            "\n# The receiver can check each event's signature with this secret.\n[[webhook]]\n\
             name = \"cad\"\nurl = {}\nsecret = \"whsec_{}\"\n\
             # Whether it is sent the events of `code15 drill` too.\ndrills = {}",
            quoted(url),
            BASE64_STANDARD.encode(random_secret()),
            answers.webhook_drills
        ));
    }
    lines.join("\n") + "\n"
}

fn is_a_city(zone: &&str) -> bool {
    zone.contains('/') && !zone.starts_with("Etc/")
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// Sets a key that is in no table, in the place where the example explains it.
fn set(lines: &mut Vec<String>, key: &str, value: String) {
    let (start, line) = (format!("{key} = "), format!("{key} = {value}"));
    let bare = |line: &String| line.trim_start_matches('#').to_owned();
    let mut above_tables = lines.iter().map(bare).take_while(|line| !line.starts_with('['));
    match above_tables.position(|line| line.starts_with(&start)) {
        Some(place) => lines[place] = line,
        None => lines.insert(0, line),
    }
}
