//! Keeping a hull that turns on the spot off what its sensor sees now.
//!
//! Echoes are placed by the same fix as the hull, so an error in position, which is as large as the berth to spare,
//! drops out.

use std::f64::consts::PI;

use super::Rig;
use crate::{Point, Vector, geometry::rotated};

const COURSES_A_SIDE: u32 = 45;
/// In radians off the wanted course, for coming a whole radius of the hull within the berth.
const TRESPASS_COST: f64 = 14.0;
/// Low enough for it to go into a gap that is narrower than the berth.
const SQUEEZING_COST: f64 = 6.0;
/// For each radian of turn, so that it does not dither between two ways round.
const TURN_COST: f64 = 0.3;
/// It could stop in this time.
const BRAKING_S: f64 = 0.35;
/// In radii of the hull: it stops this far from an echo.
const STOPPING_RADII: f64 = 1.09;
const PINCHED_RADII: f64 = 1.05;
/// Of its speed, while it squeezes past something.
const CREEPING_SHARE: f64 = 0.2;

/// The echoes close by, measured from the middle of the hull.
pub struct Surroundings {
    rig: Rig,
    echoes: Vec<Vector>,
}

impl Surroundings {
    /// `echoes` are in the order of their beams.
    pub fn new(rig: Rig, at: Point, echoes: &[Point]) -> Self {
        let reach_m = rig.berth_m() + 2.0 * rig.look_m();
        let near: Vec<Vector> = echoes.iter().map(|echo| echo - at).filter(|off| off.norm() < reach_m).collect();
        // Noise would bring a wall nearer, since it is the nearest echo that counts.
        let smoothed = (0..near.len()).map(|place| {
            let beside = near[place.saturating_sub(2)..(place + 3).min(near.len())].iter();
            let beside = beside.filter(|other| (*other - near[place]).norm() < rig.radius_m / 4.0);
            let (sum, count) = beside.fold((Vector::zeros(), 0.0), |(sum, count), other| (sum + other, count + 1.0));
            sum / count
        });
        Self { rig, echoes: smoothed.collect() }
    }

    /// The course over the ground that is nearest to the one wanted and keeps the berth. Both are unit vectors.
    pub fn course(&self, wanted: Vector, heading: Vector) -> Vector {
        let off_wanted = (0..=COURSES_A_SIDE).map(|turn| PI * f64::from(turn) / f64::from(COURSES_A_SIDE));
        let mut best = (f64::INFINITY, wanted);
        for (off, side) in off_wanted.flat_map(|off| [(off, 1.0), (off, -1.0)]) {
            if off >= best.0 {
                break;
            }
            let course = rotated(wanted, off * side);
            let cost = off + self.trespass(course) + TURN_COST * course.angle(&heading);
            if cost < best.0 {
                best = (cost, course);
            }
        }
        best.1
    }

    /// Whether it has come as near to something as it ever should.
    pub(super) fn is_pinched(&self) -> bool {
        nearest_m(&self.echoes, Vector::zeros()) < PINCHED_RADII * self.rig.radius_m
    }

    /// The fastest that it may go along a unit vector, and still stop short of every echo.
    pub fn most_speed_m_s(&self, along: Vector) -> f64 {
        let (rig, room_m) = (self.rig, nearest_m(&self.echoes, Vector::zeros()));
        let radius_m = STOPPING_RADII * rig.radius_m;
        let runs_m = self.echoes.iter().filter_map(|echo| {
            let (ahead_m, abeam_m) = (echo.dot(&along), echo.perp(&along));
            // What is abeam comes no nearer, but in a squeeze it marks a gap that is too narrow to go on into.
            let least_ahead_m = if rig.squeezes { 0.0 } else { 0.1 * rig.radius_m };
            let is_in_way = ahead_m > least_ahead_m && abeam_m.abs() < radius_m;
            is_in_way.then(|| (ahead_m - (radius_m.powi(2) - abeam_m.powi(2)).sqrt()).max(0.0))
        });
        let run_m = runs_m.fold(f64::INFINITY, f64::min);
        let share = if rig.squeezes && room_m < rig.berth_m() { CREEPING_SHARE } else { 1.0 };
        (share * rig.speed_m_s).min(run_m / BRAKING_S)
    }

    /// The cost of coming too near on a course. One point alone would let it cut a corner.
    fn trespass(&self, course: Vector) -> f64 {
        let rig = self.rig;
        let costs = [0.3, 0.75].map(|share| {
            let radii = nearest_m(&self.echoes, course * share * rig.look_m()) / rig.radius_m;
            let within_berth = (rig.berth_m() / rig.radius_m - radii).max(0.0);
            within_berth * if rig.squeezes { SQUEEZING_COST } else { TRESPASS_COST }
                + 2.0 * TRESPASS_COST * (STOPPING_RADII - radii).max(0.0)
        });
        (costs[0] + costs[1]) / 2.0
    }
}

fn nearest_m(echoes: &[Vector], to: Vector) -> f64 {
    echoes.iter().map(|echo| (echo.x - to.x).powi(2) + (echo.y - to.y).powi(2)).fold(f64::INFINITY, f64::min).sqrt()
}

/// Moves a point by the map's wall to where the footprint just touches the wall that the sensor sees.
pub fn beside_wall(aim: Point, echoes: &[Point], rig: &Rig) -> Point {
    let nearest = echoes.iter().map(|echo| aim - echo).min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()));
    let wanted_m = (0.9 * rig.berth_m()).max(0.45 * rig.footprint_m);
    match nearest.filter(|off| off.norm() > wanted_m && off.norm() < wanted_m + rig.radius_m) {
        Some(off) => aim - off * (1.0 - wanted_m / off.norm()),
        None => aim,
    }
}
