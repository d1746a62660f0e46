//! A polyline measured along its length.

use leadline_planning::{
    Point, Vector,
    geodesy::{heading_deg, turn_deg},
};

/// Points closer than this are one point: the direction between them means nothing.
const SAME_POINT_M: f64 = 0.005;
/// A bend of more than this is a corner. Arcs are sampled well below it.
const CORNER_DEG: f64 = 22.0;

pub struct Route {
    points: Vec<Point>,
    /// The distance along the route of each point.
    along_m: Vec<f64>,
    /// The index of each point in the list that the route was made from.
    sources: Vec<usize>,
    /// The points that end a smooth run: every corner, and the last.
    run_ends: Vec<usize>,
}

/// A stretch with no corner in it, as the indices of its first and last point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Run {
    pub first: usize,
    pub last: usize,
}

impl Route {
    /// `None` when the points do not go anywhere.
    pub fn new(given: impl IntoIterator<Item = Point>) -> Option<Self> {
        let mut route = Self { points: Vec::new(), along_m: Vec::new(), sources: Vec::new(), run_ends: Vec::new() };
        let mut along_m = 0.0;
        for (source, point) in given.into_iter().enumerate() {
            match route.points.last().map(|last| (point - last).norm()) {
                Some(step_m) if step_m < SAME_POINT_M => continue,
                step_m => along_m += step_m.unwrap_or(0.0),
            }
            route.points.push(point);
            route.along_m.push(along_m);
            route.sources.push(source);
        }
        let last = route.points.len().checked_sub(1).filter(|last| *last > 0)?;
        route.run_ends = (1..last).filter(|point| route.bend_deg(*point).abs() > CORNER_DEG).chain([last]).collect();
        Some(route)
    }

    pub fn length_m(&self) -> f64 {
        self.along_m[self.last()]
    }

    pub fn last(&self) -> usize {
        self.points.len() - 1
    }

    pub fn point(&self, index: usize) -> Point {
        self.points[index]
    }

    pub fn along_m(&self, index: usize) -> f64 {
        self.along_m[index]
    }

    pub fn source(&self, index: usize) -> usize {
        self.sources[index]
    }

    /// The unit vector along the segment that starts at a point.
    pub fn direction(&self, segment: usize) -> Vector {
        (self.points[segment + 1] - self.points[segment]).normalize()
    }

    /// The turn at a point that is neither the first nor the last.
    pub fn bend_deg(&self, index: usize) -> f64 {
        turn_deg(heading_deg(self.direction(index - 1)), heading_deg(self.direction(index)))
    }

    pub fn run_of(&self, segment: usize) -> Run {
        let run = self.run_ends.partition_point(|end| *end <= segment);
        Run { first: run.checked_sub(1).map_or(0, |before| self.run_ends[before]), last: self.run_ends[run] }
    }

    /// The point at a distance along the route. Beyond either end of `run`, its line goes straight on.
    pub fn point_at(&self, run: Run, along_m: f64) -> Point {
        let segment = run.first + self.along_m[run.first + 1..run.last].partition_point(|start| *start <= along_m);
        self.points[segment] + self.direction(segment) * (along_m - self.along_m[segment])
    }

    /// The point at a distance along the whole route, and no further than its end.
    pub fn point_along(&self, along_m: f64) -> Point {
        self.point_at(Run { first: 0, last: self.last() }, along_m.min(self.length_m()))
    }

    /// The heading of the chord from `reach_m` behind to `reach_m` ahead, which smooths the facets of an arc.
    pub fn course_deg(&self, run: Run, along_m: f64, reach_m: f64) -> f64 {
        heading_deg(self.point_at(run, along_m + reach_m) - self.point_at(run, along_m - reach_m))
    }
}
