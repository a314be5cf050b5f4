//! `code15 run` and `code15 replay`, over real sockets and files.

mod api;
mod configuration;
mod example_client;
mod installing;
mod nats;
mod recognition;
mod recovery;
mod replay;
mod upgrade;
mod uploads;
mod webhooks;
