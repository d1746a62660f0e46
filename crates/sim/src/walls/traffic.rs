//! Round obstacles that move about among the walls, and what happens when the hull meets anything.

use std::sync::Arc;

use super::Walls;
use crate::{Point, Vector, Vessel, noise::Noise};

/// Of the vehicle's cruising speed.
const MOVER_SPEED_SHARE: f64 = 0.5;
/// A mover turns away when its rim is this many of the hull's radii from the hull's.
const GIVES_WAY_RADII: f64 = 2.0;
/// Touches that are closer together than this are one collision.
const SAME_COLLISION_S: f64 = 1.0;

struct Mover {
    position: Point,
    velocity_m_s: Vector,
}

/// The walls, and movers of the hull's own size. They run straight, turn at random at a wall, and never ram the hull.
pub struct Traffic {
    walls: Arc<Walls>,
    radius_m: f64,
    movers: Vec<Mover>,
    noise: Noise,
    collisions: u32,
    clear_s: f64,
}

impl Traffic {
    pub fn new(walls: Arc<Walls>, vessel: &Vessel, movers: usize, seed: u64) -> Self {
        let (hull, mut noise) = (vessel.particulars(), Noise::new(seed, 10));
        let radius_m = hull.length_m / 2.0;
        let places = if movers > 0 { walls.starts(radius_m, movers + 1) } else { Vec::new() };
        let is_clear = |at: &Point| (at - vessel.position).norm() > (2.0 + GIVES_WAY_RADII) * radius_m;
        let speed_m_s = MOVER_SPEED_SHARE * hull.cruise_speed_m_s;
        let launch = |position| Mover { position, velocity_m_s: noise.vector().normalize() * speed_m_s };
        let movers = places.into_iter().filter(is_clear).take(movers).map(launch).collect();
        Self { walls, radius_m, movers, noise, collisions: 0, clear_s: f64::INFINITY }
    }

    pub fn walls(&self) -> &Arc<Walls> {
        &self.walls
    }

    pub fn collisions(&self) -> u32 {
        self.collisions
    }

    pub fn movers(&self) -> impl Iterator<Item = Point> {
        self.movers.iter().map(|mover| mover.position)
    }

    /// Call it after the vessel's own step, which began at `from`. It takes back what went into an obstacle.
    pub fn step(&mut self, vessel: &mut Vessel, from: Point, step_s: f64) {
        let fits = |at: &Point| {
            self.walls.fits(*at, self.radius_m) && self.movers().all(|mover| (mover - at).norm() >= 2.0 * self.radius_m)
        };
        let wanted_m = vessel.position - from;
        let parts = (4.0 * wanted_m.norm() / self.radius_m).ceil().max(1.0);
        let (part_m, mut at, mut has_touched) = (wanted_m / parts, from, false);
        for _ in 0..parts as u32 {
            if fits(&(at + part_m)) {
                at += part_m;
            } else {
                has_touched = true;
                let slides = [Vector::new(part_m.x, 0.0), Vector::new(0.0, part_m.y)];
                at = slides.map(|slide| at + slide).into_iter().rfind(fits).unwrap_or(at);
            }
        }
        self.clear_s += step_s;
        if has_touched {
            self.collisions += u32::from(self.clear_s > SAME_COLLISION_S);
            self.clear_s = 0.0;
            (vessel.position, vessel.velocity_m_s) = (at, (at - from) / step_s.max(1e-3));
        }
        for Mover { position, velocity_m_s } in &mut self.movers {
            let (next, to_hull) = (*position + *velocity_m_s * step_s, vessel.position - *position);
            let is_closing =
                to_hull.norm() < (2.0 + GIVES_WAY_RADII) * self.radius_m && velocity_m_s.dot(&to_hull) > 0.0;
            if is_closing || !self.walls.fits(next, self.radius_m) {
                *velocity_m_s = self.noise.vector().normalize() * velocity_m_s.norm();
            } else {
                *position = next;
            }
        }
    }

    /// As [`Walls::cast`], with the movers.
    pub fn cast(&self, from: Point, along: Vector, most_m: f64) -> Option<f64> {
        let to_rim_m = |mover: Point| {
            let (ahead_m, aside_m) = (along.dot(&(mover - from)), along.perp(&(mover - from)));
            (aside_m.abs() < self.radius_m).then(|| ahead_m - (self.radius_m.powi(2) - aside_m.powi(2)).sqrt())
        };
        let rims_m = self.movers().filter_map(to_rim_m).filter(|range_m| (0.0..most_m).contains(range_m));
        rims_m.chain(self.walls.cast(from, along, most_m)).min_by(f64::total_cmp)
    }
}
