//! End-to-end tests through the real binary. They are one program, so that they link once.

#[allow(dead_code, unused_imports)]
mod harness;

mod console;
mod gateway;
mod live;
mod procedures;
mod project;
mod record;
mod speech;
