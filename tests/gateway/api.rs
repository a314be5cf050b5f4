//! The HTTP API.

use std::io::{BufRead, BufReader};

use reqwest::blocking::Response;
use serde_json::{Value, json};

use crate::harness::calls::{emergency, status};
use crate::harness::{
    Gateway, Receiver, Setup, client, client_builder, code15, make_certificate, of_type, succeed,
};

fn streamed(response: Response) -> impl Iterator<Item = Value> {
    let lines = BufReader::new(response).lines().map(Result::unwrap);
    lines.filter_map(|line| serde_json::from_str(line.strip_prefix("data:")?).ok())
}

#[test]
fn it_starts_with_no_channel_and_no_model() {
    let gateway = Setup::new().config("recognition.model = \"/no/such/model.bin\"").start();
    gateway.cad(status("Medic 21", "arrived"));
    let health: Value =
        client().get(format!("{}/healthz", gateway.url)).send().unwrap().json().unwrap();
    assert_eq!((&health["status"], &health["faults"]), (&json!("ok"), &json!([])));
    let unit = gateway.get_json("/api/v1/units/Medic%2021");
    assert_eq!((&unit["status"], &unit["urgency"]), (&json!("arrived"), &json!("waiting")));
}

#[test]
fn a_malformed_message_names_its_field_and_changes_nothing() {
    let gateway = Gateway::start();
    for (body, field) in [
        ("", "body"),
        ("{\"type\":", "body"),
        ("[]", "body"),
        (r#"{"unit":"Medic 21"}"#, "type"),
        (r#"{"type":"unit_status","unit":"Medic 21","status":"napping"}"#, "status"),
        (r#"{"type":"out_of_range","unit":"Medic 21","minutes":-5}"#, "minutes"),
        (r#"{"type":"mdt_emergency"}"#, "unit"),
        (r#"{"type":"resume","unit":"Medic 21","idempotency_key":[]}"#, "idempotency_key"),
    ] {
        let response = gateway.post("/api/v1/cad").body(body).send().unwrap();
        assert_eq!(response.status(), 400, "{body}");
        assert_eq!(response.json::<Value>().unwrap()["field"], field, "{body}");
    }
    let huge = json!({"type": "mdt_message", "unit": "Medic 21", "text": "x".repeat(66_000)});
    assert_eq!(gateway.try_cad(&huge).status(), 413);
    gateway.wait_for_fault("cad");
    assert!(gateway.events().iter().all(|event| event["type"] == "code15.fault.raised"));
}

#[test]
fn an_emergency_alerts_for_an_unknown_unit_however_it_is_encoded() {
    let gateway = Gateway::start();
    let text = format!("\u{feff}{}", emergency("Zodiac 9"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(gateway.post("/api/v1/cad").body(utf16).send().unwrap().status(), 200);
    let alerts = gateway.get_json("/api/v1/alerts");
    assert_eq!(
        (&alerts[0]["kind"], &alerts[0]["unit"]),
        (&json!("emergency_button"), &json!("Zodiac 9"))
    );
}

#[test]
fn a_key_makes_a_message_count_once_even_across_a_restart() {
    let mut gateway = Gateway::start();
    let send = |gateway: &Gateway, message| {
        gateway.post("/api/v1/cad").header("Idempotency-Key", "7").json(&message).send().unwrap()
    };
    let first: Value = send(&gateway, emergency("Medic 21")).json().unwrap();
    gateway.restart();
    let in_body = json!({"unit": "Medic 21", "idempotency_key": "7", "type": "mdt_emergency"});
    let second: Value = gateway.try_cad(&in_body).json().unwrap();
    assert_eq!((&first["duplicate"], &second["duplicate"]), (&json!(false), &json!(true)));
    assert_eq!(first["events"], second["events"]);
    assert_eq!(send(&gateway, status("Medic 4", "arrived")).status(), 409);
    assert_eq!(of_type(&gateway.events(), "alert.raised").len(), 1);
}

#[test]
fn paging_and_the_stream_resume_without_a_gap() {
    let mut gateway = Gateway::start();
    gateway.cad(emergency("Medic 21"));
    // Some events now come from the journal, and the later ones from memory.
    gateway.restart();
    gateway.cad(emergency("Medic 4"));
    let all = gateway.events();
    assert_eq!(gateway.get_json("/api/v1/events?after=1&limit=2"), json!(all[1..3]));

    let stream = || gateway.get("/api/v1/events/stream");
    let resumed = stream().query(&[("after", 0)]).header("Last-Event-ID", 1).send().unwrap();
    let live = stream().send().unwrap();
    gateway.cad(status("Medic 4", "arrived"));
    let later = gateway.events();
    assert_eq!(streamed(resumed).take(later.len() - 1).collect::<Vec<_>>(), later[1..]);
    assert_eq!(streamed(live).next().as_ref(), later.get(all.len()));

    for (query, status) in [("after=x", 400), ("limit=0", 400), ("after=99999999", 409)] {
        assert_eq!(
            gateway.get(&format!("/api/v1/events?{query}")).send().unwrap().status(),
            status
        );
    }
}

#[test]
fn keys_are_stored_hashed_and_revoked_at_once() {
    let gateway = Gateway::start();
    let data = gateway.setup.path("data");
    let keys =
        |arguments: &[&str]| succeed(code15().arg("keys").args(arguments).arg("--data").arg(&data));
    let key = keys(&["add", "cad"]).trim().to_owned();
    let status_with = |key: &str| {
        client()
            .get(format!("{}/api/v1/units", gateway.url))
            .bearer_auth(key)
            .send()
            .unwrap()
            .status()
    };
    assert_eq!(status_with(&key), 200);
    assert!(keys(&["list"]).contains("cad"));
    for file in std::fs::read_dir(&data).unwrap() {
        let bytes = std::fs::read(file.unwrap().path()).unwrap();
        assert!(!String::from_utf8_lossy(&bytes).contains(&key));
    }
    keys(&["revoke", "cad"]);
    assert_eq!(status_with(&key), 401);
    assert_eq!(status_with(""), 401);
}

#[test]
fn the_description_matches_the_routes_and_the_messages() {
    let gateway = Gateway::start();
    let description = gateway.get_json("/api/v1/openapi.json");
    for (path, operations) in description["paths"].as_object().unwrap() {
        for (method, operation) in operations.as_object().unwrap() {
            let method = method.to_uppercase().parse().unwrap();
            let status =
                client().request(method, format!("{}{path}", gateway.url)).send().unwrap().status();
            let needs_key = operation.get("security").is_none();
            assert_eq!(status == 401, needs_key, "{path}");
            assert!(status != 404 && status != 405, "{path}");
        }
    }
    let messages = description["components"]["schemas"]["Message"]["oneOf"].as_array().unwrap();
    let mut described: Vec<_> =
        messages.iter().map(|message| message["title"].as_str().unwrap()).collect();
    let mut accepted = code15_watch::CadMessage::types();
    described.sort_unstable();
    accepted.sort_unstable();
    assert_eq!(described, accepted);
}

#[test]
fn roster_changes_outlive_a_restart() {
    let mut gateway = Gateway::start();
    gateway.cad(json!({"type": "roster_unit", "unit": "Medic 77", "radio_id": "0077"}));
    gateway.restart();
    let roster = gateway.get_json("/api/v1/roster");
    let added = roster.as_array().unwrap().iter().find(|unit| unit["name"] == "Medic 77");
    assert_eq!(added.unwrap()["radio_ids"], json!(["0077"]));
}

#[test]
fn metrics_count_alerts_and_escape_names() {
    let receiver = Receiver::start();
    let gateway = Setup::new().config(&(receiver.config() + "name = 'a \"b\"'")).start();
    gateway.cad(emergency("Medic 21"));
    let metrics = gateway.get("/metrics").send().unwrap().text().unwrap();
    for line in [
        "code15_open_alerts 1\n",
        "code15_events_total{type=\"alert.raised\"} 1\n",
        "code15_outbox_backlog{part=\"webhook:a \\\"b\\\"\"} ",
    ] {
        assert!(metrics.contains(line), "{line} in {metrics}");
    }
}

#[test]
fn it_serves_tls() {
    let setup = Setup::new().config("[tls]\ncertificate = 'certificate.pem'\nkey = 'key.pem'");
    let [certificate, _] = make_certificate(&setup.path(""));
    let certificate = reqwest::Certificate::from_pem(&std::fs::read(certificate).unwrap());
    let gateway = setup.start();
    assert!(gateway.url.starts_with("https://"));
    let trusting = client_builder().tls_certs_only(certificate).build().unwrap();
    assert_eq!(trusting.get(format!("{}/healthz", gateway.url)).send().unwrap().status(), 200);
    assert!(
        client().get(format!("{}/healthz", gateway.url.replace("https", "http"))).send().is_err()
    );
}
