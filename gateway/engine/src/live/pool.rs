//! The gateway's side of the work queue: it counts the workers, lends them jobs, and takes back what they fail at.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail};
use async_nats::jetstream::message::PublishMessage;
use code15_asr::audio::SAMPLE_RATE;
use code15_cad::Nats;
use code15_phrasebook::{Heard, Roster};
use futures_util::StreamExt;
use tokio::sync::watch;
use tokio::time::{interval, sleep};

use super::gateway::Gateway;
use super::lanes::audio_of;
use crate::output::{Hearing, Order};
use crate::part::PartKind;
use crate::rules::Rules;
use crate::workers::{
    ANSWER_TO, BELL, BRIEFING_AT, Briefing, HEARD_BY, HEARTBEAT, HEARTBEAT_INTERVAL, REPLIES,
    ROUTINE, to_bytes, work_stream,
};

const GONE_AFTER: Duration = Duration::from_secs(3);
/// With the clip's own length, time for one worker to die on a job and another to finish it.
const PATIENCE: Duration = Duration::from_secs(8);
/// After a failure, speech stays here for a while instead of each clip waiting to fail too.
const REST_AFTER_FAILURE: Duration = Duration::from_secs(5);

struct Pool {
    nats: Nats,
    gateway: Gateway,
    runtime: tokio::runtime::Handle,
    rules: Rules,
    /// Briefings are asked for under this subject.
    desk: String,
    /// The latest roster, and how many came before it.
    roster: Mutex<(Arc<Roster>, u64)>,
    last_failure: Mutex<Option<(Instant, String)>>,
    workers: watch::Sender<usize>,
}

/// Tells the engine how many workers there are, for as long as the gateway runs.
pub async fn keep_pool(nats: Nats, rules: Rules, gateway: Gateway) -> anyhow::Result<()> {
    let desk = nats.subject(&format!("briefing.{}", code15_journal::random_secret()));
    let mut heartbeats = nats.client.subscribe(nats.subject(HEARTBEAT)).await?;
    let mut enquiries = nats.client.subscribe(format!("{desk}.*")).await?;
    let pool = Arc::new(Pool {
        nats,
        gateway,
        runtime: tokio::runtime::Handle::current(),
        rules,
        desk,
        roster: Mutex::default(),
        last_failure: Mutex::default(),
        workers: watch::Sender::new(0),
    });
    let lender = pool.clone();
    let lend = move |order, is_urgent| lender.clone().lend(order, is_urgent);
    pool.gateway.lender.get_or_init(|| Box::new(lend));
    let (started, mut ticks) = (Instant::now(), interval(HEARTBEAT_INTERVAL));
    let mut last_heard = HashMap::new();
    loop {
        tokio::select! {
            Some(heartbeat) = heartbeats.next() => {
                if last_heard.insert(heartbeat.payload, Instant::now()).is_some() {
                    continue;
                }
            }
            Some(enquiry) = enquiries.next() => {
                tokio::spawn(pool.clone().brief(enquiry));
                continue;
            }
            _ = ticks.tick() => {}
        }
        let outage = pool.nats.trouble();
        last_heard.retain(|_, heard| outage.is_none() && heard.elapsed() < GONE_AFTER);
        pool.workers.send_replace(last_heard.len());
        let absence = last_heard.is_empty().then(|| "no worker is running".to_owned());
        let trouble = outage.or(absence).or_else(|| pool.recent_failure());
        let workers = if trouble.is_none() { last_heard.len() } else { 0 };
        pool.gateway.inbox.send(move |engine| engine.recognition.set_workers(workers));
        if trouble.is_none() || started.elapsed() > GONE_AFTER {
            let trouble =
                trouble.map(|cause| format!("{cause}; speech is being recognised on the gateway"));
            pool.gateway.set_fault(PartKind::Workers, trouble);
        }
    }
}

impl Pool {
    /// The engine is told of the outcome, whatever it is.
    fn lend(self: Arc<Self>, order: Order, is_urgent: bool) {
        self.runtime.clone().spawn(async move {
            let id = order.id.clone();
            let heard = self.recognise(order, is_urgent).await.inspect_err(|error| {
                let failure = (Instant::now(), format!("a job came back: {error:#}"));
                *self.last_failure.lock().expect("a panic ends the process") = Some(failure);
            });
            self.gateway.inbox.send(move |engine| engine.handle_returned(&id, heard.ok()));
        });
    }

    async fn recognise(&self, order: Order, is_urgent: bool) -> anyhow::Result<Hearing> {
        let (nats, briefing) = (&self.nats, self.briefing_subject(&order.roster));
        let gateway = self.gateway.clone();
        let read =
            move || audio_of(&order, gateway.journal()).map(|all| order.part_of(&all).to_vec());
        let samples = tokio::task::spawn_blocking(read).await??;
        let exchange = async {
            let inbox = nats.client.new_inbox();
            let mut answers = nats.client.subscribe(inbox.clone()).await?;
            let job = PublishMessage::build()
                .header(ANSWER_TO, inbox.as_str())
                .header(BRIEFING_AT, briefing.as_str())
                .payload(to_bytes(&samples).into());
            let queue = nats.subject(if is_urgent { REPLIES } else { ROUTINE });
            nats.store(work_stream(nats), queue, job).await.map_err(|error| anyhow!(error))?;
            nats.client.publish(nats.subject(BELL), "".into()).await?;
            let answer = answers.next().await.context("the connection closed")?;
            let heard = serde_json::from_slice::<Result<Heard, String>>(&answer.payload)?;
            let model = answer.headers.and_then(|headers| Some(headers.get(HEARD_BY)?.to_string()));
            Ok(Hearing { heard: heard.map_err(|error| anyhow!(error))?, model })
        };
        let length = Duration::from_secs(samples.len() as u64 / u64::from(SAMPLE_RATE));
        let mut workers = self.workers.subscribe();
        tokio::select! {
            heard = exchange => heard,
            _ = workers.wait_for(|&count| count == 0) => bail!("the workers went away"),
            () = sleep(PATIENCE + length) => bail!("no worker answered in time"),
        }
    }

    fn briefing_subject(&self, roster: &Arc<Roster>) -> String {
        let mut latest = self.roster.lock().expect("a panic ends the process");
        if !Arc::ptr_eq(&latest.0, roster) {
            *latest = (roster.clone(), latest.1 + 1);
        }
        format!("{}.{}", self.desk, latest.1)
    }

    async fn brief(self: Arc<Self>, enquiry: async_nats::Message) {
        let units = self.roster.lock().expect("a panic ends the process").0.units().to_vec();
        let briefing = serde_json::to_vec(&Briefing { rules: self.rules.clone(), units });
        let briefing = briefing.expect("a briefing is plain data");
        if let Some(worker) = enquiry.reply
            && let Err(error) = self.nats.client.publish(worker, briefing.into()).await
        {
            tracing::warn!("cannot send the roster to a worker: {error}");
        }
    }

    fn recent_failure(&self) -> Option<String> {
        let failure = self.last_failure.lock().expect("a panic ends the process").clone();
        failure.filter(|(when, _)| when.elapsed() < REST_AFTER_FAILURE).map(|(_, cause)| cause)
    }
}
