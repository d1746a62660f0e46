//! The simulator's walls, and the range sensor that sees them.

use std::sync::Arc;

use leadline_planning::Point;
use leadline_protocol::Ranges;
use leadline_sim::{
    Vessel,
    hull::Particulars,
    ranger::{BEAMS, Ranger},
    walls::{Traffic, Walls},
};

use super::{SimulatorConfig, SimulatorError, pictures::read_walls};

/// The sensor's range is the larger of these.
const RANGE_HULL_LENGTHS: f64 = 20.0;
const RANGE_TURN_RADII: f64 = 8.0;

pub struct Surroundings {
    pub traffic: Traffic,
    pub ranger: Ranger,
}

impl Surroundings {
    /// `None` in open water. If no start is given, it moves the vessel to the roomiest place.
    pub fn new(config: &SimulatorConfig, vessel: &mut Vessel) -> Result<Option<Self>, SimulatorError> {
        let Particulars { length_m, turn_radius_m, .. } = vessel.particulars();
        let walls = match &config.walls {
            Some(file) => read_walls(file, config.scale_m_px)
                .map_err(|cause| SimulatorError::Walls { file: file.clone(), cause })?,
            None if config.harbour => Walls::harbour(config.reef_seed),
            None => return Ok(None),
        };
        if config.start_m.is_none() || !walls.fits(vessel.position, length_m / 2.0) {
            let size_m = walls.size_m().into();
            let clear = walls.starts(length_m / 2.0, 1).pop().ok_or(SimulatorError::NoRoom { length_m, size_m })?;
            if let Some(start_m) = config.start_m {
                return Err(SimulatorError::StartInWall { start_m, length_m, size_m, clear });
            }
            vessel.position = clear;
        }
        let max_range_m = (RANGE_HULL_LENGTHS * length_m).max(RANGE_TURN_RADII * turn_radius_m);
        Ok(Some(Self {
            traffic: Traffic::new(Arc::new(walls), vessel, config.moving_obstacles.into(), config.seed),
            ranger: Ranger::new(config.range_m.unwrap_or(max_range_m), config.seed),
        }))
    }

    /// Call it after the vessel's own step, which began at `from`.
    pub fn step(&mut self, vessel: &mut Vessel, from: Point, step_s: f64) -> Option<Ranges> {
        self.traffic.step(vessel, from, step_s);
        let turn = self.ranger.read(&self.traffic, vessel, step_s)?;
        Some(Ranges {
            first_deg: turn.first_deg,
            step_deg: 360.0 / f64::from(BEAMS),
            max_range_m: self.ranger.max_range_m(),
            ranges_m: turn.ranges_m,
        })
    }
}
