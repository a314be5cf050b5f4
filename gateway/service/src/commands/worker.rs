//! `code15 worker`: one recognizer, taking jobs from NATS.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail};
use async_nats::jetstream::consumer::{PullConsumer, pull};
use async_nats::jetstream::{AckKind, Message};
use async_nats::{HeaderMap, Subscriber};
use code15_asr::Recognizer;
use code15_cad::{Nats, NatsConfig};
use code15_engine::workers::{
    ANSWER_TO, BELL, BRIEFING_AT, Briefing, HEARD_BY, HEARTBEAT, HEARTBEAT_INTERVAL, REPLIES,
    ROUTINE, to_samples, work_stream,
};
use code15_phrasebook::{Heard, Phrasebook, Roster};
use futures_util::{FutureExt, StreamExt};
use tokio::time::{sleep, timeout};

use crate::config::Config;
use crate::model_loading::open_model;
use crate::service::StopSignals;

/// A job whose worker is silent for this long goes to another.
const REDELIVER_AFTER: Duration = Duration::from_secs(2);
const FETCH_TIMEOUT: Duration = Duration::from_secs(2);
/// One for each gateway, and some that a roster change has left behind.
const MOST_BRIEFINGS: usize = 16;

#[derive(clap::Args)]
pub struct WorkerArgs {
    /// A configuration with a [nats] table. The roster and the phrases come from the gateway
    #[arg(long, value_name = "TOML", env = "CODE15_CONFIG")]
    config: Option<PathBuf>,
    /// A server that needs no credentials, such as nats://127.0.0.1:4222
    #[arg(long, value_name = "URL")]
    nats: Option<String>,
    /// The speech model: a name from `code15 models list`, or a ggml file
    #[arg(long, value_name = "NAME_OR_PATH")]
    model: Option<String>,
    /// Threads for this worker. One worker for each core does the most in all
    #[arg(long, default_value = "1", env = "CODE15_THREADS")]
    threads: NonZeroUsize,
}

impl WorkerArgs {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let config = Config::load(self.config.as_deref())?;
        let server = self.nats.as_deref().map(NatsConfig::at).transpose()?.or(config.nats);
        let server =
            server.context("name the server, with --nats or a [nats] table in --config")?;
        let model = open_model(&self.model.unwrap_or(config.recognition.model))?;
        let mut recognizer = Recognizer::new(&model, self.threads.get())?;
        recognizer.self_test()?;
        // Recognition blocks this thread, and the runtime's own keeps the heartbeat going.
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        runtime.block_on(async {
            let worker = Worker {
                nats: Nats::connect(&server).await?,
                recognizer,
                model: model.identity().to_owned(),
                briefings: HashMap::new(),
            };
            worker.work(config.recognition.self_test_interval).await
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

struct Worker {
    nats: Nats,
    recognizer: Recognizer,
    /// Its identity.
    model: String,
    briefings: HashMap<String, (Phrasebook, Roster)>,
}

impl Worker {
    /// A failed self-test ends the process: the gateway then sees one worker fewer.
    async fn work(mut self, self_test_interval: Duration) -> anyhow::Result<()> {
        let mut stop = StopSignals::new()?;
        let bell = self.nats.client.subscribe(self.nats.subject(BELL)).await?;
        let mut queues =
            Queues { nats: self.nats.clone(), bell, consumers: Vec::new(), complaint: None };
        tokio::spawn(beat(self.nats.clone()));
        let mut last_test = Instant::now();
        loop {
            let job = tokio::select! {
                biased;
                () = stop.received() => break,
                job = queues.next() => job,
            };
            if let Some(job) = job
                && let Err(error) = self.take(job).await
            {
                tracing::warn!("a job was not answered: {error:#}");
            }
            if last_test.elapsed() >= self_test_interval {
                self.recognizer.self_test()?;
                last_test = Instant::now();
            }
        }
        // If the last answer does not get out, the gateway takes the job back.
        timeout(FETCH_TIMEOUT, self.nats.client.flush()).await.ok();
        Ok(())
    }

    async fn take(&mut self, job: Message) -> anyhow::Result<()> {
        let in_hand = job.clone();
        let progress = tokio::spawn(async move {
            sleep(HEARTBEAT_INTERVAL).await;
            while in_hand.ack_with(AckKind::Progress).await.is_ok() {
                sleep(HEARTBEAT_INTERVAL).await;
            }
        });
        let answer = self.recognise(&job).await.map_err(|error| format!("{error:#}"));
        progress.abort();
        // The answer goes first: dying between the two repeats the job, and does not lose it.
        if let Ok(gateway) = header(&job, ANSWER_TO) {
            let mut headers = HeaderMap::new();
            headers.insert(HEARD_BY, self.model.as_str());
            let body = serde_json::to_vec(&answer)?.into();
            self.nats.client.publish_with_headers(gateway, headers, body).await?;
        }
        job.ack().await.map_err(|error| anyhow!(error))
    }

    async fn recognise(&mut self, job: &Message) -> anyhow::Result<Heard> {
        let subject = header(job, BRIEFING_AT)?;
        if !self.briefings.contains_key(&subject) {
            let answer = self.nats.client.request(subject.clone(), "".into()).await;
            let Briefing { rules, units } =
                serde_json::from_slice(&answer.context("asking for the roster")?.payload)?;
            if self.briefings.len() >= MOST_BRIEFINGS {
                self.briefings.clear();
            }
            self.briefings.insert(subject.clone(), (rules.open()?.1, Roster::new(units)?));
        }
        let (phrasebook, roster) = &self.briefings[&subject];
        Ok(self.recognizer.hear(&to_samples(&job.payload), phrasebook, roster)?)
    }
}

fn header(job: &Message, name: &str) -> anyhow::Result<String> {
    let value = job.headers.as_ref().and_then(|headers| headers.get(name));
    Ok(value.with_context(|| format!("the job has no {name}"))?.to_string())
}

async fn beat(nats: Nats) -> anyhow::Result<()> {
    let name = code15_journal::random_secret();
    loop {
        if nats.trouble().is_none() {
            nats.client.publish(nats.subject(HEARTBEAT), name.clone().into()).await?;
        }
        sleep(HEARTBEAT_INTERVAL).await;
    }
}

struct Queues {
    nats: Nats,
    bell: Subscriber,
    /// Replies first. Empty until the server has them, and again after any error.
    consumers: Vec<PullConsumer>,
    complaint: Option<String>,
}

impl Queues {
    /// A job, or else a short wait for one.
    async fn next(&mut self) -> Option<Message> {
        while let Some(Some(_)) = self.bell.next().now_or_never() {}
        match timeout(FETCH_TIMEOUT, self.fetch()).await.unwrap_or_else(|late| Err(late.into())) {
            Ok(Some(job)) => return Some(job),
            Ok(None) => {}
            Err(error) => {
                self.consumers.clear();
                let complaint = format!("{error:#}");
                if self.complaint.replace(complaint.clone()).as_ref() != Some(&complaint) {
                    tracing::warn!("waiting for the work queue: {complaint}");
                }
            }
        }
        // No bell rings for a job that a dead worker has left.
        timeout(HEARTBEAT_INTERVAL, self.bell.next()).await.ok();
        None
    }

    async fn fetch(&mut self) -> anyhow::Result<Option<Message>> {
        if let Some(trouble) = self.nats.trouble() {
            bail!(trouble);
        }
        if self.consumers.is_empty() {
            self.consumers = vec![self.join(REPLIES).await?, self.join(ROUTINE).await?];
            self.complaint = None;
            tracing::info!("ready for work");
        }
        for consumer in &self.consumers {
            if let Some(job) = consumer.fetch().max_messages(1).messages().await?.next().await {
                return job.map(Some).map_err(|error| anyhow!(error));
            }
        }
        Ok(None)
    }

    async fn join(&self, queue: &str) -> anyhow::Result<PullConsumer> {
        let stream = self.nats.jetstream.get_or_create_stream(work_stream(&self.nats)).await?;
        let name = queue.replace('.', "-");
        let config = pull::Config {
            durable_name: Some(name.clone()),
            filter_subject: self.nats.subject(queue),
            ack_wait: REDELIVER_AFTER,
            // A clip that kills workers must not kill them all.
            max_deliver: 2,
            ..Default::default()
        };
        Ok(stream.get_or_create_consumer(&name, config).await?)
    }
}
