//! `code15 init`: a configuration, a roster, an admin and keys. It overwrites nothing.

mod answers;
mod configuration;
mod site;

use std::path::{Path, PathBuf};

use anyhow::Context;
use code15_console::Change;
use code15_engine::printable;
use code15_journal::{Journal, Role, Scope};
use code15_phrasebook::Roster;

use crate::config::Config;
use crate::flags::{ConfigArgs, shell_user};
use answers::{Answers, Password};
use configuration::Paths;
use site::{Secrecy, Site};

const KEYS: [(&str, &[Scope], &str); 3] = [
    ("cad", &[Scope::Cad, Scope::Read], "sends statuses and reads events"),
    ("recorder", &[Scope::Upload], "uploads calls"),
    ("monitor", &[Scope::Read], "reads events and metrics"),
];
const FIRST_ROSTER: &str = "Unit,Radio ID,Role,Spoken,Level\n\
                            Dispatch,,dispatch,,\n\
                            # Add a row for each unit. It should look like the next but with no #.\n\
                            # Medic 21,0021 0022,crew,Mike 21,ALS\n";

#[derive(clap::Args)]
pub struct Args {
    /// Where to write [default: /etc/code15 if the package is installed, or else here]
    folder: Option<PathBuf>,
    #[command(flatten)]
    config: ConfigArgs,
    #[command(flatten)]
    answers: Answers,
}

impl Args {
    pub fn run(mut self) -> anyhow::Result<()> {
        let site = Site::choose(self.folder, self.config.config, self.config.data)?;
        let answers = &mut self.answers;
        answers.complete(&site)?;

        // Whatever can be refused is refused before the first file is written.
        let mut files = Vec::new();
        let (roster, units) = place_roster(&site, answers.roster.as_deref(), &mut files)?;
        let tls = answers.tls_certificate.as_deref().zip(answers.tls_key.as_deref());
        let tls = tls.map(|(certificate, key)| {
            let certificate =
                site.take(certificate, "certificate.pem", Secrecy::Open, &mut files)?;
            anyhow::Ok([certificate, site.take(key, "key.pem", Secrecy::Secret, &mut files)?])
        });
        let paths = Paths { roster, data: site.data_as_written(), tls: tls.transpose()? };
        let text = configuration::write(answers, &paths);
        let config = Config::parse(&text).map_err(|error| {
            anyhow::anyhow!("{}", error.split_once(": ").map_or(&*error, |(_, problem)| problem))
        })?;
        files.push((site.config.clone(), text.into_bytes(), Secrecy::Secret));
        files.iter().try_for_each(|(path, ..)| site::require_free(path))?;

        let (admin, password) = (answers.admin(), answers.password()?);
        site.with_journal(|journal| {
            let login = add_admin(journal, &admin, password)?;
            for (path, bytes, secrecy) in &files {
                site::write(path, bytes, *secrecy)?;
                say(format!("Wrote {}.", path.display()));
            }
            describe_roster(&site.folder.join(&paths.roster), &units);
            say(login);
            add_keys(journal)
        })?;
        say_what_is_next(&site, &config);
        Ok(())
    }
}

fn say(text: String) {
    outln!("{}", printable(&text));
}

/// The path for the configuration. A roster that is in the folder already is taken as it is.
fn place_roster(
    site: &Site,
    theirs: Option<&Path>,
    files: &mut Vec<site::File>,
) -> anyhow::Result<(PathBuf, Roster)> {
    let found = site.own_roster();
    let Some(path) = theirs.or(found.as_deref()) else {
        files.push((site.folder.join("roster.csv"), FIRST_ROSTER.into(), Secrecy::Open));
        return Ok(("roster.csv".into(), Roster::from_csv(FIRST_ROSTER.as_bytes())?));
    };
    let roster = Roster::open(path)?;
    let is_workbook = Roster::file_bytes(path)?.starts_with(b"PK");
    let name = if is_workbook { "roster.xlsx" } else { "roster.csv" };
    Ok((site.take(path, name, Secrecy::Open, files)?, roster))
}

fn describe_roster(path: &Path, roster: &Roster) {
    let crews = roster.units().iter().filter(|unit| unit.role == code15_phrasebook::Role::Crew);
    outln!();
    match crews.count() {
        0 => return say(format!("The roster has no crews yet: add them to {}.", path.display())),
        1 => say(format!("The roster has 1 crew. From now on, edit {}.", path.display())),
        count => {
            say(format!("The roster has {count} crews. From now on, edit {}.", path.display()))
        }
    }
    roster.notes().iter().for_each(|note| say(format!("  Note: {note}.")));
    roster.warnings().iter().for_each(|warning| say(format!("  Warning: {warning}.")));
}

/// Returns what to tell the user.
fn add_admin(journal: &Journal, name: &str, password: Password) -> anyhow::Result<String> {
    if journal.users()?.iter().any(|user| user.name.eq_ignore_ascii_case(name)) {
        return Ok(format!("The user {name} exists already, and is unchanged."));
    }
    let (password, told) = match password {
        Password::Chosen(password) => (password, format!("Added {name} as an admin.")),
        Password::MadeUp(password) => {
            let told = format!("Added {name} as an admin, with the password {password}");
            (password, told)
        }
    };
    let added = Change::Add(Role::Admin, password).apply(journal, &shell_user(), name);
    added.context("cannot add the admin")?;
    Ok(told)
}

fn add_keys(journal: &Journal) -> anyhow::Result<()> {
    outln!("\nAPI keys. Copy them now, because they cannot be shown again:");
    let existing = journal.keys()?;
    for (name, scopes, purpose) in KEYS {
        if existing.iter().any(|key| key.name.eq_ignore_ascii_case(name)) {
            outln!("  {name:<9} exists already, and is unchanged");
        } else {
            let key = journal.create_key_for(name, scopes)?;
            journal.audit(&shell_user(), "key added", name)?;
            outln!("  {name:<9} {key}  {purpose}");
        }
    }
    Ok(())
}

fn say_what_is_next(site: &Site, config: &Config) {
    let path = site.config.display().to_string();
    let is_plain = path.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c));
    let path = if is_plain { path } else { format!("'{}'", path.replace('\'', r"'\''")) };
    let (code15, start) = match site.is_packaged {
        true => ("sudo -u code15 code15", "sudo systemctl enable --now code15".into()),
        false => ("code15", format!("code15 run --config {path}")),
    };
    let scheme = if config.tls.is_some() { "https" } else { "http" };
    let address = match config.listen.ip().is_unspecified() {
        true => format!("THIS-MACHINE:{}", config.listen.port()),
        false => config.listen.to_string(),
    };
    let steps = [
        ("Fetch the speech model, once", format!("{code15} models fetch")),
        ("Check the set-up", format!("{code15} doctor --config {path}")),
        ("Start the gateway", start),
        ("Log in, and leave the board open", format!("{scheme}://{address}")),
        ("Sound a test alert", format!("{code15} drill --config {path}")),
    ];
    outln!("\nNext:");
    for (number, (step, command)) in (1..).zip(steps) {
        say(format!("  {number}. {:<33} {command}", format!("{step}:")));
    }
    if config.tls.is_none() && !config.listen.ip().is_loopback() {
        outln!("\nWithout [tls], passwords and health information cross the network in clear.");
    }
    let guide = if site.is_packaged { "/usr/share/doc/code15/docs" } else { "docs" };
    outln!("\n{guide}/first-day.md goes on to the radio and to CAD.");
}
