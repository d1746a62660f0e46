//! Dead reckoning from distance run and angle turned, with no compass.

use std::f64::consts::{PI, TAU};

use crate::{Point, Vector, Vessel, body_axes, noise::Noise, sensors::Measurement};

/// The heading veers by this for each metre run, times the drift: 0.2° a metre at 2%.
const VEER_RAD_M: f64 = 10.0 * PI / 180.0;

pub struct Odometry {
    drift_share: f64,
    /// Whether distances, turns and the veer err high or low.
    signs: [f64; 3],
    noise: Noise,
    /// The true position and heading at the last reading.
    last: (Point, f64),
    position: Point,
    heading_rad: f64,
}

impl Odometry {
    /// It starts from the truth. Every distance and every turn is out by `drift_share`, the same way throughout, and by
    /// as much again at random over a metre or a radian. Zero makes it perfect.
    pub fn new(drift_share: f64, vessel: &Vessel, seed: u64) -> Self {
        let (mut noise, Vessel { position, heading_rad, .. }) = (Noise::new(seed, 11), vessel);
        let signs = [(); 3].map(|()| noise.normal().signum());
        Self {
            drift_share,
            signs,
            noise,
            last: (*position, *heading_rad),
            position: *position,
            heading_rad: *heading_rad,
        }
    }

    pub fn position(&self) -> Point {
        self.position
    }

    pub fn step(&mut self, vessel: &Vessel) {
        let (from, from_rad) = std::mem::replace(&mut self.last, (vessel.position, vessel.heading_rad));
        let (moved_m, turned_rad) = (vessel.position - from, (vessel.heading_rad - from_rad + PI).rem_euclid(TAU) - PI);
        let (run_m, [stretch, overturn, veer]) = (moved_m.norm(), self.signs);
        let slip_rad = overturn * turned_rad
            + veer * VEER_RAD_M * run_m
            + self.noise.normal() * (turned_rad.abs() + VEER_RAD_M * run_m).sqrt();
        self.heading_rad = (self.heading_rad + turned_rad + self.drift_share * slip_rad).rem_euclid(TAU);
        let slip_m = moved_m * stretch + self.noise.vector() * run_m.sqrt();
        self.position += self.as_reckoned(moved_m + slip_m * self.drift_share);
    }

    fn as_reckoned(&self, truth: Vector) -> Vector {
        let (north, east) = body_axes(self.heading_rad - self.last.1);
        east * truth.x + north * truth.y
    }

    /// Puts its own position, heading and velocity in the place of those measured.
    pub fn reckon(&self, measured: &mut Measurement) {
        measured.position = self.position;
        measured.heading_deg = self.heading_rad.to_degrees();
        measured.velocity_m_s = self.as_reckoned(measured.velocity_m_s) * (1.0 + self.signs[0] * self.drift_share);
    }
}
