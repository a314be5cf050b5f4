//! Plays a drill through the running gateway, and times its alert on the way out.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use code15_console::Boards;
use code15_engine::{Gateway, PartKind, Speech};
use code15_journal::Stored;
use code15_phrasebook::Heard;
use code15_watch::{Drill, EventType, Transmission};
use futures_util::future::join_all;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;
use tokio::task::spawn_blocking;
use tokio::time::{sleep, timeout};

use crate::outbox::{Cursor, Outboxes};

const QUESTION: &[u8] = include_bytes!("../../../audio-fixtures/clips/drill/question.wav");
const REPLY: &[u8] = include_bytes!("../../../audio-fixtures/clips/drill/reply.wav");
const CHANNEL: &str = "Drill";
/// The question is timed so long before the reply, however long it took to recognise.
const QUESTION_LEAD: SignedDuration = SignedDuration::from_secs(6);
/// The model may have to be loaded first.
const RECOGNITION_LIMIT: Duration = Duration::from_secs(100);
const POLL: Duration = Duration::from_millis(2);

/// Every time is in milliseconds from the end of the reply.
#[derive(Serialize, Deserialize)]
pub struct Report {
    pub question: String,
    pub reply: String,
    pub alert: u64,
    pub alert_ms: u64,
    /// Those that are open, whether or not they showed the alert.
    pub open_boards: usize,
    pub boards: Vec<Showing>,
    pub destinations: Vec<Delivery>,
    /// The open faults. A drill's speech does not come through a radio, so it passes some by.
    pub faults: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Showing {
    pub user: String,
    pub ms: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Delivery {
    /// As in faults: `webhook:cad` or `nats`.
    pub name: String,
    pub takes_drills: bool,
    pub ms: Option<u64>,
}

#[derive(Clone)]
pub struct Drills {
    gateway: Gateway,
    outboxes: Outboxes,
    boards: Boards,
    turn: Arc<Mutex<()>>,
}

impl Drills {
    pub fn new(gateway: Gateway, outboxes: Outboxes, boards: Boards) -> Self {
        Self { gateway, outboxes, boards, turn: Arc::default() }
    }

    /// `wait` is how long the boards and the webhooks are given.
    pub async fn run(&self, by: String, wait: Duration) -> anyhow::Result<Report> {
        let _turn = self.turn.try_lock().ok().context("another drill is under way")?;
        let (gateway, drill) = (&self.gateway, spawn_blocking(Drill::default).await?);
        let mut faults = gateway.faults().into_iter();
        if let Some(fault) = faults.find(|fault| fault.part == PartKind::Recognizer.into()) {
            bail!("{}", fault.message);
        }
        let journal = gateway.journal().clone();
        spawn_blocking(move || journal.audit(&by, "drill", "")).await??;

        let begun = gateway.now();
        let question = self.hear(spoken(QUESTION, begun - QUESTION_LEAD).await?, &drill).await?;
        let reply = spoken(REPLY, begun).await?;
        let ended = Instant::now();
        let reply = self.hear(reply, &drill).await?;
        let [asked, replied] = [&question, &reply].map(|(_, heard)| heard.transcript().to_owned());

        let (before, boards) = (gateway.last_seq(), &self.boards);
        boards.forget_showings();
        let speech = vec![question, reply];
        let alert = gateway.update(|watch, now| watch.handle_drill(now, drill, speech)).await;
        let alert = alert.with_context(|| {
            format!("the wrong reply raised no alert: the model heard {asked:?} and {replied:?}")
        })?;
        let seq = self.event_of(alert, before).await?;
        let ms = |at: Instant| at.duration_since(ended).as_millis() as u64;
        let alert_ms = ms(Instant::now());

        let deliver = async |cursor: &Cursor| Delivery {
            name: cursor.name(),
            takes_drills: cursor.takes_drill_alerts,
            ms: match cursor.takes_drill_alerts {
                true => once(wait, || cursor.has_delivered(seq)).await.map(ms),
                false => None,
            },
        };
        let open_boards = self.boards.open();
        let all_shown = once(wait, || boards.shown(alert).len() >= self.boards.open());
        let (destinations, _) =
            tokio::join!(join_all(self.outboxes.iter().map(deliver)), all_shown);
        let shown = boards.shown(alert).into_iter().map(|(user, at)| Showing { user, ms: ms(at) });
        Ok(Report {
            question: asked,
            reply: replied,
            alert,
            alert_ms,
            open_boards: open_boards.min(self.boards.open()),
            boards: shown.collect(),
            destinations,
            faults: gateway
                .faults()
                .iter()
                .map(|it| format!("{}: {}", it.part, it.message))
                .collect(),
        })
    }

    async fn hear(&self, speech: Speech, drill: &Drill) -> anyhow::Result<(Transmission, Heard)> {
        let transmission = speech.label.transmission();
        let heard =
            timeout(RECOGNITION_LIMIT, self.gateway.hear_drill(speech, drill.clone())).await;
        let heard = heard.ok().with_context(|| {
            format!("the drill was not recognised in {RECOGNITION_LIMIT:?}: run `code15 doctor`")
        })?;
        Ok((transmission, heard.context("the recognizer failed: the gateway's log says why")?))
    }

    /// The number of the event that raised an alert, once it has been published.
    async fn event_of(&self, alert: u64, mut after: u64) -> anyhow::Result<u64> {
        loop {
            for event in self.gateway.next_events(after).await? {
                let stored = Stored::parse(&event.json)?;
                if stored.is(EventType::AlertRaised) && stored.alert() == Some(alert) {
                    return Ok(event.seq);
                }
                after = event.seq;
            }
        }
    }
}

/// A clip as a transmission that has just ended.
async fn spoken(wav: &'static [u8], ended: Timestamp) -> anyhow::Result<Speech> {
    let receive = move || {
        let samples = code15_asr::audio::decode_clip(wav.to_vec(), Duration::MAX)?;
        let seconds = samples.len() as u64 / u64::from(code15_asr::audio::SAMPLE_RATE) + 1;
        let started = ended - Duration::from_secs(seconds);
        Ok(Speech::new(CHANNEL, started, code15_radio::receive_clip(samples).transmission))
    };
    spawn_blocking(receive).await?
}

/// When something became true, if it did within `limit`.
async fn once(limit: Duration, is_true: impl Fn() -> bool) -> Option<Instant> {
    let waiting = async {
        while !is_true() {
            sleep(POLL).await;
        }
        Instant::now()
    };
    timeout(limit, waiting).await.ok()
}
