//! An occupancy grid that grows as it is filled.

use std::{collections::BTreeMap, sync::Arc};

use leadline_protocol::{MAX_BEAMS, Ranges};

use crate::{Point, Vector, geodesy::heading_vector};

/// East and north, in cells from the origin.
pub type Cell = [i32; 2];

const TILE_BITS: i32 = 6;
const TILE: i32 = 1 << TILE_BITS;
/// 64 MB. Ground beyond these stays unknown.
const MAX_TILES: usize = 16_384;
/// A beam is cut off after this many cells.
const LONGEST_BEAM_CELLS: f64 = 1000.0;
/// An echo outweighs several misses, since most beams through the cell of a thin pile pass it by.
const HIT: i8 = 12;
const MISS: i8 = -2;
/// Low enough for what has moved away to fade within seconds, and for what has come to show at its first echo or two.
const MOST: i8 = 40;
const LEAST: i8 = -10;
const UNSEEN: i8 = i8::MIN;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Occupancy {
    Unknown,
    Free,
    Occupied,
}

type Tile = [i8; (TILE * TILE) as usize];

/// Log odds for each cell. A clone shares its tiles until one of the two changes them.
#[derive(Debug, Clone)]
pub struct OccupancyGrid {
    cell_m: f64,
    tiles: BTreeMap<Cell, Arc<Tile>>,
}

/// Each sound beam of a scan, as its direction, its length, and whether it ends in an echo.
pub fn beams(heading_deg: f64, ranges: &Ranges) -> impl Iterator<Item = (Vector, f64, bool)> {
    ranges.ranges_m.iter().take(MAX_BEAMS).zip(0..).filter_map(move |(range_m, index)| {
        let range_m = f64::from((*range_m)?);
        let bearing_deg = heading_deg + ranges.first_deg + ranges.step_deg * f64::from(index);
        let is_sound = range_m > 0.0 && ranges.max_range_m > 0.0 && bearing_deg.is_finite();
        // The most range may have been rounded on its way into a range.
        let is_echo = range_m < ranges.max_range_m * (1.0 - 1e-6);
        is_sound.then(|| (heading_vector(bearing_deg), range_m.min(ranges.max_range_m), is_echo))
    })
}

fn split([east, north]: Cell) -> (Cell, usize) {
    ([east >> TILE_BITS, north >> TILE_BITS], ((north & (TILE - 1)) * TILE + (east & (TILE - 1))) as usize)
}

fn occupancy(odds: i8) -> Occupancy {
    match odds {
        UNSEEN => Occupancy::Unknown,
        1.. => Occupancy::Occupied,
        _ => Occupancy::Free,
    }
}

impl OccupancyGrid {
    pub fn new(cell_m: f64) -> Self {
        Self { cell_m, tiles: BTreeMap::new() }
    }

    /// With cells that suit a hull and its sensor.
    pub fn suited_to(hull_length_m: f64, max_range_m: f64) -> Self {
        Self::new((hull_length_m / 8.0).max(max_range_m / 160.0).max(0.02))
    }

    pub fn cell_m(&self) -> f64 {
        self.cell_m
    }

    pub fn cell_at(&self, at: Point) -> Cell {
        [at.x, at.y].map(|along_m| (along_m / self.cell_m).floor() as i32)
    }

    pub fn middle(&self, [east, north]: Cell) -> Point {
        Point::new(f64::from(east) + 0.5, f64::from(north) + 0.5) * self.cell_m
    }

    pub fn get(&self, cell: Cell) -> Occupancy {
        let (tile, index) = split(cell);
        self.tiles.get(&tile).map_or(Occupancy::Unknown, |tile| occupancy(tile[index]))
    }

    /// The lowest and the highest cell of a box round all that is known.
    pub fn bounds(&self) -> Option<[Cell; 2]> {
        let mut tiles = self.tiles.keys();
        let first = *tiles.next()?;
        let widen = |[low, high]: [Cell; 2], tile: &Cell| {
            [[low[0].min(tile[0]), low[1].min(tile[1])], [high[0].max(tile[0]), high[1].max(tile[1])]]
        };
        let [low, high] = tiles.fold([first; 2], widen);
        Some([low.map(|index| index << TILE_BITS), high.map(|index| (index << TILE_BITS) + (TILE - 1))])
    }

    /// Visits every known cell in a box, both corners included. It is much faster than [`Self::get`] for each.
    pub fn visit(&self, [low, high]: [Cell; 2], mut visitor: impl FnMut(Cell, Occupancy)) {
        let (first, last) = (split(low).0, split(high).0);
        if low[0] > high[0] || low[1] > high[1] {
            return;
        }
        for (key, tile) in self.tiles.range(first..=last).filter(|(key, _)| (first[1]..=last[1]).contains(&key[1])) {
            let span = |axis: usize| {
                low[axis].max(key[axis] << TILE_BITS)..=high[axis].min((key[axis] << TILE_BITS) + (TILE - 1))
            };
            for north in span(1) {
                for east in span(0) {
                    match tile[split([east, north]).1] {
                        UNSEEN => {}
                        odds => visitor([east, north], occupancy(odds)),
                    }
                }
            }
        }
    }

    /// The middles of the occupied cells in a square round a point.
    pub fn obstacles_near(&self, at: Point, reach_m: f64) -> Vec<Point> {
        let mut found = Vec::new();
        let corners = [-reach_m, reach_m].map(|offset_m| self.cell_at(at + Vector::repeat(offset_m)));
        self.visit(corners, |cell, state| found.extend((state == Occupancy::Occupied).then(|| self.middle(cell))));
        found
    }

    pub fn add_scan(&mut self, at: Point, heading_deg: f64, ranges: &Ranges) {
        let (mut echoes, mut passed) = (Vec::new(), Vec::new());
        for (along, range_m, is_echo) in beams(heading_deg, ranges) {
            let cells = range_m / self.cell_m;
            // Noise in the range must not wear away the wall that gave it.
            let clear_cells = (cells - if is_echo { 1.5 } else { 0.0 }).min(LONGEST_BEAM_CELLS);
            passed.clear();
            passed.extend(
                (0..clear_cells.ceil() as i32).map(|step| self.cell_at(at + along * (f64::from(step) * self.cell_m))),
            );
            passed.dedup();
            self.add(&passed, MISS);
            echoes.extend((is_echo && cells < LONGEST_BEAM_CELLS).then(|| self.cell_at(at + along * range_m)));
        }
        // Last, so that what this scan has seen is on the map whatever else of it passed close by.
        self.add(&echoes, HIT);
    }

    fn add(&mut self, cells: &[Cell], change: i8) {
        for run in cells.chunk_by(|a, b| split(*a).0 == split(*b).0) {
            let key = split(run[0]).0;
            if self.tiles.len() >= MAX_TILES && !self.tiles.contains_key(&key) {
                continue;
            }
            let tile = Arc::make_mut(self.tiles.entry(key).or_insert_with(|| Arc::new([UNSEEN; _])));
            for &cell in run {
                let odds = &mut tile[split(cell).1];
                *odds = (if *odds == UNSEEN { 0 } else { *odds } + change).clamp(LEAST, MOST);
            }
        }
    }
}
