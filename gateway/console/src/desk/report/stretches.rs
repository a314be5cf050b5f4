//! Stretches of time, which may overlap.

use jiff::Timestamp;

/// From its first instant up to, but not including, its second.
pub type Stretch = (Timestamp, Timestamp);

/// The part of `stretch` that lies `within` another.
pub fn clipped(stretch: Stretch, within: Stretch) -> Option<Stretch> {
    let (from, until) = (stretch.0.max(within.0), stretch.1.min(within.1));
    (from < until).then_some((from, until))
}

/// The same time, in order, with no instant twice.
pub fn union(stretches: impl IntoIterator<Item = Stretch>) -> Vec<Stretch> {
    let mut sorted: Vec<_> = stretches.into_iter().collect();
    sorted.sort();
    let mut joined: Vec<Stretch> = Vec::new();
    for (from, until) in sorted {
        match joined.last_mut() {
            Some(last) if from <= last.1 => last.1 = last.1.max(until),
            _ => joined.push((from, until)),
        }
    }
    joined
}

/// The length of those of `stretches`, which do not overlap, that lies `within` another.
pub fn seconds_within(stretches: &[Stretch], within: Stretch) -> f64 {
    let parts = stretches.iter().filter_map(|stretch| clipped(*stretch, within));
    parts.fold(0.0, |sum, (from, until)| sum + until.duration_since(from).as_secs_f64())
}
