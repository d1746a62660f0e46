//! Seeks links from a new tile to older ones, as far out as their positions are in doubt.

use std::collections::HashMap;

use nalgebra::{Point2, Vector2};

use super::graph::Chains;
use super::tile::{Match, side_m};
use super::{DIVE_SIGMA_M, GPS_SIGMA_M, Mosaicker, REACH_SIGMAS, Source};

const MOST_LINKS: usize = 3;
const MOST_TRIES: usize = 5;
/// Tiles that are weighed up, of all those nearby.
const MOST_CANDIDATES: usize = 64;
const LEAST_OVERLAP_SHARE: f64 = 0.12;
/// A link is sought when the chain that now joins two tiles has this many times the variance that it would have.
const LEAST_GAIN: f64 = 1.3;
/// A compass or altimeter that is always a little out bends a chain of links by this share of its length.
const BIAS_SHARE: f64 = 0.02;
const LEAST_REACH_PX: f64 = 20.0;
/// A match that takes a wider search than this must be confirmed by a second frame.
const NARROW_REACH_PX: f64 = 64.0;
/// How many frames a wide match waits for that.
const CONFIRMATION_FRAMES: usize = 6;
/// The furthest that any search goes, in frames.
const FURTHEST_SIDES: f64 = 12.0;

/// Tiles by the square of ground that their middle is in.
#[derive(Debug, Default)]
pub struct TileGrid {
    cell_m: f64,
    cells: HashMap<[i64; 2], Vec<usize>>,
}

impl TileGrid {
    pub fn new(cell_m: f64) -> Self {
        Self { cell_m, cells: HashMap::new() }
    }

    pub fn insert(&mut self, tile: usize, at: Point2<f64>) {
        self.cells.entry(self.cell(at)).or_default().push(tile);
    }

    fn cell(&self, at: Point2<f64>) -> [i64; 2] {
        [at.x, at.y].map(|along_m| (along_m / self.cell_m).floor() as i64)
    }

    pub fn near(&self, at: Point2<f64>, reach_m: f64) -> impl Iterator<Item = usize> + '_ {
        let reach = Vector2::repeat(reach_m.min(FURTHEST_SIDES * self.cell_m));
        let (low, high) = (self.cell(at - reach), self.cell(at + reach));
        let cells = (low[0]..=high[0]).flat_map(move |x| (low[1]..=high[1]).map(move |y| [x, y]));
        cells.filter_map(|cell| self.cells.get(&cell)).flatten().copied()
    }
}

/// A match from a wide search, not yet believed.
#[derive(Debug, Clone, Copy)]
pub struct Hunch {
    tiles: [usize; 2],
    found: Match,
}

impl Mosaicker {
    /// Links a new tile to the overlapping tiles that it is least sure of. `tried` have had their turn.
    pub(super) fn link_sideways(&mut self, tile: usize, mut tried: Vec<usize>) {
        let mut chains = self.chains_from(tile);
        let overlapping = self.overlapping(tile, Vector2::zeros());
        let mut links = 0;
        for _ in 0..MOST_TRIES {
            let worth = |&(other, overlap): &(usize, f64)| {
                // A frame that has matched nothing is most likely full of fish.
                let promise = if self.nodes[other].lock.locked { 1.0 } else { 0.3 };
                let gain = chains.to(other).variance_m2 / self.model_sigma_m(other, tile).powi(2);
                let is_open = !tried.contains(&other) && self.reach_m(&chains, tile, other) <= self.narrow_m(tile);
                (is_open && gain > LEAST_GAIN).then_some((promise * overlap * gain.min(16.0).sqrt(), other))
            };
            let Some((_, other)) = overlapping.iter().filter_map(worth).max_by(|a, b| a.0.total_cmp(&b.0)) else {
                break;
            };
            tried.push(other);
            if let Some(found) = self.compare([other, tile], Vector2::zeros(), self.reach_m(&chains, tile, other)) {
                self.accept([other, tile], found);
                links += 1;
                if links == MOST_LINKS {
                    break;
                }
                chains = self.chains_from(tile);
            }
        }
        if !self.confirm_hunch(tile) {
            self.search_widely(tile, &chains);
        }
    }

    /// Tries one tile whose position is much in doubt: another each frame, and mostly the nearest.
    fn search_widely(&mut self, tile: usize, chains: &Chains) {
        let (centre, side_m) = (self.centre(tile), side_m(&self.nodes[tile].shot.placement));
        let is_alone = self.dives.values().all(|dive| dive.group == self.group(tile));
        let furthest_m = if is_alone { self.chain_reach_m(chains, usize::MAX) } else { REACH_SIGMAS * DIVE_SIGMA_M };
        if furthest_m <= self.narrow_m(tile) {
            return;
        }
        let doubtful = |other: usize| {
            let (gap_m, reach_m) = ((self.centre(other) - centre).norm(), self.reach_m(chains, tile, other));
            (reach_m > self.narrow_m(tile) && gap_m < reach_m + 0.7 * side_m).then_some((gap_m, other))
        };
        let mut others: Vec<_> = self.grid.near(centre, furthest_m + side_m).filter_map(doubtful).collect();
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        let turn = (tile as f64 * std::f64::consts::GOLDEN_RATIO).fract().powi(3);
        let Some(&(_, other)) = others.get((turn * others.len() as f64) as usize) else { return };
        if let Some(found) = self.compare([other, tile], Vector2::zeros(), self.reach_m(chains, tile, other)) {
            self.hunches.insert(self.nodes[tile].shot.dive, Hunch { tiles: [other, tile], found });
        }
    }

    /// Looks where the dive's hunch says that this tile must be. Returns whether a hunch was pending.
    fn confirm_hunch(&mut self, tile: usize) -> bool {
        let dive = self.nodes[tile].shot.dive;
        let Some(hunch) = self.hunches.remove(&dive) else { return false };
        let [old, new] = hunch.tiles;
        let shift_m = hunch.found.offset_m - (self.correction_m(new) - self.correction_m(old));
        let chains = self.chains_from(tile);
        let is_elsewhere = |&(other, _): &(usize, f64)| self.reach_m(&chains, tile, other) > self.narrow_m(tile);
        // A second pair of frames is better evidence than the same old frame again.
        let merit = |&(other, overlap): &(usize, f64)| if other == old { overlap / 3.0 } else { overlap };
        let others = self.overlapping(tile, shift_m).into_iter().filter(is_elsewhere);
        let other = others.max_by(|a, b| merit(a).total_cmp(&merit(b))).map(|(other, _)| other);
        let reach_m = self.reach_m(&chains, tile, new).min(self.narrow_m(tile));
        match other.and_then(|other| Some((other, self.compare([other, tile], shift_m, reach_m)?))) {
            Some((other, found)) => {
                self.accept(hunch.tiles, hunch.found);
                self.accept([other, tile], found);
                self.solve();
            }
            None if self.nodes[new + 1..].iter().filter(|node| node.shot.dive == dive).count()
                < CONFIRMATION_FRAMES =>
            {
                self.hunches.insert(dive, hunch);
            }
            None => {}
        }
        true
    }

    fn chains_from(&self, tile: usize) -> Chains {
        self.graph.chains_from(tile, |link| (self.centre(link.to) - self.centre(link.from)).norm())
    }

    /// The older tiles that a tile would overlap were it moved by `shift_m`, each with the share of it that they hold.
    fn overlapping(&self, tile: usize, shift_m: Vector2<f64>) -> Vec<(usize, f64)> {
        const SAMPLES: usize = 7;
        let placement = self.placement(tile).shifted(shift_m);
        let (centre, reach_m) = (placement.centre(), placement.size().max());
        let is_near =
            |&other: &usize| self.nodes[other].tile.has_pixels() && (self.centre(other) - centre).norm() < reach_m;
        let near: Vec<usize> = self.grid.near(centre, reach_m).filter(is_near).collect();
        let share = |index: usize| (index as f64 + 0.5) / SAMPLES as f64;
        let samples: [_; SAMPLES * SAMPLES] = std::array::from_fn(|index| {
            placement.to_ground(Point2::new(share(index % SAMPLES), share(index / SAMPLES)))
        });
        let overlap = |&other: &usize| {
            let corners = self.placement(other).corners();
            let is_inside = |sample: &&Point2<f64>| {
                let sides =
                    [0, 1, 2, 3].map(|k| (corners[(k + 1) % 4] - corners[k]).perp(&(*sample - corners[k])) > 0.0);
                sides == [sides[0]; 4]
            };
            (other, samples.iter().filter(is_inside).count() as f64 / samples.len() as f64)
        };
        let candidates = near.iter().step_by(near.len() / MOST_CANDIDATES + 1).map(overlap);
        candidates.filter(|&(_, overlap)| overlap >= LEAST_OVERLAP_SHARE).collect()
    }

    /// How far from its expected place one tile may lie in another.
    fn reach_m(&self, chains: &Chains, tile: usize, other: usize) -> f64 {
        if self.group(tile) != self.group(other) {
            return REACH_SIGMAS * DIVE_SIGMA_M;
        }
        let has_gps = [tile, other].iter().all(|&tile| self.nodes[tile].shot.source == Source::Gps);
        let most_m = if has_gps { REACH_SIGMAS * GPS_SIGMA_M } else { f64::INFINITY };
        self.chain_reach_m(chains, other).min(most_m).max(LEAST_REACH_PX * self.pixel_m(tile))
    }

    fn chain_reach_m(&self, chains: &Chains, other: usize) -> f64 {
        let chain = chains.to(other);
        REACH_SIGMAS * chain.variance_m2.sqrt() + BIAS_SHARE * chain.length_m
    }

    fn narrow_m(&self, tile: usize) -> f64 {
        NARROW_REACH_PX * self.pixel_m(tile)
    }
}
