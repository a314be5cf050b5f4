//! Replays of a whole day.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::process::Command;
use std::time::{Duration, Instant};

use code15_asr::audio::{SAMPLE_RATE, encode_wav, read_clip};
use serde_json::json;

use crate::harness::{Running, Setup, code15, fixture, succeed};
use crate::{memory_mb, roster_of};

fn replay(setup: &Setup, input: &str) -> Command {
    let mut command = code15();
    command.current_dir(setup.path("")).args(["replay", input, "--roster", "roster.csv", "--json"]);
    command.env_remove("CODE15_THREADS").stdout(File::create(setup.path("events")).unwrap());
    command
}

fn count_events(setup: &Setup, kind: &str) -> usize {
    fs::read_to_string(setup.path("events"))
        .unwrap()
        .matches(&format!("\"type\":\"code15.{kind}"))
        .count()
}

/// Every unit takes a call every two hours, with one check of its own and one that is asked.
pub fn a_day_of_two_thousand_units() {
    const UNITS: usize = 2000;
    const CALLS: usize = 12;
    let mut lines = Vec::new();
    for (number, call) in (1..=UNITS).flat_map(|unit| (0..CALLS).map(move |call| (unit, call))) {
        let (unit, incident) = (format!("Medic {number}"), format!("E{number}-{call}"));
        let (radio, channel) = ((1000 + number).to_string(), format!("EMS {}", number % 100));
        let status = |status| json!({"cad": {"type": "unit_status", "unit": unit, "incident": incident, "status": status}});
        let heard = |words: String, radio: &str| json!({"heard": words, "radio_id": radio, "channel": channel});
        let steps = [
            (
                0,
                json!({"cad": {"type": "incident", "id": incident, "kind": "911", "location": "12 Example St"}}),
            ),
            (10, status("dispatched")),
            (500, status("arrived")),
            (800, heard(format!("Dispatch, {unit}, Code 15"), &radio)),
            (2005, heard(format!("{unit}, Unit Contact"), "0001")),
            (2010, heard(format!("Dispatch, {unit}, Code 15"), &radio)),
            (2500, status("transporting")),
            (3500, status("cleared")),
        ];
        for (seconds, mut line) in steps {
            let at = call * 7200 + number * 3600 / UNITS + seconds;
            line["at"] = format!("{:02}:{:02}:{:02}", at / 3600, at / 60 % 60, at % 60).into();
            lines.push((at, line.to_string() + "\n"));
        }
    }
    lines.sort_by_key(|(at, _)| *at);
    let setup = Setup::new().roster(&roster_of(UNITS));
    fs::write(
        setup.path("day.jsonl"),
        lines.iter().map(|(_, line)| line.as_str()).collect::<String>(),
    )
    .unwrap();
    let started = Instant::now();
    succeed(&mut replay(&setup, "day.jsonl"));
    let seconds = started.elapsed().as_secs_f64();
    println!(
        "24 h of {UNITS} units, {} lines in and {} events out: {seconds:.1} s",
        lines.len(),
        count_events(&setup, "")
    );
    assert_eq!(count_events(&setup, "check.confirmed"), UNITS * CALLS * 2);
    assert_eq!(count_events(&setup, "alert.raised"), 0);
}

/// A channel with one transmission every ten minutes.
pub fn memory_over_ten_hours() {
    const EACH_HOUR: usize = 6;
    let mut period = read_clip(fixture("clips/code-15.wav"), Duration::MAX).unwrap();
    period.resize(SAMPLE_RATE as usize * 3600 / EACH_HOUR, 0.0);
    let (mut header, period) = (encode_wav(&[]), encode_wav(&period));
    // As a logger leaves it while it is still recording: with no length.
    let length_at = header.len() - 4;
    header[4..8].fill(0xFF);
    header[length_at..].fill(0xFF);
    for hours in [1, 10] {
        let setup = Setup::new();
        let mut file = BufWriter::new(File::create(setup.path("log.wav")).unwrap());
        file.write_all(&header).unwrap();
        (0..hours * EACH_HOUR).for_each(|_| file.write_all(&period[header.len()..]).unwrap());
        file.flush().unwrap();

        let (started, mut peak) = (Instant::now(), 0.0);
        let mut process = Running(replay(&setup, "log.wav").spawn().unwrap());
        while process.0.try_wait().unwrap().is_none() {
            peak = memory_mb(process.0.id(), "VmHWM").unwrap_or(peak);
            std::thread::sleep(Duration::from_millis(50));
        }
        println!(
            "Replay of {hours} h of audio: peak memory {peak:.0} MB, {:.0} s",
            started.elapsed().as_secs_f64()
        );
        assert_eq!(count_events(&setup, "transmission.heard"), hours * EACH_HOUR);
    }
}
