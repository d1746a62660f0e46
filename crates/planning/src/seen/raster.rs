//! Keeps the cells in step with a log, at a cell size that suits it.

use std::sync::Arc;

use leadline_protocol::UnixMs;

use super::grid::Grid;
use super::log::{PlannedArea, Stroke, SurveyLog};
use super::runs::{Run, edges, polygon_runs};
use super::view::CoverageView;

/// At least this many cells span the short side of a typical footprint, memory allowing.
const CELLS_PER_FOOTPRINT: f64 = 32.0;
const MIN_CELL_M: f64 = 1.0 / 64.0;
/// At 12 bytes each, 3 MiB.
const MAX_AREA_RUNS: f64 = 262_144.0;

/// When each patch of ground was first seen, seen again, and passed by a plan.
///
/// It depends only on what the log holds, never on the order in which that was added. Cells take at most 24 MiB and
/// the planned areas 3 MiB: a mission that would need more gets cells twice the size.
#[derive(Debug, Default)]
pub struct CoverageRaster {
    pub(super) cell_m: f64,
    /// The cell size before memory is considered.
    wanted_cell_m: f64,
    pub(super) grid: Grid,
    pub(super) strokes: Vec<Stroke>,
    pub(super) areas: Vec<(PlannedArea, Vec<Run>)>,
}

impl CoverageRaster {
    pub fn new(log: &SurveyLog) -> Self {
        let mut raster = Self::default();
        raster.update(log);
        raster
    }

    /// Takes in what has been added to the log, painting again only from the earliest addition on.
    pub fn update(&mut self, log: &SurveyLog) {
        let (strokes, areas) = log.history();
        let previous_cell_m = self.cell_m;
        let wanted_cell_m = wanted_cell_m(&strokes, &areas, log.spacing_m());
        let kept = self.strokes.iter().zip(&strokes).take_while(|(old, new)| old == new).count();
        // A late plan can take back ground that was passed, and with it the reason for coarse cells.
        let passed = |strokes: &[Stroke]| strokes.iter().filter(|stroke| stroke.seen_by.is_none()).count();
        let may_fit_again = self.cell_m > wanted_cell_m && passed(&strokes[kept..]) < passed(&self.strokes[kept..]);
        if wanted_cell_m != self.wanted_cell_m || may_fit_again {
            (self.wanted_cell_m, self.cell_m) = (wanted_cell_m, wanted_cell_m);
            self.grid.rewind(0);
        }
        self.grid.rewind(kept);
        while self.grid.catch_up(&strokes, self.cell_m).is_err() {
            self.cell_m *= 2.0;
            self.grid.rewind(0);
        }
        self.strokes = strokes;

        let mut known = std::mem::take(&mut self.areas);
        known.retain(|_| self.cell_m == previous_cell_m);
        for area in areas {
            let runs = match known.iter().position(|(old, _)| Arc::ptr_eq(&old.polygons, &area.polygons)) {
                Some(index) => known.swap_remove(index).1,
                None => polygon_runs(&area.polygons, self.cell_m),
            };
            self.areas.push((area, runs));
        }
    }

    /// The side of a cell: a power of two.
    pub fn cell_m(&self) -> f64 {
        self.cell_m
    }

    /// The ground as it stood at a time, that time included; or now.
    pub fn at(&self, until_ms: Option<UnixMs>) -> CoverageView<'_> {
        CoverageView::new(self, until_ms.unwrap_or(UnixMs::MAX))
    }
}

fn wanted_cell_m(strokes: &[Stroke], areas: &[PlannedArea], spacing_m: Option<f64>) -> f64 {
    let short_side_m = |stroke: &Stroke| edges(&stroke.corners).map(|(a, b)| (b - a).norm()).fold(f64::MAX, f64::min);
    let mut sides_m: Vec<f64> = strokes.iter().filter(|stroke| stroke.seen_by.is_some()).map(short_side_m).collect();
    // Judged afresh only when the frames have doubled, so that a size on the borderline does not keep flipping.
    let typical_m = match sides_m.len().checked_ilog2().map(|power| 1 << power) {
        Some(count) => *sides_m[..count].select_nth_unstable_by(count / 4, f64::total_cmp).1,
        None => spacing_m.unwrap_or(1.0),
    };
    let rings = areas.iter().flat_map(|area| area.polygons.iter().flatten());
    let northing_m: f64 = rings.flat_map(|ring| edges(ring)).map(|(from, to)| (to.y - from.y).abs()).sum();
    let for_footprints_m = (typical_m / CELLS_PER_FOOTPRINT).log2().floor().exp2();
    let for_areas_m = (northing_m / 2.0 / MAX_AREA_RUNS).log2().ceil().exp2();
    for_footprints_m.max(for_areas_m).max(MIN_CELL_M)
}
