//! `code15 run` and `code15 replay`, over real sockets and files.

mod api;
mod configuration;
mod example_client;
mod recognition;
mod recovery;
mod replay;
mod uploads;
mod webhooks;
