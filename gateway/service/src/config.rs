//! The configuration file.

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use code15_cad::{NatsConfig, WebhookConfig};
use code15_engine::recorders::Talkgroup;
use code15_engine::{RecognitionSettings, Rules, is_profile_file, read_text};
use code15_watch::{Dialect, Profiles, Settings};
use jiff::tz::TimeZone;
use serde::{Deserialize, Deserializer, de};
use toml::de::{DeTable, DeValue};

use crate::channel_config::{self, ChannelConfig};

const DEFAULT_PORT: u16 = 8015;
const READ_BACK_KEY: &str = "settle_by_read_back";
const LARGEST_FILE_MB: u64 = 1;

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub roster: Option<PathBuf>,
    pub data: PathBuf,
    #[serde(deserialize_with = "listen_address")]
    pub listen: SocketAddr,
    /// Names of built-in profiles, or paths of a centre's own.
    #[serde(deserialize_with = "profiles")]
    pub profiles: Vec<String>,
    /// Phrase files that add to the built-in phrasebook.
    pub phrases: Vec<PathBuf>,
    /// The centre's, for the times that people and CAD write without an offset.
    #[serde(deserialize_with = "time_zone")]
    pub time_zone: TimeZone,
    pub tls: Option<Tls>,
    pub nats: Option<NatsConfig>,
    pub cad: Dialect,
    pub watch: Settings,
    /// Written under `[watch]`, whose own type was released without it.
    #[serde(skip)]
    pub settle_by_read_back: bool,
    pub recognition: RecognitionSettings,
    pub retention: Retention,
    #[serde(rename = "channel")]
    pub channels: Vec<ChannelConfig>,
    #[serde(rename = "talkgroup")]
    pub talkgroups: Vec<Talkgroup>,
    #[serde(rename = "webhook")]
    pub webhooks: Vec<WebhookConfig>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tls {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

/// Whatever has no limit is kept for ever.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Retention {
    pub audio_days: Option<NonZeroU16>,
    pub text_days: Option<NonZeroU16>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            roster: None,
            data: dirs::data_local_dir().unwrap_or_default().join("code15"),
            listen: (Ipv4Addr::LOCALHOST, DEFAULT_PORT).into(),
            profiles: Vec::new(),
            phrases: Vec::new(),
            time_zone: TimeZone::system(),
            tls: None,
            nats: None,
            cad: Dialect::default(),
            watch: Settings::default(),
            settle_by_read_back: false,
            recognition: RecognitionSettings::default(),
            retention: Retention::default(),
            channels: Vec::new(),
            talkgroups: Vec::new(),
            webhooks: Vec::new(),
        }
    }
}

impl Config {
    /// Reads a configuration file, or gives the defaults.
    pub fn load(path: Option<&Path>) -> anyhow::Result<Self> {
        let Some(path) = path else {
            return Ok(Self::default());
        };
        let text = read_text(path, LARGEST_FILE_MB)?;
        let mut config =
            Self::parse(&text).map_err(|error| anyhow!("{}{error}", path.display()))?;
        config.anchor_paths(path.parent().unwrap_or(Path::new("")));
        Ok(config)
    }

    pub fn rules(&self) -> anyhow::Result<Rules> {
        Rules::read(&self.profiles, &self.phrases)
    }

    pub fn engine_settings(&self) -> anyhow::Result<code15_engine::Settings> {
        Ok(code15_engine::Settings {
            data: self.data.clone(),
            roster: self.roster.clone(),
            rules: self.rules()?,
            time_zone: self.time_zone.clone(),
            watch: self.watch.clone(),
            settle_by_read_back: self.settle_by_read_back,
            recognition: self.recognition.clone(),
            talkgroups: self.talkgroups.clone(),
            expects_speech: !self.channels.is_empty() || self.has_workers(),
        })
    }

    pub fn has_workers(&self) -> bool {
        self.nats.as_ref().is_some_and(|nats| nats.workers)
    }

    /// An error reads on from the file's name. It never quotes a line, which may hold a secret.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mistake = |offset: Option<usize>, key: &str, problem: &str| {
            let before = &text.as_bytes()[..offset.unwrap_or(0).min(text.len())];
            let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
            let key = match key {
                "" | "." => key_on(text, line),
                key => key,
            };
            let key = if key.is_empty() { String::new() } else { format!("`{key}`: ") };
            format!(", line {line}: {key}{problem}")
        };
        let start = |error: &toml::de::Error| error.span().map(|span| span.start);
        let mut tables =
            DeTable::parse(text).map_err(|error| mistake(start(&error), "", error.message()))?;
        let read_back = match tables.get_mut().get_mut("watch").map(|table| table.get_mut()) {
            Some(DeValue::Table(watch)) => watch.remove(READ_BACK_KEY),
            _ => None,
        };
        let document = toml::Deserializer::from(tables);
        let mut config: Self = serde_path_to_error::deserialize(document).map_err(|error| {
            mistake(start(error.inner()), &error.path().to_string(), error.inner().message())
        })?;
        if let Some(value) = read_back {
            config.settle_by_read_back = value.get_ref().as_bool().ok_or_else(|| {
                let key = format!("watch.{READ_BACK_KEY}");
                mistake(Some(value.span().start), &key, "expected true or false")
            })?;
        }
        config.watch.validate().map_err(|refusal| {
            let offset =
                offset_of(text, "watch", |table| Some(table.get(&refusal.field)?.span().start));
            mistake(offset, &format!("watch.{}", refusal.field), &refusal.problem)
        })?;
        // One channel more each time, to find the table at fault.
        for last in 0..config.channels.len() {
            channel_config::validate(&config.channels[..=last]).map_err(|error| {
                let offset =
                    offset_of(text, "channel", |tables| Some(tables.get(last)?.span().start));
                mistake(offset, &format!("channel[{last}]"), &format!("{error:#}"))
            })?;
        }
        Ok(config)
    }

    /// Paths in the file count from its folder, wherever the gateway is started.
    fn anchor_paths(&mut self, folder: &Path) {
        let tls = self.tls.iter_mut().flat_map(|tls| [&mut tls.certificate, &mut tls.key]);
        let authorities = self.webhooks.iter_mut().flat_map(|webhook| &mut webhook.ca_file);
        let paths = self.roster.iter_mut().chain([&mut self.data]).chain(&mut self.phrases);
        let nats = self.nats.iter_mut().flat_map(NatsConfig::paths_mut);
        for path in paths.chain(tls).chain(nats).chain(authorities) {
            *path = folder.join(&path);
        }
        let profiles = self.profiles.iter_mut().filter(|name| is_profile_file(name));
        let model = Some(&mut self.recognition.model)
            .filter(|model| model.contains('/') || folder.join(model).is_file());
        for name in profiles.chain(model) {
            *name = folder.join(&name).to_string_lossy().into_owned();
        }
    }
}

fn key_on(text: &str, line: usize) -> &str {
    let assignment = text.lines().nth(line - 1).and_then(|line| line.split_once('='));
    assignment.map_or("", |(key, _)| key.trim())
}

fn offset_of(text: &str, table: &str, entry: impl Fn(&DeValue) -> Option<usize>) -> Option<usize> {
    let document = DeTable::parse(text).ok()?;
    let table = document.get_ref().get(table)?;
    entry(table.get_ref()).or(Some(table.span().start))
}

/// An address and port, a host name and port, or a port on loopback.
pub fn parse_listen_address(text: &str) -> Result<SocketAddr, String> {
    let on_loopback = text.trim_start_matches(':').parse().map(|port| (Ipv4Addr::LOCALHOST, port));
    let resolved = || text.to_socket_addrs().ok()?.min_by_key(SocketAddr::is_ipv6);
    (on_loopback.ok().map(SocketAddr::from).or_else(resolved))
        .ok_or_else(|| format!("expected an address and a port, such as 127.0.0.1:{DEFAULT_PORT}"))
}

fn listen_address<'de, D: Deserializer<'de>>(text: D) -> Result<SocketAddr, D::Error> {
    parse_listen_address(&String::deserialize(text)?).map_err(de::Error::custom)
}

fn time_zone<'de, D: Deserializer<'de>>(text: D) -> Result<TimeZone, D::Error> {
    let name = String::deserialize(text)?;
    let unknown = "is not in this machine's time zone database; expected a name such as \
                   \"America/Edmonton\" or \"UTC\"";
    let zone = TimeZone::get(&name.trim().replace(' ', "_"));
    let zone = zone.map_err(|_| de::Error::custom(format!("{name:?} {unknown}")))?;
    // People write these for zones that keep summer time, and the database's do not.
    if ["EST", "MST", "HST"].iter().any(|short| zone.iana_name() == Some(short)) {
        let advice = "has no daylight saving time; name a city, such as \"America/Denver\"";
        return Err(de::Error::custom(format!("{name:?} {advice}")));
    }
    Ok(zone)
}

fn profiles<'de, D: Deserializer<'de>>(list: D) -> Result<Vec<String>, D::Error> {
    let all = Vec::<String>::deserialize(list)?;
    let names: Vec<_> =
        all.iter().map(|name| name.trim()).filter(|name| !is_profile_file(name)).collect();
    Profiles::named(&names).map_err(de::Error::custom)?;
    Ok(all)
}
