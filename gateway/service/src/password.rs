//! A password from the person at the command line.

use std::io::{BufRead, IsTerminal, Read};

use anyhow::{Context, ensure};

const MAX_PASSWORD_LINE_BYTES: u64 = 4096;

/// Never from an argument, which other users of the machine could see.
pub fn read_password() -> anyhow::Result<String> {
    if std::io::stdin().is_terminal() {
        let terminal = ::console::Term::stderr();
        ensure!(terminal.is_term(), "cannot ask for a password here; pipe it to standard input");
        let ask = |prompt| terminal.write_str(prompt).and_then(|()| terminal.read_secure_line());
        let password = ask("Password: ")?;
        ensure!(password == ask("Password again: ")?, "the two passwords differ");
        return Ok(password);
    }
    let mut line = Vec::new();
    std::io::stdin().lock().take(MAX_PASSWORD_LINE_BYTES).read_until(b'\n', &mut line)?;
    // In little-endian UTF-16, a zero byte completes the newline.
    if line.starts_with(b"\xFF\xFE") && line.len() % 2 == 1 {
        line.push(0);
    }
    let text = code15_phrasebook::decode_text(&line).context("cannot read the password")?;
    Ok(text.lines().next().context("no password was given on standard input")?.to_owned())
}
