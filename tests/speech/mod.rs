//! `check`, `eval` and `models`, with the real model.

mod accounting;
mod check;
mod drafts;
mod eval;
mod learning;
mod models;
