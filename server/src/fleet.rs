//! Which vehicles are connected now, and by which links. Everything else about a vehicle is in the store.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use leadline_protocol::{
    Action, CommandId, UnixMs, VehicleId,
    api::{Command, CommandStatus, Link},
    safety::Stick,
    wire::{LinkClockMs, VisualFix},
};
use tokio::sync::{Notify, watch};

use crate::{clock::now_ms, lock, store::FreshCommand};

/// How much slower than the station's a vehicle's clock is assumed to run, at worst. Crystals are ten times better.
const CLOCK_DRIFT: f64 = 0.001;
/// The radio takes over from a websocket that has been silent for this long, if it has heard the vehicle since.
const WEBSOCKET_PATIENCE: Duration = Duration::from_secs(3);
/// Two links that die together were last heard less than this apart.
const SAME_MOMENT: Duration = Duration::from_millis(1500);

#[derive(Clone, Default)]
pub struct Fleet(Arc<Mutex<HashMap<VehicleId, Links>>>);

#[derive(Default)]
struct Links {
    websocket: Option<Arc<Presence>>,
    radio: Option<Arc<Presence>>,
    releases: Vec<Release>,
}

/// A `release_stop` that is on its way. An emergency stop on the other link could pass it, and must not be undone by it.
#[derive(Clone)]
pub struct Release {
    pub id: CommandId,
    pub link: Link,
    sent_ms: UnixMs,
    pub expires_ms: UnixMs,
}

impl Links {
    fn place(&mut self, link: Link) -> &mut Option<Arc<Presence>> {
        match link {
            Link::Websocket => &mut self.websocket,
            Link::Radio => &mut self.radio,
        }
    }

    fn both(&self) -> impl Iterator<Item = &Arc<Presence>> {
        self.websocket.iter().chain(&self.radio)
    }

    fn in_use(&self) -> Option<&Arc<Presence>> {
        match (&self.websocket, &self.radio) {
            (Some(websocket), Some(radio))
                if websocket.silence() > WEBSOCKET_PATIENCE.max(radio.silence() + SAME_MOMENT) =>
            {
                Some(radio)
            }
            _ => self.both().next(),
        }
    }
}

impl Fleet {
    /// Adds a connection, and tells any older one of the same vehicle and kind to go.
    pub fn join(&self, vehicle: &VehicleId, link: Link, clock_ms: LinkClockMs) -> Arc<Presence> {
        let now = Instant::now();
        let presence = Arc::new(Presence {
            link,
            commands_waiting: Notify::new(),
            replaced: Notify::new(),
            fix: watch::Sender::new(None),
            stick: watch::Sender::new(None),
            halt: watch::Sender::new(None),
            heard: Mutex::new(Heard { at: now, backlog: 0, clock: LinkClock { reading_ms: clock_ms, at: now } }),
        });
        if let Some(older) = lock(&self.0).entry(vehicle.clone()).or_default().place(link).replace(presence.clone()) {
            older.replaced.notify_one();
        }
        presence
    }

    /// Removes a connection. False if a newer one had already taken its place.
    pub fn leave(&self, vehicle: &VehicleId, presence: &Arc<Presence>) -> bool {
        let leave = |links: &mut Links| links.place(presence.link).take_if(|current| Arc::ptr_eq(current, presence));
        self.with(vehicle, leave).flatten().is_some()
    }

    /// Ends a radio session that is not lost but over, as when the vehicle has said goodbye on its websocket.
    pub fn drop_radio(&self, vehicle: &VehicleId) {
        self.with(vehicle, |links| links.radio = None);
    }

    pub fn holds(&self, vehicle: &VehicleId, presence: &Arc<Presence>) -> bool {
        self.with(vehicle, |links| links.both().any(|current| Arc::ptr_eq(current, presence))) == Some(true)
    }

    /// The connection that is in use.
    pub fn get(&self, vehicle: &VehicleId) -> Option<Arc<Presence>> {
        self.with(vehicle, |links| links.in_use().cloned()).flatten()
    }

    pub fn link(&self, vehicle: &VehicleId) -> Option<Link> {
        self.get(vehicle).map(|presence| presence.link)
    }

    /// Sends an emergency stop on every link.
    pub fn halt(&self, vehicle: &VehicleId, halt: &Halt) {
        self.with(vehicle, |links| {
            links.both().for_each(|presence| drop(presence.halt.send_replace(Some(halt.clone()))))
        });
    }

    /// A command has been stored or settled.
    pub fn note(&self, command: &Command) {
        self.with(&command.vehicle, |links| {
            links.releases.retain(|release| release.id != command.id || command.status == CommandStatus::Sent);
            links.both().for_each(|presence| presence.commands_waiting.notify_one());
        });
    }

    /// False for a release that an emergency stop has overtaken. Any other release is taken to be on its way.
    pub fn may_send(&self, vehicle: &VehicleId, presence: &Presence, command: &FreshCommand) -> bool {
        let FreshCommand { ref id, ref action, sent_ms, expires_ms, .. } = *command;
        let set_out = |links: &mut Links| {
            let is_overtaken = presence.halt.borrow().as_ref().is_some_and(|halt| halt.sent_ms >= sent_ms);
            links.releases.retain(|release| release.expires_ms > now_ms());
            links.releases.extend((!is_overtaken).then(|| Release {
                id: id.clone(),
                link: presence.link,
                sent_ms,
                expires_ms,
            }));
            !is_overtaken
        };
        *action != Action::ReleaseStop || self.with(vehicle, set_out) == Some(true)
    }

    /// The releases on their way that were given no later than `until_ms`.
    pub fn releases_until(&self, vehicle: &VehicleId, until_ms: UnixMs) -> Vec<Release> {
        let is_wanted = |release: &&Release| release.sent_ms <= until_ms && release.expires_ms > now_ms();
        self.with(vehicle, |links| links.releases.iter().filter(is_wanted).cloned().collect()).unwrap_or_default()
    }

    fn with<T>(&self, vehicle: &VehicleId, act: impl FnOnce(&mut Links) -> T) -> Option<T> {
        lock(&self.0).get_mut(vehicle).map(act)
    }
}

/// One connection of a vehicle.
pub struct Presence {
    pub link: Link,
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
    pub expires_ms: UnixMs,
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
