//! The procedures: inputs and the time in, events and the next deadline out.
