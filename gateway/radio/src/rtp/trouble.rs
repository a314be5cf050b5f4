//! What a feed could not hear, in words for the person who must mend it.

use std::fmt;
use std::net::IpAddr;
use std::time::Duration;

use super::packet::codec_name;

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trouble {
    /// This sender is not allowed.
    Refused(IpAddr),
    /// This sender sent something else.
    NotRtp(IpAddr),
    /// This sender sent packets with nothing where audio should be.
    Empty(IpAddr),
    /// A payload type that cannot be decoded.
    PayloadType(u8),
    /// Packets that held about this many samples were lost, or came too late.
    Lost(u64),
    /// A stream restarted or stalled in the middle of a transmission.
    Interrupted,
    /// A transmission that stopped this long ago was handed out as whole, and may not have been.
    CutShort(Duration),
    /// Two sources spoke at once.
    Overlap,
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const REMEDY: &str = "set it to send RTP with G.711 mu-law or A-law, in mono at 8000 Hz";
        match self {
            Self::Refused(sender) => write!(
                f,
                "packets from {sender} are refused: if that is this channel's sender, add it to \
                 `allowed_senders`, and otherwise stop it"
            ),
            Self::NotRtp(sender) => write!(f, "{sender} sends packets that are not RTP: {REMEDY}"),
            Self::Empty(sender) => write!(
                f,
                "{sender} sends packets that hold no audio, so speech or an emergency may have \
                 been missed: check the sender and the network"
            ),
            Self::PayloadType(number) => write!(
                f,
                "the sender uses payload type {number} ({}), which is not heard: {REMEDY}",
                codec_name(*number)
            ),
            Self::Lost(_) => f.write_str(
                "RTP packets were lost or came too late, so speech or an emergency may have been \
                 missed: check the network between the sender and the gateway",
            ),
            Self::Interrupted => f.write_str(
                "an RTP stream restarted or stalled in the middle of a transmission, so words may \
                 have been missed: check the sender and the network",
            ),
            Self::CutShort(ago) => write!(
                f,
                "the transmission that stopped {} s before this fault was taken as whole, but its \
                 end may have been lost in the network: if it cleared a check, call that crew again",
                ago.as_secs()
            ),
            Self::Overlap => f.write_str(
                "two RTP sources spoke at once, so neither can clear a check. If it keeps \
                 happening, give each source a port and a channel of its own",
            ),
        }
    }
}
