//! The map of what the range sensor has seen, and getting round what was not on the chart.

use leadline_planning::{
    Point,
    geodesy::turn_deg,
    geometry::Edge,
    grid::{Detour, OccupancyGrid, beams},
};
use leadline_protocol::{Event, Ranges, Scan, Severity};

use super::{Pilot, Task, chore::Chore, navigator::Fix, way::Way};

/// A scan is logged once the vehicle has moved this share of the sensor's range or turned this far, or after a while.
const LOG_RANGE_SHARE: f64 = 0.05;
const LOG_TURN_DEG: f64 = 90.0;
const LOG_INTERVALS_S: [f64; 2] = [1.0, 10.0];
/// A way is not laid again sooner than this.
const RELAY_S: f64 = 1.0;

#[derive(Default)]
pub struct Obstacles {
    /// Yet to be put on the map.
    ranges: Option<Ranges>,
    to_log: Option<Scan>,
    /// Of the last scan that was logged.
    logged: Option<Fix>,
    since_logged_s: f64,
    /// The search for a way to a point, which is repaired and not repeated.
    pub detour: Option<(Point, Detour)>,
    since_laid_s: f64,
}

impl Pilot {
    /// Call it before the step in which they were read.
    pub fn take_ranges(&mut self, ranges: Option<Ranges>) {
        self.obstacles.ranges = ranges;
    }

    pub fn take_scan(&mut self) -> Option<Scan> {
        self.obstacles.to_log.take()
    }

    pub(super) fn map_ranges(&mut self, fix: Option<Fix>, step_s: f64) {
        let obstacles = &mut self.obstacles;
        obstacles.since_logged_s += step_s;
        obstacles.since_laid_s += step_s;
        let (Some(ranges), Some(fix), Some(frame)) = (obstacles.ranges.take(), fix, self.frame) else { return };
        let echoes = beams(fix.heading_deg, &ranges).filter(|(.., is_echo)| *is_echo);
        self.echoes = echoes.map(|(along, range_m, _)| fix.position + along * range_m).collect();
        // From a place that is only reckoned, they would smear the map.
        if fix.reckoned_s > 0.0 {
            return;
        }
        let map = self.map.get_or_insert_with(|| OccupancyGrid::suited_to(self.hull.length_m, ranges.max_range_m));
        map.add_scan(fix.position, fix.heading_deg, &ranges);
        let has_moved = obstacles.logged.is_none_or(|last| {
            (last.position - fix.position).norm() > LOG_RANGE_SHARE * ranges.max_range_m
                || turn_deg(last.heading_deg, fix.heading_deg).abs() > LOG_TURN_DEG
        });
        if obstacles.since_logged_s >= LOG_INTERVALS_S[usize::from(!has_moved)] {
            let position = frame.to_lat_lon(fix.position);
            obstacles.to_log = Some(Scan { position, heading_deg: fix.heading_deg, ranges });
            (obstacles.logged, obstacles.since_logged_s) = (Some(fix), 0.0);
        }
    }

    /// The latest echoes as edges of no length, thinned to what the geofence needs. A sweep goes closer, and looks
    /// after itself.
    pub(super) fn echo_edges(&self) -> Vec<Edge> {
        let is_sweep = self.plan.as_ref().and_then(|loaded| loaded.plan.behaviour).is_some_and(|kind| kind.is_sweep());
        if is_sweep && self.task == (Task::Survey { on_line: true }) {
            return Vec::new();
        }
        let mut edges: Vec<Edge> = self.echoes.iter().map(|&echo| [echo; 2]).collect();
        edges.dedup_by(|next, kept| (next[0] - kept[0]).norm() < self.hull.length_m / 4.0);
        edges
    }

    /// The distance to the nearest obstacle on the map, or `most_m` if that is less.
    pub(super) fn obstacle_room_m(&self, at: Point, most_m: f64) -> f64 {
        let near = self.map.iter().flat_map(|map| map.obstacles_near(at, most_m));
        near.map(|obstacle| (obstacle - at).norm()).fold(most_m, f64::min)
    }

    /// What a way round an obstacle keeps from it. Its corners are sharp, so a hull with a turn radius needs more.
    pub(super) fn detour_clearance_m(&self, fix: &Fix) -> f64 {
        self.margin_m(fix) + self.hull.length_m / 8.0 + 0.6 * self.hull.turn_radius_m
    }

    /// Lays the way again, by D*, if an obstacle lies on the stretch of it ahead.
    pub(super) fn avoid_obstacles(&mut self, fix: &Fix, to: Point) -> Option<()> {
        let (map, Way::Laid(way)) = (self.map.as_ref()?, self.way.as_ref()?) else { return None };
        let clearance_m = self.detour_clearance_m(fix);
        let (least_m, look_m) = (0.7 * clearance_m, 6.0 * self.hull.turn_radius_m + 8.0 * self.hull.length_m);
        // It may have to start or end nearer than that.
        let [from_room_m, to_room_m] = [fix.position, to].map(|end| 0.8 * self.obstacle_room_m(end, clearance_m));
        let is_tight = |along_m: f64| {
            let at = way.ahead(along_m);
            let by_end = |end: Point, room_m| if (at - end).norm() < 2.0 * clearance_m { room_m } else { least_m };
            self.obstacle_room_m(at, least_m)
                < least_m.min(by_end(fix.position, from_room_m)).min(by_end(to, to_room_m))
        };
        let mut ahead_m = (0..=(2.0 * look_m / least_m) as u32).map(|step| f64::from(step) * least_m / 2.0);
        if self.obstacles.since_laid_s < RELAY_S || !ahead_m.any(is_tight) {
            return None;
        }
        let (map, from, chart) = (map.clone(), fix.position, self.chart()?);
        let kept = self.obstacles.detour.take().filter(|(target, _)| *target == to);
        if kept.is_none() {
            let event = Event::new(Severity::Info, "detour", "Going round an obstacle that is not on the chart.");
            self.events.push(Event { place: self.readings.position, ..event });
        }
        let room_m = (to - from).norm().max(100.0 * self.hull.length_m);
        let search = move || {
            let shore = chart.inside().filter(|inside| inside.contains(from) && inside.contains(to));
            let walls = shore.unwrap_or(chart.forbidden()).edges();
            let fresh = || Detour::new([from, to], room_m, clearance_m, map.cell_m(), walls);
            let mut detour = kept.map_or_else(fresh, |(_, detour)| detour);
            Some((detour.way(&map, from)?, Some(detour)))
        };
        self.way = Some(Way::Laying(Chore::start(self.workplace, search), from));
        self.obstacles.since_laid_s = 0.0;
        Some(())
    }
}
