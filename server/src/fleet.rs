//! Which vehicles are connected now. Everything else about a vehicle is in the store.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use leadline_protocol::{
    CommandId, UnixMs, VehicleId,
    safety::Stick,
    wire::{LinkClockMs, VisualFix},
};
use tokio::sync::{Notify, watch};

use crate::lock;

/// How much slower than the station's a vehicle's clock is assumed to run, at worst. Crystals are ten times better.
const CLOCK_DRIFT: f64 = 0.001;

#[derive(Clone, Default)]
pub struct Fleet(Arc<Mutex<HashMap<VehicleId, Arc<Presence>>>>);

impl Fleet {
    /// Adds a connection, and tells any older one of the same vehicle to go.
    pub fn join(&self, vehicle: &VehicleId, clock_ms: LinkClockMs) -> Arc<Presence> {
        let now = Instant::now();
        let presence = Arc::new(Presence {
            commands_waiting: Notify::new(),
            replaced: Notify::new(),
            fix: watch::Sender::new(None),
            stick: watch::Sender::new(None),
            halt: watch::Sender::new(None),
            heard: Mutex::new(Heard { at: now, backlog: 0, clock: LinkClock { reading_ms: clock_ms, at: now } }),
        });
        if let Some(older) = lock(&self.0).insert(vehicle.clone(), presence.clone()) {
            older.replaced.notify_one();
        }
        presence
    }

    /// Removes a connection. False if a newer one had already taken its place.
    pub fn leave(&self, vehicle: &VehicleId, presence: &Arc<Presence>) -> bool {
        let mut links = lock(&self.0);
        let is_current = links.get(vehicle).is_some_and(|current| Arc::ptr_eq(current, presence));
        is_current && links.remove(vehicle).is_some()
    }

    pub fn get(&self, vehicle: &VehicleId) -> Option<Arc<Presence>> {
        lock(&self.0).get(vehicle).cloned()
    }
}

/// One connection of a vehicle.
pub struct Presence {
    pub commands_waiting: Notify,
    pub replaced: Notify,
    /// The newest visual fix. It takes the place of any that the link has not sent yet.
    pub fix: watch::Sender<Option<VisualFix>>,
    /// Likewise the newest stick, with its deadline.
    pub stick: watch::Sender<Option<(Stick, LinkClockMs)>>,
    pub halt: watch::Sender<Option<Halt>>,
    heard: Mutex<Heard>,
}

/// An emergency stop, which is sent without waiting to be stored.
#[derive(Clone)]
pub struct Halt {
    pub id: CommandId,
    pub sent_ms: UnixMs,
    pub deadline_ms: LinkClockMs,
}

struct Heard {
    at: Instant,
    backlog: u64,
    clock: LinkClock,
}

impl Presence {
    pub fn hear(&self) {
        lock(&self.heard).at = Instant::now();
    }

    pub fn hear_heartbeat(&self, clock_ms: LinkClockMs, backlog: u64) {
        let mut heard = lock(&self.heard);
        heard.backlog = backlog;
        heard.clock.observe(clock_ms, Instant::now());
    }

    pub fn silence(&self) -> Duration {
        lock(&self.heard).at.elapsed()
    }

    pub fn backlog(&self) -> u64 {
        lock(&self.heard).backlog
    }

    /// A time on the vehicle's link clock that comes no later than `wait` from now.
    pub fn deadline_ms(&self, wait: Duration) -> LinkClockMs {
        lock(&self.heard).clock.at_least_ms(Instant::now() + wait)
    }
}

/// A lower bound on a vehicle's link clock. A reading is already old when it arrives, so it errs on the safe side.
struct LinkClock {
    reading_ms: LinkClockMs,
    at: Instant,
}

impl LinkClock {
    /// Keeps the tighter bound, so that a heartbeat that queued behind pictures does not shorten a command's life.
    fn observe(&mut self, reading_ms: LinkClockMs, at: Instant) {
        if reading_ms > self.at_least_ms(at) {
            *self = Self { reading_ms, at };
        }
    }

    fn at_least_ms(&self, when: Instant) -> LinkClockMs {
        let elapsed_ms = when.saturating_duration_since(self.at).as_secs_f64() * 1000.0;
        self.reading_ms.saturating_add((elapsed_ms * (1.0 - CLOCK_DRIFT)) as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_link_clock_is_never_overestimated_and_a_delayed_heartbeat_does_not_set_it_back() {
        let start = Instant::now();
        let after = |ms| start + Duration::from_millis(ms);
        // The vehicle's clock reads 5000 at `start`. Its readings take 2 s, 50 ms and 8 s to arrive.
        let mut clock = LinkClock { reading_ms: 5000, at: after(2000) };
        clock.observe(8000, after(3050));
        clock.observe(9000, after(12_000));
        assert!((24_900..=25_000).contains(&clock.at_least_ms(after(20_000))));
    }
}
