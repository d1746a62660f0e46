//! A greedy set cover of the wanted ground by obstacle-free rectangles, and the lanes in each.

use std::cmp::Reverse;

use super::{
    field::Field,
    raster::Raster,
    rectangles::{self, Block},
    walls::{turned_from, turned_to},
};
use crate::{
    Point, Vector,
    geometry::{Edge, bounding_box},
};

/// A lane is this many cells to either side of its middle one.
const HALF: usize = 2;
const LANE: usize = 2 * HALF + 1;
const MOST_RECTANGLES: usize = 32;
/// In tenths: a lane is run only where this much of its width is wanted.
const WORTH_TENTHS: i64 = 3;
/// In cells: a lane must gain this much more than that to be worth its turn.
const LEAST_SURPLUS: i64 = (LANE * LANE) as i64;

#[derive(Debug, Clone)]
pub struct Lane {
    pub ends: Edge,
    pub gain_m2: f64,
}

#[derive(Debug, Clone)]
pub struct Rectangle {
    pub corners: [Point; 4],
    /// Side by side, and all pointing the same way.
    pub lanes: Vec<Lane>,
}

/// A lane as the cells at the ends of its middle line, and the wanted cells in it.
type Strip = (Block, usize);

/// The field, turned to line up with the walls.
struct Sheet {
    raster: Raster,
    along: Vector,
    wanted: Vec<bool>,
    /// For each cell, the wanted cells that are in lower columns and lower rows.
    sums: Vec<u32>,
}

/// The rectangles with the most wanted ground come first. Each has only the ground that those before it leave.
pub fn set_cover(field: &Field, along: Vector) -> Vec<Rectangle> {
    let cell_m = field.rig.spacing_m() / LANE as f64;
    let reached = field.nearest_first.iter().step_by(7).map(|&index| turned_to(along, field.raster.middle(index)));
    let Some([low, high]) = bounding_box(reached) else {
        return Vec::new();
    };
    let border = Vector::repeat((2 * LANE) as f64 * cell_m);
    let [columns, rows] = [0, 1].map(|axis| ((high - low + 2.0 * border)[axis] / cell_m) as usize);
    let raster = Raster { low: low - border, cell_m, columns, rows };
    let (mut is_open, mut wanted) = (vec![false; raster.count()], vec![false; raster.count()]);
    for row in LANE..rows - LANE {
        let first = turned_from(along, raster.middle(row * columns));
        for column in LANE..columns - LANE {
            if let Some(index) = field.raster.index(first + along * (column as f64 * cell_m)) {
                is_open[row * columns + column] = field.fits[index] && field.is_reached(index);
                wanted[row * columns + column] = field.wanted[index];
            }
        }
    }
    let mut sheet = Sheet { raster, along, wanted, sums: vec![0; raster.count()] };
    let (mut blocks, mut chosen) = (rectangles::maximal(&is_open, columns), Vec::new());
    sheet.sum_from(0);
    for _ in 0..8 * MOST_RECTANGLES {
        blocks.retain(|&block| sheet.count(widened(block)) >= 2 * LANE * LANE);
        let turns = |[low, high]: Block| (high[0] - low[0]).min(high[1] - low[1]).div_ceil(LANE);
        let merit = |&place: &usize| (sheet.count(widened(blocks[place])), Reverse(turns(blocks[place])));
        let Some(best) = (0..blocks.len()).max_by_key(merit).filter(|_| chosen.len() < MOST_RECTANGLES) else {
            break;
        };
        let block = blocks.swap_remove(best);
        let [first, second] = [0, 1].map(|axis| sheet.strips(block, axis));
        let strips = if sheet.rate(field, &second) > sheet.rate(field, &first) { second } else { first };
        chosen.extend(sheet.rectangle(&strips));
        // Scraps that no lane is worth would make every like rectangle look good in turn.
        sheet.clear(widened(block));
    }
    chosen
}

/// With the ground that the footprint reaches from it.
fn widened([low, high]: Block) -> Block {
    [low.map(|index| index - HALF), high.map(|index| index + HALF)]
}

impl Sheet {
    fn sum_from(&mut self, first_row: usize) {
        let columns = self.raster.columns;
        for row in first_row..self.raster.rows - 1 {
            let (below, above) = self.sums[row * columns..].split_at_mut(columns);
            let mut in_row = 0;
            for ((sum, below), &is_wanted) in above.iter_mut().zip(below).zip(&self.wanted[row * columns..]) {
                *sum = *below + in_row;
                in_row += u32::from(is_wanted);
            }
        }
    }

    fn count(&self, [low, high]: Block) -> usize {
        let sum = |column: usize, row: usize| self.sums[row * self.raster.columns + column] as usize;
        sum(high[0] + 1, high[1] + 1) + sum(low[0], low[1]) - sum(low[0], high[1] + 1) - sum(high[0] + 1, low[1])
    }

    fn clear(&mut self, [low, high]: Block) {
        (low[1]..=high[1]).for_each(|row| self.wanted[row * self.raster.columns..][low[0]..=high[0]].fill(false));
        self.sum_from(low[1]);
    }

    /// Lanes that run along an axis, each laid against the first ground across it that is still wanted.
    fn strips(&self, [low, high]: Block, axis: usize) -> Vec<Strip> {
        let cell = |along: usize, across: usize| {
            if axis == 0 { [along, across] } else { [across, along] }
        };
        let (mut strips, mut edge) = (Vec::new(), low[1 - axis] - HALF);
        while edge <= high[1 - axis] + HALF {
            let middle = (edge + HALF).min(high[1 - axis]);
            let slice = |from: usize, to: usize| self.count([cell(from, edge), cell(to, middle + HALF)]);
            // The stretch with the most surplus, by Kadane's method.
            let (mut best, mut surplus, mut from) = ((0, 0, 0), 0, low[axis]);
            for along in low[axis]..=high[axis] {
                if surplus <= 0 {
                    (surplus, from) = (0, along);
                }
                surplus += 10 * slice(along, along) as i64 - WORTH_TENTHS * LANE as i64;
                best = best.max((surplus, from, along));
            }
            let (surplus, from, to) = best;
            if surplus < 10 * LEAST_SURPLUS || 3 * self.count([cell(from, edge), cell(to, edge)]) <= to - from {
                edge += 1;
                continue;
            }
            strips.push(([cell(from, middle), cell(to, middle)], slice(from, to)));
            edge = middle + HALF + 1;
        }
        strips
    }

    fn rate(&self, field: &Field, strips: &[Strip]) -> f64 {
        let cell_s = self.raster.cell_m / field.rig.speed_m_s;
        let cells = |([from, to], _): &Strip| to[0] - from[0] + to[1] - from[1] + LANE;
        let time_s: f64 = strips.iter().map(|strip| cells(strip) as f64 * cell_s + field.rig.turn_s()).sum();
        strips.iter().map(|(_, count)| *count as f64).sum::<f64>() / (time_s + 4.0 * field.rig.turn_s())
    }

    fn rectangle(&self, strips: &[Strip]) -> Option<Rectangle> {
        let middle = |[column, row]: [usize; 2]| self.raster.middle(row * self.raster.columns + column);
        let [low, high] = bounding_box(strips.iter().flat_map(|(ends, _)| ends.map(middle)))?;
        let half = Vector::repeat(LANE as f64 * self.raster.cell_m / 2.0);
        let (low, high) = (low - half, high + half);
        let corners = [low, Point::new(high.x, low.y), high, Point::new(low.x, high.y)];
        let lane = |(ends, count): &Strip| Lane {
            ends: ends.map(|end| turned_from(self.along, middle(end))),
            gain_m2: *count as f64 * self.raster.cell_m.powi(2),
        };
        let corners = corners.map(|corner| turned_from(self.along, corner));
        Some(Rectangle { corners, lanes: strips.iter().map(lane).collect() })
    }
}
