//! The CAD link and the journal.

use std::collections::{HashMap, HashSet};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use code15_journal::{Batch, Event, Journal};
use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use crate::harness::calls::{emergency, status};
use crate::harness::{Gateway, Receiver, Setup, code15, of_type, succeed};
use crate::load::{Load, emergency_alerts, time_emergencies};
use crate::{random_below, roster_of, spread};

const UNITS: usize = 2000;
const FIRST_CHECK: SignedDuration = SignedDuration::from_secs(3);

fn put_on_watch(gateway: &Gateway) {
    (1..=UNITS).for_each(|unit| gateway.cad(status(&format!("Medic {unit}"), "arrived")));
    assert_eq!(gateway.metric("units_on_watch"), UNITS as f64);
}

pub fn emergency_to_webhook() {
    let receiver = Receiver::start();
    let gateway = Setup::new().roster(&roster_of(UNITS)).config(&receiver.config()).start();
    put_on_watch(&gateway);
    let load = Load::on(&gateway);
    let times = scope(|threads| {
        let _running = load.until_dropped();
        threads.spawn(|| {
            for turn in load.paced(Duration::from_millis(20)) {
                let unit = format!("Medic {}", UNITS - turn as usize % 1000);
                load.cad(&turn.to_string(), &status(&unit, "at_patient"));
            }
        });
        time_emergencies(&gateway, &receiver, 500, Duration::from_millis(15))
    });
    println!(
        "MDT emergency to webhook, {UNITS} units on watch and routine traffic: {}",
        spread(&times)
    );
}

pub fn start_with_a_million_events() {
    const EVENTS: u64 = 1_000_000;
    const IN_A_BATCH: u64 = 10_000;
    let setup = Setup::new().roster(&roster_of(UNITS));
    let journal = Journal::open(setup.path("data")).unwrap();
    let event = |seq: u64| {
        let event = json!({
            "specversion": "1.0", "id": seq.to_string(), "source": "urn:code15:benchmark",
            "type": "code15.unit.status_changed", "time": Timestamp::now(),
            "subject": format!("Medic {}", seq % 2000), "data": {"status": "arrived", "incident": format!("E{}", seq / 10)},
        });
        Event { seq, json: event.to_string() }
    };
    for first in (1..=EVENTS).step_by(IN_A_BATCH as usize) {
        let events = (first..first + IN_A_BATCH).map(event).collect();
        journal.commit(&Batch { events, ..Batch::default() }).unwrap();
    }
    drop(journal);
    let mut gateway = setup.start();
    put_on_watch(&gateway);
    gateway.kill();
    let started = Instant::now();
    gateway.restart();
    gateway.cad(emergency("Medic 1"));
    println!(
        "From a start after kill -9 to the first alert, with {EVENTS} events and {UNITS} units on watch: {} ms",
        started.elapsed().as_millis()
    );
}

pub fn a_thousand_kills() {
    const KILLS: usize = 1000;
    const SENDERS: usize = 4;
    let receiver = Receiver::start();
    let config = format!("watch.first_check = '{FIRST_CHECK:#}'\n{}", receiver.config());
    let mut gateway = Setup::new().config(&config).start();
    let load = Load::on(&gateway);
    let send = |sender: usize| {
        let (mut acknowledged, mut emergencies) = (Vec::new(), Vec::new());
        for turn in load.paced(Duration::from_millis(50)) {
            let unit = format!("Unit {sender}-{}", turn / 4);
            let message = match turn % 4 {
                0 => status(&unit, "dispatched"),
                1 => status(&unit, "arrived"),
                2 => emergency(&unit),
                _ => status(&unit, "transporting"),
            };
            let events = load.cad(&format!("{sender}-{turn}"), &message);
            assert!(!events.is_empty(), "{message} did nothing");
            emergencies.extend((turn % 4 == 2).then(|| unit.clone()));
            acknowledged.extend(events.into_iter().map(|id| (id, unit.clone())));
        }
        (acknowledged, emergencies)
    };
    let leave_on_scene = |turn| {
        let unit = format!("Timed {turn}");
        load.cad(&unit, &status(&unit, "arrived"));
        unit
    };
    let ((acknowledged, emergencies), timed): ((Vec<_>, Vec<_>), Vec<_>) = scope(|threads| {
        let running = load.until_dropped();
        let senders: Vec<_> =
            (0..SENDERS).map(|sender| threads.spawn(move || send(sender))).collect();
        let timed =
            threads.spawn(|| load.paced(Duration::from_millis(200)).map(leave_on_scene).collect());
        for _ in 0..KILLS {
            sleep(Duration::from_millis(20 + random_below(120)));
            load.restart(&mut gateway);
        }
        drop(running);
        (senders.into_iter().map(|sender| sender.join().unwrap()).unzip(), timed.join().unwrap())
    });
    sleep(FIRST_CHECK.unsigned_abs());
    gateway.cad(status("Medic 4", "arrived"));
    receiver.wait_for_event("unit.status_changed", |event| event["subject"] == "Medic 4");

    let (acknowledged, emergencies) = (acknowledged.concat(), emergencies.concat());
    for (place, events) in [("the journal", gateway.events()), ("the webhook", receiver.events())] {
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let present: HashSet<_> =
            events.iter().map(|event| (text(&event["id"]), text(&event["subject"]))).collect();
        let lost = acknowledged.iter().filter(|event| !present.contains(event)).count();
        let alerts = emergency_alerts(&events);
        let doubled = alerts.values().filter(|&&count| count > 1).count();
        let (missed, repeated) = missed_and_repeated_timers(&events, &timed);
        println!(
            "{KILLS} kills, at {place}: {lost} of {} acknowledged events lost, {doubled} of {} alerts doubled, {missed} of {} timers missed or moved, {repeated} repeated",
            acknowledged.len(),
            emergencies.len(),
            timed.len()
        );
        assert_eq!((lost, doubled, missed, alerts.len()), (0, 0, 0, emergencies.len()));
    }
    succeed(code15().args(["journal", "verify", "--data"]).arg(gateway.setup.path("data")));
}

/// How many of these units' first checks did not fall due at their time, and how many did twice.
/// What was sent before a slow disk had it, and then lost in a kill, happens again under a new ID.
fn missed_and_repeated_timers(events: &[Value], units: &[String]) -> (usize, usize) {
    let times = |kind| {
        let mut times: HashMap<&str, HashMap<&Value, Timestamp>> = HashMap::new();
        for event in of_type(events, kind) {
            let time = event["time"].as_str().unwrap().parse().unwrap();
            times.entry(event["subject"].as_str().unwrap()).or_default().insert(&event["id"], time);
        }
        times
    };
    let (arrivals, checks) = (times("unit.status_changed"), times("check.due"));
    let times_fired = |unit: &String| {
        let last_arrival = arrivals.get(unit.as_str()).and_then(|times| times.values().max());
        let due = last_arrival.map(|&arrival| arrival + FIRST_CHECK);
        let fired = checks.get(unit.as_str()).into_iter().flat_map(HashMap::values);
        fired.filter(|&&time| Some(time) == due).count()
    };
    let counts: Vec<_> = units.iter().map(times_fired).collect();
    (counts.iter().filter(|&&it| it == 0).count(), counts.iter().filter(|&&it| it > 1).count())
}
