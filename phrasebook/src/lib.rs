//! Words to meaning: numbers, call signs, phrases and the roster.
