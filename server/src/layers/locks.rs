//! Each vehicle's visual lock: the fixes that go back to it, and the events that tell the operator.

use std::collections::BTreeMap;

use leadline_planning::Vector;
use leadline_protocol::{Event, Positioning, Severity, UnixMs, VehicleId, wire::VisualFix};
use leadline_vision::live::Lock;

use super::sheet::Sheet;
use crate::{fleet::Fleet, follow::MissionLog, store::StoreError};

/// A frame this far behind its vehicle's newest is history: it gives no fix and no event.
const FRESH_MS: UnixMs = 10_000;
const LOST_AFTER_MS: UnixMs = 10_000;
const REGAINED_AFTER_MS: UnixMs = 2_000;
/// The least time from one `visual_lock_lost` of a vehicle to its next.
const WARNING_INTERVAL_MS: UnixMs = 60_000;

#[derive(Default)]
pub(super) struct Locks(BTreeMap<VehicleId, VehicleLock>);

#[derive(Default)]
struct VehicleLock {
    /// Its tiles, in order of time.
    history: Vec<(UnixMs, usize, Lock)>,
    watch: Watch,
    unsent_fix: Option<VisualFix>,
    unraised: Vec<Event>,
}

impl Locks {
    /// Takes in a frame that has just been registered.
    pub fn note(&mut self, sheet: &Sheet, number: usize, tile: usize, found: Lock, correction_m: Vector) {
        let frame = &sheet.frames[number];
        let (dive, time_ms) = (&sheet.dives[frame.dive], frame.time_ms);
        if dive.mission > 0 {
            return;
        }
        let vehicle = self.0.entry(dive.vehicle.clone()).or_default();
        let place = vehicle.history.partition_point(|&(other_ms, ..)| other_ms <= time_ms);
        vehicle.history.insert(place, (time_ms, tile, found));
        // A frame from a backlog says nothing of the present.
        if place + 1 < vehicle.history.len() {
            return;
        }
        vehicle.watch.see(time_ms, found.locked);
        let drifts = matches!(frame.positioning, Some(Positioning::Dvl | Positioning::Coasting));
        if number < sheet.earlier_frames {
            // The operator heard of this before the restart.
            vehicle.watch.news(time_ms, drifts);
        }
        let own_dives = sheet.dives.iter().filter(|other| other.mission == 0 && other.vehicle == dive.vehicle);
        if own_dives.map(|dive| dive.newest_ms).any(|newest_ms| newest_ms - time_ms > FRESH_MS) {
            return;
        }
        if found.locked && drifts {
            let (east_m, north_m) = (correction_m.x, correction_m.y);
            vehicle.unsent_fix =
                Some(VisualFix { time_ms, reckoned_since_ms: dive.reckoned_since_ms, east_m, north_m });
        }
        vehicle.unraised.extend(vehicle.watch.news(time_ms, drifts));
    }

    /// Each vehicle's last tile up to a time, and its lock.
    pub fn at(&self, until_ms: UnixMs) -> impl Iterator<Item = (&VehicleId, usize, Lock)> {
        self.0.iter().filter_map(move |(id, VehicleLock { history, .. })| {
            let &(_, tile, found) = history[..history.partition_point(|&(time_ms, ..)| time_ms <= until_ms)].last()?;
            Some((id, tile, found))
        })
    }

    /// Sends the fixes and raises the events of the vehicles that are still at work in this mission.
    pub fn tell(&mut self, fleet: &Fleet, log: &MissionLog) -> Result<(), StoreError> {
        for (id, vehicle) in &mut self.0 {
            let (fix, events) = (vehicle.unsent_fix.take(), std::mem::take(&mut vehicle.unraised));
            let Some(link) = fleet.get(id).filter(|_| fix.is_some() || !events.is_empty()) else { continue };
            if log.wait(log.store.vehicle(id))?.mission.as_ref() != Some(&log.mission.id) {
                continue;
            }
            if fix.is_some() {
                link.fix.send_replace(fix);
            }
            events.into_iter().try_for_each(|event| log.wait(log.store.raise(id, event)))?;
        }
        Ok(())
    }
}

/// Tells a lasting change of lock from a passing fish.
#[derive(Default)]
struct Watch {
    /// Whether it is locked, and since when. `None` until the first lock, since till then there is none to lose.
    state: Option<(bool, UnixMs)>,
    /// Since when the operator has been told that it is lost.
    told_lost_ms: Option<UnixMs>,
    warned_ms: Option<UnixMs>,
}

impl Watch {
    fn see(&mut self, time_ms: UnixMs, locked: bool) {
        if self.state.is_some_and(|(was_locked, _)| was_locked) != locked {
            self.state = Some((locked, time_ms));
        }
    }

    fn news(&mut self, time_ms: UnixMs, drifts: bool) -> Option<Event> {
        let (locked, since_ms) = self.state?;
        let may_warn = self.warned_ms.is_none_or(|warned_ms| time_ms - warned_ms >= WARNING_INTERVAL_MS);
        match self.told_lost_ms {
            None if !locked && may_warn && time_ms - since_ms >= LOST_AFTER_MS => {
                (self.told_lost_ms, self.warned_ms) = (Some(since_ms), Some(time_ms));
                let (severity, effect) = match drifts {
                    true => (Severity::Warning, "The vehicle is on dead reckoning, and will drift."),
                    false => (Severity::Info, "Its frames are placed by navigation alone."),
                };
                let message = format!("Visual lock has been lost for {} s. {effect}", (time_ms - since_ms) / 1000);
                Some(Event::new(severity, "visual_lock_lost", message))
            }
            Some(lost_ms) if locked && time_ms - since_ms >= REGAINED_AFTER_MS => {
                self.told_lost_ms = None;
                let message = format!("Visual lock regained after {} s.", (since_ms - lost_ms) / 1000);
                Some(Event::new(Severity::Info, "visual_lock_regained", message))
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seconds at which there is news, in 150 s of one frame a second.
    fn news(locked_at: impl Fn(i64) -> bool) -> Vec<i64> {
        let mut watch = Watch::default();
        let has_news = |&time_s: &i64| {
            watch.see(time_s * 1000, locked_at(time_s));
            watch.news(time_s * 1000, true).is_some()
        };
        (0..150).filter(has_news).collect()
    }

    #[test]
    fn only_a_lasting_loss_is_told_and_at_most_once_a_minute() {
        assert_eq!(news(|_| false), [0; 0]);
        assert_eq!(news(|time_s| time_s % 5 == 0), [0; 0]);
        assert_eq!(news(|time_s| !(20..50).contains(&time_s)), [30, 52]);
        assert_eq!(news(|time_s| time_s % 20 < 5), [15, 22, 75, 82, 135, 142]);
    }
}
