//! What really happened, for those who judge a run.

use std::sync::{Arc, Mutex, PoisonError};

use leadline_planning::Point;

/// Where the simulated vehicle really is. It is for judging a run, never for steering.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Truth {
    /// From the seabed's origin.
    pub position: Point,
    pub heading_deg: f64,
    pub altitude_m: f64,
    pub battery_pct: f64,
    pub collisions: u32,
    /// Where odometry alone puts it, when it has no GPS.
    pub odometry: Option<Point>,
}

/// Reads the truth of a driver that an agent has taken over.
#[derive(Clone, Default)]
pub struct TruthProbe(Arc<Mutex<Truth>>);

impl TruthProbe {
    pub fn read(&self) -> Truth {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn write(&self, truth: Truth) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = truth;
    }
}
