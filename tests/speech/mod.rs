//! `check`, `eval` and `models`, with the real model.

mod check;
mod drafts;
mod eval;
mod models;
