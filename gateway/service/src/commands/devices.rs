//! `code15 devices`.

use std::process::ExitCode;

use code15_engine::printable;
use code15_radio::capture::list_cards;
use code15_radio::serial::list_ports;
use serde_json::json;

#[derive(clap::Args)]
pub struct DevicesArgs {
    /// Print JSON Lines, a line for each device
    #[arg(long)]
    json: bool,
}

impl DevicesArgs {
    pub fn run(self) -> ExitCode {
        let cards = list_cards().into_iter().map(|card| (card.name, card.description));
        self.list("sound_card", "Sound cards, for a channel's `device`", cards.collect());
        let text = |path: std::path::PathBuf| path.display().to_string();
        let ports = list_ports().into_iter().map(|port| (text(port.name), text(port.device)));
        self.list("serial_port", "Serial ports, for `port` in its `serial`", ports.collect());
        if !self.json {
            outln!("A channel can also take raw samples: \"stdin\", or \"udp:127.0.0.1:7355\".");
        }
        ExitCode::SUCCESS
    }

    fn list(&self, kind: &str, heading: &str, devices: Vec<(String, String)>) {
        if self.json {
            for (name, description) in devices {
                outln!("{}", json!({"kind": kind, "name": name, "description": description}));
            }
            return;
        }
        outln!("{heading}:");
        let width = devices.iter().map(|(name, _)| name.chars().count()).max();
        for (name, description) in &devices {
            let description = if description == name { "" } else { description };
            let line = format!("  {name:0$}  {description}", width.unwrap_or(0));
            outln!("{}", printable(line.trim_end()));
        }
        outln!("{}", if devices.is_empty() { "  none found\n" } else { "" });
    }
}
