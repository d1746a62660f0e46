//! The two ways of covering ground that AmaxCoverage is measured against.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::{
    field::Field,
    question::{Job, Work},
    walls::{turned_from, turned_to},
};
use crate::{Point, Vector};

const DRAWS: usize = 64;

/// Straight on while there is room, and then a direction at random.
pub fn random_run(field: &Field, ahead: Vector, seed: u64) -> Option<Job> {
    let (from, cell_m) = (field.raster.middle(*field.nearest_first.first()?), field.raster.cell_m);
    let is_open = |at: Point| field.raster.index(at).is_some_and(|index| field.is_reached(index));
    let mut random = Pcg32::seed_from_u64(seed);
    let drawn = std::iter::repeat_with(|| random.random_range(0.0..TAU).sin_cos());
    ahead
        .try_normalize(0.0)
        .into_iter()
        .chain(drawn.take(DRAWS).map(|(east, north)| Vector::new(east, north)))
        .find_map(|along| {
            let to =
                (1..).map(|step| from + along * (f64::from(step) * cell_m)).take_while(|&at| is_open(at)).last()?;
            ((to - from).norm() > 2.0 * field.rig.look_m()).then(|| Job::new(Work::Run, vec![from, to], 0.0))
        })
}

/// The nearest stretch that is still wanted of the parallel lines through `origin`. From a dead end, that is the way
/// back to the nearest line that was left out.
pub fn next_line(field: &Field, origin: Point, along: Vector) -> Option<Job> {
    let (rig, cell_m) = (field.rig, field.raster.cell_m);
    let first_m = turned_to(along, origin).y;
    field.nearest_first.iter().filter(|&&index| field.wanted[index] && field.fits[index]).find_map(|&index| {
        let at = turned_to(along, field.raster.middle(index));
        let line_m = first_m + ((at.y - first_m) / rig.spacing_m()).round() * rig.spacing_m();
        let on_line = turned_from(along, Point::new(at.x, line_m));
        if (at.y - line_m).abs() > cell_m || !field.is_clear(on_line) {
            return None;
        }
        // It runs on over a track that crosses the line.
        let mut ends = [-cell_m, cell_m].map(|step_m| {
            let (mut at, mut end) = (on_line, on_line);
            while field.is_clear(at) && (at - end).norm() < 2.0 * rig.footprint_m {
                end = if field.is_wanted(at) { at } else { end };
                at += along * step_m;
            }
            end
        });
        if field.travel_s(ends[1]) < field.travel_s(ends[0]) {
            ends.reverse();
        }
        ((ends[1] - ends[0]).norm() > rig.footprint_m).then(|| Job::new(Work::Lanes, ends.into(), 0.0))
    })
}
