//! Covering the most ground before a deadline, on a map that is made on the way.
//!
//! AmaxCoverage is from Jeon, Ko, Oh and Kang, "A Practical Robot Coverage Algorithm for Unknown Environments" (2010).
//! A [`Sweeper`] says where to steer at each step. Its slow thinking is handed out as a [`Question`], so that it can be
//! done on another thread.

mod baselines;
mod choice;
mod course;
mod cover;
mod dodge;
mod field;
mod flood;
mod ground;
mod leftovers;
mod question;
mod raster;
mod rectangles;
mod snags;
mod sweeper;
mod walls;

use std::f64::consts::PI;

pub use dodge::Surroundings;
pub use ground::Ground;
pub use question::{Answer, Question};
pub use sweeper::{Order, Senses, Sweeper};

/// Lanes overlap a little, for errors in position and steering.
const SPACING_SHARE: f64 = 0.9;
/// To stop, turn about on the spot and gather way again.
const PIVOT_S: f64 = 1.2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Amax,
    Random,
    Boustrophedon,
}

/// The vehicle, as far as covering ground goes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rig {
    /// The width of ground that it covers.
    pub footprint_m: f64,
    /// Of a circle round the hull, with any clearance that was asked for.
    pub radius_m: f64,
    /// Zero for a hull that turns on the spot.
    pub turn_radius_m: f64,
    pub speed_m_s: f64,
    /// Once all else is done, a hull that turns on the spot creeps through gaps that it barely fits.
    pub squeezes: bool,
}

impl Rig {
    /// What the middle of the hull keeps from an echo.
    pub fn berth_m(&self) -> f64 {
        1.25 * self.radius_m
    }

    fn pivots(&self) -> bool {
        self.turn_radius_m <= 0.0
    }

    /// The room that a place needs on the map. A hull that cannot pivot needs a whole turning circle, so that it can
    /// always leave. One that can is let nearer than its berth, since errors in position thicken the walls of a map.
    fn room_m(&self) -> f64 {
        match self.pivots() {
            true => self.radius_m * if self.squeezes { 0.9 } else { 1.1 },
            false => 1.5 * self.radius_m + self.turn_radius_m,
        }
    }

    fn spacing_m(&self) -> f64 {
        SPACING_SHARE * self.footprint_m
    }

    /// How far ahead on its course it steers for.
    fn look_m(&self) -> f64 {
        (0.5 * self.speed_m_s).max(if self.pivots() { self.radius_m } else { self.turn_radius_m.max(self.radius_m) })
    }

    /// The time that is lost in turning about.
    fn turn_s(&self) -> f64 {
        PIVOT_S + PI * self.turn_radius_m / self.speed_m_s
    }
}
