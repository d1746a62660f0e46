//! A scan's echoes, each with the way that its surface faces.

use leadline_protocol::Ranges;

use crate::{Point, Vector, grid::beams};

/// Denser scans are thinned, which bounds the work.
const MOST_ECHOES: usize = 360;
/// A surface is fitted to the echoes within this many cells, and to at most this many on each side.
const FIT_CELLS: f64 = 2.0;
const FIT_ECHOES: usize = 8;
/// The most that they may stray from its line, as a standard deviation in cells.
const FLAT_CELLS: f64 = 0.25;

/// In the hull's axes.
#[derive(Debug, Clone, Copy)]
pub struct Echo {
    pub at: Point,
    /// A unit vector out of the surface, or towards the sensor if that is not flat.
    pub facing: Vector,
    pub is_flat: bool,
}

pub fn echoes(ranges: &Ranges, cell_m: f64) -> Vec<Echo> {
    let ends = beams(0.0, ranges).filter(|&(_, range_m, is_echo)| is_echo && range_m.is_finite());
    let points: Vec<Point> = ends.map(|(along, range_m, _)| Point::from(along * range_m)).collect();
    let echo = |index: usize| {
        let (at, normal) = (points[index], normal(&points, index, cell_m));
        let facing = normal.map_or(-at.coords.normalize(), |normal| normal * -normal.dot(&at.coords).signum());
        Echo { at, facing, is_flat: normal.is_some() }
    };
    (0..points.len()).step_by(points.len().div_ceil(MOST_ECHOES).max(1)).map(echo).collect()
}

fn normal(points: &[Point], index: usize, cell_m: f64) -> Option<Vector> {
    let apart_m = |other: usize| (points[other] - points[index]).norm();
    let is_near = |other: &usize| apart_m(*other) < FIT_CELLS * cell_m;
    let mut first = (0..index).rev().take(FIT_ECHOES).take_while(is_near).last().unwrap_or(index);
    let mut last = (index + 1..points.len()).take(FIT_ECHOES).take_while(is_near).last().unwrap_or(index);
    if last - first < 2 {
        // Far along a wall the echoes are sparse, but unlike those either side of an edge they are evenly so.
        (first, last) = (index.checked_sub(1)?, Some(index + 1).filter(|&next| next < points.len())?);
        if !(0.4..2.5).contains(&(apart_m(first) / apart_m(last))) {
            return None;
        }
    }
    let near = &points[first..=last];
    let mean = near.iter().map(|point| point.coords).sum::<Vector>() / near.len() as f64;
    let moments = near.iter().map(|point| point.coords - mean).map(|offset| offset * offset.transpose());
    let spread = moments.sum::<nalgebra::Matrix2<f64>>() / near.len() as f64;
    let (sin, cos) = ((2.0 * spread.m12).atan2(spread.m11 - spread.m22) / 2.0).sin_cos();
    let normal = Vector::new(-sin, cos);
    let across_m2 = normal.dot(&(spread * normal));
    (across_m2 < (FLAT_CELLS * cell_m).powi(2) && across_m2 < 0.1 * spread.trace()).then_some(normal)
}
