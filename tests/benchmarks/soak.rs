//! An hour of mixed load, while every part is killed at random and the disk fills once.
//!
//! `CODE15_SOAK_MINUTES` sets another length.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use code15_asr::audio::{SAMPLE_RATE, decode_clip, encode_wav};
use code15_radio::mdc::Packet;
use jiff::Timestamp;
use serde_json::json;

use crate::audio_server::AudioServer;
use crate::harness::calls::{call, clip, emergency, status};
use crate::harness::{
    Gateway, NatsServer, Receiver, Running, Setup, code15, of_type, succeed, wait_for,
};
use crate::load::{Load, emergency_alerts};
use crate::{memory_mb, random_below, roster_of};

const UNITS: u32 = 200;
const CLIPS: [&str; 4] = ["code-15", "two-hundred-metres", "transporting", "contact-medic-31"];
const STATUSES: [&str; 5] = ["dispatched", "enroute", "arrived", "transporting", "cleared"];
const FIRST_RADIO: u16 = 0xA000;
/// About six minutes of them.
const FEWEST_READINGS: usize = 20;
const ALLOWED_GROWTH_MB: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Victim {
    Worker,
    Nats,
    Receiver,
    AudioServer,
    Gateway,
    Disk,
}

struct Centre {
    gateway: Gateway,
    workers: [Running; 2],
    nats: NatsServer,
    receiver: Receiver,
    audio: AudioServer,
    buttons_pressed: u16,
    harm: BTreeMap<Victim, usize>,
    /// The gateway's, since it was last killed.
    memory_mb: Vec<f64>,
}

pub fn run() {
    let minutes =
        std::env::var("CODE15_SOAK_MINUTES").map_or(60, |minutes| minutes.parse().unwrap());
    let mut centre = Centre::open();
    let load = Load::on(&centre.gateway);
    let (messages, emergencies, uploads) = scope(|threads| {
        let running = load.until_dropped();
        let statuses = threads.spawn(|| {
            load.paced(Duration::from_millis(250)).map(|turn| send_status(&load, turn)).count()
        });
        let emergencies = threads.spawn(|| {
            load.paced(Duration::from_secs(10)).map(|turn| send_emergency(&load, turn)).count()
        });
        let uploads = threads.spawn(|| {
            load.paced(Duration::from_secs(6)).map(|turn| send_call(&load, turn)).count()
        });
        centre.suffer(&load, Duration::from_secs(60 * minutes));
        drop(running);
        (statuses.join().unwrap(), emergencies.join().unwrap(), uploads.join().unwrap())
    });
    println!(
        "Soak of {minutes} min, with {messages} status messages. Kills and outages: {:?}",
        centre.harm
    );
    println!("The gateway's memory since its last start, in MB: {:.0?}", centre.memory_mb);
    centre.account_for(emergencies, uploads);
    centre.judge_memory();
}

fn send_status(load: &Load, turn: u32) {
    let (unit, step) = (turn % UNITS + 1, (turn / UNITS) as usize % STATUSES.len());
    load.cad(&format!("status {turn}"), &status(&format!("Medic {unit}"), STATUSES[step]));
}

fn send_emergency(load: &Load, turn: u32) {
    load.cad(&format!("emergency {turn}"), &emergency(&format!("Spare {turn}")));
}

/// Each call has a talkgroup of its own, by which it is found again.
fn send_call(load: &Load, turn: u32) {
    let spoken = Timestamp::now() - Duration::from_secs(5);
    load.upload(|| call(clip(CLIPS[turn as usize % CLIPS.len()]), spoken, turn, ""));
}

fn spoken(name: &str) -> Vec<f32> {
    decode_clip(clip(name), Duration::MAX).unwrap()
}

impl Centre {
    fn open() -> Self {
        let (nats, receiver) = (NatsServer::start(), Receiver::start());
        let audio = AudioServer::start(&["module-null-sink sink_name=radio".into()]);
        let channel = "[[channel]]\nname = 'EMS 1'\ndevice = 'pulse'\n";
        let setup =
            Setup::new().roster(&roster_of(UNITS as usize)).env("PULSE_SOURCE", "radio.monitor");
        let gateway =
            audio.serve(setup).config(&(nats.config() + channel + &receiver.config())).start();
        let workers = [nats.start_worker(), nats.start_worker()];
        Self {
            gateway,
            workers,
            nats,
            receiver,
            audio,
            buttons_pressed: 0,
            harm: BTreeMap::new(),
            memory_mb: Vec::new(),
        }
    }

    /// The gateway is spared in the second half, so that a leak has time to show.
    fn suffer(&mut self, load: &Load, length: Duration) {
        use Victim::*;
        let started = Instant::now();
        while started.elapsed() < length {
            self.press_button();
            sleep(Duration::from_millis(2_000 + random_below(20_000)));
            let is_early = started.elapsed() < length / 2;
            let victims = [Worker, Nats, Receiver, AudioServer, Gateway, Gateway];
            let victim = match is_early {
                true => victims[random_below(6) as usize],
                false if !self.harm.contains_key(&Disk) => Disk,
                false => victims[random_below(4) as usize],
            };
            *self.harm.entry(victim).or_default() += 1;
            self.strike(victim, load);
            self.memory_mb.extend(memory_mb(self.gateway.process.id(), "VmRSS"));
        }
    }

    fn strike(&mut self, victim: Victim, load: &Load) {
        let outage = Duration::from_millis(random_below(10_000));
        match victim {
            Victim::Worker => self.workers[random_below(2) as usize] = self.nats.start_worker(),
            Victim::Nats => {
                self.nats.kill();
                sleep(outage);
                self.nats.restart();
            }
            Victim::Receiver => self.receiver.go_down_for(outage),
            Victim::AudioServer => {
                self.audio.unplug();
                sleep(outage);
                self.gateway.wait_for_metric("fault{part=\"audio:EMS 1\"}", 1.0);
                self.audio.plug_in();
            }
            Victim::Gateway => {
                load.restart(&mut self.gateway);
                self.memory_mb.clear();
            }
            Victim::Disk => {
                self.gateway.set_disk_full(true);
                self.press_button();
                self.gateway.wait_for_metric("fault{part=\"journal\"}", 1.0);
                sleep(Duration::from_secs(20));
                self.gateway.set_disk_full(false);
                self.gateway.wait_for_metric("fault{part=\"journal\"}", 0.0);
            }
        }
    }

    /// A reply through the sound card, and then an MDC-1200 emergency, three times over as a radio
    /// sends it.
    fn press_button(&mut self) {
        wait_for("the channel to hear", || {
            (self.gateway.get_json("/healthz")["channels"][0]["healthy"] == true).then_some(())
        });
        let radio = FIRST_RADIO + self.buttons_pressed;
        self.buttons_pressed += 1;
        let attempt =
            [vec![0.0; SAMPLE_RATE as usize], Packet::emergency(radio).to_audio(SAMPLE_RATE)]
                .concat();
        let file = self.audio.path("button.wav");
        fs::write(
            &file,
            encode_wav(
                &[spoken(CLIPS[usize::from(radio) % CLIPS.len()]), attempt.repeat(3)].concat(),
            ),
        )
        .unwrap();
        succeed(
            Command::new("paplay").arg("--device=radio").arg(file).envs(self.audio.environment()),
        );
        let subject = json!(format!("{radio:04X}"));
        wait_for("the button's alert", || {
            self.gateway
                .get_json("/api/v1/alerts")
                .as_array()?
                .iter()
                .find(|alert| alert["radio_id"] == subject)
                .map(drop)
        });
    }

    fn account_for(&self, mdt_emergencies: usize, uploads: usize) {
        self.gateway.wait_for_metric("queued_transmissions", 0.0);
        self.gateway.cad(status("Last unit", "arrived"));
        self.receiver
            .wait_for_event("unit.status_changed", |event| event["subject"] == "Last unit");

        let alerts = emergency_alerts(&self.receiver.events());
        let by_mdt = (0..mdt_emergencies).map(|turn| format!("Spare {turn}"));
        let by_radio = (0..self.buttons_pressed).map(|turn| format!("{:04X}", FIRST_RADIO + turn));
        let amiss: Vec<_> =
            by_mdt.chain(by_radio).filter(|subject| alerts.get(subject) != Some(&1)).collect();
        println!(
            "Emergencies: {mdt_emergencies} by MDT and {} by radio; {} did not arrive exactly once",
            self.buttons_pressed,
            amiss.len()
        );

        let events = self.gateway.events();
        let mut heard = of_type(&events, "transmission.heard");
        heard.retain(|event| {
            event["data"]["transcript"].as_str().is_some_and(|words| !words.is_empty())
        });
        let times_heard = |turn| {
            heard.iter().filter(|event| event["data"]["channel"] == format!("1/{turn}")).count()
        };
        let calls_amiss: Vec<_> = (0..uploads).filter(|&turn| times_heard(turn) != 1).collect();
        println!(
            "Calls accepted: {uploads}; {} are not in the journal exactly once",
            calls_amiss.len()
        );

        let live = heard.iter().filter(|event| event["data"]["channel"] == "EMS 1").count();
        println!(
            "Replies through the sound card: {}; {live} were recognised",
            self.buttons_pressed
        );

        self.gateway.wait_for_metric("outbox_backlog{part=\"nats\"}", 0.0);
        let on_nats = self.nats.stored_events();
        let is_on_nats = on_nats
            .iter()
            .map(|event| &event["id"])
            .take(events.len())
            .eq(events.iter().map(|event| &event["id"]));
        println!("Events: {}; on NATS once each and in order: {is_on_nats}", events.len());

        print!(
            "{}",
            succeed(
                code15().args(["journal", "verify", "--data"]).arg(self.gateway.setup.path("data"))
            )
        );
        assert!(amiss.is_empty() && calls_amiss.is_empty(), "{amiss:?} {calls_amiss:?}");
        assert!(is_on_nats);
    }

    fn judge_memory(&self) {
        if self.memory_mb.len() < FEWEST_READINGS {
            return println!("Memory is not judged: the run was too short");
        }
        // The first half of the readings is the time that caches and recognizers take to fill.
        let settled = &self.memory_mb[self.memory_mb.len() / 2..];
        let (earlier, later) = settled.split_at(settled.len() / 2);
        let [earlier, later] =
            [earlier, later].map(|readings| readings.iter().copied().fold(0.0, f64::max));
        println!(
            "Peak memory in the last two quarters of the gateway's longest life: {earlier:.0} MB, then {later:.0} MB"
        );
        assert!(later - earlier < ALLOWED_GROWTH_MB, "{:?}", self.memory_mb);
    }
}
