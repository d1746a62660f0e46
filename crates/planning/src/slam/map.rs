//! A particle's map: a grid whose occupied cells know where in them the surface lies, and which way it faces.

use std::{collections::HashMap, sync::Arc};

use nalgebra::Vector2;

use super::{Pose, cloud::Echo};
use crate::{Point, Vector, grid::Cell};

const TILE_BITS: i32 = 4;
const TILE: i32 = 1 << TILE_BITS;
/// 48 MB, most of it shared between particles. Surfaces beyond these are not mapped.
const MAX_TILES: usize = 4096;
/// After this many echoes a face stays put, so that a map cannot creep along with an error.
const SETTLED_HITS: u8 = 30;
/// What an echo adds to the belief in a face, and the most. A beam that passes through takes one.
const HIT: u8 = 2;
const MOST_BELIEF: u8 = 12;
/// The least cosine between the facings of an echo and its face.
const SAME_FACE: f32 = 0.3;
/// The length of the facing of an echo that is not flat.
const ROUND_WEIGHT: f64 = 0.2;

#[derive(Debug, Clone, Copy, Default)]
struct Face {
    /// The mean of its echoes, in cells from the cell's corner.
    at: Vector2<f32>,
    facing: Vector2<f32>,
    hits: u8,
    /// Zero means that there is no face.
    belief: u8,
}

impl Face {
    fn faces(&self, facing: &Vector2<f32>) -> bool {
        let along = self.facing.dot(facing);
        self.belief > 0 && along > 0.0 && along * along > SAME_FACE * SAME_FACE * self.facing.norm_squared()
    }
}

/// Two faces to a cell, for the two sides of a thin wall.
type Tile = [[Face; 2]; (TILE * TILE) as usize];

/// A clone shares each tile until one of the two changes it.
#[derive(Debug, Clone)]
pub struct SurfaceMap {
    pub cell_m: f64,
    tiles: HashMap<Cell, Arc<Tile>>,
}

fn split([east, north]: Cell) -> (Cell, usize) {
    ([east >> TILE_BITS, north >> TILE_BITS], ((north & (TILE - 1)) * TILE + (east & (TILE - 1))) as usize)
}

fn corner([east, north]: Cell) -> Vector {
    Vector::new(east.into(), north.into())
}

/// The cell of a place that is given in cells. Far places are clamped, so that their neighbours do not overflow.
fn cell_of(at: Vector) -> Cell {
    [at.x, at.y].map(|along| {
        let whole = along.clamp(-1e9, 1e9) as i32;
        whole - i32::from(along < f64::from(whole))
    })
}

/// Looks up cells, and remembers the last tile, since the next cell is nearly always in it.
pub struct Reader<'a> {
    map: &'a SurfaceMap,
    last: Option<(Cell, Option<&'a Tile>)>,
}

impl<'a> Reader<'a> {
    fn faces(&mut self, cell: Cell) -> &'a [Face] {
        let (key, index) = split(cell);
        let tile = match self.last {
            Some((last, tile)) if last == key => tile,
            _ => self.last.insert((key, self.map.tiles.get(&key).map(|tile| &**tile))).1,
        };
        tile.map_or(&[], |tile| &tile[index])
    }

    /// The place and the unit facing of the nearest face that faces the same way, in the nine cells round `at`.
    pub fn nearest(&mut self, at: Point, facing: Vector) -> Option<(Point, Vector)> {
        let (at, facing) = (at.coords / self.map.cell_m, facing.cast());
        let [east, north] = cell_of(at);
        let (mut least, mut nearest) = (f64::INFINITY, None);
        for north in north - 1..=north + 1 {
            for east in east - 1..=east + 1 {
                for face in self.faces([east, north]).iter().filter(|face| face.faces(&facing)) {
                    let place = corner([east, north]) + face.at.cast();
                    // Stray echoes make weak faces beside a wall, which must not draw a scan away from it.
                    let cost = (place - at).norm_squared() + 1.0 / f64::from(face.hits);
                    if cost < least {
                        (least, nearest) = (cost, Some((place, face.facing)));
                    }
                }
            }
        }
        nearest.map(|(place, facing)| (Point::from(place * self.map.cell_m), facing.cast().normalize()))
    }
}

impl SurfaceMap {
    pub fn new(cell_m: f64) -> Self {
        Self { cell_m, tiles: HashMap::new() }
    }

    pub fn reader(&self) -> Reader<'_> {
        Reader { map: self, last: None }
    }

    pub fn add(&mut self, pose: &Pose, echoes: &[Echo]) {
        for (cell, side) in self.seen_through(pose, echoes) {
            let (key, index) = split(cell);
            if let Some(tile) = self.tiles.get_mut(&key) {
                let face = &mut Arc::make_mut(tile)[index][side];
                face.belief = face.belief.saturating_sub(1);
            }
        }
        for echo in echoes {
            let (at, facing) = ((pose * echo.at).coords / self.cell_m, pose * echo.facing);
            let (key, index) = split(cell_of(at));
            if self.tiles.len() >= MAX_TILES && !self.tiles.contains_key(&key) {
                continue;
            }
            let tile = self.tiles.entry(key).or_insert_with(|| Arc::new([Default::default(); _]));
            let faces = tile[index];
            let same = faces.iter().position(|face| face.faces(&facing.cast()));
            let Some(side) = same.or(faces.iter().position(|face| face.belief == 0)) else { continue };
            let mut face = same.map_or(Face::default(), |side| faces[side]);
            if face.hits == SETTLED_HITS && face.belief == MOST_BELIEF {
                continue;
            }
            face.belief = MOST_BELIEF.min(face.belief + HIT);
            if face.hits < SETTLED_HITS {
                face.hits += 1;
                let weight = if echo.is_flat { 1.0 } else { ROUND_WEIGHT };
                face.at += ((at - corner(cell_of(at))).cast() - face.at) / f32::from(face.hits);
                face.facing += ((facing * weight).cast() - face.facing) / f32::from(face.hits);
            }
            Arc::make_mut(tile)[index][side] = face;
        }
    }

    /// The faces that beams went squarely through, such as those of something that has moved away.
    fn seen_through(&self, pose: &Pose, echoes: &[Echo]) -> Vec<(Cell, usize)> {
        let (mut reader, mut passed, from) = (self.reader(), Vec::new(), pose.translation.vector / self.cell_m);
        for echo in echoes {
            let (along, length) = (pose * echo.at.coords.normalize(), echo.at.coords.norm() / self.cell_m);
            for gone in 1..(length - 2.0) as u32 {
                let cell = cell_of(from + along * f64::from(gone));
                for (side, face) in reader.faces(cell).iter().enumerate().filter(|(_, face)| face.belief > 0) {
                    let is_square = face.facing.cast().normalize().dot(&along) < -0.6;
                    if is_square && along.perp(&(corner(cell) + face.at.cast() - from)).abs() < 0.3 {
                        passed.push((cell, side));
                    }
                }
            }
        }
        passed
    }
}
