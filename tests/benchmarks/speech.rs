//! Recognition under load.

use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use jiff::Timestamp;

use crate::harness::calls::{call, clip};
use crate::harness::{Gateway, NatsServer, Receiver, Setup, of_type, wait_for};
use crate::load::{Load, time_emergencies};
use crate::{percentile_ms, spread};

const FAST_PASS_ONLY: &str = "[recognition]\nthorough = false\nqueue_limit = '1h'\n";

fn upload(gateway: &Gateway, audio: Vec<u8>) {
    gateway.upload(call(audio, Timestamp::now(), 1, ""));
}

/// The gateway's own measure of one verdict, from the queue to the watch.
fn time_verdict(gateway: &Gateway, audio: Vec<u8>) -> Duration {
    let (count, sum) =
        (gateway.metric("verdict_seconds_count"), gateway.metric("verdict_seconds_sum"));
    upload(gateway, audio);
    gateway.wait_for_metric("verdict_seconds_count", count + 1.0);
    Duration::from_secs_f64(gateway.metric("verdict_seconds_sum") - sum)
}

fn replies_a_second(gateway: &Gateway) -> f64 {
    const REPLIES: u32 = 40;
    let started = Instant::now();
    (0..REPLIES).for_each(|_| upload(gateway, clip("code-15")));
    // Asking takes processor time from the workers, so it is rare until the queue is nearly empty.
    while let waiting @ 1.0.. = gateway.metric("queued_transmissions") {
        assert!(started.elapsed() < Duration::from_secs(300), "the workers have stalled");
        sleep(Duration::from_millis(50).mul_f64(waiting));
    }
    f64::from(REPLIES) / started.elapsed().as_secs_f64()
}

pub fn workers() {
    let server = NatsServer::start();
    let alone = Setup::new().config(FAST_PASS_ONLY).start();
    let gateway = Setup::new().config(&(server.config() + FAST_PASS_ONLY)).start();
    let _first = server.start_worker();
    gateway.wait_for_metric("workers", 1.0);
    let pairs = (0..22)
        .map(|_| (time_verdict(&alone, clip("code-15")), time_verdict(&gateway, clip("code-15"))));
    let (here, away): (Vec<_>, Vec<_>) = pairs.skip(2).unzip();
    let (here, away) = (percentile_ms(&here, 50), percentile_ms(&away, 50));
    println!(
        "Median verdict on one thread: {here:.1} ms in the gateway, {away:.1} ms through NATS"
    );

    let one = replies_a_second(&gateway);
    let _second = server.start_worker();
    gateway.wait_for_metric("workers", 2.0);
    let two = replies_a_second(&gateway);
    println!(
        "Replies a second: {one:.2} with one worker, {two:.2} with two, which is {:.2} times",
        two / one
    );
    assert_eq!(gateway.metric("open_faults"), 0.0);
}

/// Eight channels, each busy a fifth of the time with calls of 3 s, send one every 1.9 s.
pub fn flood_of_uploads() {
    const TEN_TIMES_USUAL: Duration = Duration::from_millis(150);
    let receiver = Receiver::start();
    let gateway = Setup::new().config(&(receiver.config() + FAST_PASS_ONLY)).start();
    let (load, started) = (Load::on(&gateway), Instant::now());
    let (times, uploads) = scope(|threads| {
        let running = load.until_dropped();
        let send = |talkgroup| {
            load.upload(|| call(clip("two-hundred-metres"), Timestamp::now(), talkgroup, ""))
        };
        let load = &load;
        let recorder = threads.spawn(move || load.paced(TEN_TIMES_USUAL).map(send).count());
        let times = time_emergencies(&gateway, &receiver, 200, Duration::from_millis(200));
        drop(running);
        (times, recorder.join().unwrap())
    });
    let rate = uploads as f64 / started.elapsed().as_secs_f64();
    let queued = gateway.metric("queued_transmissions");
    println!("MDT emergency to webhook, under {rate:.1} uploads a second: {}", spread(&times));
    while gateway.metric("queued_transmissions") > 0.0 {
        let waiting = gateway.metric("queued_transmissions");
        wait_for("a verdict", || {
            (waiting == 0.0 || gateway.metric("queued_transmissions") < waiting).then_some(())
        });
    }
    wait_for("every call", || {
        let events = gateway.events();
        let is_recognised = |event: &&&serde_json::Value| {
            event["data"]["transcript"].as_str().is_some_and(|words| !words.is_empty())
        };
        (of_type(&events, "transmission.heard").iter().filter(is_recognised).count() == uploads)
            .then_some(())
    });
    println!("All {uploads} calls were recognised; {queued} were queued when the flood ended");
}
