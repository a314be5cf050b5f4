//! Further procedures that a centre switches on. Their phrases, rules and wording come from the
//! `rulebook`.

mod areas;
mod board;
mod commands;
mod hearing;
mod held;
mod intervals;
mod orders;
mod release;
mod review;
mod scene;
