//! The engine in a running gateway: its thread, and the threads that wait for the disk, the
//! recognizer and the network in its place. Everything else reaches it through a [`Gateway`].

mod disk;
mod feed;
mod gateway;
mod intake;
mod lanes;
mod lookups;
mod pool;
mod runner;
mod spool;
mod traffic;
mod witness;

pub use gateway::Gateway;
pub use intake::{Intake, UploadRefusal};
pub use pool::keep_pool;
pub use runner::start;
pub use spool::Upload;
pub use witness::skip_numbers_after_restore;
