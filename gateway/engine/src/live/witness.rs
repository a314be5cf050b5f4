//! The file `last-sent`, which tells the next run how this one ended.
//!
//! It is small and written in place, which a full disk allows, by a thread of its own. Its first
//! line is the last event's ID, and the rest is JSON.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::Duration;

use crate::saved::{LastRun, Saved};

const FILE_NAME: &str = "last-sent";
const FILE_BYTES: usize = 2048;
/// How long recognition waits for its mark to be written. Past that, the disk is no help anyway.
const PASS_PATIENCE: Duration = Duration::from_millis(20);
const STOP_PATIENCE: Duration = Duration::from_secs(1);
const MOST_UNFINISHED_PASSES: usize = 16;
/// More than a gateway can have sent since its backup.
const NUMBERS_SINCE_A_BACKUP: u64 = 1_000_000_000;

#[derive(Clone)]
pub struct Witness(Arc<Shared>);

struct Shared {
    file: File,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    run: LastRun,
    has_stopped_listening: bool,
    /// Counts of changes.
    made: u64,
    written: u64,
}

impl Witness {
    pub fn open(folder: &Path) -> io::Result<(Self, LastRun)> {
        let mut options = File::options();
        let file = options.read(true).write(true).create(true).open(folder.join(FILE_NAME))?;
        let mut bytes = [0; FILE_BYTES];
        let length = file.read_at(&mut bytes, 0)?;
        let text = String::from_utf8_lossy(&bytes[..length]);
        let (last_event, json) = text.split_once('\n').unwrap_or((&text, ""));
        // What is there and cannot be read was cut short by a crash.
        let unreadable = LastRun { is_unfinished: !json.is_empty(), ..LastRun::default() };
        let run: LastRun = serde_json::from_str(json).unwrap_or(unreadable);
        let run = LastRun { last_event: last_event.parse().unwrap_or(run.last_event), ..run };
        let shared = Shared { file, state: Mutex::default(), changed: Condvar::new() };
        Ok((Self(Arc::new(shared)), run))
    }

    /// Marks this run as unfinished, on the disk itself, before it can send anything.
    pub fn begin(&self, mut run: LastRun, saved: &Saved) -> io::Result<()> {
        let passes = saved.last_run.unfinished_passes.clone().into_iter();
        let waits = |id: &String| saved.waiting.iter().any(|(_, label)| label.contains(id));
        run.unfinished_passes =
            passes.filter(|(id, _)| waits(id)).take(MOST_UNFINISHED_PASSES).collect();
        if let Err(error) = self.write(&run).and_then(|()| self.0.file.sync_data()) {
            tracing::warn!("cannot write {FILE_NAME}: {error}");
        }
        self.state().run = run;
        let witness = self.clone();
        std::thread::Builder::new().name("witness".into()).spawn(move || witness.keep_writing())?;
        Ok(())
    }

    /// Takes the numbers and the time from `run`. It does not wait.
    pub fn note(&self, run: LastRun) {
        self.change(Duration::ZERO, |state| {
            (state.run.last_event, state.run.last_alert) = (run.last_event, run.last_alert);
            if !state.has_stopped_listening {
                state.run.listening = run.listening;
            }
        });
    }

    /// The outage begins at `run`'s time, though the stop may take a while yet.
    pub fn stop_listening(&self, run: LastRun) {
        self.note(run);
        self.state().has_stopped_listening = true;
    }

    /// Everything is saved. This blocks.
    pub fn finish(&self) {
        self.change(STOP_PATIENCE, |state| {
            state.run.is_unfinished = false;
            state.run.unfinished_passes.clear();
        });
    }

    /// If `pass` ends the process, the next run will know whose audio it was hearing.
    pub fn during_pass<T>(&self, transmission: &str, pass: impl FnOnce() -> T) -> T {
        self.change(PASS_PATIENCE, |state| {
            *state.run.unfinished_passes.entry(transmission.into()).or_default() += 1;
        });
        let outcome = pass();
        self.change(Duration::ZERO, |state| {
            state.run.unfinished_passes.remove(transmission);
        });
        outcome
    }

    fn change(&self, patience: Duration, change: impl FnOnce(&mut State)) {
        let mut state = self.state();
        change(&mut state);
        // A writer that is hung has fallen far behind, and is not worth waiting for.
        let is_hung = state.made > state.written + 8;
        state.made += 1;
        let made = state.made;
        self.0.changed.notify_all();
        if !patience.is_zero() && !is_hung {
            drop(self.0.changed.wait_timeout_while(state, patience, |state| state.written < made));
        }
    }

    fn keep_writing(&self) {
        loop {
            let idle = self.0.changed.wait_while(self.state(), |state| state.written == state.made);
            let state = idle.expect("a panic ends the process");
            let (run, made) = (state.run.clone(), state.made);
            drop(state);
            // The journal is on the same disk, and its fault says what is wrong.
            let _ = self.write(&run);
            self.state().written = made;
            self.0.changed.notify_all();
        }
    }

    fn write(&self, run: &LastRun) -> io::Result<()> {
        let text = format!("{:020}\n{}", run.last_event, serde_json::to_string(run)?);
        self.0.file.write_all_at(format!("{text:FILE_BYTES$}").as_bytes(), 0)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().expect("a panic ends the process")
    }
}

/// Makes the next gateway on this folder number its events and alerts past all that CAD may have
/// seen, even from an earlier restore of the same backup. The clock outruns any gateway's numbers.
pub fn skip_numbers_after_restore(folder: &Path, last_in_backup: u64) -> io::Result<()> {
    let microseconds = jiff::Timestamp::now().as_microsecond().unsigned_abs();
    let last_event = match microseconds > last_in_backup {
        true => microseconds,
        false => last_in_backup + NUMBERS_SINCE_A_BACKUP,
    };
    let (witness, _) = Witness::open(folder)?;
    witness.write(&LastRun { last_event, last_alert: last_event / 1000, ..LastRun::default() })?;
    witness.0.file.sync_data()
}
