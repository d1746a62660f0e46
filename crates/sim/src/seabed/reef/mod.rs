//! An endless generated reef.
//!
//! It is painted a tile at a time, as heights and colours that are then lit. Everything on it is a function of the seed
//! and the place, so tiles meet without a seam and can be forgotten and painted again.

mod canvas;
mod corals;
mod diver;
mod field;
mod ground;
mod habitat;
mod texture;
mod trial;
mod wreck;

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex, PoisonError},
};

pub use self::trial::Trial;
use self::{canvas::Canvas, habitat::Habitat};
use super::Patch;
use crate::Point;

const TEXEL_M: f64 = 0.0125;
const TILE_TEXELS: usize = 192;
/// About 14 MB, or 700 square metres.
const CACHED_TILES: usize = 128;

/// Rows from south to north.
type Tile = Arc<Vec<[u8; 3]>>;

pub struct Reef {
    habitat: Habitat,
    /// The most recently used first.
    tiles: Mutex<VecDeque<([i64; 2], Tile)>>,
}

impl Reef {
    /// The middle of the wreck.
    pub const WRECK: Point = Point::new(40.0, 17.0);
    /// A coral head that rises almost to the surface.
    pub const SHOAL: Point = Point::new(22.0, 24.0);
    pub const SHOAL_RADIUS_M: f64 = 4.0;

    pub fn new(seed: u64) -> Self {
        Self { habitat: Habitat::new(seed), tiles: Mutex::default() }
    }

    /// Level sand, with only what the trial needs.
    pub fn for_trial(seed: u64, trial: Trial) -> Self {
        Self { habitat: Habitat { trial: Some(trial), ..Habitat::new(seed) }, tiles: Mutex::default() }
    }

    pub fn depth_m(&self, at: Point) -> f64 {
        self.habitat.depth_m(at)
    }

    pub(super) fn patch(&self, south_west: Point, north_east: Point, time_s: f64) -> Patch {
        let mut patch = Patch::covering(south_west, north_east, TEXEL_M, [0; 3]);
        let size = TILE_TEXELS as i64;
        let [west, south] = patch.first;
        let (east, north) = (west + patch.columns as i64, south + patch.rows as i64);
        for tile_y in south.div_euclid(size)..=(north - 1).div_euclid(size) {
            for tile_x in west.div_euclid(size)..=(east - 1).div_euclid(size) {
                let tile = self.tile([tile_x, tile_y]);
                let first = west.max(tile_x * size);
                let count = (east.min((tile_x + 1) * size) - first) as usize;
                for row in south.max(tile_y * size)..north.min((tile_y + 1) * size) {
                    let from = ((row - tile_y * size) * size + first - tile_x * size) as usize;
                    let to = (row - south) as usize * patch.columns + (first - west) as usize;
                    patch.texels[to..to + count].copy_from_slice(&tile[from..from + count]);
                }
            }
        }
        diver::paint(&mut patch, &self.habitat, time_s);
        patch
    }

    fn tile(&self, key: [i64; 2]) -> Tile {
        let mut tiles = self.tiles.lock().unwrap_or_else(PoisonError::into_inner);
        let cached = tiles.iter().position(|(held, _)| *held == key).and_then(|index| tiles.remove(index));
        let tile = cached.map_or_else(|| self.paint(key), |(_, tile)| tile);
        tiles.push_front((key, tile.clone()));
        tiles.truncate(CACHED_TILES);
        tile
    }

    fn paint(&self, key: [i64; 2]) -> Tile {
        let mut canvas = Canvas::new(key.map(|index| index * TILE_TEXELS as i64), [TILE_TEXELS; 2]);
        ground::paint(&mut canvas, &self.habitat);
        corals::paint(&mut canvas, &self.habitat);
        if self.habitat.trial.is_none() {
            wreck::paint(&mut canvas, self.habitat.texture);
        }
        Arc::new(canvas.lit(&self.habitat))
    }
}
