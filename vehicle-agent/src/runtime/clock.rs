//! Time and chance, which the rest of the agent is handed.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::Path;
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

/// Higher at each start, even on a computer that has lost the time, since peers drop what comes from an earlier run.
pub fn run_number(state_dir: &Path) -> io::Result<u64> {
    let (path, fresh) = (state_dir.join("run"), state_dir.join("run.new"));
    let last = fs::read_to_string(&path).ok().and_then(|text| text.trim().parse::<u64>().ok());
    let run = last.map_or(0, |last| last.saturating_add(1)).max(time_of_day_ms() as u64);
    let mut file = File::create(&fresh)?;
    writeln!(file, "{run}")?;
    file.sync_all()?;
    fs::rename(fresh, path)?;
    Ok(run)
}

/// The standard library draws the keys of its hasher from the operating system's entropy.
pub fn random_bits() -> u64 {
    RandomState::new().hash_one(SystemTime::now())
}
