//! One file for each phrase, as tables of what was said and what it means.

mod channel;
mod clear_of_scene;
mod code_15;
mod code_200;
mod code_69;
mod code_9_bravo;
mod contractions;
mod distress_words;
mod files;
mod own_words;
mod punctuation;
mod speakers;
mod stumbles;
mod transporting;
mod unit_contact;
mod withdrawals;
