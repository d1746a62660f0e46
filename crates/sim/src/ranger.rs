//! A level, scanning range sensor.

use std::f64::consts::TAU;

use crate::{Vessel, body_axes, noise::Noise, walls::Traffic};

pub const BEAMS: u32 = 180;
const INTERVAL_S: f64 = 0.2;
/// The standard deviation of a range is this, and a share of the range.
const ERROR_M: f64 = 0.01;
const ERROR_SHARE: f64 = 0.003;
const DROPOUT_SHARE: f64 = 0.02;
/// The beams of one turn fall between those of the last, by this share of their spacing.
const STAGGER: f64 = 0.375;

/// One turn, with the beams evenly spaced clockwise.
pub struct Turn {
    /// From the bow.
    pub first_deg: f64,
    /// To the centimetre. `None` is a dropout, and the most range is no echo.
    pub ranges_m: Vec<Option<f32>>,
}

pub struct Ranger {
    max_range_m: f64,
    noise: Noise,
    due_s: f64,
    phase: f64,
}

impl Ranger {
    pub fn new(max_range_m: f64, seed: u64) -> Self {
        Self { max_range_m, noise: Noise::new(seed, 9), due_s: 0.0, phase: 0.0 }
    }

    pub fn max_range_m(&self) -> f64 {
        self.max_range_m
    }

    /// A turn, if one is due after a step of `step_s`. All its beams are of one instant.
    pub fn read(&mut self, traffic: &Traffic, vessel: &Vessel, step_s: f64) -> Option<Turn> {
        self.due_s -= step_s;
        if self.due_s > step_s / 2.0 {
            return None;
        }
        (self.due_s, self.phase) = (INTERVAL_S, (self.phase + STAGGER).fract());
        let beam = |index: u32| {
            if self.noise.chance(DROPOUT_SHARE) {
                return None;
            }
            let (along, _) = body_axes(vessel.heading_rad + (f64::from(index) + self.phase) * TAU / f64::from(BEAMS));
            let echo_m = traffic.cast(vessel.position, along, self.max_range_m);
            let echo_m = echo_m.map(|range_m| range_m + self.noise.normal() * (ERROR_M + ERROR_SHARE * range_m));
            let echo_m = echo_m.map(|range_m| ((range_m * 100.0).round() / 100.0).clamp(0.01, self.max_range_m));
            Some(echo_m.unwrap_or(self.max_range_m) as f32)
        };
        let ranges_m = (0..BEAMS).map(beam).collect();
        Some(Turn { first_deg: self.phase * 360.0 / f64::from(BEAMS), ranges_m })
    }
}
