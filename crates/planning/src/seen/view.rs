//! Coverage at one moment: of a point, in figures, and as runs of missed cells.

use std::hash::{DefaultHasher, Hash, Hasher};

use leadline_protocol::UnixMs;
use leadline_protocol::api::Coverage;

use super::grid::{BLOCK_SIDE, Cell};
use super::raster::CoverageRaster;
use super::runs::{Run, contains};
use crate::Point;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ground {
    /// Neither planned nor seen.
    Outside,
    /// Planned, not seen, and still ahead.
    Pending,
    /// Planned and not seen, although the plan has been past it.
    Missed,
    /// Seen on one pass.
    Seen,
    /// Seen on several passes, or by several vehicles.
    Repeated,
}

/// A [`CoverageRaster`] at one moment.
#[derive(Debug)]
pub struct CoverageView<'a> {
    raster: &'a CoverageRaster,
    /// How many strokes had been painted.
    strokes: u32,
    areas: Vec<AreaInForce<'a>>,
}

#[derive(Debug)]
struct AreaInForce<'a> {
    runs: &'a [Run],
    from_ms: UnixMs,
    finished: bool,
}

impl<'a> CoverageView<'a> {
    pub(super) fn new(raster: &'a CoverageRaster, until_ms: UnixMs) -> Self {
        let reached = |time_ms: Option<UnixMs>| time_ms.is_some_and(|time_ms| time_ms <= until_ms);
        let areas = (raster.areas.iter())
            .filter(|(area, runs)| area.from_ms <= until_ms && !reached(area.withdrawn_ms) && !runs.is_empty())
            .map(|(area, runs)| AreaInForce { runs, from_ms: area.from_ms, finished: reached(area.finished_ms) });
        let strokes = raster.strokes.partition_point(|stroke| stroke.time_ms <= until_ms) as u32;
        Self { raster, strokes, areas: areas.collect() }
    }

    /// Ground outside the planned area can be seen or repeated too.
    pub fn ground(&self, point: Point) -> Ground {
        let (column, row) = self.cell_of(point);
        let cell = self.raster.grid.cell(column, row);
        let holding = || self.areas.iter().filter(|area| contains(area.runs, column, row));
        if cell.seen < self.strokes {
            return self.planned_ground(cell, false);
        }
        holding()
            .map(|area| area.finished)
            .max()
            .map_or(Ground::Outside, |finished| self.planned_ground(cell, finished))
    }

    /// Counts only the planned area, or all that was seen when there is none.
    pub fn figures(&self) -> Coverage {
        let (mut once, mut repeated, mut missed, mut pending) = (0, 0, 0, 0);
        let mut count = |run: Run, ground| match ground {
            Ground::Seen => once += run.cells(),
            Ground::Repeated => repeated += run.cells(),
            Ground::Missed => missed += run.cells(),
            Ground::Pending => pending += run.cells(),
            Ground::Outside => {}
        };
        if self.areas.is_empty() {
            self.visit_seen(&mut count);
        } else {
            self.visit_planned(&mut count);
        }
        let m2 = |cells: u64| cells as f64 * self.raster.cell_m.powi(2);
        Coverage {
            area_m2: m2(once + repeated + missed + pending),
            seen_m2: m2(once + repeated),
            repeated_m2: m2(repeated),
            missed_m2: m2(missed),
            pending_m2: m2(pending),
        }
    }

    /// The missed cells, sorted and with no two runs touching: ready for joining row to row into outlines.
    pub fn missed_runs(&self) -> Vec<Run> {
        self.runs_of(&[Ground::Missed])
    }

    /// Likewise the cells that are missed or still ahead.
    pub fn unseen_runs(&self) -> Vec<Run> {
        self.runs_of(&[Ground::Missed, Ground::Pending])
    }

    fn runs_of(&self, wanted: &[Ground]) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        self.visit_planned(&mut |run, ground| match runs.last_mut() {
            _ if !wanted.contains(&ground) => {}
            Some(last) if (last.row, last.end) == (run.row, run.start) => last.end = run.end,
            _ => runs.push(run),
        });
        runs
    }

    /// While this number stays the same for one raster, so does the ground in the box.
    pub fn fingerprint(&self, south_west: Point, north_east: Point) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.raster.cell_m.to_bits().hash(&mut hasher);
        for area in &self.areas {
            (area.from_ms, area.finished, area.runs.len(), area.runs.first().map(|run| (run.row, run.start)))
                .hash(&mut hasher);
        }
        let [(west, south), (east, north)] = [south_west, north_east].map(|corner| {
            let (column, row) = self.cell_of(corner);
            (column.div_euclid(BLOCK_SIDE), row.div_euclid(BLOCK_SIDE))
        });
        for (place, block) in self.raster.grid.blocks.range((south, west)..).take_while(|((row, _), _)| *row <= north) {
            if (west..=east).contains(&place.1) && block.first_stroke < self.strokes {
                (place, block.revision, self.strokes.min(block.last_stroke + 1)).hash(&mut hasher);
            }
        }
        hasher.finish()
    }

    fn cell_of(&self, point: Point) -> (i32, i32) {
        ((point.x / self.raster.cell_m).floor() as i32, (point.y / self.raster.cell_m).floor() as i32)
    }

    fn planned_ground(&self, cell: Cell, finished: bool) -> Ground {
        if cell.repeated < self.strokes {
            Ground::Repeated
        } else if cell.seen < self.strokes {
            Ground::Seen
        } else if finished || cell.passed < self.strokes {
            Ground::Missed
        } else {
            Ground::Pending
        }
    }

    fn visit_seen(&self, visit: &mut impl FnMut(Run, Ground)) {
        for &(block_row, block_column) in self.raster.grid.blocks.keys() {
            for row in block_row * BLOCK_SIDE..(block_row + 1) * BLOCK_SIDE {
                let run = Run { row, start: block_column * BLOCK_SIDE, end: (block_column + 1) * BLOCK_SIDE };
                self.visit_run(run, false, &mut |run, ground| {
                    if matches!(ground, Ground::Seen | Ground::Repeated) {
                        visit(run, ground);
                    }
                });
            }
        }
    }

    /// Visits the union of the areas once, in order.
    fn visit_planned(&self, visit: &mut impl FnMut(Run, Ground)) {
        let mut borders = Vec::new();
        for area in &self.areas {
            let ends = |run: &Run| [(run.row, run.start, 1_i8, area.finished), (run.row, run.end, -1, area.finished)];
            borders.extend(area.runs.iter().flat_map(ends));
        }
        borders.sort_by_key(|&(row, column, ..)| (row, column));
        let (mut areas, mut finished_areas, mut start) = (0, 0, 0);
        for (row, end, step, finished) in borders {
            if areas > 0 && start < end {
                self.visit_run(Run { row, start, end }, finished_areas > 0, visit);
            }
            areas += i32::from(step);
            finished_areas += i32::from(step) * i32::from(finished);
            start = end;
        }
    }

    /// Splits a run by its ground. What lies between blocks costs one step, however wide it is.
    fn visit_run(&self, run: Run, finished: bool, visit: &mut impl FnMut(Run, Ground)) {
        let untouched = self.planned_ground(Cell::UNTOUCHED, finished);
        let block_at = |column: i32| (run.row.div_euclid(BLOCK_SIDE), column.div_euclid(BLOCK_SIDE));
        let mut start = run.start;
        let mut visit_up_to = |end: i32, ground| {
            if start < end {
                visit(Run { row: run.row, start, end }, ground);
                start = end;
            }
        };
        for ((_, block_column), block) in self.raster.grid.blocks.range(block_at(run.start)..=block_at(run.end - 1)) {
            let west = block_column * BLOCK_SIDE;
            visit_up_to(west, untouched);
            for (end, &cell) in (west + 1..=run.end).zip(block.row(run.row)) {
                visit_up_to(end, self.planned_ground(cell, finished));
            }
        }
        visit_up_to(run.end, untouched);
    }
}
