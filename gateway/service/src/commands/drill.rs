//! `code15 drill`.

use std::process::ExitCode;

use anyhow::Context;
use code15_engine::printable;

use crate::control::{self, Request};
use crate::drill::{Delivery, Report};
use crate::flags::{ConfigArgs, shell_user};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    config: ConfigArgs,
    /// How long to wait for the boards and the webhooks
    #[arg(long, value_name = "SECONDS", default_value_t = 15, value_parser = clap::value_parser!(u16).range(1..=300))]
    wait: u16,
    /// Print the report as one line of JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let data = self.config.load()?.data;
        let request = Request::Drill { by: shell_user(), wait_seconds: self.wait };
        let report: Report = control::ask(&data, &request)?.with_context(|| {
            format!(
                "no gateway is running on {}: start it, or name its configuration with --config",
                data.display()
            )
        })?;
        let failure = failure(&report);
        if self.json {
            let mut line = serde_json::to_value(&report)?;
            line["passed"] = failure.is_none().into();
            outln!("{line}");
        } else {
            print(&report, self.wait);
            let success = match report.boards.is_empty() {
                true => "The drill reached the webhooks ONLY: no board was open, so no ECO saw it.",
                false => "The drill passed.",
            };
            outln!("\n{}", failure.unwrap_or(success));
            outln!("Alert {} stays on the board until someone closes it.", report.alert);
        }
        Ok(if failure.is_none() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

fn failure(report: &Report) -> Option<&'static str> {
    let mut wanted = report.destinations.iter().filter(|it| it.takes_drills).peekable();
    if report.boards.len() < report.open_boards {
        Some("The drill FAILED: a board did not show the alert.")
    } else if report.boards.is_empty() && wanted.peek().is_none() {
        Some("The drill FAILED: the alert was raised, but it reached nobody.")
    } else {
        wanted.any(|it| it.ms.is_none()).then_some("The drill FAILED: the alert was not delivered.")
    }
}

fn print(report: &Report, wait: u16) {
    let row = |what: &str, text: String| outln!("{:<20} {}", printable(what), printable(&text));
    outln!("The voices are synthetic, and use no radio. Times count from the end of the reply.\n");
    row("question", format!("heard as {:?}", report.question));
    row("reply", format!("heard as {:?}", report.reply));
    row("alert", format!("raised in {} ms", report.alert_ms));
    for board in &report.boards {
        row("board", format!("shown to {} in {} ms", board.user, board.ms));
    }
    match report.open_boards.saturating_sub(report.boards.len()) {
        0 if report.boards.is_empty() => {
            row("board", "no board is connected: log in to the console, and drill again".into());
        }
        0 => {}
        late => row("board", format!("{late} connected but showed nothing in {wait} s: reload it")),
    }
    for Delivery { name, takes_drills, ms } in &report.destinations {
        let outcome = match (takes_drills, ms) {
            (false, _) => "not sent, because it does not take a drill's alerts".into(),
            (true, Some(ms)) => format!("delivered in {ms} ms"),
            (true, None) => format!("NOT delivered in {wait} s; the gateway keeps trying"),
        };
        row(name, outcome);
    }
    if !report.destinations.iter().any(|it| it.takes_drills) {
        row("webhooks", "no webhook has opted in: set `drills = true` in its table".into());
    }
    report.faults.iter().for_each(|fault| row("open fault", fault.clone()));
}
