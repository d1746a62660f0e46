//! The turns and transits between tracks: what they cost, and their paths.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use leadline_protocol::Turns;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Job;
use super::ordering::{IMPASSABLE_S, LinkCosts};
use super::tracks::Stroke;
use super::turns::curlicue;
use crate::Point;
use crate::navigation::{Dubins, Pose};

/// How many links from each end the search may try.
const NEAREST: usize = 8;

pub struct Links<'a> {
    job: &'a Job<'a>,
    tracks: Vec<Stroke>,
    /// The vehicle as it leaves by each end.
    exits: Vec<Pose>,
    index: RTree<GeomWithData<[f64; 2], usize>>,
    costs_s: HashMap<u64, f64, BuildHasherDefault<PairHasher>>,
    paths: HashMap<(usize, usize), Option<Vec<Point>>>,
}

impl<'a> Links<'a> {
    pub fn new(job: &'a Job<'a>, tracks: Vec<Stroke>) -> Self {
        let mut links = Self {
            job,
            tracks: Vec::new(),
            exits: Vec::new(),
            index: RTree::new(),
            costs_s: HashMap::default(),
            paths: HashMap::new(),
        };
        links.add(tracks);
        links
    }

    pub fn add(&mut self, tracks: Vec<Stroke>) {
        self.exits.extend(tracks.iter().flat_map(|track| [track.exit(0), track.exit(1)]));
        self.tracks.extend(tracks);
        let ends = self.exits.iter().enumerate().map(|(end, pose)| GeomWithData::new([pose.at.x, pose.at.y], end));
        self.index = RTree::bulk_load(ends.collect());
    }

    pub fn tracks(&self) -> &[Stroke] {
        &self.tracks
    }

    pub fn exit(&self, end: usize) -> Pose {
        self.exits[end]
    }

    /// The path from one end to another. Its true time replaces any estimate, so the next search knows it.
    pub fn path(&mut self, from: usize, to: usize) -> Option<Vec<Point>> {
        let (low, high) = (from.min(to), from.max(to));
        let path = self.paths.entry((low, high)).or_insert_with(|| {
            let Job { water, motion, turns, .. } = self.job;
            let (leave, arrive) = (self.exits[low], self.exits[high].reversed());
            let looped = (*turns == Turns::Curlicue).then(|| curlicue(leave, arrive, water.radius_m)).flatten();
            let path = looped.filter(|path| water.is_clear(path)).or_else(|| water.passage(leave, arrive));
            if path.is_none() || self.job.skips_lines() {
                self.costs_s.insert(pair(low, high), path.as_ref().map_or(IMPASSABLE_S, |path| motion.path_s(path)));
            }
            path
        });
        let mut path = path.clone()?;
        if from > to {
            path.reverse();
        }
        Some(path)
    }

    fn measure_s(&self, from: usize, to: usize) -> Option<f64> {
        let Job { water, motion, .. } = self.job;
        let (leave, arrive) = (self.exits[from], self.exits[to].reversed());
        if self.job.turns != Turns::Dubins && water.is_clear(&[leave.at, arrive.at]) {
            return Some(self.least_cost_s(from, to));
        }
        if water.radius_m > 0.0 {
            return Some(water.passage_length_m(leave, arrive)? / motion.speed_m_s);
        }
        let path = water.passage(leave, arrive)?;
        Some(if path.len() == 2 { self.least_cost_s(from, to) } else { motion.path_s(&path) })
    }
}

impl LinkCosts for Links<'_> {
    fn ends(&self) -> usize {
        self.exits.len()
    }

    fn cost_s(&mut self, from: usize, to: usize) -> f64 {
        let (low, high) = (from.min(to), from.max(to));
        if let Some(&cost_s) = self.costs_s.get(&pair(low, high)) {
            return cost_s;
        }
        let cost_s = self.measure_s(low, high).unwrap_or(IMPASSABLE_S);
        self.costs_s.insert(pair(low, high), cost_s);
        cost_s
    }

    fn least_cost_s(&self, from: usize, to: usize) -> f64 {
        let (leave, arrive) = (self.exits[from], self.exits[to]);
        let gap = arrive.at - leave.at;
        let (gap_m, motion) = (gap.norm(), self.job.motion);
        let runs_straight_on = leave.ahead.dot(&arrive.ahead) < -1.0 + 1e-12 && gap.dot(&leave.ahead) > gap_m - 1e-9;
        if runs_straight_on { (gap_m / motion.speed_m_s - motion.stop_s).max(0.0) } else { motion.leg_s(gap_m) }
    }

    fn nearest(&mut self, end: usize) -> Vec<(usize, f64)> {
        let (leave, radius_m) = (self.exits[end], self.job.water.radius_m);
        // A wide turn skips lines, so its best partners are not the closest ones.
        let looked_at = NEAREST + 4 + (8.0 * radius_m / self.job.spacing_m).min(120.0) as usize;
        let close = self.index.nearest_neighbor_iter([leave.at.x, leave.at.y]).map(|near| near.data);
        let mut close: Vec<usize> = close.filter(|&other| other / 2 != end / 2).take(looked_at).collect();
        if self.job.skips_lines() {
            close.sort_by_cached_key(|&other| {
                Dubins::all(leave, self.exits[other].reversed(), radius_m)[0].length_m().to_bits()
            });
            close.truncate(NEAREST + 4);
        }
        let mut nearest: Vec<(usize, f64)> = close.into_iter().map(|other| (other, self.cost_s(end, other))).collect();
        nearest.retain(|&(_, cost_s)| cost_s < IMPASSABLE_S);
        nearest.sort_by(|a, b| a.1.total_cmp(&b.1));
        nearest.truncate(NEAREST);
        nearest
    }
}

fn pair(low: usize, high: usize) -> u64 {
    (low as u64) << 32 | high as u64
}

/// The search looks costs up millions of times, and the keys are our own, so one multiplication will do.
#[derive(Default)]
struct PairHasher(u64);

impl Hasher for PairHasher {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, value: u64) {
        self.0 = (self.0 ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
    }
}
