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
