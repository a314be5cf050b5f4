//! `POST /api/v1/cad`: one message from CAD, or an array of them.

mod body;
mod idempotency;
mod refusals;
mod silence;

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::{ConnectInfo, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, post};
use code15_engine::{Gateway, Idempotency, Receipt};
use code15_journal::Scope;
use code15_watch::{CadMessage, Dialect};
use jiff::SignedDuration;
use serde::Serialize;
use serde_json::{Value, json};
use tokio::sync::Semaphore;

use super::keys::{Caller, Denial, Keys};
use super::problem::Problem;
use body::{Sent, Unreadable};
pub use refusals::Refusals;
use refusals::names_an_emergency;
use silence::Silence;

const MOST_IN_FLIGHT: usize = 512;
/// Further ahead than two sound clocks differ by.
const FUTURE: SignedDuration = SignedDuration::from_mins(1);

struct Link {
    gateway: Gateway,
    keys: Keys,
    dialect: Dialect,
    refusals: Refusals,
    silence: Silence,
    in_flight: Semaphore,
}

#[derive(Serialize)]
struct Answer {
    #[serde(flatten)]
    receipt: Receipt,
    #[serde(flatten)]
    leftovers: Leftovers,
}

#[derive(Serialize)]
struct Leftovers {
    /// Fields that the message's type does not have, or that were malformed and not needed.
    ignored: Vec<String>,
    /// What is wrong with each of the latter.
    malformed: BTreeMap<String, String>,
}

pub fn route<S: Clone + Send + Sync + 'static>(
    dialect: &Dialect,
    gateway: &Gateway,
    keys: &Keys,
    refusals: &Refusals,
) -> MethodRouter<S> {
    post(receive).with_state(Arc::new(Link {
        gateway: gateway.clone(),
        keys: keys.clone(),
        dialect: dialect.clone(),
        refusals: refusals.clone(),
        silence: Silence::watch(gateway.clone(), dialect.silence_limit()),
        in_flight: Semaphore::new(MOST_IN_FLIGHT),
    }))
}

async fn receive(
    State(link): State<Arc<Link>>,
    ConnectInfo(sender): ConnectInfo<SocketAddr>,
    headers: HeaderMap,
    body: Body,
) -> Response {
    // On a task of its own, so that a sender that stops waiting takes no message or fault with it.
    let answer = tokio::spawn(async move { link.answer(sender, &headers, body).await });
    answer
        .await
        .unwrap_or_else(|_| Ok(StatusCode::SERVICE_UNAVAILABLE.into_response()))
        .into_response()
}

impl Link {
    async fn answer(
        &self,
        sender: SocketAddr,
        headers: &HeaderMap,
        body: Body,
    ) -> Result<Response, Problem> {
        let caller = match self.keys.check_bearer(headers, Scope::Cad).await {
            Ok(caller) => caller,
            Err(denial) => return Err(self.deny(&denial, sender, body).await),
        };
        self.silence.end();
        let body = body::read(body, &self.dialect).await;
        let body = body.map_err(|Unreadable { problem, text }| {
            self.refusals.of_body(&problem, &text);
            problem
        })?;
        // An empty batch concerns no crew, so nobody is troubled with it.
        if body.messages.is_empty() {
            return Err(Problem::invalid("body", "has no message in it"));
        }
        let mut answers = self.act(&caller, headers, &body.messages).await;
        if !body.is_list {
            let answer = answers.remove(0)?;
            return Ok((answer.status(), Json(answer)).into_response());
        }
        let status = answers.iter().flatten().map(Answer::status).max().unwrap_or(StatusCode::OK);
        let each = answers.into_iter().map(|answer| match answer {
            Ok(answer) => {
                let mut receipt = json!(answer);
                receipt["status"] = answer.status().as_u16().into();
                receipt
            }
            Err(problem) => problem.to_json(),
        });
        Ok((status, Json(each.collect::<Vec<_>>())).into_response())
    }

    /// What a stranger sends is never shown: it could be made to look like a crew's message.
    async fn deny(&self, denial: &Denial, sender: SocketAddr, body: Body) -> Problem {
        let problem = Problem::from(denial);
        if !matches!(denial, Denial::Lacks(..)) {
            self.refusals.of_stranger(&problem, sender.ip());
            return problem;
        }
        match body::read(body, &self.dialect).await {
            Ok(body) => body.messages.iter().for_each(|sent| self.refuse(&problem, sent)),
            Err(unreadable) => self.refusals.of_body(&problem, &unreadable.text),
        }
        problem
    }

    /// In the order given, with an answer for each.
    async fn act(
        &self,
        caller: &Caller,
        headers: &HeaderMap,
        messages: &[Sent],
    ) -> Vec<Result<Answer, Problem>> {
        let place = self.in_flight.try_acquire();
        let mut sound = Vec::new();
        let mut read = |sent| {
            let (message, idempotency, leftovers) = self.read(caller, headers, sent)?;
            if place.is_err() && !message.may_call_for_help() {
                let detail = format!("over {MOST_IN_FLIGHT} requests are waiting; send it again");
                return Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, detail));
            }
            sound.push((message, idempotency));
            Ok(leftovers)
        };
        let readings: Vec<Result<_, Problem>> = messages.iter().map(&mut read).collect();
        let mut receipts = self.gateway.submit_all(sound).await.into_iter();
        let answers = readings.into_iter().zip(messages).map(|(reading, sent)| {
            let answer = reading.and_then(|leftovers| {
                let receipt = receipts.next().expect("each sound message has a receipt")?;
                Ok(Answer { receipt, leftovers })
            });
            answer.inspect_err(|problem| self.refuse(problem, sent))
        });
        answers.collect()
    }

    fn read(
        &self,
        caller: &Caller,
        headers: &HeaderMap,
        sent: &Sent,
    ) -> Result<(CadMessage, Option<Idempotency>, Leftovers), Problem> {
        if !sent.json.is_object() {
            return Err(Problem::invalid("body", "must be a JSON object, or an array of them"));
        }
        let mut json = self.dialect.translate(&sent.json);
        let idempotency = idempotency::take(caller, headers, sent, &mut json);
        let unit = unit_of(&json);
        let message = self.dialect.read_translated(json)?;
        self.show_doubts(&message, sent, unit.as_deref());
        let mut ignored = message.ignored.clone();
        let mut malformed = message.malformed().to_vec();
        let idempotency = idempotency.or_else(|refusal| {
            if !message.may_call_for_help() && !message.is_status() {
                return Err(refusal);
            }
            ignored.push(refusal.field.clone());
            malformed.push(refusal);
            Ok(None)
        })?;
        let malformed = malformed.into_iter().map(|it| (it.field, it.problem)).collect();
        Ok((message, idempotency, Leftovers { ignored, malformed }))
    }

    /// What a message is taken without, if that could leave a crew unchecked.
    fn show_doubts(&self, message: &CadMessage, sent: &Sent, unit: Option<&str>) {
        let of_time =
            |cause: String| self.refusals.of_time(&cause, unit.filter(|_| message.is_status()));
        for refusal in message.malformed() {
            match refusal.field.as_str() {
                "time" => of_time(refusal.to_string()),
                "status" if !message.may_call_for_help() => {
                    self.refusals.of_status(&refusal.to_string(), &sent.json.to_string(), unit);
                }
                _ => {}
            }
        }
        let time = message.time_in(self.gateway.time_zone());
        let ahead = time.map(|time| self.gateway.time_until(time));
        if let Some(ahead) = ahead.filter(|ahead| *ahead > FUTURE) {
            of_time(format!("a `time` was {} min in the future", ahead.as_mins()));
        }
    }

    fn refuse(&self, problem: &Problem, sent: &Sent) {
        let ours = self.dialect.translate(&sent.json);
        let unit = unit_of(&ours);
        // Whatever else is wrong with it, is it of a kind that calls for help?
        let mut mended = if ours.is_object() { ours } else { Value::Null };
        (mended["unit"], mended["text"]) = ("unit".into(), "text".into());
        let is_urgent = self.dialect.read_translated(mended).is_ok_and(|it| it.may_call_for_help())
            || sent.json.as_str().is_some_and(names_an_emergency);
        self.refusals.of_message(problem, &sent.json.to_string(), unit.as_deref(), is_urgent);
    }
}

fn unit_of(message: &Value) -> Option<String> {
    let unit = &message["unit"];
    unit.as_str().map(String::from).or(unit.as_u64().map(|it| it.to_string()))
}

impl Answer {
    /// 202 is no error: a sender that stopped to retry would hold back the emergencies behind it.
    fn status(&self) -> StatusCode {
        if self.receipt.durable { StatusCode::OK } else { StatusCode::ACCEPTED }
    }
}
