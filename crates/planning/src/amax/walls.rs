//! Which way the walls run.

use super::{field::Field, raster::STRAIGHT};
use crate::{Point, Vector};

const MOST_SAMPLES: usize = 1500;

/// The direction, up to a quarter turn, in which the walls within `reach_m` of the vehicle line up best.
pub fn direction(field: &Field, reach_m: f64) -> Vector {
    let faces = (0..field.raster.count()).filter(|&index| field.room[index] == STRAIGHT);
    let offsets = faces.map(|index| field.raster.middle(index) - field.at);
    let offsets: Vec<Vector> = offsets.filter(|offset| offset.norm() < reach_m).collect();
    let samples: Vec<Vector> = offsets.iter().copied().step_by(offsets.len() / MOST_SAMPLES + 1).collect();
    let furthest_m = samples.iter().map(Vector::norm).fold(0.0, f64::max);
    let bin_m = 2.0 * field.raster.cell_m;
    let unit = |angle_deg: f64| Vector::new(angle_deg.to_radians().cos(), angle_deg.to_radians().sin());
    // Seen along a wall, its cells fall into few bins.
    let sharpness = |angle_deg: &f64| {
        let sharpness = [*angle_deg, angle_deg + 90.0].map(unit).map(|across| {
            let mut bins = vec![0_u64; (2.0 * furthest_m / bin_m) as usize + 2];
            samples.iter().for_each(|offset| bins[((offset.dot(&across) + furthest_m) / bin_m) as usize] += 1);
            bins.windows(2).map(|pair| (pair[0] + pair[1]).pow(2)).sum::<u64>()
        });
        sharpness[0] + sharpness[1]
    };
    let rough_deg = (0..90).rev().map(f64::from).max_by_key(sharpness).unwrap_or(0.0);
    let near = [-0.5, 0.5, -0.25, 0.25, 0.0].map(|off_deg| rough_deg + off_deg);
    unit(near.into_iter().max_by_key(sharpness).unwrap_or(0.0))
}

/// Coordinates along a direction and to the left of it.
pub fn turned_to(along: Vector, at: Point) -> Point {
    Point::new(at.coords.dot(&along), along.perp(&at.coords))
}

pub fn turned_from(along: Vector, at: Point) -> Point {
    Point::new(along.x * at.x - along.y * at.y, along.y * at.x + along.x * at.y)
}
