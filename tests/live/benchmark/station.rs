//! A gateway with pairs of radios on stereo sound cards, which are fed in real time.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::Write;
use std::sync::{Arc, Mutex};
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use code15_asr::audio::{SAMPLE_RATE, encode_wav};
use reqwest::blocking::multipart::{Form, Part};
use serde_json::Value;

use crate::audio_server::AudioServer;
use crate::harness::{API_KEY, Gateway, Receiver, Setup, of_type, wait_for};
use crate::sounds::{roster, s16le};

/// As from a sound card, samples arrive at 48 kHz and a whole period at a time, after their time.
const CARD_RATE: u32 = 48_000;
const BLOCK: u64 = SAMPLE_RATE as u64 / 50;

/// Sounds that are still to be played on a channel, each with the number of its first sample.
#[derive(Default)]
struct Playlist {
    sounds: VecDeque<(u64, Vec<f32>)>,
    end: u64,
}

pub struct Station {
    gateway: Gateway,
    webhook: Receiver,
    playlists: Arc<Mutex<Vec<Playlist>>>,
    started: Instant,
    _server: AudioServer,
}

impl Station {
    pub fn start(channels: usize) -> Self {
        let cards = 0..channels / 2;
        let module = |card| {
            format!(
                "module-pipe-source source_name=card{card} file={{folder}}/card{card} \
                 format=s16le rate={CARD_RATE} channels=2"
            )
        };
        let server = AudioServer::start(&cards.clone().map(module).collect::<Vec<_>>());
        let device = |card| {
            format!(
                "pcm.card{card} {{ type pulse; device card{card}; hint.description PulseAudio }}\n"
            )
        };
        fs::create_dir(server.path("alsa")).unwrap();
        fs::write(server.path("alsa/asoundrc"), cards.clone().map(device).collect::<String>())
            .unwrap();

        let playlists = Arc::new(Mutex::new((0..channels).map(|_| Playlist::default()).collect()));
        let open = |card| File::options().write(true).open(server.path(&format!("card{card}")));
        let pipes = cards.map(|card| open(card).unwrap()).collect();
        let (started, to_play) = (Instant::now(), playlists.clone());
        thread::spawn(move || feed(pipes, &to_play, started));

        let webhook = Receiver::start();
        let channel = |number: usize| {
            let (card, side) = (number / 2, ["left", "right"][number % 2]);
            format!(
                "[[channel]]\nname = \"{number}\"\ndevice = \"card{card}\"\nside = \"{side}\"\n"
            )
        };
        let config = webhook.config() + &(0..channels).map(channel).collect::<String>();
        let cores = thread::available_parallelism().unwrap().to_string();
        let threads = std::env::var("CODE15_THREADS").unwrap_or(cores);
        let setup = Setup::new().roster(&roster()).config(&config).env("CODE15_THREADS", &threads);
        let gateway = server.serve(setup).start();
        wait_for("the recognizer and the channels", || {
            let health = gateway.get_json("/healthz");
            let are_healthy = health["channels"].as_array()?.iter().all(|c| c["healthy"] == true);
            (are_healthy && gateway.log().contains("recognizer is ready")).then_some(())
        });
        Self { gateway, webhook, playlists, started, _server: server }
    }

    /// Queues a sound, and says when it will end.
    pub fn play(&self, channel: usize, sound: &[f32]) -> Instant {
        let playlist = &mut self.playlists.lock().unwrap()[channel];
        let start = playlist.end.max(self.soon());
        playlist.sounds.push_back((start, sound.into()));
        playlist.end = start + sound.len() as u64;
        self.started + time_of(playlist.end)
    }

    pub fn pause(&self, channel: usize, seconds: f32) {
        let playlist = &mut self.playlists.lock().unwrap()[channel];
        playlist.end = playlist.end.max(self.soon()) + (seconds * SAMPLE_RATE as f32) as u64;
    }

    fn soon(&self) -> u64 {
        ((self.started.elapsed().as_secs_f64() + 0.1) * f64::from(SAMPLE_RATE)) as u64
    }

    /// Gives the recognizer more than it can do, as call uploads.
    pub fn upload_backlog(&self, sound: &[f32], copies: usize) {
        for talkgroup in 1..=copies {
            let form = Form::new()
                .text("key", API_KEY)
                .text("dateTime", jiff::Timestamp::now().as_second().to_string())
                .text("system", "1")
                .text("talkgroup", talkgroup.to_string())
                .part("audio", Part::bytes(encode_wav(sound)).file_name("call.wav"));
            let answer = self.gateway.post("/api/call-upload").multipart(form).send().unwrap();
            assert!(answer.status().is_success() || answer.status() == 429, "{:?}", answer.text());
        }
    }

    /// The radio ID of each event of one type, and when the webhook got it.
    pub fn arrivals(&self, kind: &str) -> Vec<(String, Instant)> {
        let arrival = |delivery: crate::harness::Delivery| {
            let event = [serde_json::from_str::<Value>(&delivery.body).unwrap()];
            let radio_id = of_type(&event, kind).first()?["data"]["radio_id"].as_str()?;
            Some((radio_id.to_owned(), delivery.received))
        };
        self.webhook.deliveries().into_iter().filter_map(arrival).collect()
    }

    pub fn faults(&self) -> Vec<String> {
        let events = self.webhook.events();
        of_type(&events, "fault.raised")
            .iter()
            .map(|fault| fault["data"]["part"].to_string())
            .collect()
    }

    pub fn backlog(&self) -> u64 {
        self.gateway.get_json("/healthz")["queued_transmissions"].as_u64().unwrap()
    }

    pub fn lost_samples(&self) -> u64 {
        let health = self.gateway.get_json("/healthz");
        health["channels"].as_array().unwrap().iter().flat_map(|c| c["lost_samples"].as_u64()).sum()
    }

    pub fn memory_mb(&self) -> u64 {
        self.status_mb("VmRSS:")
    }

    pub fn peak_memory_mb(&self) -> u64 {
        self.status_mb("VmHWM:")
    }

    fn status_mb(&self, figure: &str) -> u64 {
        let status = self.process_file("status");
        let kilobytes = status.split_whitespace().skip_while(|word| *word != figure).nth(1);
        kilobytes.unwrap().parse::<u64>().unwrap() / 1_024
    }

    pub fn cpu_time(&self) -> Duration {
        // User and system time, in hundredths of a second.
        let stat = self.process_file("stat");
        let ticks = stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap());
        Duration::from_millis(10 * ticks.sum::<u64>())
    }

    fn process_file(&self, name: &str) -> String {
        fs::read_to_string(format!("/proc/{}/{name}", self.gateway.process.id())).unwrap()
    }
}

fn time_of(sample: u64) -> Duration {
    Duration::from_secs(sample) / SAMPLE_RATE
}

/// Ends when the audio server does.
fn feed(mut pipes: Vec<File>, playlists: &Mutex<Vec<Playlist>>, started: Instant) {
    for first in (0..).step_by(BLOCK as usize) {
        sleep(time_of(first + BLOCK).saturating_sub(started.elapsed()));
        let mut playlists = playlists.lock().unwrap();
        for (pipe, sides) in pipes.iter_mut().zip(playlists.chunks_mut(2)) {
            let repeats = (CARD_RATE / SAMPLE_RATE) as usize;
            let frame = |number| [0, 1].map(|side| sides[side].sample(number)).repeat(repeats);
            let samples: Vec<_> = (first..first + BLOCK).flat_map(frame).collect();
            if pipe.write_all(&s16le(&samples)).is_err() {
                return;
            }
        }
    }
}

impl Playlist {
    fn sample(&mut self, number: u64) -> f32 {
        while let Some((start, sound)) = self.sounds.front().filter(|(start, _)| *start <= number) {
            match sound.get((number - start) as usize) {
                Some(&sample) => return sample,
                None => self.sounds.pop_front(),
            };
        }
        0.0
    }
}
