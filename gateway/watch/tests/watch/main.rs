//! The watch on its own, on a clock that jumps. One program, so that it links once.

mod desk;

mod alerts;
mod cad_as_it_is;
mod calls;
mod danger;
mod debts;
mod doubts;
mod messages;
mod migration;
mod own_words;
mod phrases;
mod profiles;
mod properties;
mod replies;
mod rule_tables;
mod slips;
mod spellings;
mod statuses;
mod suggestions;
mod timers;
mod withdrawals;
