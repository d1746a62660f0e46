//! Time and chance, which the rest of the agent is handed.

use std::hash::{BuildHasher, RandomState};
use std::time::{Instant, SystemTime, UNIX_EPOCH};

use leadline_protocol::UnixMs;
use leadline_protocol::wire::LinkClockMs;

/// The link clock. It never steps, and starts from the time of day so that a deadline keeps its meaning over a restart.
#[derive(Debug, Clone, Copy)]
pub struct Clock {
    started: Instant,
    started_ms: LinkClockMs,
}

impl Clock {
    pub fn start() -> Self {
        Self { started: Instant::now(), started_ms: time_of_day_ms() as LinkClockMs }
    }

    pub fn now_ms(&self) -> LinkClockMs {
        self.started_ms + self.started.elapsed().as_millis() as LinkClockMs
    }
}

pub fn time_of_day_ms() -> UnixMs {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as UnixMs
}

/// The standard library draws the keys of its hasher from the operating system's entropy.
pub fn random_bits() -> u64 {
    RandomState::new().hash_one(SystemTime::now())
}
