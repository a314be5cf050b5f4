//! Live radios, simulated.
