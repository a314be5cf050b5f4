use code15_journal::{Batch, Journal, Recording};
use jiff::{Timestamp, ToSpan};
use reqwest::blocking::{Client, RequestBuilder};
use reqwest::redirect::Policy;
use serde_json::json;

use super::{PASSWORD, add_user, run};
use crate::harness::{Gateway, Setup, client_builder};

/// A browser, as far as cookies go.
pub struct Desk {
    client: Client,
    pub url: String,
}

impl Desk {
    pub fn at(url: &str) -> Self {
        let client = client_builder().cookie_store(true).redirect(Policy::none()).build().unwrap();
        Self { client, url: url.into() }
    }

    pub fn logged_in(gateway: &Gateway, role: &str) -> Self {
        add_user(&gateway.setup, role, role);
        let desk = Self::at(&gateway.url);
        assert_eq!(desk.log_in(role, PASSWORD), 303);
        desk
    }

    fn log_in(&self, name: &str, password: &str) -> u16 {
        status(self.post("/login").form(&[("name", name), ("password", password)]))
    }

    pub fn get(&self, path: &str) -> RequestBuilder {
        self.client.get(format!("{}{path}", self.url))
    }

    pub fn post(&self, path: &str) -> RequestBuilder {
        self.client.post(format!("{}{path}", self.url))
    }

    pub fn text(&self, path: &str) -> String {
        self.get(path).send().unwrap().text().unwrap()
    }

    pub fn csrf(&self) -> String {
        let page = self.text("/password");
        page.split_once("name=\"csrf\" value=\"").map_or("", |(_, rest)| &rest[..64]).into()
    }

    fn raise_code_200(&self) -> RequestBuilder {
        let message = json!({"type": "code_200", "unit": "Medic 21", "by": "someone else"});
        self.post("/console/action").json(&message)
    }
}

pub fn status(request: RequestBuilder) -> u16 {
    request.send().unwrap().status().as_u16()
}

#[test]
fn each_role_reaches_its_own_pages_and_no_others() {
    let gateway = Gateway::start();
    let mut desks = vec![Desk::at(&gateway.url)];
    desks.extend(["eco", "supervisor", "qa", "admin"].map(|role| Desk::logged_in(&gateway, role)));
    let ask = |request: &dyn Fn(&Desk) -> RequestBuilder| -> Vec<_> {
        desks.iter().map(|desk| status(request(desk))).collect()
    };
    for (path, expected) in [
        ("/", [303, 200, 200, 303, 200]),
        ("/console/stream", [401, 200, 200, 403, 200]),
        ("/console/audio/none", [401, 404, 404, 404, 404]),
        ("/qa", [401, 403, 200, 200, 200]),
        ("/qa/queue", [401, 403, 200, 200, 200]),
        ("/qa/alerts", [401, 403, 200, 200, 200]),
        ("/qa/incidents", [401, 403, 200, 200, 200]),
        ("/qa/alert/none", [401, 403, 404, 404, 404]),
        ("/qa/alert?number=9", [401, 403, 404, 404, 404]),
        ("/qa/report/trial", [401, 403, 200, 200, 200]),
        ("/qa/report/rows?figure=late", [401, 403, 200, 200, 200]),
        ("/qa/report", [401, 403, 200, 200, 200]),
        ("/qa/incident?id=none", [401, 403, 404, 404, 404]),
        ("/qa/transmission/none", [401, 403, 404, 404, 404]),
        ("/qa/export/events.csv", [401, 403, 200, 200, 200]),
        ("/users", [401, 403, 403, 403, 200]),
        ("/audit", [401, 403, 403, 403, 200]),
    ] {
        assert_eq!(ask(&|desk| desk.get(path)), expected, "{path}");
    }
    let act = |desk: &Desk| desk.raise_code_200().header("x-csrf-token", desk.csrf());
    assert_eq!(ask(&act), [401, 204, 204, 403, 204]);
    let review = |desk: &Desk| desk.post("/qa/transmission/none").form(&[("csrf", desk.csrf())]);
    assert_eq!(ask(&review), [401, 403, 404, 404, 404]);
    let promote = |desk: &Desk| {
        desk.post("/users").form(&[
            ("csrf", &*desk.csrf()),
            ("change", "role"),
            ("name", "qa"),
            ("role", "admin"),
        ])
    };
    assert_eq!(ask(&promote), [401, 403, 403, 403, 200]);

    let audit = desks[4].text("/audit");
    for entry in [
        "Logged in",
        "Raised a Code 200 for Medic 21",
        "Exported events as CSV",
        "Changed the role of qa to Admin",
    ] {
        assert!(audit.contains(entry), "{entry}");
    }
    assert!(!audit.contains("someone else"));
}

#[test]
fn an_action_needs_the_token_of_our_own_page() {
    let gateway = Gateway::start();
    let (eco, other) = (Desk::logged_in(&gateway, "eco"), Desk::logged_in(&gateway, "admin"));
    assert_eq!(status(eco.raise_code_200()), 403);
    assert_eq!(status(eco.raise_code_200().header("x-csrf-token", other.csrf())), 403);
    for (name, value) in [("origin", "http://other.invalid"), ("sec-fetch-site", "same-site")] {
        assert_eq!(
            status(eco.raise_code_200().header("x-csrf-token", eco.csrf()).header(name, value)),
            403
        );
    }
    assert!(gateway.events().iter().all(|event| event["type"] != "code15.alert.raised"));
}

#[test]
fn there_is_no_default_way_in_and_guessing_is_limited() {
    let gateway = Gateway::start();
    let desk = Desk::at(&gateway.url);
    assert!(desk.text("/login?demo=").contains("code15 users add"));
    assert_eq!(desk.log_in("admin", "admin"), 401);
    add_user(&gateway.setup, "eco", "eco");
    let answers: Vec<_> = (0..6).map(|_| desk.log_in("eco", "a wrong password")).collect();
    assert_eq!(answers, [401, 401, 401, 401, 401, 429]);
    assert_eq!(desk.log_in("eco", PASSWORD), 429);
}

#[test]
fn a_login_survives_a_restart_and_ends_when_it_should() {
    let mut gateway = Gateway::start();
    let [mut eco, mut qa] = ["eco", "qa"].map(|role| Desk::logged_in(&gateway, role));
    gateway.restart();
    (eco.url, qa.url) = (gateway.url.clone(), gateway.url.clone());
    assert_eq!(status(eco.get("/")), 200);

    let elsewhere = Desk::at(&gateway.url);
    assert_eq!(elsewhere.log_in("qa", PASSWORD), 303);
    let new = "another long password";
    let change = |current| {
        status(qa.post("/password").form(&[
            ("csrf", &*qa.csrf()),
            ("current", current),
            ("new", new),
            ("again", new),
        ]))
    };
    assert_eq!([change("not the password"), change(PASSWORD)], [400, 303]);
    assert_eq!([status(qa.get("/qa")), status(elsewhere.get("/qa"))], [200, 401]);
    assert_eq!(status(qa.post("/logout").form(&[("csrf", qa.csrf())])), 303);
    assert_eq!(status(qa.get("/qa")), 401);

    assert!(run(&gateway.setup, &["users", "disable", "eco"], b"").status.success());
    assert_eq!(status(eco.get("/console/stream")), 401);
}

#[test]
fn bad_input_to_the_desk_is_explained() {
    let gateway = Gateway::start();
    let qa = Desk::logged_in(&gateway, "qa");
    for (path, explanation) in [
        ("/qa?from=soon", "write it as 2026-03-01"),
        ("/qa?verdict=fine", "is not a verdict"),
        ("/qa/report?from=2001-01-01", "at most a year"),
        ("/qa/export/incident.zip?incident=E9", "nothing is recorded"),
        ("/qa/export/reviewed.zip", "no reviewed transmission"),
    ] {
        assert_eq!(status(qa.get(path)), 400, "{path}");
        assert!(qa.text(path).contains(explanation), "{path}");
    }
}

#[test]
fn on_a_full_disk_an_eco_can_still_log_in_and_act_but_nothing_leaves_unaudited() {
    let gateway = Gateway::start();
    add_user(&gateway.setup, "supervisor", "supervisor");
    gateway.set_disk_full(true);
    let desk = Desk::at(&gateway.url);
    assert_eq!(desk.log_in("supervisor", PASSWORD), 303);
    assert_eq!(status(desk.raise_code_200().header("x-csrf-token", desk.csrf())), 204);
    assert_eq!(gateway.get_json("/api/v1/alerts")[0]["unit"], "Medic 21");
    assert!(status(desk.get("/qa/export/transmissions.csv")) >= 500);
}

#[test]
fn an_eco_hears_the_shift_but_not_the_archive() {
    let setup = Setup::new();
    let recordings: Vec<_> = [1, 30]
        .map(|hours| Recording::new("EMS 1", Timestamp::now() - hours.hours(), &[0.1; 800]))
        .into();
    let paths: Vec<_> = recordings.iter().map(|it| format!("/console/audio/{}", it.id)).collect();
    let batch = Batch { recordings, ..Batch::default() };
    Journal::open(setup.path("data")).unwrap().commit(&batch).unwrap();
    let gateway = setup.start();
    for (role, expected) in [("eco", [200, 403]), ("qa", [200, 200])] {
        let desk = Desk::logged_in(&gateway, role);
        assert_eq!([0, 1].map(|age| status(desk.get(&paths[age]))), expected, "{role}");
    }
}
