//! Sparse cells that remember which stroke first saw, repeated and passed them.
//!
//! Strokes are painted in order of time, so a stroke's number stands for its time in four bytes.

use std::collections::BTreeMap;

use super::log::Stroke;
use super::runs::convex_runs;
use crate::Point;

pub(super) const BLOCK_SIDE: i32 = 32;
/// At 12 KiB each, 24 MiB.
pub(super) const MAX_BLOCKS: usize = 2048;
const NEVER: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    pub seen: u32,
    pub repeated: u32,
    pub passed: u32,
}

impl Cell {
    pub const UNTOUCHED: Self = Self { seen: NEVER, repeated: NEVER, passed: NEVER };
}

#[derive(Debug)]
pub(super) struct Block {
    cells: Vec<Cell>,
    /// No stroke outside these two has changed it.
    pub first_stroke: u32,
    pub last_stroke: u32,
    /// The grid's count of changes when it last changed.
    pub revision: u64,
}

impl Block {
    /// The cells of a row of the grid that runs through this block.
    pub fn row(&self, row: i32) -> &[Cell] {
        &self.cells[(row.rem_euclid(BLOCK_SIDE) * BLOCK_SIDE) as usize..][..BLOCK_SIDE as usize]
    }
}

/// The strokes need more than [`MAX_BLOCKS`] at this cell size.
pub(super) struct Full;

#[derive(Debug, Default)]
pub(super) struct Grid {
    /// By block row, then block column.
    pub blocks: BTreeMap<(i32, i32), Block>,
    /// For each stroke that was the first to see some cell, the stroke at which its vehicle had left it behind.
    left_at: Vec<u32>,
    /// Those of them that have not been left yet.
    in_view: Vec<u32>,
    revision: u64,
}

impl Grid {
    /// Forgets all but the first `kept` strokes.
    pub fn rewind(&mut self, kept: usize) {
        if kept >= self.left_at.len() {
            return;
        }
        self.revision += 1;
        self.left_at.truncate(kept);
        let kept = kept as u32;
        self.in_view.retain(|&stroke| stroke < kept);
        for (stroke, left_at) in (0..).zip(&mut self.left_at).filter(|(_, at)| (kept..NEVER).contains(*at)) {
            *left_at = NEVER;
            self.in_view.push(stroke);
        }
        self.blocks.retain(|_, block| block.first_stroke < kept);
        for block in self.blocks.values_mut().filter(|block| block.last_stroke >= kept) {
            (block.last_stroke, block.revision) = (kept - 1, self.revision);
            for cell in &mut block.cells {
                for stroke in [&mut cell.seen, &mut cell.repeated, &mut cell.passed] {
                    *stroke = if *stroke < kept { *stroke } else { NEVER };
                }
            }
        }
    }

    /// Paints the strokes after those already painted. After an error the grid must be rewound to nothing.
    pub fn catch_up(&mut self, strokes: &[Stroke], cell_m: f64) -> Result<(), Full> {
        self.revision += 1;
        for number in self.left_at.len()..strokes.len() {
            self.left_at.push(NEVER);
            self.end_passes(strokes, number);
            self.paint(strokes, number, cell_m)?;
        }
        Ok(())
    }

    /// A pass over a footprint ends when its vehicle takes a frame too far off to touch it. Going by distance, and not
    /// by time, means that holding station, a slow camera or a wobbling edge is never taken for a second pass.
    fn end_passes(&mut self, strokes: &[Stroke], number: usize) {
        let (centre, radius_m) = circle_around(&strokes[number].corners);
        self.in_view.retain(|&earlier| {
            let Stroke { seen_by, corners, .. } = &strokes[earlier as usize];
            let (earlier_centre, earlier_radius_m) = circle_around(corners);
            let left =
                *seen_by == strokes[number].seen_by && (centre - earlier_centre).norm() > radius_m + earlier_radius_m;
            if left {
                self.left_at[earlier as usize] = number as u32;
            }
            !left
        });
    }

    fn paint(&mut self, strokes: &[Stroke], number: usize, cell_m: f64) -> Result<(), Full> {
        let Stroke { seen_by, corners, .. } = strokes[number];
        let number = number as u32;
        let mut saw_new_ground = false;
        for run in convex_runs(corners, cell_m) {
            for block_column in run.start.div_euclid(BLOCK_SIDE)..=(run.end - 1).div_euclid(BLOCK_SIDE) {
                let block =
                    self.blocks.entry((run.row.div_euclid(BLOCK_SIDE), block_column)).or_insert_with(|| Block {
                        cells: vec![Cell::UNTOUCHED; (BLOCK_SIDE * BLOCK_SIDE) as usize],
                        first_stroke: number,
                        last_stroke: number,
                        revision: self.revision,
                    });
                let row_start = run.row.rem_euclid(BLOCK_SIDE) * BLOCK_SIDE;
                let [start, end] = [run.start, run.end]
                    .map(|column| (row_start + (column - block_column * BLOCK_SIDE).clamp(0, BLOCK_SIDE)) as usize);
                let mut changed = false;
                for cell in &mut block.cells[start..end] {
                    if seen_by.is_none() {
                        changed |= cell.passed == NEVER;
                        cell.passed = cell.passed.min(number);
                    } else if cell.seen == NEVER {
                        (cell.seen, changed, saw_new_ground) = (number, true, true);
                    } else if cell.repeated == NEVER
                        && (self.left_at[cell.seen as usize] != NEVER || strokes[cell.seen as usize].seen_by != seen_by)
                    {
                        (cell.repeated, changed) = (number, true);
                    }
                }
                if changed {
                    (block.last_stroke, block.revision) = (number, self.revision);
                }
                if self.blocks.len() > MAX_BLOCKS {
                    return Err(Full);
                }
            }
        }
        if saw_new_ground {
            self.in_view.push(number);
        }
        Ok(())
    }

    pub fn cell(&self, column: i32, row: i32) -> Cell {
        let block = self.blocks.get(&(row.div_euclid(BLOCK_SIDE), column.div_euclid(BLOCK_SIDE)));
        block.map_or(Cell::UNTOUCHED, |block| block.row(row)[column.rem_euclid(BLOCK_SIDE) as usize])
    }
}

fn circle_around(corners: &[Point; 4]) -> (Point, f64) {
    let centre = Point::from(corners.iter().map(|corner| corner.coords / 4.0).sum::<crate::Vector>());
    (centre, corners.iter().map(|corner| (corner - centre).norm()).fold(0.0, f64::max))
}
