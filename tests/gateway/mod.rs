//! `code15 run` and `code15 replay`, over real sockets and files.

mod api;
mod backlog;
mod cad_as_it_is;
mod configuration;
mod copies;
mod disks;
mod drill;
mod example_client;
mod folders;
mod init;
mod installing;
mod nats;
mod notices;
mod outages;
mod recognition;
mod recorder_faults;
mod recovery;
mod replay;
mod roster;
mod sequels;
mod talkers;
mod unheard;
mod upgrade;
mod uploads;
mod webhooks;
