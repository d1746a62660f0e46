//! The live mosaic of Richmond and Rock (2007): frames registered as they come, and placed by an information filter.
//!
//! Heading, altitude, pitch and roll are taken from navigation, which leaves only each frame's position to find. The
//! unknowns are corrections, in metres east and north, to where navigation put the frames.

mod bits;
mod correlation;
mod dive;
mod graph;
mod information;
mod registration;
mod side_search;
mod slog;
mod tile;

use std::collections::BTreeMap;

pub use dive::Source;
pub use graph::{Link, LinkKind};
use image::RgbImage;
pub use information::Information;
use nalgebra::{Point2, Vector2};
pub use registration::{Registration, register};
pub use slog::Signs;

use self::dive::Dive;
use self::graph::Graph;
use self::side_search::{Hunch, TileGrid};
use self::tile::{Match, Tile, side_m};
use crate::Placement;
use crate::simd::Simd;

/// More than a receiver claims, since its error changes slowly and the fixes are taken as independent.
const GPS_SIGMA_M: f64 = 1.5;
/// How well a dive's dead reckoning is placed at its start.
const DIVE_SIGMA_M: f64 = 2.0;
/// The first dive of a mosaic with no GPS fixes the map.
const ORIGIN_SIGMA_M: f64 = 0.001;
const REACH_SIGMAS: f64 = 4.0;
const LEAST_ALONG_REACH_PX: f64 = 32.0;
/// Noise in heading and altitude turns and scales a tile. A link is out by this share of its length.
const POSE_SHARE: f64 = 0.008;
const LEAST_LINK_SIGMA_PX: f64 = 0.3;
/// When frames stop matching, every so many is sought over the whole of the one before.
const MISSES_PER_FULL_SEARCH: usize = 3;
/// A tile within this share of its side of an older one need not be kept for matching.
const SAME_VIEW_SHARE: f64 = 0.08;
/// How far an operator's clicks may be from the feature.
const CLICK_REACH_PX: f64 = 20.0;
/// Tighter than any measured link, so that an operator's word prevails.
const FORCED_SIGMA_PX: f64 = 0.1;

/// A frame's navigation.
#[derive(Debug, Clone, Copy)]
pub struct Shot {
    /// Frames of one dive share their dead reckoning.
    pub dive: usize,
    pub time_s: f64,
    /// By navigation alone, in metres east and north.
    pub placement: Placement,
    pub source: Source,
}

/// Whether a frame matched the mosaic.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Lock {
    pub locked: bool,
    /// Its best correlation, from 0 to 1.
    pub strength: f64,
}

#[derive(Debug)]
struct Node {
    shot: Shot,
    centre: Point2<f64>,
    side_m: f64,
    /// How far the dive had run.
    run_m: f64,
    tile: Tile,
    lock: Lock,
}

/// A growing mosaic. The same frames in the same order give the same result each time.
#[derive(Debug, Default)]
pub struct Mosaicker {
    nodes: Vec<Node>,
    dives: BTreeMap<usize, Dive>,
    hunches: BTreeMap<usize, Hunch>,
    graph: Graph,
    grid: TileGrid,
    solves: u64,
    solved_tiles: usize,
}

impl Mosaicker {
    /// Registers a frame as the next tile.
    pub fn add(&mut self, shot: Shot, picture: &RgbImage) -> Lock {
        let (index, side_m) = (self.len(), side_m(&shot.placement));
        let first = self.nodes.first().map_or(shot.placement, |node| node.shot.placement);
        let tile = Tile::new(picture, &shot.placement, tile::pixel_m(&first), Simd::best());
        self.nodes.push(Node {
            shot,
            centre: shot.placement.centre(),
            side_m,
            run_m: 0.0,
            tile,
            lock: Lock::default(),
        });
        self.graph.add_tile();
        let dive = self.dives.entry(shot.dive).or_insert_with(|| Dive::new(index, shot.source, side_m));
        let previous = dive.add(index, shot.time_s);
        if let Some(previous) = previous {
            self.link_along(previous, index);
        }
        if index > 0 {
            self.link_sideways(index, Vec::from_iter(previous));
        }
        if let Some(previous) = previous.filter(|&previous| self.repeats_a_view(previous)) {
            self.nodes[previous].tile.drop_pixels();
        }
        // A solve takes longer as the mosaic grows, so it comes less often, and its cost for each frame stays level.
        if index == 0 || self.len() - self.solved_tiles >= (self.len() / 100).max(8) {
            self.solve();
        } else if self.solved_tiles < self.len() {
            self.grid.insert(index, self.centre(index));
        }
        self.nodes[index].lock
    }

    /// Fits all the tiles to all the links.
    pub fn solve(&mut self) {
        let Some(first) = self.nodes.first() else { return };
        let with_gps = (0..self.len()).filter(|&tile| self.nodes[tile].shot.source == Source::Gps);
        let mut anchors: Vec<(usize, f64)> = with_gps.map(|tile| (tile, GPS_SIGMA_M)).collect();
        if anchors.is_empty() {
            anchors.push((0, ORIGIN_SIGMA_M));
        }
        anchors.extend(self.dives.values().map(|dive| (dive.first_tile, DIVE_SIGMA_M)));
        self.graph.solve(&anchors);
        self.grid = TileGrid::new(first.side_m.max(self.nodes[self.len() / 2].side_m));
        for tile in (0..self.len()).filter(|&tile| self.nodes[tile].tile.has_pixels()) {
            self.grid.insert(tile, self.centre(tile));
        }
        (self.solves, self.solved_tiles) = (self.solves + 1, self.len());
    }

    /// Counts up whenever older tiles may have moved.
    pub fn solves(&self) -> u64 {
        self.solves
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// How many tiles are kept for matching, at about 10 kB each.
    pub fn tiles_kept(&self) -> usize {
        self.nodes.iter().filter(|node| node.tile.has_pixels()).count()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn placement(&self, tile: usize) -> Placement {
        self.nodes[tile].shot.placement.shifted(self.correction_m(tile))
    }

    /// Where the mosaic puts a tile, less where navigation did.
    pub fn correction_m(&self, tile: usize) -> Vector2<f64> {
        self.graph.corrections_m[tile]
    }

    /// Whether a tile has matched any other, before it or since.
    pub fn has_matched(&self, tile: usize) -> bool {
        self.nodes[tile].lock.locked
    }

    pub fn links(&self) -> &[Link] {
        &self.graph.links
    }

    pub fn residual_m(&self, link: &Link) -> f64 {
        self.graph.residual_m(link)
    }

    /// Links two tiles by a feature that both show, each given from (0, 0) to (1, 1) in its picture. A match near
    /// there sharpens it. It replaces any earlier link between them.
    pub fn force_link(&mut self, from: (usize, Point2<f64>), to: (usize, Point2<f64>)) {
        let on_ground = |(tile, at): (usize, Point2<f64>)| self.nodes[tile].shot.placement.to_ground(at);
        let (clicked_m, pixel_m) = (on_ground(from) - on_ground(to), self.pixel_m(to.0));
        let found =
            self.nodes[from.0].tile.find(&self.nodes[to.0].tile, clicked_m, CLICK_REACH_PX * pixel_m, Simd::best());
        let offset_m = found.filter(|found| found.locked).map_or(clicked_m, |found| found.offset_m);
        if from.0 != to.0 && offset_m.norm().is_finite() {
            self.graph.delete_links(from.0, to.0);
            self.add_link(Link::new([from.0, to.0], LinkKind::Forced, offset_m, FORCED_SIGMA_PX * pixel_m));
            self.solve();
        }
    }

    /// Rejects the visual and forced links between two tiles. Returns whether there were any.
    pub fn delete_link(&mut self, a: usize, b: usize) -> bool {
        let found = self.graph.delete_links(a, b);
        if found {
            self.solve();
        }
        found
    }

    /// Links a new tile to its neighbour in time: by navigation, and by sight if it can.
    fn link_along(&mut self, previous: usize, tile: usize) {
        let (before, now) = (&self.nodes[previous], &self.nodes[tile]);
        let (step_m, step_s) = ((now.centre - before.centre).norm(), now.shot.time_s - before.shot.time_s);
        // The step on which GPS or bottom lock comes back is no surer than those without it.
        let source = match (before.shot.source, now.shot.source) {
            (before, now) if before == now => now,
            _ => Source::Coasting,
        };
        let (dive_number, pixel_m) = (now.shot.dive, self.pixel_m(tile));
        let dive = &self.dives[&dive_number];
        let sigma_m = dive.step_sigma_m(source, step_m, step_s.abs()).max(LEAST_LINK_SIGMA_PX * pixel_m);
        let is_lost = dive.misses > 0 && dive.misses.is_multiple_of(MISSES_PER_FULL_SEARCH);
        let least_reach_m = if is_lost { now.side_m / 2.0 } else { LEAST_ALONG_REACH_PX * pixel_m };
        self.nodes[tile].run_m = before.run_m + step_m.copysign(step_s);
        self.add_link(Link::new([previous, tile], LinkKind::Navigation, Vector2::zeros(), sigma_m));

        let found = self.compare([previous, tile], Vector2::zeros(), (REACH_SIGMAS * sigma_m).max(least_reach_m));
        if let Some(dive) = self.dives.get_mut(&dive_number) {
            dive.misses = if found.is_some() { 0 } else { dive.misses + 1 };
            found.into_iter().filter(|_| source != Source::Coasting).for_each(|found| dive.learn(found.offset_m));
        }
        if let Some(found) = found {
            self.accept([previous, tile], found);
        }
    }

    /// Whether an older tile shows all but the same ground, as when a vehicle holds station for hours.
    fn repeats_a_view(&self, tile: usize) -> bool {
        let (centre, node) = (self.centre(tile), &self.nodes[tile]);
        let near_m = SAME_VIEW_SHARE * node.side_m;
        let is_same_view = |other: usize| {
            let older = &self.nodes[other];
            let is_alike = (self.centre(other) - centre).norm() < near_m && (older.side_m - node.side_m).abs() < near_m;
            other < tile
                && is_alike
                && older.lock.locked
                && older.tile.has_pixels()
                && self.group(other) == self.group(tile)
        };
        node.lock.locked && self.grid.near(centre, near_m).any(is_same_view)
    }

    /// Searches round where the second tile now lies, moved by `shift_m`. Returns only a match with visual lock.
    fn compare(&mut self, [old, new]: [usize; 2], shift_m: Vector2<f64>, reach_m: f64) -> Option<Match> {
        let expected_m = self.correction_m(new) + shift_m - self.correction_m(old);
        let found = self.nodes[old].tile.find(&self.nodes[new].tile, expected_m, reach_m, Simd::best())?;
        self.nodes[new].lock.strength = self.nodes[new].lock.strength.max(found.strength);
        found.locked.then_some(found)
    }

    fn accept(&mut self, [old, new]: [usize; 2], found: Match) {
        let [a, b] = [old, new].map(|tile| &self.nodes[tile]);
        let is_one_pass = a.shot.dive == b.shot.dive && (a.run_m - b.run_m).abs() < 1.25 * b.side_m;
        let kind = if is_one_pass { LinkKind::Along } else { LinkKind::Side };
        let length_m = (b.centre + found.offset_m - a.centre).norm();
        let least_m = LEAST_LINK_SIGMA_PX * self.pixel_m(new);
        let sigma_m = (found.variance_m2 + (POSE_SHARE * length_m).powi(2)).sqrt().max(least_m);
        self.add_link(Link::new([old, new], kind, found.offset_m, sigma_m));
        [old, new].into_iter().for_each(|tile| self.nodes[tile].lock.locked = true);
    }

    fn add_link(&mut self, link: Link) {
        let (kept, merged, tile) = (self.group(link.from), self.group(link.to), link.to);
        self.dives.values_mut().filter(|dive| dive.group == merged).for_each(|dive| dive.group = kept);
        self.graph.add_link(link);
        self.graph.settle(tile);
    }

    /// What a link between two tiles could at best be sure to.
    fn model_sigma_m(&self, a: usize, b: usize) -> f64 {
        (POSE_SHARE * (self.centre(a) - self.centre(b)).norm()).hypot(LEAST_LINK_SIGMA_PX * self.pixel_m(b))
    }

    fn centre(&self, tile: usize) -> Point2<f64> {
        self.nodes[tile].centre + self.correction_m(tile)
    }

    fn group(&self, tile: usize) -> usize {
        self.dives[&self.nodes[tile].shot.dive].group
    }

    /// About the size of one of a tile's pixels.
    fn pixel_m(&self, tile: usize) -> f64 {
        self.nodes[tile].side_m / tile::FIRST_SIDE_PX
    }
}
