//! `check`, `eval` and `models`.
