//! A recording whose sides may be channels of their own, and the copies that recorders make.

use std::collections::VecDeque;
use std::path::Path;
use std::time::Duration;

use anyhow::Context;
use code15_asr::audio::Sides;
use code15_engine::Provenance;
use code15_engine::recorders::{COPIES_WITHIN, channel_of_side};
use jiff::Timestamp;

use super::cue::{Action, Cue, Cues, Recorded};

/// Streams a recording, and gives its length if it states one. `origin` is the talkgroup that a
/// recorder named, whose transmissions may have copies elsewhere.
pub fn stream(
    path: &Path,
    channel: &str,
    origin: Option<String>,
    start: Timestamp,
) -> anyhow::Result<(Cues, Option<Duration>)> {
    let name = path.display().to_string();
    let sides = Sides::open(path).context(name.clone())?;
    let (mut playing, mut duration) = (Vec::new(), None);
    for (side, reader) in sides.readers().context(name.clone())? {
        duration = reader.duration();
        let side = side.as_deref();
        // Sides that take turns may be the question and the reply.
        let own_channel = channel_of_side(channel, side.filter(|_| sides.talk_at_once()));
        let origin = origin.as_deref().or(side.and(Some(channel)));
        let origin = origin.map(|origin| channel_of_side(origin, side));
        let recording = channel_of_side(&name, side);
        let cues = Recorded::new(path, reader, &own_channel, start).map(move |mut cue| {
            if let (Ok(Cue { action: Action::Speech(speech), .. }), Some(origin)) =
                (&mut cue, &origin)
            {
                let provenance =
                    Provenance::new(origin.clone(), recording.clone(), &speech.samples);
                speech.label.provenance = Some(provenance);
            }
            cue
        });
        playing.push(cues.peekable());
    }
    let merged = std::iter::from_fn(move || {
        let due =
            playing.iter_mut().zip(0..).filter_map(|(cues, at)| Some((due(cues.peek()?), at)));
        let (_, soonest): (_, usize) = due.min()?;
        playing[soonest].next()
    });
    Ok((Box::new(merged), duration))
}

/// An error is reported at once.
pub fn due(cue: &anyhow::Result<Cue>) -> Timestamp {
    cue.as_ref().map_or(Timestamp::MIN, |cue| cue.time)
}

fn ended(cue: &anyhow::Result<Cue>) -> Timestamp {
    match cue {
        Ok(Cue { action: Action::Speech(speech), .. }) => speech.label.ended(),
        other => due(other),
    }
}

/// Looks ahead, and announces each recorder's transmission before any copy of it, or the
/// speech that it follows, is played.
pub fn announce_copies(cues: Cues) -> Cues {
    let (mut cues, mut ahead) = (cues.fuse(), VecDeque::new());
    let has_provenance = |cue: &anyhow::Result<Cue>| match cue {
        Ok(Cue { action: Action::Speech(speech), .. }) => speech.label.provenance.is_some(),
        _ => false,
    };
    Box::new(std::iter::from_fn(move || {
        while ahead.front().zip(ahead.back()).is_none_or(|(first, last)| {
            has_provenance(first) && due(last) <= ended(first) + COPIES_WITHIN
        }) {
            let Some(cue) = cues.next() else { break };
            let announcement = match &cue {
                Ok(Cue { time, action: Action::Speech(speech) }) if has_provenance(&cue) => {
                    Some(Cue {
                        time: *time,
                        action: Action::Expect(Box::new(speech.label.clone())),
                    })
                }
                _ => None,
            };
            ahead.push_back(cue);
            if let Some(announcement) = announcement {
                return Some(Ok(announcement));
            }
        }
        ahead.pop_front()
    }))
}
