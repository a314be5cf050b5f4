//! Senders of RTP, by unicast on loopback: ffmpeg, and one whose packets a test can lose or reorder.

use std::io::Write;
use std::net::{SocketAddr, UdpSocket};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::sounds::s16le;
use crate::harness::stderr;

const PACKET_SAMPLES: usize = 160;
const TICKS_PER_MILLISECOND: u32 = 8;

/// A free port, for a channel. ffmpeg also sends RTCP to the next one, so the socket holds that.
pub fn free_port() -> (SocketAddr, UdpSocket) {
    loop {
        let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let next = address.port().checked_add(1);
        if let Some(Ok(reports)) = next.map(|port| UdpSocket::bind((address.ip(), port))) {
            return (address, reports);
        }
    }
}

/// Puts 16 kHz audio through ffmpeg, and returns what that prints.
fn ffmpeg(audio: &[f32], input_options: &[&str], output: &[&str]) -> Vec<u8> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&s16le(audio)).unwrap();
    let mut command = Command::new("ffmpeg");
    command.args(["-v", "error", "-f", "s16le", "-ar", "16000"]).args(input_options);
    command.arg("-i").arg(file.path()).args(["-ar", "8000"]).args(output).stdin(Stdio::null());
    let output = command.output().expect("ffmpeg is installed");
    assert!(output.status.success(), "{}", stderr(&output));
    output.stdout
}

/// In real time, as a new source.
pub fn send_by_ffmpeg(audio: &[f32], codec: &str, to: SocketAddr) {
    ffmpeg(audio, &["-re"], &["-c:a", codec, "-f", "rtp", &format!("rtp://{to}")]);
}

/// A datagram, and how long after the first of its batch it is due.
pub type Packet = (Duration, Vec<u8>);

/// Puts half a second in which nothing is sent before these packets.
pub fn suppress_silence(later: &mut [Packet]) {
    const PAUSE_MS: u32 = 500;
    for (due, datagram) in later {
        let timestamp = u32::from_be_bytes(datagram[4..8].try_into().unwrap());
        datagram[4..8]
            .copy_from_slice(&(timestamp + PAUSE_MS * TICKS_PER_MILLISECOND).to_be_bytes());
        *due += Duration::from_millis(PAUSE_MS.into());
    }
}

pub struct Sender {
    socket: UdpSocket,
    sequence: u16,
    started: Instant,
    next_timestamp: u32,
}

impl Sender {
    /// `host` is a loopback address.
    pub fn new(host: &str, to: SocketAddr) -> Self {
        let socket = UdpSocket::bind((host, 0)).unwrap();
        socket.connect(to).unwrap();
        Self { socket, sequence: u16::MAX - 50, started: Instant::now(), next_timestamp: 0 }
    }

    /// A transmission that starts now, as packets of 20 ms.
    pub fn packets(&mut self, audio: &[f32]) -> Vec<Packet> {
        let bytes = ffmpeg(audio, &[], &["-f", "mulaw", "-"]);
        let source = u32::from(self.socket.local_addr().unwrap().port()).to_be_bytes();
        let now = self.started.elapsed().as_millis() as u32 * TICKS_PER_MILLISECOND;
        let first = now.max(self.next_timestamp);
        self.next_timestamp = first + bytes.len() as u32;
        let packets = (0u32..).zip(bytes.chunks(PACKET_SAMPLES)).map(|(number, payload)| {
            self.sequence = self.sequence.wrapping_add(1);
            let ticks = number * PACKET_SAMPLES as u32;
            let flags = [0x80, if number == 0 { 0x80 } else { 0 }];
            let (sequence, timestamp) =
                (self.sequence.to_be_bytes(), (first + ticks).to_be_bytes());
            let due = Duration::from_millis((ticks / TICKS_PER_MILLISECOND).into());
            (due, [&flags[..], &sequence, &timestamp, &source, payload].concat())
        });
        packets.collect()
    }

    /// Sends them in the order given, none before it is due. Returns when the last one went.
    pub fn send(&self, packets: &[Packet]) -> Instant {
        let (started, mut last) = (Instant::now(), Instant::now());
        for (due, datagram) in packets {
            std::thread::sleep(due.saturating_sub(started.elapsed()));
            last = Instant::now();
            self.socket.send(datagram).unwrap();
        }
        last
    }

    pub fn say(&mut self, audio: &[f32]) -> Instant {
        let packets = self.packets(audio);
        self.send(&packets)
    }
}
