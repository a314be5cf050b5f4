//! The durable record: events, audio, reviews and users.
