//! Writing to a terminal or a pipe.

use std::fmt::{Arguments, Display};
use std::io::{ErrorKind, Write};

use code15_engine::printable;

/// `println!` that ends the process quietly when the reader has gone, as `head` does.
macro_rules! outln {
    () => { $crate::terminal::write_line(format_args!("")) };
    ($($text:tt)*) => { $crate::terminal::write_line(format_args!($($text)*)) };
}

pub fn write_line(line: Arguments) {
    match writeln!(std::io::stdout().lock(), "{line}") {
        Ok(()) => {}
        Err(error) if error.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
        Err(error) => {
            report(format_args!("cannot write the output: {error}"));
            std::process::exit(1);
        }
    }
}

/// Tells the user of an error, on standard error.
pub fn report(error: impl Display) {
    let lines: Vec<_> = error.to_string().lines().map(printable).collect();
    // With standard error gone there is nowhere left to complain.
    let _ = writeln!(std::io::stderr(), "code15: {}", lines.join("\n"));
}
