//! The watch on its own, on a clock that jumps. One program, so that it links once.

mod desk;

mod alerts;
mod messages;
mod phrases;
mod profiles;
mod properties;
mod replies;
mod rule_tables;
mod statuses;
