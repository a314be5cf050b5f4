//! A simulated sender and network, on a clock that never sleeps.

mod faults;
mod line;
mod packets;
mod streams;
