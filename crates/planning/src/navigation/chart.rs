//! A vehicle's own way to a point: to join a plan, to go to a target, and to go home.

use leadline_protocol::{Area, Zone};

use super::{Pose, Water};
use crate::coverage::Site;
use crate::geodesy::LocalFrame;
use crate::geometry::{Region, Shape, bounding_box, convex, nearest_on_edges, polyline_length, rotated};
use crate::{Point, Vector};

/// How far past an edge a point is moved to be surely on its other side.
const NUDGE_M: f64 = 0.05;
/// The outside of a fence is a zone this wide.
const BEYOND_FENCE_M: f64 = 2000.0;

/// Where a vehicle may go. The default is open water.
#[derive(Debug, Clone, Default)]
pub struct Chart {
    /// Holes and keep-out zones.
    forbidden: Region,
    /// The water inside the outline, where the outside is to be kept out of too.
    inside: Option<Region>,
}

/// The way that is asked for. Sizes are in metres.
#[derive(Debug, Clone, Copy)]
pub struct Errand {
    pub from: Pose,
    pub to: Point,
    /// The unit vector to arrive along, where that matters.
    pub arrive: Option<Vector>,
    pub turn_radius_m: f64,
    pub clearance_m: f64,
    /// Kept on top of the clearance where there is room, for errors in steering.
    pub margin_m: f64,
}

impl Chart {
    pub fn new(area: &Area, local: &LocalFrame) -> Self {
        let site = Site::from_area(area, local);
        let holes = Region::inside_rings(site.area.iter().map(|shape| &shape.outline))
            .without(&Region::from_shapes(&site.area));
        let forbidden = Region::unite([holes, Region::from_shapes(&site.keep_out_zones)]);
        let inside = (area.outside == Zone::KeepOut).then(|| site.free_water(0.0)).filter(|inside| !inside.is_empty());
        Self { forbidden, inside }
    }

    /// With more to keep out of, and perhaps a fence to stay inside.
    pub fn with_zones(self, keep_out: Region, fence: Option<&Region>) -> Self {
        let beyond =
            fence.and_then(|fence| Some(square_round(bounding_box(fence.points())?, BEYOND_FENCE_M).without(fence)));
        let added = Region::unite([keep_out].into_iter().chain(beyond));
        let inside = self.inside.map(|inside| inside.without(&added)).filter(|inside| !inside.is_empty());
        Self { forbidden: Region::unite([self.forbidden, added]), inside }
    }

    pub fn forbidden(&self) -> &Region {
        &self.forbidden
    }

    /// The water inside the outline, where the outside is land.
    pub fn inside(&self) -> Option<&Region> {
        self.inside.as_ref()
    }

    /// The distance to the nearest hole or zone, negative inside one.
    pub fn room_m(&self, at: Point) -> f64 {
        let distance_m = nearest_on_edges(self.forbidden.edges(), at).map_or(f64::INFINITY, |edge| (edge - at).norm());
        if self.forbids(at) { -distance_m } else { distance_m }
    }

    /// Whether a point lies in a hole or a keep-out zone.
    pub fn forbids(&self, point: Point) -> bool {
        self.forbidden.contains(point)
    }

    /// A polyline that enters no hole or keep-out zone, or `None` where they wall the two ends off from each other.
    ///
    /// An end that lies outside the outline, or in a zone, is joined by the shortest crossing. Where there is no room
    /// for all that was asked, the way gives up the margin, then its smooth turns, and last of all the clearance.
    pub fn way(&self, errand: Errand) -> Option<Vec<Point>> {
        let ends = [errand.from.at, errand.to];
        let [from, to] = ends.map(|end| if self.forbids(end) { beyond_edge(&self.forbidden, end) } else { end });
        let ahead = (from - ends[0]).try_normalize(0.0).unwrap_or(errand.from.ahead);
        let errand = Errand { from: Pose { at: from, ahead }, to, ..errand };

        let room_m = 10.0 * errand.turn_radius_m + 4.0 * (errand.clearance_m + errand.margin_m) + 10.0;
        let everything = self.forbidden.points().chain(self.inside.iter().flat_map(Region::points)).chain([from, to]);
        let open = square_round(bounding_box(everything)?, room_m).without(&self.forbidden);
        let bounded = self.inside.as_ref().and_then(|inside| with_crossings(inside, &open, errand));
        let way = bounded.and_then(|water| best_way(&water, errand)).or_else(|| best_way(&open, errand))?;
        Some([ends[0]].into_iter().chain(way).chain([ends[1]]).collect())
    }
}

/// One body of the water `inside`, and a lane to it from each end that lies elsewhere.
fn with_crossings(inside: &Region, open: &Region, errand: Errand) -> Option<Region> {
    let (from, to) = (errand.from.at, errand.to);
    let rank = |shape: &Shape| shape.distance_m(from) + shape.distance_m(to);
    let nearest = inside.shapes().iter().min_by(|a, b| rank(a).total_cmp(&rank(b)))?;
    let body = inside.clone().retain(|shape| shape == nearest);
    let track = |from: Point, to: Point| {
        let errand = Errand { from: Pose { at: from, ..errand.from }, to, turn_radius_m: 0.0, ..errand };
        best_way(open, errand)
    };
    let outside = [from, to].into_iter().filter(|&end| !body.contains(end));
    let mut crossings: Vec<_> = outside.map(|end| track(end, beyond_edge(&body, end))).collect::<Option<_>>()?;
    if let [first, second] = &crossings[..] {
        let by_the_water_m = polyline_length(first) + polyline_length(second);
        let direct = track(from, to).filter(|direct| polyline_length(direct) <= by_the_water_m);
        crossings = direct.map_or(crossings, |direct| vec![direct]);
    }
    // Wide enough to turn round in.
    let half_width_m = 2.2 * errand.turn_radius_m + errand.clearance_m + errand.margin_m + 2.0 * NUDGE_M;
    let lane = |leg: &[Point]| convex::swath([leg[0], leg[1]], 2.0 * half_width_m);
    let lanes = Region::inside_rings(crossings.iter().flat_map(|crossing| crossing.windows(2)).map(lane));
    Some(Region::unite([body, lanes.intersection(open)]))
}

fn best_way(free: &Region, errand: Errand) -> Option<Vec<Point>> {
    let Errand { from, to, turn_radius_m: radius_m, clearance_m, margin_m, .. } = errand;
    let (roomy_m, least_m) = (clearance_m + margin_m, clearance_m.max(margin_m / 2.0));
    let wanted = [(roomy_m, radius_m), (least_m, radius_m), (roomy_m, 0.0), (least_m, 0.0)];
    // Through narrows it keeps as much distance as it can.
    let squeezed = [0.5, 0.25, 0.125, 0.0].map(|share| [(share * least_m, radius_m), (share * least_m, 0.0)]);
    let mut tries: Vec<_> = wanted.into_iter().chain(squeezed.into_iter().flatten()).collect();
    tries.dedup();
    tries.into_iter().find_map(|(berth_m, radius_m)| {
        // An end that is already too near the shore keeps what distance it has, and only close by.
        let near_end = |end: Point| {
            let off_m = 0.9 * (nearest_on_edges(free.edges(), end)? - end).norm();
            let reach_m = 3.0 * berth_m + 4.0 * radius_m;
            (off_m < berth_m).then(|| free.intersection(&square_round([end; 2], reach_m)).eroded(off_m))
        };
        let parts = [from.at, to].into_iter().filter_map(near_end).chain([free.eroded(berth_m)]);
        let region = Region::unite(parts);
        let water = Water::new(&region, 0.0, radius_m, Some(from.at))?;
        (region.contains(from.at) && region.contains(to)).then(|| passage(&water, errand))?
    })
}

fn passage(water: &Water, Errand { from, to, arrive, .. }: Errand) -> Option<Vec<Point>> {
    // A straight lead-in lets the vehicle settle before it gets there.
    let lined_up = |ahead: Vector| {
        let lead_ins = [water.radius_m, 0.0].map(|lead_m| to - ahead * lead_m);
        let mut clear = lead_ins.into_iter().filter(|&at| water.is_clear(&[at, to]));
        clear.find_map(|at| water.passage(from, Pose { at, ahead }))
    };
    let facing_any_way = || Some(water.passage_from_point(to, from.reversed())?.into_iter().rev().collect());
    let mut way: Vec<Point> = arrive.and_then(lined_up).or_else(facing_any_way)?;
    way.push(to);
    Some(way)
}

/// The nearest place on the other side of a region's boundary.
fn beyond_edge(region: &Region, point: Point) -> Point {
    let edge = nearest_on_edges(region.edges(), point).unwrap_or(point);
    // Straight on from a sharp corner may still be on this side.
    let onward = (edge - point).try_normalize(0.0).unwrap_or(Vector::x()) * NUDGE_M;
    let mut places = (0..16).map(|turn| edge + rotated(onward, 0.4 * f64::from(turn)));
    places.find(|&place| region.contains(place) != region.contains(point)).unwrap_or(edge)
}

fn square_round([low, high]: [Point; 2], room_m: f64) -> Region {
    let (low, high) = (low - Vector::repeat(room_m), high + Vector::repeat(room_m));
    Region::inside_rings([[low, Point::new(high.x, low.y), high, Point::new(low.x, high.y)]])
}
