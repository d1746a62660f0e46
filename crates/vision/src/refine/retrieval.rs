//! Finds frames that look as if they overlap, wherever the map has put them.
//!
//! A sample of every frame's descriptors is split in halves again and again, along the line between two of them, as in
//! a random projection tree (Dasgupta and Freund, 2008). Only those that end up together are compared.

use crate::features::{Descriptor, Features, Keypoint, distance_squared, largest_agreeing_group};
use crate::simd::Simd;

/// The most descriptors in all, unless that leaves too few for a frame.
const MAX_ENTRIES: usize = 250_000;
const PER_FRAME: (usize, usize) = (24, 1000);
const TREES: usize = 3;
const LEAF: usize = 400;
/// Frames this close in order are matched anyway, and would take all of the votes.
const SAME_PASS: u32 = 3;
const TOLERANCE_PX: f32 = 10.0;

struct Entry {
    descriptor: Descriptor,
    keypoint: Keypoint,
    frame: u32,
}

pub(super) struct Index {
    entries: Vec<Entry>,
    per_frame: usize,
}

impl Index {
    pub fn new(frames: usize) -> Self {
        Self { entries: Vec::new(), per_frame: (MAX_ENTRIES / frames.max(1)).clamp(PER_FRAME.0, PER_FRAME.1) }
    }

    /// Takes the features that are likeliest to be seen again: the strong and the large.
    pub fn add(&mut self, frame: usize, features: &Features) {
        let mut all: Vec<_> = features.keypoints().iter().zip(features.descriptors()).collect();
        let merit = |key: &Keypoint| key.response * key.scale_px.sqrt();
        all.sort_by(|a, b| merit(b.0).total_cmp(&merit(a.0)));
        let entry = |(&keypoint, &descriptor)| Entry { descriptor, keypoint, frame: frame as u32 };
        self.entries.extend(all.into_iter().take(self.per_frame).map(entry));
    }

    /// Pairs of frames, each with the number of its votes that agree on how they lie. The most come first.
    pub fn likely_pairs(self, go_on: &mut dyn FnMut() -> bool) -> Option<Vec<([usize; 2], usize)>> {
        let mut order: Vec<(i64, usize)> = (0..self.entries.len()).map(|entry| (0, entry)).collect();
        let mut votes = Vec::new();
        for tree in 0..TREES {
            let mut open = vec![&mut order[..]];
            while let Some(part) = open.pop() {
                go_on().then_some(())?;
                if part.len() <= LEAF {
                    Simd::best().run(
                        #[inline(always)]
                        || self.vote(part, &mut votes),
                    );
                } else {
                    Simd::best().run(
                        #[inline(always)]
                        || self.project(part, tree),
                    );
                    part.select_nth_unstable(part.len() / 2);
                    open.extend(<[_; 2]>::from(part.split_at_mut(part.len() / 2)));
                }
            }
        }
        let frames = |vote: &[usize; 2]| vote.map(|entry| self.entries[entry].frame as usize);
        votes.sort_by_cached_key(|vote| (frames(vote), *vote));
        votes.dedup();
        let agreeing = |votes: &[[usize; 2]]| {
            let keypoints = votes.iter().map(|vote| vote.map(|entry| self.entries[entry].keypoint));
            // What stays in one place in the picture is more likely on the camera than on the ground.
            let moved: Vec<_> = keypoints.filter(|[a, b]| (a.point() - b.point()).norm() > 2.0).collect();
            (frames(&votes[0]), largest_agreeing_group(&moved, TOLERANCE_PX).len())
        };
        let groups = votes.chunk_by(|a, b| frames(a) == frames(b)).filter(|votes| votes.len() > 1);
        let mut pairs: Vec<_> = groups.map(agreeing).filter(|&(_, votes)| votes > 1).collect();
        pairs.sort_by_key(|&(_, votes)| std::cmp::Reverse(votes));
        Some(pairs)
    }

    #[inline(always)]
    fn project(&self, part: &mut [(i64, usize)], tree: usize) {
        let pole = |pick: usize| &self.entries[part[part.len() * pick / (2 * TREES + 1)].1].descriptor;
        let (north, south) = (pole(tree + 1), pole(tree + 1 + TREES));
        for (key, entry) in part {
            let descriptor = &self.entries[*entry].descriptor;
            *key = i64::from(distance_squared(descriptor, north)) - i64::from(distance_squared(descriptor, south));
        }
    }

    /// Each entry votes for its nearest from another pass.
    #[inline(always)]
    fn vote(&self, leaf: &[(i64, usize)], votes: &mut Vec<[usize; 2]>) {
        let mut nearest = vec![(u32::MAX, 0); leaf.len()];
        for (first, &(_, a)) in leaf.iter().enumerate() {
            for (second, &(_, b)) in leaf[..first].iter().enumerate() {
                if self.entries[a].frame.abs_diff(self.entries[b].frame) > SAME_PASS {
                    let distance = distance_squared(&self.entries[a].descriptor, &self.entries[b].descriptor);
                    for (one, other) in [(first, b), (second, a)] {
                        if distance < nearest[one].0 {
                            nearest[one] = (distance, other);
                        }
                    }
                }
            }
        }
        let found = leaf.iter().zip(nearest).filter(|(_, (distance, _))| *distance < u32::MAX);
        votes.extend(found.map(|(&(_, a), (_, b))| [a.min(b), a.max(b)]));
    }
}
