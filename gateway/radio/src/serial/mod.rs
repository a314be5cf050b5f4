//! A donor radio's control port: busy, who is talking, and emergencies.
//!
//! Each protocol is a small codec. A [`Link`] holds the dialogue with the radio and does no
//! I/O; [`keep_open`] joins it to a real port. The only bytes ever written are the constant
//! commands that the codecs list. None of them transmits, but a radio in a data mode would send
//! them on as data, so a write also needs a permit.

mod codec;
mod contact;
mod frame_log;
mod framing;
mod kenwood;
mod link;
mod permit;
mod port;
mod settings;
mod tait;
#[cfg(test)]
mod tests;
mod tetra;
mod trouble;

pub use link::{Event, Link};
pub use port::{Owner, Port, Traffic, keep_open, keep_open_for, list_ports};
pub use settings::{Line, Options, Pin, Protocol, Settings};
pub use trouble::ASK_AGAIN;
