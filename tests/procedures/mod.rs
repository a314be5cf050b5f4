//! The procedures, replayed from scenarios.
