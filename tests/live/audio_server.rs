//! A private PulseAudio, which stands in for sound cards.

use std::fs;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::harness::{Running, Setup, wait_for};

pub struct AudioServer {
    process: Option<Running>,
    modules: Vec<String>,
    folder: TempDir,
}

impl AudioServer {
    /// `{folder}` in a module's arguments stands for the server's own folder.
    pub fn start(modules: &[String]) -> Self {
        let mut server =
            Self { process: None, modules: modules.into(), folder: TempDir::new().unwrap() };
        server.plug_in();
        server
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// What makes a client use this server, and no other.
    pub fn environment(&self) -> [(&'static str, String); 2] {
        [
            ("PULSE_SERVER", format!("unix:{}", self.path("socket").display())),
            ("XDG_CONFIG_HOME", self.folder.path().display().to_string()),
        ]
    }

    pub fn serve(&self, setup: Setup) -> Setup {
        self.environment().iter().fold(setup, |setup, (name, value)| setup.env(name, value))
    }

    pub fn unplug(&mut self) {
        self.process = None;
    }

    pub fn plug_in(&mut self) {
        let _ = fs::remove_file(self.path("socket"));
        let folder = self.folder.path().to_str().unwrap();
        let socket = "module-native-protocol-unix auth-anonymous=1 socket={folder}/socket";
        let modules = self.modules.iter().map(String::as_str).chain([socket]);
        let process = Command::new("pulseaudio")
            .args(["-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm=yes"])
            .args(modules.map(|module| format!("--load={}", module.replace("{folder}", folder))))
            .envs(["HOME", "XDG_CONFIG_HOME", "XDG_RUNTIME_DIR"].map(|name| (name, folder)))
            .stderr(Stdio::null())
            .spawn();
        self.process = Some(Running(process.expect("pulseaudio is installed")));
        wait_for("the audio server", || UnixStream::connect(self.path("socket")).ok());
    }
}
