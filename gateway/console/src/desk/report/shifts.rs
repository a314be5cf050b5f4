//! The shifts into which a report is split, by the centre's clock.

use jiff::Timestamp;
use jiff::civil::Time;
use jiff::tz::TimeZone;

pub const USUAL_SHIFTS: &str = "Day 07:00, Night 19:00";
const MOST_SHIFTS: usize = 12;
const LONGEST_NAME_CHARS: usize = 30;

/// Each runs from its start to the next one's. There is at least one.
#[derive(Clone)]
pub struct Shifts(Vec<(Time, String)>);

impl Shifts {
    /// Reads a list of starting times, each with or without a name before it.
    pub fn parse(text: &str) -> Result<Self, String> {
        let parts = text.split([',', ';']).map(str::trim).filter(|part| !part.is_empty());
        let mut starts = Vec::new();
        for part in parts {
            let (name, time) = part.rsplit_once(char::is_whitespace).unwrap_or(("", part));
            let start = ["%H:%M", "%H%M"].iter().find_map(|form| Time::strptime(form, time).ok());
            let Some(start) = start.filter(|_| name.chars().count() <= LONGEST_NAME_CHARS) else {
                return Err(format!(
                    "“{part}” is not a shift. Give a short name and the time at which each starts, as in “{USUAL_SHIFTS}”."
                ));
            };
            starts.push((start, name.trim()));
        }
        starts.sort();
        if !(1..=MOST_SHIFTS).contains(&starts.len()) {
            return Err(format!("A day has 1 to {MOST_SHIFTS} shifts."));
        }
        if let Some(pair) = starts.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(format!("Two shifts start at {}.", pair[0].0.strftime("%R")));
        }
        let ends = starts.iter().cycle().skip(1);
        let named = starts.iter().zip(ends).map(|((start, name), (end, _))| {
            let label = format!("{name} {}–{}", start.strftime("%R"), end.strftime("%R"));
            (*start, label.trim().to_owned())
        });
        Ok(Self(named.collect()))
    }

    /// The turn of duty in which `time` falls.
    pub fn around(&self, time: Timestamp, zone: &TimeZone) -> Option<(Timestamp, Timestamp)> {
        let today = zone.to_datetime(time).date();
        let days = [today.yesterday().ok()?, today, today.tomorrow().ok()?];
        let starts = days.iter().flat_map(|day| self.0.iter().map(|(at, _)| day.to_datetime(*at)));
        let starts = starts.filter_map(|start| zone.to_timestamp(start).ok());
        let (begun, to_come): (Vec<_>, Vec<_>) = starts.partition(|start| *start <= time);
        begun.into_iter().max().zip(to_come.into_iter().min())
    }

    pub fn at(&self, time: Timestamp, zone: &TimeZone) -> &str {
        let clock = zone.to_datetime(time).time();
        let begun = self.0.partition_point(|(start, _)| *start <= clock);
        // Before the day's first start, last night's shift is still on.
        &self.0[begun.checked_sub(1).unwrap_or(self.0.len() - 1)].1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shift_follows_the_local_clock_over_midnight_and_summer_time() {
        let zone = TimeZone::posix("MST7MDT,M3.2.0,M11.1.0").unwrap();
        let shifts = Shifts::parse("Late night 2300; 7:00, Evening 15:00").unwrap();
        for (time, shift) in [
            ("2026-03-07T13:59:59Z", "Late night 23:00–07:00"),
            ("2026-03-07T14:00:00Z", "07:00–15:00"),
            ("2026-03-08T13:00:00Z", "07:00–15:00"),
            ("2026-03-09T04:59:00Z", "Evening 15:00–23:00"),
            ("2026-03-09T05:00:00Z", "Late night 23:00–07:00"),
        ] {
            assert_eq!(shifts.at(time.parse().unwrap(), &zone), shift, "{time}");
        }
        let (from, to) = shifts.around("2026-03-08T08:00:00Z".parse().unwrap(), &zone).unwrap();
        assert_eq!(to.duration_since(from).as_hours(), 7, "the clocks went forward that night");
    }

    #[test]
    fn shifts_that_make_no_day_are_refused() {
        for text in [",", "Day", "Day 25:00", "A 07:00, B 07:00"] {
            assert!(Shifts::parse(text).is_err(), "{text}");
        }
    }
}
