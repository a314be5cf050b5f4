//! The console: in Chromium (`browser/`), over plain HTTP, and its commands.

mod access;
mod commands;
mod read_back;
mod reports;
mod roster;
mod upgrade;

use std::io::Write;
use std::process::{Command, Output, Stdio};

use crate::harness::{Setup, code15, repository, stderr, stdout};

const PASSWORD: &str = "a password for tests";

/// Runs `code15 ARGS --data data` in the gateway's folder.
fn run(setup: &Setup, args: &[&str], input: &[u8]) -> Output {
    let mut command = code15();
    command.current_dir(setup.path("")).args(args).args(["--data", "data"]);
    let pipes = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = pipes.spawn().unwrap();
    // A command that refuses its arguments may end before it reads.
    let _ = child.stdin.take().unwrap().write_all(input);
    child.wait_with_output().unwrap()
}

fn add_user(setup: &Setup, name: &str, role: &str) {
    let output = run(setup, &["users", "add", name, "--role", role], PASSWORD.as_bytes());
    assert!(output.status.success(), "{}", stderr(&output));
}

fn in_chromium(file: &str) {
    let output = Command::new("node")
        .current_dir(repository(""))
        .args(["--test", &format!("tests/console/browser/{file}")])
        .env("CODE15_BINARY", crate::harness::code15().get_program())
        .output()
        .expect("the console's tests need Node, and `npm ci`");
    assert!(output.status.success(), "{}{}", stdout(&output), stderr(&output));
}

#[test]
fn doubtful_replies_in_chromium() {
    in_chromium("doubt.test.js");
}

#[test]
fn no_emergency_slips_in_chromium() {
    in_chromium("slips.test.js");
}

#[test]
fn the_board_in_chromium() {
    in_chromium("board.test.js");
}

#[test]
fn listening_and_reviewing_in_chromium() {
    in_chromium("desk.test.js");
}

#[test]
fn a_drill_in_chromium() {
    in_chromium("drill.test.js");
}
