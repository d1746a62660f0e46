//! The area as cells, each with what has been done there.

use super::{
    Rig,
    raster::{FAR, Raster},
};
use crate::{
    Point, Vector,
    geometry::{Region, bounding_box},
    grid::{Occupancy, OccupancyGrid},
};

pub const INSIDE: u8 = 1;
/// Far enough from the area's edge for the middle of the hull.
pub const ALLOWED: u8 = 2;
pub const COVERED: u8 = 4;
/// It set out to cover this, and will not again.
pub const TRIED: u8 = 8;
/// The edge here has been followed.
pub const SKIRTED: u8 = 16;
/// The hull has been here, so it fits whatever the map says.
pub const TRAIL: u8 = 32;

const USUAL_MOST_CELLS: f64 = 1e6;
const MOST_CELLS: f64 = 4e6;
const FEWEST_CELLS_TO_FOOTPRINT: f64 = 4.0;

#[derive(Debug, Clone)]
pub struct Ground {
    pub(super) raster: Raster,
    pub(super) marks: Vec<u8>,
    covered: usize,
}

impl Ground {
    /// The size of its cells, or why the area cannot be swept, as sentences for the operator.
    pub fn cell_m(area: &Region, rig: &Rig) -> Result<f64, String> {
        let [low, high] = bounding_box(area.points()).ok_or("A behaviour needs an area to stay inside. Draw one.")?;
        let (span, coarsest_m) = (high - low, rig.footprint_m / FEWEST_CELLS_TO_FOOTPRINT);
        let least_m = (span.x * span.y / MOST_CELLS).sqrt().max(span.max() / 1e4);
        if least_m > coarsest_m {
            return Err(format!(
                "The area, {:.0} by {:.0} m, is too large for a footprint of {} m. Draw a smaller area, or set a \
                 spacing of at least {:.2} m.",
                span.x,
                span.y,
                rig.footprint_m,
                least_m * FEWEST_CELLS_TO_FOOTPRINT + 0.005
            ));
        }
        let finest_m = (rig.footprint_m / 10.0).min((rig.radius_m + rig.turn_radius_m) / 4.0);
        Ok(finest_m.max((span.x * span.y / USUAL_MOST_CELLS).sqrt().min(coarsest_m)).max(least_m))
    }

    pub fn new(area: &Region, rig: &Rig) -> Result<Self, String> {
        let cell_m = Self::cell_m(area, rig)?;
        let [low, high] = bounding_box(area.points()).unwrap_or_default();
        // On the same lines as a map with cells of this size, and with a border.
        let low = low.map(|at_m| ((at_m / cell_m).floor() - 2.0) * cell_m);
        let [columns, rows] = [0, 1].map(|axis| ((high - low)[axis] / cell_m) as usize + 3);
        let raster = Raster { low, cell_m, columns, rows };

        let mut crossings = vec![Vec::new(); rows];
        for [from, to] in area.edges() {
            for row in raster.between(1, from.y.min(to.y), from.y.max(to.y)) {
                let share = (raster.middle(row * columns).y - from.y) / (to.y - from.y);
                crossings[row].push(from.x + share * (to.x - from.x));
            }
        }
        let mut depths = vec![0; raster.count()];
        for (crossings, row) in crossings.iter_mut().zip(depths.chunks_mut(columns)) {
            crossings.sort_by(f64::total_cmp);
            crossings.chunks_exact(2).for_each(|span| row[raster.between(0, span[0], span[1])].fill(FAR));
        }
        // A zone may be thinner than a cell. Only those cells go that the hull could not be in anyway.
        let mut marks: Vec<u8> = depths.iter().map(|&depth| if depth > 0 { INSIDE } else { 0 }).collect();
        let on_edges = area.edges().flat_map(|[from, to]| raster.along(from, to));
        on_edges.filter_map(|at| raster.index(at)).for_each(|index| depths[index] = 0);
        raster.spread(&mut depths);
        let least = raster.fifths(1.5 * rig.radius_m + rig.turn_radius_m).max(1);
        marks.iter_mut().zip(depths).filter(|(_, depth)| *depth >= least).for_each(|(mark, _)| *mark |= ALLOWED);
        Ok(Self { raster, marks, covered: 0 })
    }

    pub fn covered_m2(&self) -> f64 {
        self.covered as f64 * self.raster.cell_m.powi(2)
    }

    /// The free ground in the area. With no map, that is all of it.
    pub fn known_m2(&self, map: Option<&OccupancyGrid>) -> f64 {
        let Some(map) = map else {
            return self.marks.iter().filter(|&&mark| mark & INSIDE != 0).count() as f64 * self.raster.cell_m.powi(2);
        };
        let mut count = 0_u32;
        map.visit(self.corners().map(|corner| map.cell_at(corner)), |cell, state| {
            count += u32::from(state == Occupancy::Free && self.has(map.middle(cell), INSIDE));
        });
        f64::from(count) * map.cell_m().powi(2)
    }

    pub(super) fn corners(&self) -> [Point; 2] {
        let Raster { low, cell_m, columns, rows } = self.raster;
        [low, low + Vector::new(columns as f64, rows as f64) * cell_m]
    }

    pub(super) fn has(&self, at: Point, mark: u8) -> bool {
        self.raster.index(at).is_some_and(|index| self.marks[index] & mark != 0)
    }

    pub(super) fn mark(&mut self, at: Point, radius_m: f64, mark: u8) {
        for index in self.raster.disc(at, radius_m) {
            let marks = &mut self.marks[index];
            self.covered += usize::from(mark == COVERED && *marks & (INSIDE | COVERED) == INSIDE);
            *marks |= mark;
        }
    }
}
