//! The three sea trials of Girdhar and Dudek (2014), as seeded simulations.

use leadline_planning::{
    Point, Vector,
    geodesy::{LocalFrame, heading_vector},
};
use leadline_protocol::{Area, Behaviour, Plan, PlanOptions, Polygon};
pub use leadline_sim::seabed::Trial;

use super::{Sample, Scenario, Simulation, SimulationError};
use crate::drivers::simulator::{CameraConfig, SimulatorConfig};

/// Of the square that is explored.
const SIDE_M: f64 = 36.0;
const SPEED_M_S: f64 = 0.7;
/// It is launched over bare sand, pointing at the subject and this far from its rim.
const START_M: f64 = 3.0;
const CAMERA: CameraConfig = CameraConfig { width_px: 256, height_px: 192, fov_deg: 60.0, rate_hz: 2.0 };

#[derive(Debug, Clone, Copy)]
pub struct TrialRun {
    pub trial: Trial,
    pub behaviour: Behaviour,
    /// Or else the airboat.
    pub rov: bool,
    pub duration_s: f64,
    /// Draws the seabed, the start, the sensors' noise and the behaviour's choices.
    pub seed: u64,
}

impl TrialRun {
    pub fn track(self) -> Result<Vec<Sample>, SimulationError> {
        let Self { trial, behaviour, rov, duration_s, seed } = self;
        let heading_deg = (137.5 * seed as f64) % 360.0;
        let range_m = START_M + trial.radius_m();
        let start = trial.subject(seed, Trial::CENTRE, range_m / SPEED_M_S) - heading_vector(heading_deg) * range_m;
        let simulator = SimulatorConfig {
            trial: Some(trial),
            seed,
            reef_seed: seed,
            rov,
            start_m: Some(start.into()),
            start_heading_deg: heading_deg,
            cruise_speed_m_s: SPEED_M_S,
            camera: CAMERA,
            ..SimulatorConfig::default()
        };
        let frame = LocalFrame::new(simulator.origin);
        let corner = |corner: [f64; 2]| frame.to_lat_lon(Trial::CENTRE + Vector::from(corner) * SIDE_M / 2.0);
        let outline = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(corner).into();
        let plan = Plan {
            area: Area::of(vec![Polygon { outline, holes: Vec::new() }]),
            options: PlanOptions { speed_m_s: SPEED_M_S, ..PlanOptions::default() },
            behaviour: Some(behaviour),
            duration_s,
            ..Plan::default()
        };
        Ok(Simulation::new(Scenario { simulator, plan, footprint_m: None, duration_s: None, ..Scenario::default() })?
            .collect())
    }

    /// The thing of interest that belongs to a sample's place and time.
    pub fn subject(self, sample: &Sample) -> Point {
        self.trial.subject(self.seed, sample.position, sample.time_s)
    }

    /// The share of a track that is within a metre of the subject's rim.
    pub fn share_near(self, track: &[Sample]) -> f64 {
        let near_m = self.trial.radius_m() + 1.0;
        let near = track.iter().filter(|sample| (self.subject(sample) - sample.position).norm() <= near_m);
        near.count() as f64 / track.len().max(1) as f64
    }
}
