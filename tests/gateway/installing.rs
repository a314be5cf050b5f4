//! What the Debian package needs of the binary.

use std::fs;
use std::os::unix::net::UnixDatagram;

use crate::harness::{PATIENCE, Setup, code15, succeed};

#[test]
fn it_tells_systemd_that_it_is_ready_and_keeps_the_watchdog_fed() {
    let setup = Setup::new();
    let socket = setup.path("notify");
    let systemd = UnixDatagram::bind(&socket).unwrap();
    systemd.set_read_timeout(Some(PATIENCE)).unwrap();
    let _gateway =
        setup.env("NOTIFY_SOCKET", socket.to_str().unwrap()).env("WATCHDOG_USEC", "200000").start();
    for expected in ["READY=1\n", "WATCHDOG=1\n", "WATCHDOG=1\n"] {
        let mut message = [0; 64];
        let length = systemd.recv(&mut message).unwrap();
        assert_eq!(&message[..length], expected.as_bytes());
    }
}

#[test]
fn it_writes_its_manual_and_its_completions() {
    let setup = Setup::new();
    succeed(code15().arg("manual").arg(setup.path("")));
    assert!(fs::read_to_string(setup.path("code15-replay.1")).unwrap().contains("thorough"));
    assert!(succeed(code15().args(["completions", "bash"])).contains("--roster"));
}
