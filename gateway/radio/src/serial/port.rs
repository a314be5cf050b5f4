//! The real serial port.

use std::convert::Infallible;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, io};

use nix::sys::termios;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{sleep, timeout};
use tokio_serial::{FlowControl, SerialPort, SerialPortBuilderExt, SerialStream};

use super::link::{Event, Link};
use super::settings::{Pin, Settings};
use crate::Control;

const LINES_EVERY: Duration = Duration::from_millis(10);
const DIALOGUE_EVERY: Duration = Duration::from_millis(50);
/// Anything that root opens the port with raises RTS and DTR again, even if it is then refused.
const DROP_LINES_EVERY: Duration = Duration::from_secs(1);
const WRITE_LIMIT: Duration = Duration::from_secs(2);

/// Each opening pulses RTS and DTR, so a port that keeps failing is opened ever less often.
const FIRST_RETRY: Duration = Duration::from_millis(500);
const LONGEST_RETRY: Duration = Duration::from_secs(30);

/// Talks to the radio for ever, opening the same port again whenever it fails.
pub async fn keep_open(settings: &Settings, mut report: impl FnMut(Event)) -> Infallible {
    let mut retry = FIRST_RETRY;
    loop {
        let opened = Instant::now();
        let Err(trouble) = converse(settings, &mut report).await;
        report(Event::Control(Control::BusyUnknown));
        report(Event::Down(trouble));
        // Looking for a port that is not there pulses nothing.
        if opened.elapsed() > LONGEST_RETRY || !Path::new(&settings.port).exists() {
            retry = FIRST_RETRY;
        }
        sleep(retry).await;
        retry = (retry * 2).min(LONGEST_RETRY);
    }
}

async fn converse(
    settings: &Settings,
    report: &mut impl FnMut(Event),
) -> Result<Infallible, String> {
    let name = &settings.port;
    let lost = |cause: io::Error| format!("{name} was lost ({cause}): check its adapter and cable");
    let mut port = open(settings)?;
    let mut link = Link::new(settings);
    let has_lines = settings.busy_line().or(settings.emergency).is_some();
    let tick = if has_lines { LINES_EVERY } else { DIALOGUE_EVERY };
    let opened = Instant::now();
    let mut lines_dropped = opened;
    let mut bytes = [0; 512];
    loop {
        if lines_dropped.elapsed() >= DROP_LINES_EVERY {
            drop_lines(&mut port, name)?;
            lines_dropped = Instant::now();
        }

        link.handle_lines(opened.elapsed(), |pin| is_high(&mut port, pin)).map_err(|cause| {
            format!(
                "the modem lines of {name} cannot be read ({cause}): use an adapter that has them"
            )
        })?;
        let command = link.poll_command(opened.elapsed());
        std::iter::from_fn(|| link.poll_event()).for_each(&mut *report);
        if let Some(command) = command {
            let written = timeout(WRITE_LIMIT, port.write_all(command.as_bytes())).await;
            written.map_err(io::Error::from).flatten().map_err(lost)?;
        }
        match timeout(tick, port.read(&mut bytes)).await {
            Ok(Ok(0)) => return Err(lost(io::ErrorKind::UnexpectedEof.into())),
            Ok(Ok(count)) => link.handle_bytes(opened.elapsed(), &bytes[..count]),
            Ok(Err(cause)) => return Err(lost(cause)),
            Err(_nothing_yet) => {}
        }
        // Before anything else can fail.
        std::iter::from_fn(|| link.poll_event()).for_each(&mut *report);
    }
}

/// Linux raises RTS and DTR on opening, and either may be wired to the radio's PTT.
fn open(settings: &Settings) -> Result<SerialStream, String> {
    let name = &settings.port;
    let builder = tokio_serial::new(name, settings.baud()).flow_control(FlowControl::None);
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
    drop_lines(&mut port, name)?;
    hang_up_on_close(&port).map_err(|cause| format!("{name} cannot be set up ({cause})"))?;
    Ok(port)
}

/// So that the lines drop even if the gateway is killed.
fn hang_up_on_close(port: &SerialStream) -> nix::Result<()> {
    let mut settings = termios::tcgetattr(port.as_raw_fd())?;
    settings.control_flags |= termios::ControlFlags::HUPCL;
    termios::tcsetattr(port.as_raw_fd(), termios::SetArg::TCSANOW, &settings)
}

fn drop_lines(port: &mut SerialStream, name: &str) -> Result<(), String> {
    let dropped = port.write_request_to_send(false).and(port.write_data_terminal_ready(false));
    // A port with no modem lines, such as a pseudo-terminal, has nothing to drop.
    if let (Err(cause), Ok(_)) = (dropped, port.read_clear_to_send()) {
        return Err(format!(
            "RTS and DTR of {name} cannot be dropped ({cause}): use another adapter"
        ));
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
