//! Runs among walls, and how much of the reachable ground they cover.

use leadline_planning::{Point, geodesy::heading_vector};
use leadline_protocol::{Behaviour, Plan};
use leadline_sim::walls::{Reach, Walls};
use serde::Serialize;

use super::{Scenario, SimulationError};
use crate::drivers::{
    Driver,
    simulator::{SimulatorConfig, SimulatorDriver, exploration_of},
};

/// With no deadline, a baseline gets this many times what a sweep with no turn and no overlap would take.
pub const BASELINE_ALLOWANCE: f64 = 4.0;
const CURVE_STEP_S: f64 = 10.0;

/// A behaviour in the whole rectangle of the simulator's walls, which the vehicle knows nothing of. See
/// [`SimulatorConfig::among_walls`]. It is launched along whichever axis has the most room.
pub fn walls_scenario(
    mut simulator: SimulatorConfig,
    behaviour: Behaviour,
    footprint_m: f64,
    deadline_s: Option<f64>,
) -> Result<Scenario, SimulationError> {
    let driver = SimulatorDriver::new(&simulator)?;
    let (start, hull) = (driver.truth_probe().read().position, driver.equipment().hull);
    let mut plan =
        Plan { duration_s: deadline_s.unwrap_or(0.0), ..exploration_of(driver.suggested_survey(), behaviour) };
    plan.options.spacing_m = footprint_m;
    if let Some(walls) = driver.walls() {
        simulator.start_m = Some(start.into());
        simulator.start_heading_deg = clearest_heading_deg(&walls, start);
        if deadline_s.is_none() && behaviour != Behaviour::Amax {
            let reachable_m2 = Reach::new(&walls, start, hull.length_m / 2.0, footprint_m).reachable_m2();
            plan.duration_s = (BASELINE_ALLOWANCE * reachable_m2 / footprint_m / hull.cruise_speed_m_s).ceil();
        }
    }
    Ok(Scenario { simulator, plan, footprint_m: Some(footprint_m), ..Scenario::default() })
}

/// Of the four points of the compass.
pub fn clearest_heading_deg(walls: &Walls, from: Point) -> f64 {
    let room_m = |heading_deg: &f64| walls.cast(from, heading_vector(*heading_deg), f64::INFINITY).unwrap_or(0.0);
    [0.0, 90.0, 180.0, 270.0].into_iter().max_by(|a, b| room_m(a).total_cmp(&room_m(b))).unwrap_or(0.0)
}

/// Of the free ground that a round footprint can touch from wherever the hull can get to, turn radius aside.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ReachReport {
    pub footprint_m: f64,
    pub reachable_m2: f64,
    pub covered_m2: f64,
    pub covered_pct: f64,
    /// Every ten seconds, and at the end.
    pub curve: Vec<CurvePoint>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct CurvePoint {
    pub time_s: f64,
    pub covered_pct: f64,
}

impl ReachReport {
    /// At the last point of the curve that is no later than `time_s`.
    pub fn covered_pct_at(&self, time_s: f64) -> f64 {
        self.curve.iter().rfind(|point| point.time_s <= time_s).map_or(0.0, |point| point.covered_pct)
    }
}

pub(super) struct ReachJudge {
    reach: Reach,
    footprint_m: f64,
    curve: Vec<CurvePoint>,
}

impl ReachJudge {
    pub fn new(walls: &Walls, start: Point, hull_length_m: f64, footprint_m: f64) -> Self {
        let curve = vec![CurvePoint { time_s: 0.0, covered_pct: 0.0 }];
        Self { reach: Reach::new(walls, start, hull_length_m / 2.0, footprint_m), footprint_m, curve }
    }

    fn covered_pct(&self) -> f64 {
        100.0 * self.reach.covered_m2() / self.reach.reachable_m2().max(f64::MIN_POSITIVE)
    }

    pub fn observe(&mut self, time_s: f64, from: Point, to: Point) {
        self.reach.cover(from, to);
        if time_s >= self.curve.len() as f64 * CURVE_STEP_S {
            self.curve.push(CurvePoint { time_s, covered_pct: self.covered_pct() });
        }
    }

    pub fn report(mut self, time_s: f64) -> ReachReport {
        let covered_pct = self.covered_pct();
        self.curve.retain(|point| point.time_s < time_s);
        self.curve.push(CurvePoint { time_s, covered_pct });
        let (reachable_m2, covered_m2) = (self.reach.reachable_m2(), self.reach.covered_m2());
        ReachReport { footprint_m: self.footprint_m, reachable_m2, covered_m2, covered_pct, curve: self.curve }
    }
}
