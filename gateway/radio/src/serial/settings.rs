//! The `serial` table of a channel.

use std::num::NonZeroU32;

use serde::Deserialize;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub port: String,
    pub protocol: Protocol,
    pub baud: Option<NonZeroU32>,
    /// The input that the radio's COR output is wired to.
    pub busy: Option<Line>,
    /// The input that an external emergency contact is wired to.
    pub emergency: Option<Line>,
    /// TETRA statuses that the network uses for an emergency, beside status 0.
    #[serde(default)]
    pub emergency_statuses: Vec<u16>,
}

impl Settings {
    /// Refuses settings that contradict each other.
    pub fn validate(&self) -> Result<(), &'static str> {
        if self.port.trim().is_empty() {
            return Err("`port` is empty: `code15 devices` lists the ports");
        }
        if self.busy.zip(self.emergency).is_some_and(|(busy, alarm)| busy.pin == alarm.pin) {
            return Err("`busy` and `emergency` name the same pin");
        }
        if !self.emergency_statuses.is_empty() && self.protocol != Protocol::TetraPei {
            return Err("`emergency_statuses` is only for the protocol \"tetra-pei\"");
        }
        Ok(())
    }

    pub(super) fn baud(&self) -> u32 {
        let usual = match self.protocol {
            Protocol::Cor | Protocol::Kenwood => 9_600,
            Protocol::TaitCcdi => 28_800,
            Protocol::TetraPei => 115_200,
        };
        self.baud.map_or(usual, NonZeroU32::get)
    }

    /// A COR link that names no pin at all is on CTS.
    pub(super) fn busy_line(&self) -> Option<Line> {
        let is_bare_cor = self.protocol == Protocol::Cor && self.emergency.is_none();
        self.busy.or(is_bare_cor.then_some(Line { pin: Pin::Cts, inverted: false }))
    }
}

/// The whole `serial` table: [`Settings`], and how the port is driven.
#[derive(Debug, Clone, Deserialize)]
#[serde(from = "Table")]
#[non_exhaustive]
pub struct Options {
    pub settings: Settings,
    /// Never write to the port.
    pub listen_only: bool,
    /// Hold RTS high, and write only while CTS is. This keys a radio whose PTT is wired to RTS.
    pub hardware_flow_control: bool,
}

impl Options {
    /// Refuses options that contradict each other.
    pub fn validate(&self) -> Result<(), &'static str> {
        let Self { settings, hardware_flow_control, .. } = self;
        settings.validate()?;
        if *hardware_flow_control && settings.protocol == Protocol::Cor {
            return Err("`hardware_flow_control` is not for \"cor\", which carries no data");
        }
        let mut inputs = settings.busy.iter().chain(&settings.emergency);
        if *hardware_flow_control && inputs.any(|line| line.pin == Pin::Cts) {
            return Err("`hardware_flow_control` needs CTS: wire `busy` or `emergency` elsewhere");
        }
        Ok(())
    }

    /// Whether the radio is ever sent a question, which shows that it is on.
    pub fn asks_radio(&self) -> bool {
        !self.listen_only
            && matches!(self.settings.protocol, Protocol::TaitCcdi | Protocol::TetraPei)
    }
}

impl From<Settings> for Options {
    fn from(settings: Settings) -> Self {
        Self { settings, listen_only: false, hardware_flow_control: false }
    }
}

/// Spelt out, because serde can neither refuse unknown keys nor place an error in a flattened table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    port: String,
    protocol: Protocol,
    baud: Option<NonZeroU32>,
    busy: Option<Line>,
    emergency: Option<Line>,
    #[serde(default)]
    emergency_statuses: Vec<u16>,
    #[serde(default)]
    listen_only: bool,
    #[serde(default)]
    hardware_flow_control: bool,
}

impl From<Table> for Options {
    fn from(table: Table) -> Self {
        let Table { port, protocol, baud, busy, emergency, emergency_statuses, .. } = table;
        Self {
            settings: Settings { port, protocol, baud, busy, emergency, emergency_statuses },
            listen_only: table.listen_only,
            hardware_flow_control: table.hardware_flow_control,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Protocol {
    /// No data: only the modem lines.
    Cor,
    TaitCcdi,
    TetraPei,
    Kenwood,
}

impl Protocol {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cor => "cor",
            Self::TaitCcdi => "tait-ccdi",
            Self::TetraPei => "tetra-pei",
            Self::Kenwood => "kenwood",
        }
    }
}

/// The inputs of a serial port.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pin {
    Cts,
    Dsr,
    Dcd,
    Ri,
}

/// A pin and its polarity, written `cts` or, for active low, `!cts`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Line {
    pub pin: Pin,
    pub inverted: bool,
}

impl TryFrom<String> for Line {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let name = text.trim().to_ascii_lowercase();
        let pin = match name.strip_prefix('!').unwrap_or(&name) {
            "cts" => Pin::Cts,
            "dsr" => Pin::Dsr,
            "dcd" | "cd" => Pin::Dcd,
            "ri" => Pin::Ri,
            _ => {
                return Err(format!(
                    "{text:?} is not an input: use cts, dsr, dcd or ri, with ! before it to invert"
                ));
            }
        };
        Ok(Self { pin, inverted: name.starts_with('!') })
    }
}

impl std::fmt::Display for Line {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let not = if self.inverted { "!" } else { "" };
        write!(f, "{not}{}", format!("{:?}", self.pin).to_ascii_uppercase())
    }
}
