//! The real serial port.

use std::convert::Infallible;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, io};

use nix::sys::termios;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{sleep, timeout};
use tokio_serial::{ClearBuffer, FlowControl, SerialPort, SerialPortBuilderExt, SerialStream};

use super::link::{Event, Link};
use super::settings::{Options, Pin, Settings};
use crate::Control;

const LINES_EVERY: Duration = Duration::from_millis(10);
const DIALOGUE_EVERY: Duration = Duration::from_millis(50);
/// Anything that root opens the port with raises RTS and DTR again, even if it is then refused.
const HOLD_LINES_EVERY: Duration = Duration::from_secs(1);
const WRITE_LIMIT: Duration = Duration::from_secs(2);
/// Less than the wait for an answer, so that commands cannot pile up.
const HELD_BACK_LIMIT: Duration = Duration::from_millis(900);

/// Enough to empty the driver's buffer. A flood must not put off the dialogue for ever.
const MOST_READS_AHEAD: u32 = 16;

/// Each opening pulses RTS and DTR, so a port that keeps failing is opened ever less often.
const FIRST_RETRY: Duration = Duration::from_millis(500);
const LONGEST_RETRY: Duration = Duration::from_secs(30);

/// Whoever a port is kept open for.
pub trait Owner {
    fn report(&mut self, event: Event);

    /// Whether a person has asked, since the last call, for the radio to be probed again.
    fn take_probe_request(&mut self) -> bool {
        false
    }

    fn observe(&mut self, _traffic: Traffic) {}
}

/// What passes on a port, before any decoding.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Traffic<'a> {
    Opened,
    Received(&'a [u8]),
    Sent(&'a [u8]),
    /// An input that is in use was first read, or has changed. `true` is high.
    Level(Pin, bool),
}

/// Talks to the radio for ever, opening the same port again whenever it fails.
pub async fn keep_open(settings: &Settings, report: impl FnMut(Event)) -> Infallible {
    struct Reporting<F>(F);
    impl<F: FnMut(Event)> Owner for Reporting<F> {
        fn report(&mut self, event: Event) {
            (self.0)(event);
        }
    }
    keep_open_for(&settings.clone().into(), &mut Reporting(report)).await
}

/// Like [`keep_open`], with every option.
pub async fn keep_open_for(options: &Options, owner: &mut impl Owner) -> Infallible {
    let mut link = Link::with_options(options);
    let mut retry = FIRST_RETRY;
    loop {
        let opened = Instant::now();
        let Err(trouble) = match open(options) {
            Ok(mut port) => converse(&mut port.0, options, &mut link, owner).await,
            Err(trouble) => Err(trouble),
        };
        link.finish(opened.elapsed());
        std::iter::from_fn(|| link.poll_event()).for_each(|event| owner.report(event));
        link.reopen();
        owner.report(Event::Control(Control::BusyUnknown));
        owner.report(Event::Down(trouble));
        // Looking for a port that is not there pulses nothing.
        if opened.elapsed() > LONGEST_RETRY || !Path::new(&options.settings.port).exists() {
            retry = FIRST_RETRY;
        }
        sleep(retry).await;
        retry = (retry * 2).min(LONGEST_RETRY);
    }
}

async fn converse(
    port: &mut SerialStream,
    options: &Options,
    link: &mut Link,
    owner: &mut impl Owner,
) -> Result<Infallible, String> {
    let settings = &options.settings;
    let name = &settings.port;
    let lost = |cause: io::Error| format!("{name} was lost ({cause}): check its adapter and cable");
    let has_lines = settings.busy_line().or(settings.emergency).is_some();
    let tick = if has_lines { LINES_EVERY } else { DIALOGUE_EVERY };
    let opened = Instant::now();
    let mut lines_held = opened;
    let mut last_write: Option<Instant> = None;
    let mut reads_ahead = 0;
    let mut levels = [None; 4];
    let mut bytes = [0; 512];
    owner.observe(Traffic::Opened);
    loop {
        if lines_held.elapsed() >= HOLD_LINES_EVERY {
            hold_lines(port, options)?;
            lines_held = Instant::now();
        }
        // What CTS has held back this long would reach a radio in an unknown mode.
        if last_write.take_if(|at| at.elapsed() >= HELD_BACK_LIMIT).is_some() {
            port.clear(ClearBuffer::Output).map_err(|cause| lost(cause.into()))?;
        }
        if owner.take_probe_request() {
            link.ask_again(opened.elapsed());
        }

        let read_level = |pin| {
            is_high(port, pin).inspect(|&is_high| {
                if levels[pin as usize].replace(is_high) != Some(is_high) {
                    owner.observe(Traffic::Level(pin, is_high));
                }
            })
        };
        link.handle_lines(opened.elapsed(), read_level).map_err(|cause| {
            format!(
                "the modem lines of {name} cannot be read ({cause}): use an adapter that has them"
            )
        })?;
        // Bytes that are waiting may say that the radio has left Command mode.
        let is_behind = port.bytes_to_read().is_ok_and(|count| count > 0);
        reads_ahead = if is_behind { (reads_ahead + 1) % MOST_READS_AHEAD } else { 0 };
        let command = (reads_ahead == 0).then(|| link.poll_command(opened.elapsed())).flatten();
        std::iter::from_fn(|| link.poll_event()).for_each(|event| owner.report(event));
        if let Some(command) = command {
            let written = timeout(WRITE_LIMIT, port.write_all(command.as_bytes())).await;
            written.map_err(io::Error::from).flatten().map_err(lost)?;
            last_write = options.hardware_flow_control.then(Instant::now);
            owner.observe(Traffic::Sent(command.as_bytes()));
        }
        match timeout(tick, port.read(&mut bytes)).await {
            Ok(Ok(0)) => return Err(lost(io::ErrorKind::UnexpectedEof.into())),
            Ok(Ok(count)) => {
                owner.observe(Traffic::Received(&bytes[..count]));
                link.handle_bytes(opened.elapsed(), &bytes[..count]);
            }
            Ok(Err(cause)) => return Err(lost(cause)),
            Err(_nothing_yet) => {}
        }
        // Before anything else can fail.
        std::iter::from_fn(|| link.poll_event()).for_each(|event| owner.report(event));
    }
}

struct OpenPort(SerialStream);

impl Drop for OpenPort {
    /// Closing would wait for unsent bytes, with RTS still high under flow control.
    fn drop(&mut self) {
        let _ = self.0.clear(ClearBuffer::Output);
    }
}

/// Linux raises RTS and DTR on opening, and either may be wired to the radio's PTT.
fn open(options: &Options) -> Result<OpenPort, String> {
    let name = &options.settings.port;
    // Never XON and XOFF, which the driver would write by itself.
    let flow =
        if options.hardware_flow_control { FlowControl::Hardware } else { FlowControl::None };
    let builder = tokio_serial::new(name, options.settings.baud()).flow_control(flow);
    let mut port = builder.dtr_on_open(false).open_native_async().map_err(|cause| {
        let remedy = match cause.kind() {
            _ if !Path::new(name).exists() => "plug it in, or pick a port from `code15 devices`",
            tokio_serial::ErrorKind::Io(io::ErrorKind::PermissionDenied) => {
                "add this user to the group `dialout`"
            }
            _ => "check that it is a serial port, and that no other program or gateway has it",
        };
        format!("{name} cannot be opened ({cause}): {remedy}")
    })?;
    hold_lines(&mut port, options)?;
    hang_up_on_close(&port).map_err(|cause| format!("{name} cannot be set up ({cause})"))?;
    Ok(OpenPort(port))
}

/// So that the lines drop even if the gateway is killed.
fn hang_up_on_close(port: &SerialStream) -> nix::Result<()> {
    let mut settings = termios::tcgetattr(port.as_raw_fd())?;
    settings.control_flags |= termios::ControlFlags::HUPCL;
    termios::tcsetattr(port.as_raw_fd(), termios::SetArg::TCSANOW, &settings)
}

/// DTR is always low. So is RTS, unless the radio needs it high before it will speak.
fn hold_lines(port: &mut SerialStream, options: &Options) -> Result<(), String> {
    let rts = port.write_request_to_send(options.hardware_flow_control);
    let held = rts.and(port.write_data_terminal_ready(false));
    // A port with no modem lines, such as a pseudo-terminal, has nothing to hold.
    if let (Err(cause), Ok(_)) = (held, port.read_clear_to_send()) {
        let name = &options.settings.port;
        return Err(format!("RTS and DTR of {name} cannot be set ({cause}): use another adapter"));
    }
    Ok(())
}

fn is_high(port: &mut SerialStream, pin: Pin) -> tokio_serial::Result<bool> {
    match pin {
        Pin::Cts => port.read_clear_to_send(),
        Pin::Dsr => port.read_data_set_ready(),
        Pin::Dcd => port.read_carrier_detect(),
        Pin::Ri => port.read_ring_indicator(),
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Port {
    /// The name that stays the same when adapters are plugged in in another order, if any does.
    pub name: PathBuf,
    pub device: PathBuf,
}

/// The machine's serial ports. None is opened.
pub fn list_ports() -> Vec<Port> {
    ports_under(Path::new("/"))
}

fn ports_under(root: &Path) -> Vec<Port> {
    let entries = |folder: &str| fs::read_dir(root.join(folder)).into_iter().flatten().flatten();
    let stable_names: Vec<_> = entries("dev/serial/by-id").map(|entry| entry.path()).collect();
    // The kernel lists many UARTs that are not fitted, with type 0.
    let is_fitted = |tty: &Path| {
        let uart_type = fs::read_to_string(tty.join("type")).unwrap_or_default();
        tty.join("device").exists() && uart_type.trim() != "0"
    };
    let mut ports: Vec<_> = entries("sys/class/tty")
        .filter(|tty| is_fitted(&tty.path()))
        .map(|tty| root.join("dev").join(tty.file_name()))
        .filter(|device| device.exists())
        .map(|device| {
            let leads_here = |name: &&PathBuf| name.canonicalize().is_ok_and(|to| to == device);
            Port { name: stable_names.iter().find(leads_here).unwrap_or(&device).clone(), device }
        })
        .collect();
    ports.sort_by(|a, b| a.device.cmp(&b.device));
    ports
}

#[cfg(test)]
#[test]
fn only_fitted_ports_are_listed_and_by_their_stable_names() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().canonicalize().unwrap();
    fs::create_dir_all(root.join("dev/serial/by-id")).unwrap();
    for tty in ["ttyS0/device", "ttyS1/device", "ttyUSB0/device", "tty1"] {
        fs::create_dir_all(root.join("sys/class/tty").join(tty)).unwrap();
        fs::write(root.join("dev").join(tty.trim_end_matches("/device")), "").unwrap();
    }
    fs::write(root.join("sys/class/tty/ttyS0/type"), "4\n").unwrap();
    fs::write(root.join("sys/class/tty/ttyS1/type"), "0\n").unwrap();
    std::os::unix::fs::symlink("../../ttyUSB0", root.join("dev/serial/by-id/usb-FTDI")).unwrap();
    let names: Vec<_> = ports_under(&root).into_iter().map(|port| port.name).collect();
    assert_eq!(names, ["dev/ttyS0", "dev/serial/by-id/usb-FTDI"].map(|name| root.join(name)));
}
