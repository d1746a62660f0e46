//! Corrects dead reckoning by the visual fixes that the station sends.

use leadline_planning::{Point, Vector, geodesy::LocalFrame};
use leadline_protocol::{UnixMs, wire::VisualFix};

use crate::drivers::Readings;

/// A fix from a frame older than this describes drift that has since changed.
const STALE_MS: UnixMs = 60_000;
/// What a fix may differ from the last by, for a loop that closes or a dive that joins another.
const PLAUSIBLE_JUMP_M: f64 = 10.0;
/// And how that grows with the time between them. It is more than a strong current does to a coasting vehicle.
const PLAUSIBLE_DRIFT_M_S: f64 = 0.5;
const BLEND_S: f64 = 1.0;
/// The most that blending adds to the vehicle's apparent speed.
const FASTEST_BLEND_M_S: f64 = 0.25;

#[derive(Default)]
pub struct Correction {
    now_ms: UnixMs,
    /// Of the dead reckoning that the rest belongs to.
    reckoned_since_ms: Option<UnixMs>,
    /// The time of the frame behind `wanted_m`.
    fixed_ms: Option<UnixMs>,
    wanted_m: Vector,
    /// Follows `wanted_m`, so that the helm never sees a jump.
    applied_m: Vector,
}

impl Correction {
    pub fn take(&mut self, fix: VisualFix) -> bool {
        let Some(since_ms) = self.reckoned_since_ms.filter(|&since_ms| fix.reckoned_since_ms == Some(since_ms)) else {
            return false;
        };
        let last_ms = self.fixed_ms.unwrap_or(since_ms);
        if !(last_ms.max(self.now_ms - STALE_MS)..=self.now_ms).contains(&fix.time_ms) {
            return false;
        }
        let offset_m = Vector::new(fix.east_m, fix.north_m);
        let plausible_m = PLAUSIBLE_JUMP_M + PLAUSIBLE_DRIFT_M_S * (fix.time_ms - last_ms) as f64 / 1000.0;
        // One frame gives a second fix when the mosaic has been solved again.
        let is_new = self.fixed_ms != Some(fix.time_ms) || offset_m != self.wanted_m;
        let is_sound = is_new && (offset_m - self.wanted_m).norm() <= plausible_m;
        if is_sound {
            (self.fixed_ms, self.wanted_m) = (Some(fix.time_ms), offset_m);
        }
        is_sound
    }

    /// The readings after a step of `step_s`, with the position corrected.
    pub fn apply(&mut self, readings: Readings, now_ms: UnixMs, step_s: f64) -> Readings {
        if readings.reckoned_since_ms != self.reckoned_since_ms {
            *self = Self { reckoned_since_ms: readings.reckoned_since_ms, ..Self::default() };
        }
        self.now_ms = now_ms;
        if self.fixed_ms.is_none() {
            return readings;
        }
        let step_m = (self.wanted_m - self.applied_m) * (1.0 - (-step_s / BLEND_S).exp());
        self.applied_m += step_m.cap_magnitude(FASTEST_BLEND_M_S * step_s);
        let position = readings.position.filter(|position| position.is_on_earth());
        let position = position.map(|position| LocalFrame::new(position).to_lat_lon(Point::from(self.applied_m)));
        Readings { position, ..readings }
    }

    /// Of the frame behind the last fix.
    pub fn age_s(&self) -> Option<f64> {
        self.fixed_ms.map(|fixed_ms| (self.now_ms - fixed_ms) as f64 / 1000.0)
    }
}
