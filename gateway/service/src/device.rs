//! The `device` of a channel.

use std::fmt;
use std::net::SocketAddr;

use code15_radio::capture::Source;
use serde::Deserialize;

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub enum Device {
    /// Samples that never stop coming.
    Samples(Source),
    Rtp(SocketAddr),
}

impl TryFrom<String> for Device {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let text = match text.trim().split_once(':') {
            Some((scheme, rest))
                if ["rtp", "udp"].iter().any(|it| it.eq_ignore_ascii_case(scheme)) =>
            {
                format!("{}:{rest}", scheme.to_ascii_lowercase())
            }
            _ => text,
        };
        let Some(address) = text.trim().strip_prefix("rtp:") else {
            return Source::try_from(text).map(Self::Samples);
        };
        match Source::try_from(format!("udp:{address}")) {
            Ok(Source::Udp(address)) => Ok(Self::Rtp(address)),
            _ => Err(format!("{text:?} should be like \"rtp:127.0.0.1:5004\"")),
        }
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Samples(source) => source.fmt(f),
            Self::Rtp(address) => write!(f, "the RTP port {address}"),
        }
    }
}
