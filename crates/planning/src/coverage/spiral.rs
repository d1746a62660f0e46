//! An outward spiral, cut to the water and to the ground that it is there to see.

use std::f64::consts::TAU;

use super::Job;
use super::tracks::Stroke;
use crate::geometry::{Axis, EdgeGrid, rotated};
use crate::{PlanError, Point};

const MAX_LAPS: f64 = 300.0;
/// 8 degrees. Near its centre a spiral turns a tenth faster than it goes round.
const STEPS_PER_LAP: usize = 45;
/// A spiral curves more tightly than a circle through the same point, so it begins this many turning radii out.
const FIRST_RADII: f64 = 1.1;

impl Job<'_> {
    /// The stretches of the spiral, from the centre outward.
    pub(super) fn spiral(&self, axis: Axis) -> Result<Vec<Stroke>, PlanError> {
        let centre = self.start.unwrap_or_else(|| self.target.centroid());
        let reach_m = self.target.points().map(|point| (point - centre).norm()).fold(0.0, f64::max);
        let laps = (reach_m / self.spacing_m).ceil() + 1.0;
        if laps > MAX_LAPS {
            return Err(PlanError::new(format!(
                "the spiral needs {laps} laps, and the limit is {MAX_LAPS}; widen the spacing, or start nearer the area"
            )));
        }
        let corners = self.spiral_corners(centre, axis, laps as usize);
        let step_m = self.spacing_m.max(self.water.radius_m) / 2.0;
        let points = corners.windows(2).flat_map(|leg| {
            let steps = ((leg[1] - leg[0]).norm() / step_m).floor().max(1.0);
            (0..steps as usize).map(move |step| leg[0].lerp(&leg[1], step as f64 / steps))
        });
        let points: Vec<Point> = points.collect();

        let in_view = EdgeGrid::new(self.target.dilated(0.49 * self.spacing_m).edges());
        let is_useful = |&from: &Point, &to: &Point| {
            (in_view.contains(from) || in_view.contains(to))
                && self.water.contains(from)
                && self.water.contains(to)
                && self.water.is_clear(&[from, to])
        };
        Ok(points.chunk_by(is_useful).filter_map(|stretch| self.with_room_to_turn(stretch)).collect())
    }

    /// Square for a vehicle that stops at corners, and Archimedean for one that keeps way on.
    fn spiral_corners(&self, centre: Point, axis: Axis, laps: usize) -> Vec<Point> {
        let along = |turns: f64| rotated(axis.direction(), TAU * turns);
        if self.water.radius_m == 0.0 {
            let corners = (0..4 * laps + 4).scan(centre, |corner, side| {
                let onward = along((side % 4) as f64 / 4.0) * ((side / 2 + 1) as f64 * self.spacing_m);
                Some(std::mem::replace(corner, *corner + onward))
            });
            return corners.collect();
        }
        let first_m = (FIRST_RADII * self.water.radius_m).max(self.spacing_m / 2.0);
        let turns = (0..=laps * STEPS_PER_LAP).map(|step| step as f64 / STEPS_PER_LAP as f64);
        turns.map(|turns| centre + along(turns) * (first_m + turns * self.spacing_m)).collect()
    }

    /// Shortens a stretch until the vehicle can turn at both of its ends.
    fn with_room_to_turn(&self, stretch: &[Point]) -> Option<Stroke> {
        let has_room = |leg: &[Point]| {
            let exits = [0, 1].map(|end| Stroke(leg.to_vec()).exit(end));
            exits.into_iter().all(|exit| self.water.free_pivots(exit).next().is_some())
        };
        let (first, last) = (stretch.windows(2).position(has_room)?, stretch.windows(2).rposition(has_room)?);
        Some(Stroke(stretch[first..last + 2].to_vec()))
    }
}
