//! The Unit Contacts that were put to a unit lately, each with its reply window.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::speech::Moment;
use crate::Settings;
use crate::table::Record;

const MOST_ASKS: usize = 12;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ask {
    pub moment: Moment,
    pub reply_by: Timestamp,
    /// `None` if a person recorded it.
    pub channel: Option<String>,
    /// When the unit first spoke after it, as far as is known.
    pub answered: Option<Moment>,
    /// Whether speech from nobody in particular has raised its one alert.
    pub doubted: bool,
    /// Set while a wrong reply is held.
    pub judge_by: Option<Timestamp>,
}

impl Ask {
    pub fn is_awaited(&self, now: Timestamp) -> bool {
        self.answered.is_none() && now <= self.reply_by
    }

    pub fn is_on(&self, channel: &str) -> bool {
        self.channel.as_deref().is_none_or(|own| own == channel)
    }

    /// Whether the unit's speech at that moment would be its first in the window.
    pub fn awaits(&self, moment: Moment) -> bool {
        self.moment < moment
            && moment.at <= self.reply_by
            && self.answered.is_none_or(|answered| moment < answered)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Asked {
    pub unit: String,
    /// Oldest first.
    pub asks: Vec<Ask>,
}

impl Asked {
    pub fn add(&mut self, ask: Ask) {
        if self.asks.len() >= MOST_ASKS {
            self.asks.remove(0);
        }
        let place = self.asks.partition_point(|earlier| earlier.moment < ask.moment);
        self.asks.insert(place, ask);
    }

    /// The end of the latest window, while it is open.
    pub fn reply_by(&self, now: Timestamp) -> Option<Timestamp> {
        self.asks.last().filter(|ask| ask.is_awaited(now)).map(|ask| ask.reply_by)
    }
}

impl Record for Asked {
    const KIND: &'static str = "asked";
    type Key = String;

    fn key(&self) -> String {
        self.unit.clone()
    }

    fn deadline(&self, _: &Settings) -> Option<Timestamp> {
        self.asks.iter().filter_map(|ask| ask.judge_by).min()
    }

    fn expiry(&self, settings: &Settings) -> Option<Timestamp> {
        let last_needed = |ask: &Ask| Some(ask.reply_by + settings.late_speech).max(ask.judge_by);
        Some(self.asks.iter().filter_map(last_needed).max().unwrap_or(Timestamp::MIN))
    }
}
