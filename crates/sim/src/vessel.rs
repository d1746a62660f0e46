//! A hull afloat, with its battery.

use std::f64::consts::TAU;

use crate::{
    Point, Vector, body_axes,
    hull::{Demand, Hull, Motion, Particulars},
    sea::Flow,
};

/// Short enough for the fastest lag of any hull.
const INTEGRATION_STEP_S: f64 = 0.025;
/// The share of cruising power that goes to the computer and the sensors.
const HOTEL_LOAD: f64 = 0.1;

/// The true state of one vehicle.
pub struct Vessel {
    hull: Box<dyn Hull>,
    pub position: Point,
    /// Clockwise from north.
    pub heading_rad: f64,
    pub depth_m: f64,
    pub motion: Motion,
    /// Over the ground.
    pub velocity_m_s: Vector,
    pub battery_pct: f64,
}

impl Vessel {
    /// At rest on the surface, fully charged.
    pub fn new(hull: Box<dyn Hull>, position: Point, heading_rad: f64) -> Self {
        let (motion, velocity_m_s) = (Motion::default(), Vector::zeros());
        Self { hull, position, heading_rad, depth_m: 0.0, motion, velocity_m_s, battery_pct: 100.0 }
    }

    pub fn particulars(&self) -> Particulars {
        self.hull.particulars()
    }

    pub fn step(&mut self, demand: Demand, flow: Flow, step_s: f64) {
        let Particulars { leeway, endurance_s, .. } = self.particulars();
        let drift_m_s = flow.current_m_s + flow.wind_m_s * leeway;
        let parts = (step_s / INTEGRATION_STEP_S).ceil();
        let part_s = step_s / parts;
        for _ in 0..parts as u32 {
            let demand = if self.battery_pct > 0.0 { demand } else { Demand::default() };
            let thrust = self.hull.step(&mut self.motion, demand, part_s);
            self.heading_rad = (self.heading_rad + self.motion.turn_rate_rad_s * part_s).rem_euclid(TAU);
            let (ahead, starboard) = body_axes(self.heading_rad);
            self.velocity_m_s = ahead * self.motion.surge_m_s + starboard * self.motion.sway_m_s + drift_m_s;
            self.position += self.velocity_m_s * part_s;
            self.depth_m = (self.depth_m + self.motion.heave_m_s * part_s).max(0.0);
            // A propeller's power goes as its thrust to the power of one and a half.
            let power = HOTEL_LOAD + (1.0 - HOTEL_LOAD) * thrust * thrust.max(0.0).sqrt();
            self.battery_pct = (self.battery_pct - 100.0 * power * part_s / endurance_s).max(0.0);
        }
    }
}
