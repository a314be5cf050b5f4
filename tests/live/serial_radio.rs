//! A simulated radio on a pseudo-terminal.

use std::io::{Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nix::fcntl::OFlag;
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::termios::{ControlFlags, LocalFlags, tcgetattr};

use crate::harness::wait_for;

pub const TAIT_MODEL: &str = "m0813203.02A2\r.";

pub fn tait_frame(letter: char, parameters: &str) -> String {
    let body = format!("{letter}{:02X}{parameters}", parameters.len());
    format!("{body}{:02X}\r", body.bytes().fold(0u8, u8::wrapping_sub))
}

pub struct SerialRadio {
    descriptor: RawFd,
    answer: Arc<Mutex<&'static str>>,
    port: PathBuf,
    news: mpsc::Sender<String>,
    commands: Arc<Mutex<String>>,
    thread: JoinHandle<()>,
}

impl SerialRadio {
    /// Appears at `port`, and gives `answer` to every command.
    pub fn plug_in(port: &Path, answer: &'static str) -> Self {
        let flags = OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC | OFlag::O_NONBLOCK;
        let mut terminal = posix_openpt(flags).unwrap();
        grantpt(&terminal).and(unlockpt(&terminal)).unwrap();
        std::os::unix::fs::symlink(ptsname_r(&terminal).unwrap(), port).unwrap();

        let (news, outgoing) = mpsc::channel::<String>();
        let commands = Arc::<Mutex<String>>::default();
        let received = commands.clone();
        let (descriptor, answer) = (terminal.as_raw_fd(), Arc::new(Mutex::new(answer)));
        let next_answer = answer.clone();
        let thread = thread::spawn(move || {
            loop {
                match outgoing.recv_timeout(Duration::from_millis(5)) {
                    Ok(text) => terminal.write_all(text.as_bytes()).unwrap(),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                let mut byte = [0];
                while let Ok(1) = terminal.read(&mut byte) {
                    received.lock().unwrap().push(byte[0].into());
                    if byte == *b"\r" {
                        let _ = terminal.write_all(next_answer.lock().unwrap().as_bytes());
                    }
                }
            }
        });
        Self { descriptor, answer, port: port.into(), news, commands, thread }
    }

    pub fn answer_with(&self, answer: &'static str) {
        *self.answer.lock().unwrap() = answer;
    }

    /// Until the gateway has set the port up, the terminal itself echoes.
    pub fn wait_until_opened(&self) {
        let echoes = || tcgetattr(self.descriptor).unwrap().local_flags.contains(LocalFlags::ECHO);
        wait_for("the port to be opened", || (!echoes()).then_some(()));
    }

    pub fn has_flow_control(&self) -> bool {
        tcgetattr(self.descriptor).unwrap().control_flags.contains(ControlFlags::CRTSCTS)
    }

    pub fn say(&self, text: &str) {
        self.news.send(text.into()).unwrap();
    }

    /// Everything that the gateway has written.
    pub fn commands(&self) -> String {
        self.commands.lock().unwrap().clone()
    }

    pub fn wait_for_command(&self, command: &str, times: usize) {
        wait_for(command, || (self.commands().matches(command).count() >= times).then_some(()));
    }

    pub fn unplug(self) {
        std::fs::remove_file(self.port).unwrap();
        drop(self.news);
        self.thread.join().unwrap();
    }
}
