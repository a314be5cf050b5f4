//! Limits on guessing passwords.
//!
//! The tight limit is on one name from one address, so that someone guessing at another desk
//! cannot easily lock an ECO out. Logins that are already open are never affected.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::time::{Duration, Instant};

const WINDOW: Duration = Duration::from_secs(5 * 60);
const TRIES_FOR_A_NAME_AT_AN_ADDRESS: usize = 5;
const TRIES_FOR_A_NAME_OR_AN_ADDRESS: usize = 50;
const TRIES_IN_ALL: usize = 10_000;

struct Attempt {
    at: Instant,
    address: Option<IpAddr>,
    name: String,
}

#[derive(Default)]
pub struct Throttle(VecDeque<Attempt>);

impl Throttle {
    /// Counts an attempt before its password is checked, or says how long to wait.
    pub fn admit(
        &mut self,
        now: Instant,
        address: Option<IpAddr>,
        name: &str,
    ) -> Result<(), Duration> {
        self.0.retain(|attempt| now - attempt.at < WINDOW);
        let name = folded(name);
        let within = |limit: usize, counts: &dyn Fn(&Attempt) -> bool| {
            let blocking = self.0.iter().rev().filter(|attempt| counts(attempt)).nth(limit - 1);
            blocking.map_or(Ok(()), |attempt| Err(WINDOW - (now - attempt.at)))
        };
        within(TRIES_FOR_A_NAME_AT_AN_ADDRESS, &|old| old.name == name && old.address == address)?;
        within(TRIES_FOR_A_NAME_OR_AN_ADDRESS, &|old| old.name == name)?;
        within(TRIES_FOR_A_NAME_OR_AN_ADDRESS, &|old| old.address == address)?;
        within(TRIES_IN_ALL, &|_| true)?;
        self.0.push_back(Attempt { at: now, address, name });
        Ok(())
    }

    /// The password was right.
    pub fn forgive(&mut self, address: Option<IpAddr>, name: &str) {
        let name = folded(name);
        self.0.retain(|old| old.name != name || old.address != address);
    }
}

fn folded(name: &str) -> String {
    name.trim().to_lowercase().chars().take(64).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guessing_blocks_one_desk_for_a_while_and_not_the_user() {
        let (mut throttle, start) = (Throttle::default(), Instant::now());
        let desk = |number| Some(IpAddr::from([127, 0, 0, number]));
        for _ in 0..5 {
            throttle.admit(start, desk(1), "eco1").unwrap();
        }
        assert_eq!(throttle.admit(start, desk(1), " ECO1"), Err(WINDOW));
        assert_eq!(throttle.admit(start, desk(2), "eco1"), Ok(()));
        assert_eq!(throttle.admit(start + WINDOW, desk(1), "eco1"), Ok(()));
    }

    #[test]
    fn trying_many_names_from_one_desk_is_limited_too() {
        let (mut throttle, now) = (Throttle::default(), Instant::now());
        let admitted = (0..99).filter(|name| throttle.admit(now, None, &name.to_string()).is_ok());
        assert_eq!(admitted.count(), 50);
    }
}
