//! Shortest paths round obstacles: A* on the graph of tangents between the boundary's jutting corners.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::geometry::{EdgeGrid, Region, left_of, ring_corners};
use crate::{Point, Vector};

pub struct Roadmap {
    pub boundary: EdgeGrid,
    corners: Vec<Corner>,
}

/// A corner that juts into the water.
struct Corner {
    vertex: Point,
    /// Where a path passes it: just off the vertex, so that rounding cannot put it ashore.
    at: Point,
    /// The unit vectors of the two edges, away from the vertex.
    sides: [Vector; 2],
    /// The corners that a taut path can go on to. Most are never asked for.
    tangents: OnceCell<Vec<usize>>,
}

impl Corner {
    /// Whether a line toward `point` grazes the corner. A shortest path uses no other.
    fn grazes_toward(&self, point: Point) -> bool {
        let line = point - self.vertex;
        let [first, second] = self.sides.map(|side| line.perp(&side));
        first * second >= 0.0 || first.abs().min(second.abs()) <= 2.0 * (self.at - self.vertex).norm()
    }
}

impl Roadmap {
    /// Paths pass corners at a distance of about `margin_m`.
    pub fn new(water: &Region, margin_m: f64) -> Self {
        let corner = |[before, vertex, after]: [Point; 3]| {
            let (arriving, leaving) = ((vertex - before).try_normalize(0.0)?, (after - vertex).try_normalize(0.0)?);
            let outward = (arriving - leaving + left_of(arriving + leaving)).try_normalize(0.0)?;
            let (at, sides) = (vertex + outward * margin_m, [-arriving, leaving]);
            (arriving.perp(&leaving) < 0.0).then(|| Corner { vertex, at, sides, tangents: OnceCell::new() })
        };
        let corners = water.rings().flat_map(|ring| ring_corners(ring)).filter_map(corner).collect();
        Self { boundary: EdgeGrid::new(water.edges()), corners }
    }

    /// The shortest polyline between two points in the water, both included.
    pub fn shortest(&self, from: Point, to: Point) -> Option<Vec<Point>> {
        if !self.boundary.blocks([from, to]) {
            return Some(vec![from, to]);
        }
        // The bits of a positive float sort as the float does.
        let step = |before: Option<usize>, index: usize, behind_m: f64| {
            let origin = before.map_or(from, |before| self.corners[before].at);
            let at = self.corners[index].at;
            let run_m = behind_m + (at - origin).norm();
            Reverse(((run_m + (to - at).norm()).to_bits(), index, before, run_m.to_bits()))
        };
        let first_corners = (0..self.corners.len()).filter(|&index| self.corners[index].grazes_toward(from));
        let mut open: BinaryHeap<_> = first_corners.map(|index| step(None, index, 0.0)).collect();
        let mut came_from: Vec<Option<Option<usize>>> = vec![None; self.corners.len()];
        while let Some(Reverse((_, index, before, run_bits))) = open.pop() {
            let corner = &self.corners[index];
            // A first leg is tested only now, since most never come to the top.
            if came_from[index].is_some() || (before.is_none() && self.boundary.blocks([from, corner.at])) {
                continue;
            }
            came_from[index] = Some(before);
            if corner.grazes_toward(to) && !self.boundary.blocks([corner.at, to]) {
                let corners = std::iter::successors(Some(index), |&index| came_from[index].flatten());
                let mut path: Vec<Point> =
                    [to].into_iter().chain(corners.map(|index| self.corners[index].at)).collect();
                path.push(from);
                path.reverse();
                return Some(path);
            }
            let onward = self.tangents(index).iter().filter(|&&next| came_from[next].is_none());
            open.extend(onward.map(|&next| step(Some(index), next, f64::from_bits(run_bits))));
        }
        None
    }

    fn tangents(&self, index: usize) -> &[usize] {
        let corner = &self.corners[index];
        let is_tangent = |&other: &usize| {
            let next = &self.corners[other];
            other != index
                && corner.grazes_toward(next.vertex)
                && next.grazes_toward(corner.vertex)
                && !self.boundary.blocks([corner.at, next.at])
        };
        corner.tangents.get_or_init(|| (0..self.corners.len()).filter(is_tangent).collect())
    }
}
