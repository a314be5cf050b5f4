//! What `init` needs to know. On a terminal, it asks whatever no flag has told it.

use std::io::{BufRead, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, ensure};
use code15_journal::random_secret;
use code15_phrasebook::Roster;
use jiff::tz::TimeZone;

use super::site::Site;
use crate::config::{Config, parse_listen_address};
use crate::password::read_password;
use crate::terminal::report;

const ADMIN: &str = "admin";
const LISTEN: &str = "127.0.0.1:8015";
/// The journal's own limit, so that a person can be asked again rather than refused.
const LEAST_PASSWORD_CHARS: usize = 10;
/// 80 bits.
const MADE_UP_PASSWORD_CHARS: usize = 20;

#[derive(clap::Args)]
pub struct Answers {
    /// Your list of units and radios, as .xlsx or CSV [default: a new one, to fill in]
    #[arg(long, value_name = "FILE")]
    pub roster: Option<PathBuf>,
    /// The first user. The password is asked for, or read from standard input, or else made up and
    /// printed [default: admin]
    #[arg(long, value_name = "NAME")]
    admin: Option<String>,
    /// The centre's, such as America/Edmonton [default: this machine's]
    #[arg(long, value_name = "ZONE")]
    pub time_zone: Option<String>,
    /// Where to serve the console and the API [default: 127.0.0.1:8015]
    #[arg(long, value_name = "ADDR")]
    pub listen: Option<String>,
    /// The certificate for HTTPS
    #[arg(long, value_name = "PEM", requires = "tls_key")]
    pub tls_certificate: Option<PathBuf>,
    /// That certificate's private key
    #[arg(long, value_name = "PEM", requires = "tls_certificate")]
    pub tls_key: Option<PathBuf>,
    /// The sound card that the radio is wired to, from `code15 devices`
    #[arg(long, value_name = "DEVICE")]
    pub device: Option<String>,
    /// Where to send events, such as to CAD
    #[arg(long, value_name = "URL")]
    pub webhook: Option<String>,
    /// Send drills to that webhook too
    #[arg(long, requires = "webhook")]
    pub webhook_drills: bool,
    /// Ask nothing, and take the defaults
    #[arg(long, short)]
    yes: bool,
}

pub enum Password {
    Chosen(String),
    MadeUp(String),
}

impl Answers {
    fn may_ask(&self) -> bool {
        !self.yes && std::io::stdin().is_terminal()
    }

    pub fn complete(&mut self, site: &Site) -> anyhow::Result<()> {
        if !self.may_ask() {
            return Ok(());
        }
        eprintln!("Setting up in {}. Enter takes the answer in brackets.", site.folder.display());
        let otherwise = site.own_roster().map_or("start one".into(), |it| it.display().to_string());
        ask(&mut self.roster, "Your roster, as .xlsx or CSV", &otherwise, |path| {
            Ok(Roster::open(path).map(drop)?)
        })?;
        let system = TimeZone::system();
        ask(&mut self.time_zone, "Time zone", system.iana_name().unwrap_or("UTC"), |zone| {
            accepted("time_zone", zone)
        })?;
        let question = "Address to serve on; 0.0.0.0:8015 lets other machines in";
        ask(&mut self.listen, question, LISTEN, |address| accepted("listen", address))?;
        let address = self.listen.as_deref().and_then(|it| parse_listen_address(it).ok());
        if address.is_some_and(|address| !address.ip().is_loopback()) {
            let exists = |path: &str| std::fs::File::open(path).map(drop).context(path.to_owned());
            ask(&mut self.tls_certificate, "TLS certificate, as a PEM file", "none yet", exists)?;
            while self.tls_certificate.is_some() && self.tls_key.is_none() {
                ask(&mut self.tls_key, "Its private key, as a PEM file", "required", exists)?;
            }
        }
        let question = "The radio's sound card, from `code15 devices`";
        ask(&mut self.device, question, "none yet", |_| Ok(()))?;
        let had_webhook = self.webhook.is_some();
        ask(&mut self.webhook, "URL that events are sent to", "none yet", |url| {
            accepted("[[webhook]]\nurl", url)
        })?;
        if self.webhook.is_some() && !had_webhook {
            let mut reply: Option<String> = None;
            ask(&mut reply, "Send it drills too, marked as such? Yes or no", "no", |_| Ok(()))?;
            self.webhook_drills = reply.is_some_and(|reply| reply.starts_with(['y', 'Y']));
        }
        ask(&mut self.admin, "The admin's name", ADMIN, |_| Ok(()))
    }

    pub fn admin(&self) -> String {
        self.admin.as_deref().unwrap_or(ADMIN).trim().into()
    }

    pub fn password(&self) -> anyhow::Result<Password> {
        let checked = || {
            let password = read_password()?;
            let is_long = password.chars().count() >= LEAST_PASSWORD_CHARS;
            ensure!(is_long, "a password needs at least {LEAST_PASSWORD_CHARS} characters");
            Ok(Password::Chosen(password))
        };
        if self.may_ask() {
            let again = |error| {
                report(error);
                checked()
            };
            return checked().or_else(again).or_else(again);
        }
        let input = std::io::stdin();
        if input.is_terminal() || input.lock().fill_buf()?.is_empty() {
            return Ok(Password::MadeUp(random_secret()[..MADE_UP_PASSWORD_CHARS].into()));
        }
        checked()
    }
}

/// Whether the configuration would take this value.
fn accepted(key: &str, value: &str) -> anyhow::Result<()> {
    let parsed = Config::parse(&format!("{key} = {}", toml::Value::from(value)));
    parsed.map(drop).map_err(|error| {
        anyhow::anyhow!("{}", error.split_once("`: ").map_or(&*error, |(_, problem)| problem))
    })
}

/// Asks until the answer passes `check`. No answer leaves it `None`.
fn ask<T: for<'a> From<&'a str>>(
    answer: &mut Option<T>,
    question: &str,
    default: &str,
    check: impl Fn(&str) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    while answer.is_none() {
        write!(std::io::stderr(), "{question} [{default}]: ")?;
        let mut line = String::new();
        ensure!(std::io::stdin().read_line(&mut line)? > 0, "stopped; nothing was written");
        // A file that is dragged to a terminal comes in quotes, and no shell expands its `~`.
        let mut reply = line.trim().trim_matches(['\'', '"']).to_owned();
        if let Some((rest, home)) = reply.strip_prefix("~/").zip(dirs::home_dir()) {
            reply = home.join(rest).display().to_string();
        }
        if reply.is_empty() || reply == default {
            break;
        }
        match check(&reply) {
            Ok(()) => *answer = Some(reply.as_str().into()),
            Err(error) => report(format_args!("{error:#}")),
        }
    }
    Ok(())
}
