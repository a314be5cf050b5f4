//! Samples with no header, as software radios write them to a pipe or send them by UDP.

use std::io::{ErrorKind, Read};
use std::net::{SocketAddr, UdpSocket};
use std::thread;
use std::time::Duration;

use ringbuf::traits::Observer;
use serde::Deserialize;

use super::{Capture, Format, Inlet};

const LARGEST_DATAGRAM: usize = 65_536;
const PIPE_READ_BYTES: usize = 4_096;

/// How often a waiting reader looks again.
const PATIENCE: Duration = Duration::from_millis(100);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Encoding {
    U8,
    #[default]
    S16Le,
    S16Be,
    S32Le,
    F32Le,
}

impl Encoding {
    fn width(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::S16Le | Self::S16Be => 2,
            Self::S32Le | Self::F32Le => 4,
        }
    }

    fn decode(self, bytes: &[u8]) -> f32 {
        // As the top of a 32-bit number, most significant byte first.
        let fraction = |bytes| i32::from_be_bytes(bytes) as f32 / -(i32::MIN as f32);
        match self {
            Self::U8 => fraction([bytes[0] ^ 0x80, 0, 0, 0]),
            Self::S16Le => fraction([bytes[1], bytes[0], 0, 0]),
            Self::S16Be => fraction([bytes[0], bytes[1], 0, 0]),
            Self::S32Le => fraction([bytes[3], bytes[2], bytes[1], bytes[0]]),
            Self::F32Le => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]),
        }
    }

    /// Writes the whole frames of `bytes`, and says how many bytes that was.
    fn write(self, bytes: &[u8], inlet: &mut Inlet) -> usize {
        let whole = bytes.len() - bytes.len() % (self.width() * inlet.channels);
        inlet.write(bytes[..whole].chunks_exact(self.width()).map(|sample| self.decode(sample)));
        whole
    }
}

pub(super) fn open_stdin(format: &Format) -> Result<Capture, String> {
    start(format, |encoding, inlet| read_pipe(std::io::stdin().lock(), encoding, inlet))
}

pub(super) fn open_udp(address: SocketAddr, format: &Format) -> Result<Capture, String> {
    let socket = UdpSocket::bind(address).map_err(|cause| {
        format!("{cause}. Use an address of this machine, and a port that nothing else has")
    })?;
    socket.set_read_timeout(Some(PATIENCE)).map_err(|cause| cause.to_string())?;
    start(format, move |encoding, mut inlet| {
        let mut datagram = vec![0; LARGEST_DATAGRAM];
        while inlet.ring.read_is_held() {
            // Each datagram starts a frame, so that a stray or a lost one cannot shift the rest.
            match socket.recv(&mut datagram) {
                Ok(count) => _ = encoding.write(&datagram[..count], &mut inlet),
                Err(cause) if matches!(cause.kind(), ErrorKind::WouldBlock) => {}
                Err(_) => thread::sleep(PATIENCE),
            }
        }
    })
}

fn start(
    format: &Format,
    read: impl FnOnce(Encoding, Inlet) + Send + 'static,
) -> Result<Capture, String> {
    let rate = format.rate.ok_or("raw samples need a `sample_rate`")?;
    let (capture, inlet) = Capture::new(rate, if format.is_stereo { 2 } else { 1 });
    let encoding = format.encoding;
    let reader = thread::Builder::new().name("raw audio".into());
    reader.spawn(move || read(encoding, inlet)).map_err(|cause| cause.to_string())?;
    Ok(capture)
}

fn read_pipe(mut pipe: impl Read, encoding: Encoding, mut inlet: Inlet) {
    let mut bytes = [0; PIPE_READ_BYTES];
    let mut filled = 0;
    while inlet.ring.read_is_held() {
        // Unlike a sound card, a pipe can be made to wait, and then nothing is lost.
        if inlet.ring.vacant_len() < PIPE_READ_BYTES {
            thread::sleep(PATIENCE);
            continue;
        }
        match pipe.read(&mut bytes[filled..]) {
            Ok(count @ 1..) => {
                filled += count;
                let written = encoding.write(&bytes[..filled], &mut inlet);
                bytes.copy_within(written..filled, 0);
                filled -= written;
            }
            Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
            // A named pipe may get a new writer. Until then the lack of samples is the fault.
            Ok(0) | Err(_) => {
                filled = 0;
                thread::sleep(PATIENCE);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn every_encoding_has_the_same_scale() {
        for (encoding, bytes) in [
            (Encoding::U8, &[0x40][..]),
            (Encoding::S16Le, &[0x00, 0xC0]),
            (Encoding::S16Be, &[0xC0, 0x00]),
            (Encoding::S32Le, &[0, 0, 0, 0xC0]),
            (Encoding::F32Le, &(-0.5f32).to_le_bytes()),
        ] {
            assert_eq!((encoding.width(), encoding.decode(bytes)), (bytes.len(), -0.5));
        }
    }

    #[test]
    fn a_pipe_that_is_too_fast_or_splits_samples_loses_nothing() {
        let (mut capture, inlet) = Capture::new(1_000, 1);
        let (pipe, mut writer) = std::io::pipe().unwrap();
        thread::spawn(move || read_pipe(pipe, Encoding::S16Le, inlet));
        let bytes: Vec<_> = (0..25_000i16).flat_map(i16::to_le_bytes).collect();
        thread::spawn(move || bytes.chunks(333).for_each(|part| writer.write_all(part).unwrap()));
        let mut heard = Vec::new();
        while heard.len() < 25_000 {
            thread::sleep(Duration::from_millis(20));
            capture.read();
            assert_eq!(capture.take_lost(), 0);
            heard.extend(capture.side(None).iter().map(|sample| (sample * 32_768.0) as i16));
        }
        assert!(heard.into_iter().eq(0..25_000));
    }
}
