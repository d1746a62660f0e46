//! The water that a vehicle can use, given its clearance and its turning circle.

use super::Pose;
use super::roadmap::Roadmap;
use crate::Point;
use crate::geometry::{Axis, EdgeGrid, Region, Shape, Span, intersect_spans, unite_spans};

/// Arcs are planned this much wider than asked, so that their chords never measure as a tighter turn.
const RADIUS_ALLOWANCE: f64 = 1.005;
/// A channel is tried if it is this many turning radii wide on each side, though the vehicle could not turn round in it.
const NARROWS_RADII: f64 = 0.125;

/// One connected body of free water.
pub struct Water {
    /// The radius of planned arcs. Zero for a vehicle that turns on the spot.
    pub radius_m: f64,
    /// What is kept from every limit so that rounding cannot cross it: a millimetre or so.
    pub margin_m: f64,
    /// No path crosses this.
    pub(super) limits: EdgeGrid,
    /// Where survey lines may run.
    open: EdgeGrid,
    /// Where the centre of a whole turning circle may lie.
    pivots: EdgeGrid,
    /// The roomiest first.
    pub(super) roadmaps: Vec<Roadmap>,
}

impl Water {
    /// Where `free` falls apart, takes the part nearest to `start`, or else the largest.
    /// Returns `None` when the vehicle fits nowhere.
    pub fn new(free: &Region, clearance_m: f64, turn_radius_m: f64, start: Option<Point>) -> Option<Self> {
        let radius_m = turn_radius_m * RADIUS_ALLOWANCE;
        let margin_m = (free.diameter_m() * 1e-7).max(1e-3);
        if 2.0 * (clearance_m + radius_m) >= free.diameter_m() {
            return None;
        }
        let limits = free.eroded(clearance_m);
        let open = free.eroded(clearance_m + margin_m);
        let (passable, pivots) = if radius_m > 0.0 {
            (
                free.eroded(clearance_m + NARROWS_RADII * radius_m + margin_m),
                free.eroded(clearance_m + radius_m + 2.0 * margin_m),
            )
        } else {
            (open.clone(), open.clone())
        };
        let has_room =
            |shape: &&Shape| radius_m == 0.0 || pivots.shapes().iter().any(|room| shape.contains(room.outline[0]));
        let rank = |shape: &Shape| start.map_or(-shape.area_m2(), |start| shape.distance_m(start));
        let reach = passable.shapes().iter().filter(has_room).min_by(|a, b| rank(a).total_cmp(&rank(b)))?.clone();

        let only_reach = passable.retain(|shape| *shape == reach);
        Some(if radius_m > 0.0 {
            let roomy = free.eroded(clearance_m + radius_m + margin_m);
            Self {
                radius_m,
                margin_m,
                limits: EdgeGrid::new(limits.edges()),
                open: EdgeGrid::new(open.edges()),
                pivots: EdgeGrid::new(pivots.retain(|room| reach.contains(room.outline[0])).edges()),
                roadmaps: vec![Roadmap::new(&roomy, margin_m), Roadmap::new(&only_reach, margin_m)],
            }
        } else {
            let roadmap = Roadmap::new(&limits, margin_m);
            let open = EdgeGrid::new(only_reach.edges());
            Self {
                radius_m,
                margin_m,
                limits: roadmap.boundary.clone(),
                pivots: open.clone(),
                open,
                roadmaps: vec![roadmap],
            }
        })
    }

    /// Whether a polyline that starts in the water stays there.
    pub fn is_clear(&self, path: &[Point]) -> bool {
        !path.windows(2).any(|leg| self.limits.blocks([leg[0], leg[1]]))
    }

    /// Whether a route may pass through a point.
    pub fn contains(&self, point: Point) -> bool {
        self.open.contains(point)
    }

    /// Places from which to set out, for a vehicle at `point`: the nearest in the water, then the nearest with room to
    /// turn.
    pub fn footholds(&self, point: Point) -> impl Iterator<Item = Point> + '_ {
        [&self.open, &self.pivots].into_iter().filter_map(move |region| {
            if region.contains(point) {
                return Some(point);
            }
            let shore = region.nearest(point)?;
            Some(shore + (shore - point).try_normalize(0.0).unwrap_or_default() * (self.margin_m / 4.0))
        })
    }

    /// The centres of those of a pose's two turning circles that lie wholly in the water.
    pub fn free_pivots(&self, pose: Pose) -> impl Iterator<Item = Point> + '_ {
        pose.pivots(self.radius_m).into_iter().filter(|&pivot| self.pivots.contains(pivot))
    }

    /// The stretches of a survey line that the vehicle can run to see `wanted`.
    ///
    /// Each ends where there is room to turn, which may be short of `wanted` or past it. The vehicle gives up as much as
    /// `spare_m` more of the line to be able to turn either way.
    pub fn runs(&self, axis: Axis, across: f64, wanted: Span, spare_m: f64) -> Vec<Span> {
        let overrun_m = 4.0 * self.radius_m;
        let line = [wanted[0] - overrun_m, wanted[1] + overrun_m];
        let afloat = self.open.inside_spans(axis, across, line);
        if self.radius_m == 0.0 {
            return afloat;
        }
        let inset = |[low, high]: Span| [low + self.margin_m, high - self.margin_m];
        let room =
            |side: f64| self.pivots.inside_spans(axis, across + side * self.radius_m, line).into_iter().map(inset);
        let (left, right) = (Vec::from_iter(room(1.0)), Vec::from_iter(room(-1.0)));
        let (both_ways, one_way) = (intersect_spans(&left, &right), unite_spans([left, right].concat()));
        let run = |stretch: Span| {
            let (both_ways, one_way) = (intersect_spans(&both_ways, &[stretch]), intersect_spans(&one_way, &[stretch]));
            let end = |wanted: f64, outward: f64| {
                let possible = stop_near(&one_way, wanted, outward)?;
                let goal = if (possible - wanted) * outward > 0.0 { wanted } else { possible };
                let roomy = stop_near(&both_ways, goal, outward);
                Some(roomy.filter(|roomy| (roomy - goal).abs() <= spare_m).unwrap_or(possible))
            };
            let [low, high] = [end(wanted[0], -1.0)?, end(wanted[1], 1.0)?];
            (low < high && low < wanted[1] + spare_m && high > wanted[0] - spare_m).then_some([low, high])
        };
        afloat.into_iter().filter_map(run).collect()
    }
}

/// The first place in `room` at or past `wanted`, going `outward`. Failing that, the last one before it.
fn stop_near(room: &[Span], wanted: f64, outward: f64) -> Option<f64> {
    let stops = || room.iter().map(|&[low, high]| wanted.clamp(low, high));
    let nearest = |a: &f64, b: &f64| (a - wanted).abs().total_cmp(&(b - wanted).abs());
    stops().filter(|stop| (stop - wanted) * outward >= 0.0).min_by(nearest).or_else(|| stops().min_by(nearest))
}
