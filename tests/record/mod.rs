//! How long the record is kept, and the CAP messages that are made from it.

mod cap;
mod retention;
