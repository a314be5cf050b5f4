//! A donor radio to transmissions and signals.
