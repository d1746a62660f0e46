//! What coverage is worked out from: footprints, plans and progress, taken in any order.

use std::collections::BTreeMap;
use std::sync::Arc;

use leadline_protocol::{Leg, Plan, Progress, UnixMs, VehicleId};

use super::footprint::is_plausible;
use super::outlines::{ground_to_see, region_of};
use crate::geodesy::LocalFrame;
use crate::geometry::Region;
use crate::{Point, Vector};

/// No place on Earth is further from an origin. It keeps cell numbers within 32 bits.
const MAX_RANGE_M: f64 = 2.1e7;
/// A route is passed in pieces as long as its spacing, or longer where that would make more than this many.
const MAX_PIECES: f64 = 100_000.0;

/// The footprints, plans and progress of a mission's vehicles, in metres.
#[derive(Debug, Default)]
pub struct SurveyLog {
    vehicles: BTreeMap<VehicleId, VehicleLog>,
}

/// Each list is in order of time.
#[derive(Debug, Default)]
struct VehicleLog {
    footprints: Vec<(UnixMs, [Point; 4])>,
    plans: Vec<(UnixMs, Route)>,
    progress: Vec<(UnixMs, Progress)>,
}

/// Polygons, each as its outline and its holes.
pub(super) type Polygons = Arc<Vec<Vec<Vec<Point>>>>;

#[derive(Debug)]
struct Route {
    area: Polygons,
    /// The part of the area that a follow-up plan sets out to see.
    only: Option<Polygons>,
    spacing_m: f64,
    /// How far along the route each waypoint is.
    waypoints_m: Vec<f64>,
    /// The strips that the survey lines answer for, and how far along the route each ends.
    pieces: Vec<(f64, [Point; 4])>,
}

/// A convex patch of ground that was seen, or that a plan went past.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Stroke {
    pub time_ms: UnixMs,
    /// The number of the vehicle that saw it. Absent when it was only passed.
    pub seen_by: Option<u32>,
    pub corners: [Point; 4],
}

/// A plan's area, and when it counts.
#[derive(Debug, Clone)]
pub(super) struct PlannedArea {
    pub polygons: Polygons,
    pub from_ms: UnixMs,
    /// When another plan took its place, if it was never started.
    pub withdrawn_ms: Option<UnixMs>,
    pub finished_ms: Option<UnixMs>,
}

fn insert_by_time<T>(list: &mut Vec<(UnixMs, T)>, time_ms: UnixMs, item: T) {
    list.insert(list.partition_point(|(other_ms, _)| *other_ms <= time_ms), (time_ms, item));
}

fn in_range(point: &Point) -> bool {
    point.coords.norm() <= MAX_RANGE_M
}

impl SurveyLog {
    /// Corners that [`super::footprint`] would not give are ignored.
    pub fn add_footprint(&mut self, vehicle: &VehicleId, time_ms: UnixMs, corners: [Point; 4]) {
        if is_plausible(&corners) && corners.iter().all(in_range) {
            insert_by_time(&mut self.vehicle(vehicle).footprints, time_ms, corners);
        }
    }

    /// Takes away every footprint, so that they can be added again where they have moved to.
    pub fn clear_footprints(&mut self) {
        self.vehicles.values_mut().for_each(|log| log.footprints.clear());
    }

    /// The plan that the vehicle holds from this time on. `local` is the frame that the footprints are in.
    pub fn add_plan(&mut self, vehicle: &VehicleId, time_ms: UnixMs, plan: &Plan, local: &LocalFrame) {
        insert_by_time(&mut self.vehicle(vehicle).plans, time_ms, Route::new(plan, local));
    }

    /// How far the vehicle was through the plan that it then held.
    pub fn add_progress(&mut self, vehicle: &VehicleId, time_ms: UnixMs, progress: Progress) {
        insert_by_time(&mut self.vehicle(vehicle).progress, time_ms, progress);
    }

    fn vehicle(&mut self, id: &VehicleId) -> &mut VehicleLog {
        self.vehicles.entry(id.clone()).or_default()
    }

    /// Everything seen and passed, in an order that depends only on what the log holds, and the planned areas.
    pub(super) fn history(&self) -> (Vec<Stroke>, Vec<PlannedArea>) {
        let (mut strokes, mut areas) = (Vec::new(), Vec::new());
        for (number, log) in (0..).zip(self.vehicles.values()) {
            let seen = |&(time_ms, corners)| Stroke { time_ms, seen_by: Some(number), corners };
            strokes.extend(log.footprints.iter().map(seen));
            for (index, (from_ms, route)) in log.plans.iter().enumerate() {
                let replaced_ms = log.plans.get(index + 1).map(|(time_ms, _)| *time_ms);
                let first_at = |time_ms| log.progress.partition_point(|(other_ms, _)| *other_ms < time_ms);
                let progress = &log.progress[first_at(*from_ms)..replaced_ms.map_or(log.progress.len(), first_at)];
                let (started, finished_ms) = route.fly(progress, &mut strokes);
                let withdrawn_ms = replaced_ms.filter(|_| !started);
                let area = PlannedArea { polygons: route.area.clone(), from_ms: *from_ms, withdrawn_ms, finished_ms };
                // A finished follow-up has been past its own ground, and says nothing of the rest.
                let part = route.only.clone().map(|polygons| PlannedArea { polygons, ..area.clone() });
                areas.push(PlannedArea { finished_ms: finished_ms.filter(|_| part.is_none()), ..area });
                areas.extend(part);
            }
        }
        let place = |stroke: &Stroke| stroke.corners.map(|corner| (corner.x.to_bits(), corner.y.to_bits()));
        strokes
            .sort_by(|a, b| (a.time_ms, a.seen_by).cmp(&(b.time_ms, b.seen_by)).then_with(|| place(a).cmp(&place(b))));
        (strokes, areas)
    }

    /// The closest line spacing of any plan.
    pub(super) fn spacing_m(&self) -> Option<f64> {
        self.vehicles.values().flat_map(|log| &log.plans).map(|(_, route)| route.spacing_m).min_by(f64::total_cmp)
    }
}

impl Route {
    fn new(plan: &Plan, local: &LocalFrame) -> Self {
        let polygons = |region: &Region| -> Polygons {
            Arc::new(region.shapes().iter().map(|shape| shape.rings().cloned().collect()).collect())
        };
        let ground = ground_to_see(&plan.area, local);
        let only = (!plan.only.is_empty()).then(|| polygons(&region_of(&plan.only, local).intersection(&ground)));
        let spacing_m = if plan.options.spacing_m > 0.0 { plan.options.spacing_m.min(10_000.0) } else { 1.0 };

        let points: Vec<Point> = plan.waypoints.iter().map(|waypoint| local.to_local(waypoint.position())).collect();
        let mut route = Self { area: polygons(&ground), only, spacing_m, waypoints_m: Vec::new(), pieces: Vec::new() };
        if points.is_empty() || !points.iter().all(in_range) {
            return route;
        }
        let length_m: f64 = points.windows(2).map(|leg| (leg[1] - leg[0]).norm()).sum();
        let piece_m = spacing_m.max(length_m / MAX_PIECES);
        let mut along_m = 0.0;
        route.waypoints_m.push(along_m);
        for (ends, waypoint) in points.windows(2).zip(&plan.waypoints[1..]) {
            let leg = ends[1] - ends[0];
            // A transit crosses ground whose own line may be yet to come.
            let pieces = if waypoint.leg == Leg::Survey { (leg.norm() / piece_m).ceil() } else { 0.0 };
            for piece in 0..pieces as u32 {
                let aside = Vector::new(leg.y, -leg.x).normalize() * spacing_m / 2.0;
                let [from, to] = [piece, piece + 1].map(|end| ends[0] + leg * f64::from(end) / pieces);
                let end_m = along_m + (to - ends[0]).norm();
                route.pieces.push((end_m, [from - aside, to - aside, to + aside, from + aside]));
            }
            along_m += leg.norm();
            route.waypoints_m.push(along_m);
        }
        route
    }

    /// Adds the pieces that this progress went past. Returns whether the plan was started, and when it finished.
    fn fly(&self, progress: &[(UnixMs, Progress)], strokes: &mut Vec<Stroke>) -> (bool, Option<UnixMs>) {
        let mut pieces = self.pieces.iter().peekable();
        let mut started = false;
        for &(time_ms, progress) in progress {
            let next = progress.next_waypoint as usize;
            if next == 0 || progress.waypoints as usize != self.waypoints_m.len() {
                continue;
            }
            started = true;
            let (Some(&next_m), Some(length_m)) = (self.waypoints_m.get(next), self.waypoints_m.last()) else {
                return (true, Some(time_ms));
            };
            let along_m = (length_m - progress.remaining_m).max(self.waypoints_m[next - 1]).min(next_m);
            // Ground just astern may still be in the next frame, so it is given a spacing's grace.
            while let Some(&(_, corners)) = pieces.next_if(|(end_m, _)| end_m + self.spacing_m <= along_m) {
                strokes.push(Stroke { time_ms, seen_by: None, corners });
            }
        }
        (started, None)
    }
}
