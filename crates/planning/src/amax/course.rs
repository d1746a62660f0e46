//! A job under way: the line to follow, and the point on it to steer for.

use super::{
    Rig,
    question::{Job, Work},
    raster::Raster,
};
use crate::{Point, Vector};

#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub at: Point,
    pub along: Vector,
    /// The place on the map that this step sees to. `None` on the way to the job.
    pub place: Option<Point>,
}

pub struct Course {
    pub work: Work,
    pub rectangles: Vec<[Point; 4]>,
    steps: Vec<Step>,
    aim: usize,
    /// Since the aim last moved on.
    pub stalled_s: f64,
}

impl Course {
    pub fn new(way: &[Point], job: Job, raster: Raster) -> Self {
        let mut steps = Vec::new();
        let travel = way.windows(2).map(|leg| (leg, None));
        let outwards = |place: usize| Some(job.outwards.get(place).copied().unwrap_or_default());
        for (leg, outwards) in
            travel.chain(job.points.windows(2).enumerate().map(|(place, leg)| (leg, outwards(place))))
        {
            let along = (leg[1] - leg[0]).try_normalize(0.0).unwrap_or_default();
            let step = |at: Point| Step { at: at + outwards.unwrap_or_default(), along, place: outwards.map(|_| at) };
            steps.extend(raster.along(leg[0], leg[1]).skip(1).map(step));
        }
        Self { work: job.work, rectangles: job.rectangles, steps, aim: 0, stalled_s: 0.0 }
    }

    pub fn aim(&self) -> Option<Step> {
        self.steps.get(self.aim).copied()
    }

    /// From the aim on.
    pub fn rest(&self) -> &[Step] {
        &self.steps[self.aim..]
    }

    /// Moves the aim on until it is well ahead of the vehicle, and returns the steps that it has passed.
    pub fn advance(&mut self, at: Point, rig: &Rig, step_s: f64) -> &[Step] {
        let (before, look_m) = (self.aim, rig.look_m());
        while let Some(step) = self.aim() {
            let (off, is_last) = (step.at - at, self.aim + 1 == self.steps.len());
            let near_m = if is_last { look_m / 2.0 } else { look_m };
            // An obstacle may be keeping it to one side of the line.
            let is_abreast =
                off.norm() < 2.0 * look_m && off.dot(&step.along) < near_m / 2.0 && self.work != Work::Edge;
            if off.norm() >= near_m
                && !is_abreast
                && !(off.norm() < 2.0 * look_m && self.stalled_s > rig.turn_s() / 2.0)
            {
                break;
            }
            self.aim += 1;
        }
        self.stalled_s = if self.aim > before { 0.0 } else { self.stalled_s + step_s };
        &self.steps[before..self.aim]
    }
}
