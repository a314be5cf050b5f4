//! `check`, `eval` and `models`, with the real model.

mod check;
mod eval;
mod models;
