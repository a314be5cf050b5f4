//! `examples/cad_client.py`, against the real gateway.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::harness::calls::emergency;
use crate::harness::{API_KEY, Receiver, Running, Setup, client, fail, repository, succeed};

fn example() -> Command {
    let mut command = Command::new("python3");
    command.arg(repository("examples/cad_client.py"));
    command
        .env("CODE15_API_KEY", API_KEY)
        .env("CODE15_WEBHOOK_SECRET", Receiver::SECRET)
        .env("no_proxy", "*");
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn first_line(pipe: &mut Option<impl Read>) -> String {
    BufReader::new(pipe.as_mut().unwrap()).lines().next().unwrap().unwrap()
}

#[test]
fn it_sends_follows_and_verifies_signatures() {
    let mut receiver = Running(example().args(["receive", "--port", "0"]).spawn().unwrap());
    let hook = first_line(&mut receiver.0.stderr);
    let forged =
        client().post(&hook).header("webhook-timestamp", jiff::Timestamp::now().as_second());
    assert_eq!(
        forged.header("webhook-signature", "v1,AAAA").body("{}").send().unwrap().status(),
        401
    );
    let config = format!("[[webhook]]\nurl = '{hook}'\nsecret = '{}'", Receiver::SECRET);
    let gateway = Setup::new().config(&config).start();
    let url = ["--url", &gateway.url];

    let mut follower =
        Running(example().args(url).args(["follow", "--after", "0"]).spawn().unwrap());
    succeed(example().args(url).arg("send").arg(emergency("Medic 21").to_string()));
    for pipe in [&mut receiver.0.stdout, &mut follower.0.stdout] {
        let event: Value = serde_json::from_str(&first_line(pipe)).unwrap();
        assert_eq!(event, gateway.wait_for_event("alert.raised", |_| true));
    }
    let refusal = fail(example().args(url).args(["send", r#"{"type":"defer","unit":"Medic 4"}"#]));
    assert!(refusal.contains("`reason`"), "{refusal}");
}
