//! Dead reckoning from a position that the vehicle has been told.

use std::collections::VecDeque;

use leadline_planning::{Point, Vector, geodesy::LocalFrame};
use leadline_protocol::{LatLon, UnixMs};

use crate::drivers::Sensed;

/// How long ago the vehicle may have been where it is told that it was.
const MEMORY_MS: UnixMs = 120_000;

#[derive(Default)]
pub struct Datum {
    /// Of the driver's dead reckoning. Absent while it has none.
    reckoned_since_ms: Option<UnixMs>,
    last_position: Option<LatLon>,
    /// How far the vehicle has run since that began, at each recent step.
    run_m: VecDeque<(UnixMs, Vector)>,
    told: Option<Told>,
}

struct Told {
    place: LocalFrame,
    /// The run at that place.
    run_m: Vector,
    since_ms: UnixMs,
}

impl Datum {
    /// Says where the vehicle was at `time_ms`, or is now.
    pub fn set(&mut self, position: LatLon, time_ms: Option<UnixMs>) -> Result<(), String> {
        if !position.is_on_earth() {
            return Err("The position is not on Earth.".to_owned());
        }
        let (Some(&(first_ms, _)), Some(&(now_ms, _))) = (self.run_m.front(), self.run_m.back()) else {
            return Err("Only a vehicle that is diving on dead reckoning can be told its position.".to_owned());
        };
        let time_ms = time_ms.unwrap_or(now_ms);
        if !(first_ms..=now_ms).contains(&time_ms) {
            let memory_s = (now_ms - first_ms) / 1000;
            return Err(format!(
                "The position is not from the last {memory_s} s, which is all that it can reckon from."
            ));
        }
        let run_m = self.run_m[self.run_m.partition_point(|&(then_ms, _)| then_ms < time_ms)].1;
        self.told = Some(Told { place: LocalFrame::new(position), run_m, since_ms: now_ms });
        Ok(())
    }

    /// Once told, its positions are a new dead reckoning, in its frames too.
    pub fn apply(&mut self, sensed: &mut Sensed, now_ms: UnixMs, step_s: f64) {
        let readings = &mut sensed.readings;
        if readings.reckoned_since_ms != self.reckoned_since_ms {
            *self = Self { reckoned_since_ms: readings.reckoned_since_ms, ..Self::default() };
        }
        if self.reckoned_since_ms.is_none() {
            return;
        }
        let position = readings.position.filter(|position| position.is_on_earth());
        let step_m = match (std::mem::replace(&mut self.last_position, position), position) {
            (Some(from), Some(to)) => Some(LocalFrame::new(from).to_local(to).coords),
            _ => readings.velocity_m_s.map(|velocity_m_s| velocity_m_s * step_s),
        };
        let step_m = step_m.filter(|step_m| step_m.norm().is_finite());
        let run_m = self.run_m.back().map_or(Vector::zeros(), |&(_, run_m)| run_m + step_m.unwrap_or_default());
        self.run_m.push_back((now_ms, run_m));
        while self.run_m.front().is_some_and(|&(then_ms, _)| now_ms - then_ms > MEMORY_MS) {
            self.run_m.pop_front();
        }
        if let Some(told) = &self.told {
            // With no measure of its motion, it does not know where it is.
            readings.position = step_m.map(|_| told.place.to_lat_lon(Point::from(run_m - told.run_m)));
            readings.reckoned_since_ms = Some(told.since_ms);
            if let Some(exposure) = &mut sensed.exposure {
                (exposure.frame.position, exposure.frame.reckoned_since_ms) = (readings.position, Some(told.since_ms));
            }
        }
    }
}
