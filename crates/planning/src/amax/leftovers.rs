//! What lanes leave: the strip along each wall, and patches.

use std::{collections::HashSet, f64::consts::TAU};

use super::{
    field::Field,
    ground::SKIRTED,
    question::{Job, Work},
    raster::STRAIGHT,
};
use crate::{Point, Vector, geometry::left_of};

const EDGES_TRIED: usize = 4;
const PATCHES_TRIED: usize = 12;
/// A squeeze is a risk, so it must gain this many square footprints.
const SQUEEZE_FOOTPRINTS: usize = 3;
const DIRECTIONS: u32 = 24;
/// The map cannot show the strip along a wall, so it is taken to be this share of the footprint.
const STRIP_SHARE: f64 = 0.2;
/// A hull that cannot pivot skirts a shore on the outside of its turning circles, by this share of their radius.
const OUTSIDE_SHARE: f64 = 0.7;

pub fn best_leftover(field: &Field) -> Option<Job> {
    Job::best(edges(field).into_iter().chain(patches(field)))
}

/// A cell at the limit of where the hull fits, and the step from it towards the wall.
type Rim = (usize, [isize; 2]);

fn beside(field: &Field, index: usize, [east, north]: [isize; 2]) -> usize {
    index.wrapping_add_signed(east + north * field.raster.columns as isize)
}

fn edges(field: &Field) -> Vec<Job> {
    let (rig, raster) = (field.rig, field.raster);
    let footprint = (rig.footprint_m / raster.cell_m) as usize;
    let (mut jobs, mut traced) = (Vec::new(), HashSet::new());
    for &index in field.nearest_first.iter().filter(|&&index| field.fits[index] && field.marks[index] & SKIRTED == 0) {
        let wall = [[1, 0], [0, 1], [-1, 0], [0, -1]].into_iter().find(|&step| !field.fits[beside(field, index, step)]);
        let Some(wall) = wall.filter(|_| !traced.contains(&index)) else {
            continue;
        };
        let [mut short, mut long] = [1, -1].map(|side| trace(field, (index, wall), side, 2 * footprint));
        if short.len() > long.len() {
            std::mem::swap(&mut short, &mut long);
        }
        traced.extend(short.iter().chain(&long).map(|(index, _)| *index));
        // It goes back for a short stretch behind it, which would cost more later.
        let rim: Vec<Rim> = short.iter().rev().filter(|_| short.len() < 3 * footprint).chain(&long).copied().collect();
        let due = rim.iter().filter(|(index, _)| field.marks[*index] & SKIRTED == 0);
        let share = |(index, _): &Rim| {
            if field.wanted[*index] { 1.0 } else { STRIP_SHARE }
        };
        let wanted = due.clone().filter(|(index, _)| field.wanted[*index]).count();
        if due.clone().count() < footprint / 2 || (rig.squeezes && wanted < SQUEEZE_FOOTPRINTS * footprint) {
            continue;
        }
        let gain_m2 = due.map(share).sum::<f64>() * raster.cell_m * rig.footprint_m;
        let marked: Vec<Point> = rim.iter().map(|(index, _)| raster.middle(*index)).collect();
        let time_s = field.travel_s(marked[0]) + rig.turn_s() + rim.len() as f64 * raster.cell_m / rig.speed_m_s;
        jobs.push(Job::new(Work::Edge, marked, gain_m2 / time_s));
        if let Some(job) = jobs.last_mut().filter(|_| !rig.pivots()) {
            job.outwards = outwards(field, &rim);
        }
        if jobs.len() == EDGES_TRIED {
            break;
        }
    }
    jobs
}

/// Follows the rim with the wall on one side, until it closes or more than `most_gap` cells have been skirted before.
fn trace(field: &Field, start: Rim, side: isize, most_gap: usize) -> Vec<Rim> {
    let (mut rim, mut due, (mut at, mut wall)) = (vec![start], 1, start);
    while rim.len() - due <= most_gap {
        let ahead = [-wall[1] * side, wall[0] * side];
        let next = beside(field, at, ahead);
        if !field.fits[next] {
            wall = ahead;
        } else if field.fits[beside(field, next, wall)] {
            (at, wall) = (beside(field, next, wall), ahead.map(|step| -step));
        } else {
            at = next;
        }
        if (at, wall) == start || !field.is_reached(at) {
            break;
        }
        rim.push((at, wall));
        if field.marks[at] & SKIRTED == 0 {
            due = rim.len();
        }
    }
    rim.truncate(due);
    rim
}

/// For each cell of a rim, how far to move it towards the wall.
fn outwards(field: &Field, rim: &[Rim]) -> Vec<Vector> {
    let reach = (field.rig.turn_radius_m / field.raster.cell_m) as usize + 1;
    let offsets = (0..rim.len()).map(|place| {
        let near = &rim[place.saturating_sub(reach)..(place + reach + 1).min(rim.len())];
        let sum: Vector = near.iter().map(|(_, [east, north])| Vector::new(*east as f64, *north as f64)).sum();
        sum.try_normalize(0.0).unwrap_or_default() * OUTSIDE_SHARE * field.rig.turn_radius_m
    });
    offsets.collect()
}

/// Straight strokes from the nearest places where the footprint would meet wanted ground.
fn patches(field: &Field) -> Vec<Job> {
    let (rig, raster) = (field.rig, field.raster);
    let least_m2 = rig.footprint_m.powi(2)
        * match (rig.pivots(), rig.squeezes) {
            (true, false) => 0.05,
            (true, true) => SQUEEZE_FOOTPRINTS as f64,
            (false, _) => 0.3,
        };
    // What is right by a wall is for the edges.
    let is_due = |index: usize| field.wanted[index] && field.room[index] > 2 * STRAIGHT;
    let (mut jobs, mut is_tried) = (Vec::new(), vec![false; raster.count()]);
    let reach = (0.4 * rig.footprint_m / raster.cell_m) as isize;
    for &index in field.nearest_first.iter().filter(|&&index| field.fits[index]) {
        let around = [[0, 0], [reach, 0], [-reach, 0], [0, reach], [0, -reach]].map(|step| beside(field, index, step));
        let is_by_wall = |near: usize| near == index || field.fits.get(near) == Some(&false);
        if is_tried[index] || !around.into_iter().any(|near| is_by_wall(near) && is_due(near)) {
            continue;
        }
        let from = raster.middle(index);
        raster.disc(from, rig.footprint_m / 2.0).for_each(|near| is_tried[near] = true);
        let due_m2 =
            |radius_m| raster.disc(from, radius_m).filter(|&near| is_due(near)).count() as f64 * raster.cell_m.powi(2);
        if due_m2(rig.footprint_m) < least_m2.min(rig.footprint_m.powi(2)) / 2.0 {
            continue;
        }
        let first_m2 = due_m2(rig.footprint_m / 2.0);
        let strokes = (0..DIRECTIONS).filter_map(|turn| {
            let (north, east) = (TAU * f64::from(turn) / f64::from(DIRECTIONS)).sin_cos();
            stroke(field, from, Vector::new(east, north), [first_m2, least_m2], is_due)
        });
        jobs.extend(Job::best(strokes));
        if jobs.len() == PATCHES_TRIED {
            break;
        }
    }
    jobs
}

/// It goes on for as long as it meets ground that is due. `first_m2` is what the footprint has at its start.
fn stroke(
    field: &Field,
    from: Point,
    along: Vector,
    [first_m2, least_m2]: [f64; 2],
    is_due: impl Fn(usize) -> bool,
) -> Option<Job> {
    let (rig, cell_m) = (field.rig, field.raster.cell_m);
    let half_m = rig.footprint_m / 2.0;
    // The front of the footprint, which is what meets new ground.
    let front: Vec<Vector> = (0..(rig.footprint_m / cell_m).round() as usize)
        .map(|step| (step as f64 + 0.5) * cell_m - half_m)
        .map(|off_m| left_of(along) * off_m + along * (half_m * half_m - off_m * off_m).max(0.0).sqrt())
        .collect();
    let (mut run_m, mut end_m, mut gain_m2) = (cell_m, 0.0, first_m2);
    while run_m - end_m < rig.footprint_m && field.is_clear(from + along * run_m) {
        let met = front
            .iter()
            .filter_map(|off| field.raster.index(from + along * run_m + off))
            .filter(|&at| is_due(at))
            .count();
        if met > 0 {
            (end_m, gain_m2) = (run_m, gain_m2 + met as f64 * cell_m * cell_m);
        }
        run_m += cell_m;
    }
    let time_s = field.travel_s(from) + rig.turn_s() + end_m / rig.speed_m_s;
    (gain_m2 >= least_m2).then(|| Job::new(Work::Patch, vec![from, from + along * end_m], gain_m2 / time_s))
}
