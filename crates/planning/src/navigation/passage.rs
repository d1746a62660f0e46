//! Paths through free water from one pose to another.

use std::f64::consts::{PI, TAU};

use super::roadmap::Roadmap;
use super::{Dubins, Pose, Water};
use crate::geometry::{polyline_length, rotated};
use crate::{Point, Vector};

/// How many corners of a shortest path one smooth curve may cut out.
const CORNERS_SKIPPED: usize = 6;
/// How many headings are tried from a point that has none.
const HEADINGS: usize = 16;

impl Water {
    /// A polyline between two poses, both included, that stays in the water and turns no tighter than the radius.
    pub fn passage(&self, from: Pose, to: Pose) -> Option<Vec<Point>> {
        if self.radius_m == 0.0 {
            return self.roadmaps[0].shortest(from.at, to.at);
        }
        if let Some((_, path)) = self.curve(from, to, self.direct_limit_m(from, to)) {
            return Some(path);
        }
        let round_obstacles = |roadmap| self.smooth(from, &self.corners_between(roadmap, from, to)?, to);
        self.roadmaps.iter().find_map(round_obstacles)
    }

    /// The length of [`Self::passage`]: exact for a single curve, and a quick estimate round obstacles.
    pub fn passage_length_m(&self, from: Pose, to: Pose) -> Option<f64> {
        if let Some((length_m, _)) = self.curve(from, to, self.direct_limit_m(from, to)) {
            return Some(length_m);
        }
        let corners = self.corners_between(self.roadmaps.last()?, from, to)?;
        Some(polyline_length(&corners) + TAU * self.radius_m)
    }

    /// The shortest passage from a point where the vehicle may face any way.
    pub fn passage_from_point(&self, from: Point, to: Pose) -> Option<Vec<Point>> {
        let toward = (to.at - from).try_normalize(0.0).unwrap_or(to.ahead);
        let headings = if self.radius_m == 0.0 { 1 } else { HEADINGS };
        let pose = |turn: usize| Pose { at: from, ahead: rotated(toward, TAU * turn as f64 / headings as f64) };
        let passages = (0..headings).filter_map(|turn| self.passage(pose(turn), to));
        passages.min_by(|a, b| polyline_length(a).total_cmp(&polyline_length(b)))
    }

    /// A single curve longer than this loops for nothing, and going round the obstacle is better.
    fn direct_limit_m(&self, from: Pose, to: Pose) -> f64 {
        (to.at - from.at).norm() + 4.0 * PI * self.radius_m
    }

    /// The shortest Dubins curve that stays in the water and is shorter than `limit_m`.
    fn curve(&self, from: Pose, to: Pose, limit_m: f64) -> Option<(f64, Vec<Point>)> {
        let curves = Dubins::all(from, to, self.radius_m).into_iter().take_while(|curve| curve.length_m() < limit_m);
        curves.map(|curve| (curve.length_m(), curve.points())).find(|(_, points)| self.is_clear(points))
    }

    /// The shortest polyline on a roadmap. A pose too near the shore for it starts from its turning circle's centre.
    fn corners_between(&self, roadmap: &Roadmap, from: Pose, to: Pose) -> Option<Vec<Point>> {
        let anchor = |pose: Pose| {
            let ahead = [pose.at + pose.ahead * self.radius_m, pose.at + pose.ahead * (3.0 * self.radius_m)];
            let mut places = [pose.at].into_iter().chain(self.free_pivots(pose)).chain(ahead);
            places.find(|&place| roadmap.boundary.contains(place) && self.is_clear(&[pose.at, place]))
        };
        roadmap.shortest(anchor(from)?, anchor(to.reversed())?)
    }

    /// The shortest chain of curves through some of a polyline's corners and midpoints, each faced along it.
    fn smooth(&self, from: Pose, polyline: &[Point], to: Pose) -> Option<Vec<Point>> {
        let mut poses = vec![from];
        for (index, leg) in polyline.windows(2).enumerate() {
            let along = leg[1] - leg[0];
            let ahead = along.try_normalize(0.0).unwrap_or(from.ahead);
            if along.norm() > 3.0 * self.radius_m {
                poses.push(Pose { at: leg[0] + along / 2.0, ahead });
            }
            if let Some(next) = polyline.get(index + 2) {
                let onward: Vector = (next - leg[1]).try_normalize(0.0).unwrap_or(ahead);
                poses.push(Pose { at: leg[1], ahead: (ahead + onward).try_normalize(1e-9).unwrap_or(ahead) });
            }
        }
        poses.push(to);

        // For each pose: the length of the best chain to it, the pose before, and the curve from there.
        let mut best = vec![(f64::INFINITY, 0, Vec::new()); poses.len()];
        best[0].0 = 0.0;
        for next in 1..poses.len() {
            for before in next.saturating_sub(CORNERS_SKIPPED + 1)..next {
                let behind_m = best[before].0;
                if behind_m + (poses[next].at - poses[before].at).norm() < best[next].0
                    && let Some((length_m, curve)) = self.curve(poses[before], poses[next], best[next].0 - behind_m)
                {
                    best[next] = (behind_m + length_m, before, curve);
                }
            }
        }
        let last = poses.len() - 1;
        let chain: Vec<usize> = std::iter::successors(Some(last), |&pose| (pose > 0).then(|| best[pose].1)).collect();
        best[last].0.is_finite().then(|| chain.into_iter().rev().flat_map(|pose| &best[pose].2).copied().collect())
    }
}
