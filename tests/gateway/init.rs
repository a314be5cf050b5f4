//! `code15 init`.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use code15_journal::Journal;
use tempfile::TempDir;

use crate::harness::calls::status;
use crate::harness::{Receiver, Setup, client, code15, fail, repository, succeed};

fn init(folder: &TempDir) -> Command {
    let mut command = code15();
    command.current_dir(folder.path()).arg("init").arg("site");
    command
}

/// The word that follows `label` in the output.
fn after<'a>(output: &'a str, label: &str) -> &'a str {
    output.split_once(label).unwrap().1.split_whitespace().next().unwrap()
}

#[test]
fn what_it_writes_runs_and_its_login_and_keys_work() {
    let (setup, cad) = (Setup::new(), Receiver::start());
    fs::remove_file(setup.path("code15.toml")).unwrap();
    fs::write(setup.path("roster.csv"), "Call Sign,Radio,Station\nMedic 21,1021,North\n").unwrap();
    let flags = ["--admin", "ops", "--time-zone", "America/Edmonton", "--webhook", &cad.url];
    let told = succeed(code15().arg("init").arg(setup.path("")).args(flags));
    for words in ["has 1 crew", "the column \"Station\" is ignored", "code15 drill --config"] {
        assert!(told.contains(words), "{told}");
    }
    let config = setup.path("code15.toml");
    assert_eq!(fs::metadata(&config).unwrap().permissions().mode() & 0o007, 0);
    assert!(fs::read_to_string(&config).unwrap().contains("\ntime_zone = \"America/Edmonton\"\n"));

    let gateway = setup.start();
    let post = |key: &str| {
        let request = client().post(format!("{}/api/v1/cad", gateway.url));
        let request = request.bearer_auth(after(&told, key)).json(&status("Medic 21", "arrived"));
        request.send().unwrap().status().as_u16()
    };
    assert_eq!(["\n  cad ", "\n  recorder ", "\n  monitor "].map(post), [200, 403, 403]);
    cad.wait_for_event("unit.status_changed", |event| event["subject"] == "Medic 21");
    let login = [("name", "ops"), ("password", after(&told, "with the password"))];
    let browser = crate::harness::client_builder().cookie_store(true).build().unwrap();
    let page = browser.post(format!("{}/login", gateway.url)).form(&login).send().unwrap();
    assert!(page.status().is_success() && page.url().path() == "/", "{page:?}");
}

#[test]
fn it_overwrites_nothing_and_writes_nothing_if_an_answer_is_bad() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("bad.csv"), "Unit,Radio\nMedic 1,1\nMedic 2,1\n").unwrap();
    for (flags, cause) in [
        (["--roster", "bad.csv"], "belongs to both"),
        (["--time-zone", "Mars/Olympus"], "time zone database"),
        (["--webhook", "cad.example.org"], "starts with http"),
        (["--listen", "8015:8015:"], "an address and a port"),
    ] {
        assert!(fail(init(&folder).args(flags)).contains(cause), "{cause}");
        assert!(!folder.path().join("site").exists(), "{cause}");
    }

    // The package's sample configuration is the one thing that it moves aside.
    let path = |name: &str| folder.path().join("site").join(name);
    let example = fs::read_to_string(repository("examples/code15.toml")).unwrap();
    fs::create_dir(path("")).unwrap();
    fs::write(path("code15.toml"), example.replace("#data = ", "data = ")).unwrap();
    assert!(succeed(&mut init(&folder)).contains("no crews yet"));
    assert!(path("code15.toml.sample").exists());

    let written = fs::read(path("code15.toml")).unwrap();
    assert!(fail(&mut init(&folder)).contains("exists already"));
    assert_eq!(fs::read(path("code15.toml")).unwrap(), written);
    fs::remove_file(path("code15.toml")).unwrap();
    let again = succeed(&mut init(&folder));
    assert!(again.contains("admin exists already") && !again.contains("c15_"), "{again}");
}

#[test]
fn on_a_terminal_it_asks_and_asks_again() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("our units.csv"), "Unit,Radio\nMedic 1,1\n").unwrap();
    let terminal = nix::pty::openpty(None, None).unwrap();
    let open = |descriptor| {
        File::options().read(true).write(true).open(format!("/proc/self/fd/{descriptor}")).unwrap()
    };
    let type_in = |text: &str| nix::unistd::write(terminal.master, text.as_bytes()).unwrap();
    let mut command = init(&folder);
    command.stdin(open(terminal.slave)).stderr(open(terminal.slave));
    let mut child = command.stdout(std::process::Stdio::null()).spawn().unwrap();
    type_in("none.xlsx\n'our units.csv'\nMars\nAmerica/Regina\n9015\n\n\nops\n");
    // What is typed ahead of a password's prompt is thrown away.
    crate::harness::wait_for("init to end", || {
        type_in("a password for tests\n");
        child.try_wait().unwrap()
    });
    assert!(child.wait().unwrap().success());

    let config = fs::read_to_string(folder.path().join("site/code15.toml")).unwrap();
    for line in ["our units.csv\"\n", "time_zone = \"America/Regina\"", "listen = \"9015\""] {
        assert!(config.contains(line), "{line}: {config}");
    }
    let users = Journal::attach(folder.path().join("site/data")).unwrap().users().unwrap();
    assert_eq!(users[0].name, "ops");
}
