//! A donor radio to transmissions and signals.
//!
//! The [`Receiver`] is the core. It has no clock and does no I/O: audio at 16 kHz goes in, with
//! whatever the radio's control port says, and [`Reception`]s come out, timed from the first
//! sample. A recording and a live radio are therefore heard alike.
//!
//! A live radio's audio comes from [`capture`], and the news from its control port from [`serial`].
//! A channel that is sent over a network comes through [`rtp`].
//! The calls of a [`recorder`] come already cut, with a list of their talkers.

pub mod capture;
mod clip;
mod inband;
mod receiver;
mod reception;
pub mod recorder;
pub mod rtp;
pub mod serial;
mod tape;
#[cfg(test)]
mod testing;

pub use clip::{Clip, receive_clip};
pub use inband::{dtmf, fleetsync, mdc};
pub use receiver::{Control, Receiver, Settings};
pub use reception::{Reception, Signal, SignalKind, Transmission};

/// Samples a second of the audio that the receiver takes and gives.
pub const SAMPLE_RATE: u32 = 16_000;
