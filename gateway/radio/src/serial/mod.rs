//! A donor radio's control port: busy, who is talking, and emergencies.
//!
//! Each protocol is a small codec. A [`Link`] holds the dialogue with the radio and does no
//! I/O; [`keep_open`] joins it to a real port. Nothing here can make a radio transmit: the only
//! bytes ever written are the constant commands that the codecs list.

mod codec;
mod kenwood;
mod link;
mod port;
mod settings;
mod tait;
#[cfg(test)]
mod tests;
mod tetra;

pub use link::{Event, Link};
pub use port::{Port, keep_open, list_ports};
pub use settings::{Line, Pin, Protocol, Settings};
