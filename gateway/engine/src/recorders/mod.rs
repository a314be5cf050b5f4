//! A recorder's calls on their way to the watch, whether uploaded or read from a folder.
//!
//! A donor radio is heard once, as it happens. A recorder may send one transmission several times,
//! late, by a wrong clock, or under the wrong radio. The [`Referee`] allows for that.

mod clocks;
mod copies;
mod losses;
mod misfiled;
mod referee;
mod run_on;
mod sequels;
mod talkgroups;

use code15_phrasebook::Roster;
use code15_radio::recorder::Call;
use code15_watch::Radio;
use jiff::Timestamp;

pub use clocks::Clocks;
pub use copies::{COPIES_WITHIN, Ruling};
pub use losses::Losses;
pub use referee::Referee;
pub use talkgroups::{Silences, Talkgroup, channel_of};

use crate::radios::emergency;
use crate::speech::{Provenance, Speech};

/// A call that has its channel and its time.
pub struct PlacedCall {
    pub call: Call,
    pub channel: String,
    pub started: Timestamp,
}

/// What a call's audio holds.
#[derive(Default)]
pub struct Contents {
    pub speech: Vec<Speech>,
    pub emergencies: Vec<Radio>,
}

/// The samples of a call's mix, or of each side of it with the side's name.
pub type Clips = Vec<(Option<String>, Vec<f32>)>;

impl PlacedCall {
    pub fn emergency_flags(&self, roster: &Roster) -> Vec<Radio> {
        let radio = |(radio_id, offset)| Radio::Emergency {
            channel: self.channel.clone(),
            radio_id,
            at: self.started + offset,
            raw: Some("emergency flag of a recorded call".into()),
        };
        self.call.emergency_flags(roster).into_iter().map(radio).collect()
    }

    /// An encrypted call is recorded even if it has no audio that can be read.
    pub fn contents<E>(&self, clips: Result<Clips, E>, roster: &Roster) -> Result<Contents, E> {
        let clips = match clips {
            Err(_) if self.call.is_encrypted() => vec![(None, Vec::new())],
            clips => clips?,
        };
        let mut contents = Contents::default();
        for (side, samples) in clips {
            let side = side.as_deref();
            let (channel, mut recording) = (channel_of_side(&self.channel, side), None);
            let origin = channel_of_side(&self.call.channel().unwrap_or_default(), side);
            let call = side.map_or_else(|| self.call.clone(), |_| self.call.for_one_side());
            for turn in call.turns(&samples, roster) {
                let bursts = turn.emergencies.into_iter();
                let bursts = bursts.filter_map(|it| emergency(&channel, self.started + it.at, it));
                contents.emergencies.extend(bursts);
                let started = self.started + turn.transmission.start;
                let mut speech = Speech::new(&channel, started, turn.transmission);
                let recording = recording.get_or_insert_with(|| speech.label.id.clone()).clone();
                speech.label.provenance = Some(Provenance {
                    recorder: call.system().unwrap_or_default(),
                    is_encrypted: call.is_encrypted(),
                    is_partly_named: turn.is_partly_named,
                    seam: turn.seam,
                    ..Provenance::new(origin.clone(), recording, &speech.samples)
                });
                contents.speech.push(speech);
            }
        }
        Ok(contents)
    }
}

pub fn channel_of_side(channel: &str, side: Option<&str>) -> String {
    side.map_or_else(|| channel.to_owned(), |side| format!("{channel} ({side})"))
}
