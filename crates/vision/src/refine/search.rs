//! Decides which pairs of frames to match, and in what order.

use std::collections::{BTreeMap, BTreeSet};

use image::RgbImage;
use nalgebra::{Matrix3, Vector2};

use super::align::align;
use super::frames::Shelf;
use super::link::{Pair, SEARCH_RADIUS};
use super::map::{Map, place};
use super::overlap::{overlap, predicted_pairs};
use super::retrieval::Index;
use crate::Placement;

/// A frame that does not match the one before it is tried against so many.
const LOOK_BACK: usize = 3;
const MAX_ROUNDS: usize = 12;
/// The votes that make a pair worth matching within a component, where the map says that they do not overlap.
const LOOP_VOTES: usize = 4;
/// A frame's part in retrieved pairs ends after so many have failed.
const MAX_MISSES: usize = 4;
/// The share of the work that is done once every frame has been read.
const READING: f64 = 0.45;

struct Search<'a> {
    map: Map,
    shelf: Shelf<'a>,
    /// The pairs that were matched with no prediction.
    tried_blind: BTreeSet<[usize; 2]>,
    /// The pairs that were matched by a prediction, and where it put the first frame in the second.
    tried_near: BTreeMap<[usize; 2], Vector2<f64>>,
    /// The pairs that were ever linked. One that proved false is not linked again.
    linked: BTreeSet<[usize; 2]>,
    misses: Vec<usize>,
}

/// `None` if `progress` cancels it.
pub(super) fn build_map(
    priors: &[Option<Placement>],
    load: &mut dyn FnMut(usize) -> Option<RgbImage>,
    progress: &mut dyn FnMut(f64) -> bool,
) -> Option<Map> {
    let count = priors.len();
    let mut search = Search {
        map: Map::default(),
        shelf: Shelf::new(count, load),
        tried_blind: BTreeSet::new(),
        tried_near: BTreeMap::new(),
        linked: BTreeSet::new(),
        misses: vec![0; count],
    };
    let mut index = Index::new(count);
    for (number, prior) in priors.iter().enumerate() {
        progress(READING * number as f64 / count as f64).then_some(())?;
        let (frame, features) = search.shelf.read(number);
        index.add(number, &features);
        search.map.push(frame, prior.as_ref());
        search.follow_sequence(number);
    }
    let likely = index.likely_pairs(&mut || progress(READING))?;
    align(&mut search.map, &mut || progress(READING))?;
    for round in 0..MAX_ROUNDS {
        // The number of rounds is not known, but each has less to do than the last.
        let done = |part: f64| 0.99 - (0.99 - READING) * 0.4_f64.powf(round as f64 + part);
        let (links, components) = (search.linked.len(), search.map.members().len());
        let mut pairs = predicted_pairs(&search.map, &|pair| search.is_worth_predicting(pair));
        // In this order the features that are needed are mostly still on the shelf.
        pairs.sort_by_key(|&[from, to]| (to, from));
        for (number, &pair) in pairs.iter().enumerate() {
            progress(done(number as f64 / pairs.len() as f64)).then_some(())?;
            search.try_predicted(pair);
        }
        let go_on = &mut || progress(done(1.0));
        search.try_retrieved(&likely, go_on)?;
        let joined = search.map.members().len() < components;
        align(&mut search.map, go_on)?;
        if !joined && 100 * (search.linked.len() - links) <= links {
            break;
        }
    }
    Some(search.map)
}

impl Search<'_> {
    fn follow_sequence(&mut self, frame: usize) {
        for earlier in (frame.saturating_sub(LOOK_BACK)..frame).rev() {
            let pair = [earlier, frame];
            let linked = match self.map.between(pair) {
                Some(between) if place(&between).norm() > self.map.frames[frame].diagonal() => false,
                Some(_) => self.try_predicted(pair) || self.try_blind(pair),
                None => self.try_same_motion(pair) || self.try_blind(pair),
            };
            if linked {
                return;
            }
        }
    }

    /// A vehicle mostly goes on as it was going.
    fn try_same_motion(&mut self, [from, to]: [usize; 2]) -> bool {
        let last = self.map.links.last().filter(|link| link.frames[1] == from && from - link.frames[0] == to - from);
        last.map(|link| link.similarity).is_some_and(|motion| self.try_link([from, to], Some(motion)))
    }

    /// Joins components, and closes loops that have drifted too far for prediction to find.
    fn try_retrieved(&mut self, likely: &[([usize; 2], usize)], go_on: &mut dyn FnMut() -> bool) -> Option<()> {
        // One closure draws in all the frames round it, once the map has been aligned again.
        let mut closed = BTreeSet::new();
        for &(pair, votes) in likely {
            let stretch = pair.map(|frame| frame / 8);
            let wanted = match self.map.between(pair) {
                Some(_) => {
                    votes >= LOOP_VOTES
                        && overlap(&self.map, pair) < 0.5
                        && !closed.contains(&stretch)
                        && self.is_unexplained(pair)
                }
                None => true,
            };
            let fresh = !self.linked.contains(&pair) && !self.tried_blind.contains(&pair);
            if wanted && fresh && pair.iter().all(|&frame| self.misses[frame] < MAX_MISSES) {
                go_on().then_some(())?;
                if self.try_blind(pair) {
                    closed.insert(stretch);
                } else {
                    pair.iter().for_each(|&frame| self.misses[frame] += 1);
                }
            }
        }
        Some(())
    }

    /// Whether the map has them apart, or prediction has already failed.
    fn is_unexplained(&self, pair: [usize; 2]) -> bool {
        self.tried_near.contains_key(&pair) || overlap(&self.map, pair) == 0.0
    }

    /// A pair that failed is tried again once the map has changed its mind about them.
    fn is_worth_predicting(&self, pair: [usize; 2]) -> bool {
        let moved = |before: &Vector2<f64>| {
            let far_px = SEARCH_RADIUS / 2.0 * self.map.frames[pair[1]].diagonal();
            self.map.between(pair).is_some_and(|now| (place(&now) - before).norm() > far_px)
        };
        !self.linked.contains(&pair) && self.tried_near.get(&pair).is_none_or(moved)
    }

    fn try_predicted(&mut self, pair: [usize; 2]) -> bool {
        let Some(expected) = self.map.between(pair) else { return false };
        self.tried_near.insert(pair, place(&expected));
        self.try_link(pair, Some(expected))
    }

    fn try_blind(&mut self, pair: [usize; 2]) -> bool {
        self.tried_blind.insert(pair) && self.try_link(pair, None)
    }

    fn try_link(&mut self, indices: [usize; 2], expected: Option<Matrix3<f64>>) -> bool {
        let [from, to] = indices.map(|frame| self.shelf.features(frame));
        let pair = Pair { indices, second: &self.map.frames[indices[1]], features: [&from, &to] };
        pair.link(expected.as_ref()).is_some_and(|link| self.linked.insert(indices) && self.map.join(link))
    }
}
