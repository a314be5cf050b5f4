//! A webhook endpoint on a free loopback port.

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::Router;
use axum::http::{HeaderMap, StatusCode};
use serde_json::Value;
use tokio::runtime::{Builder, Runtime};

use super::{of_type, wait_for};

#[derive(Clone)]
pub struct Delivery {
    pub received: Instant,
    pub headers: HeaderMap,
    pub body: String,
}

#[derive(Clone, Copy)]
struct Mood {
    status: StatusCode,
    refused_text: Option<&'static str>,
}

pub struct Receiver {
    pub url: String,
    accepted: Arc<Mutex<Vec<Delivery>>>,
    mood: Arc<Mutex<Mood>>,
    address: SocketAddr,
    router: Router,
    runtime: Option<Runtime>,
}

impl Receiver {
    /// The signing secret that [`Self::config`] names.
    pub const SECRET: &str = "whsec_YS1zZWNyZXQtZm9yLXRoZS10ZXN0cy1vbmx5";

    pub fn start() -> Self {
        let accepted = Arc::new(Mutex::new(Vec::new()));
        let mood = Arc::new(Mutex::new(Mood { status: StatusCode::OK, refused_text: None }));
        let (deliveries, answer) = (accepted.clone(), mood.clone());
        let receive = move |headers: HeaderMap, body: String| async move {
            let Mood { status, refused_text } = *answer.lock().unwrap();
            if refused_text.is_some_and(|text| body.contains(text)) {
                return StatusCode::UNPROCESSABLE_ENTITY;
            }
            if status.is_success() {
                let received = Instant::now();
                deliveries.lock().unwrap().push(Delivery { received, headers, body });
            }
            status
        };
        let router = Router::new().fallback(receive);
        let (runtime, address) = serve(router.clone(), (Ipv4Addr::LOCALHOST, 0).into());
        Self {
            url: format!("http://{address}/hook"),
            address,
            accepted,
            mood,
            router,
            runtime: Some(runtime),
        }
    }

    /// Drops every connection, and listens again on the same port after a while.
    pub fn go_down_for(&mut self, outage: Duration) {
        self.runtime = None;
        std::thread::sleep(outage);
        self.runtime = Some(serve(self.router.clone(), self.address).0);
    }

    /// The `[[webhook]]` table that sends events here.
    pub fn config(&self) -> String {
        format!("[[webhook]]\nurl = \"{}\"\nsecret = \"{}\"\n", self.url, Self::SECRET)
    }

    /// Sets the status of later answers. Refused deliveries are not kept.
    pub fn answer_with(&self, status: u16) {
        self.mood.lock().unwrap().status = StatusCode::from_u16(status).unwrap();
    }

    /// Answers 422 to any delivery that holds `text`.
    pub fn refuse_bodies_with(&self, text: Option<&'static str>) {
        self.mood.lock().unwrap().refused_text = text;
    }

    pub fn deliveries(&self) -> Vec<Delivery> {
        self.accepted.lock().unwrap().clone()
    }

    pub fn events(&self) -> Vec<Value> {
        let deliveries = self.deliveries();
        deliveries.iter().map(|delivery| serde_json::from_str(&delivery.body).unwrap()).collect()
    }

    /// The first event of a type, named without `code15.`, that `wanted` accepts.
    pub fn wait_for_event(&self, kind: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        wait_for(kind, || {
            of_type(&self.events(), kind).into_iter().find(|event| wanted(event)).cloned()
        })
    }
}

fn serve(router: Router, address: SocketAddr) -> (Runtime, SocketAddr) {
    let runtime = Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
    let listener = runtime.block_on(tokio::net::TcpListener::bind(address)).unwrap();
    let address = listener.local_addr().unwrap();
    runtime.spawn(axum::serve(listener, router).into_future());
    (runtime, address)
}
