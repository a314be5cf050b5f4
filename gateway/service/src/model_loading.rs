//! Opening a model for any command.

use std::io::IsTerminal;
use std::sync::{Mutex, PoisonError};

use code15_asr::Model;
use code15_asr::models::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Opens a model, showing progress on standard error if it must be fetched first.
pub fn open_model(name_or_path: &str) -> anyhow::Result<Model> {
    Ok(Model::open_with_progress(name_or_path, &progress_bar(name_or_path))?)
}

/// Shows nothing until there is progress. In a log, each step is one line.
pub fn progress_bar(name: &str) -> impl Fn(Progress) + Sync {
    let shown: Mutex<Option<ProgressBar>> = Mutex::new(None);
    move |progress| {
        let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
        let bar = shown.get_or_insert_with(|| {
            let style = ProgressStyle::with_template(
                "{msg} {wide_bar} {decimal_bytes}/{decimal_total_bytes}",
            );
            ProgressBar::new(progress.total_bytes)
                .with_style(style.expect("the template is valid"))
                .with_finish(ProgressFinish::AndClear)
        });
        let message = format!("Model {name}: {}", progress.step);
        if bar.message() != message {
            if !std::io::stderr().is_terminal() {
                eprintln!("{message} ({} MB)", progress.total_bytes.div_ceil(1_000_000));
            }
            bar.set_message(message);
        }
        bar.set_position(progress.bytes);
    }
}
