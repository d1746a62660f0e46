//! The links between tiles: the corrections that fit them best, which of them are false, and how sure the fit is.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use nalgebra::Vector2;

use super::Information;

/// A link that misses by this many of its sigmas counts for half.
const DOUBT_SIGMAS: f64 = 3.0;
/// A visual link that misses by this many is rejected.
const FALSE_SIGMAS: f64 = 10.0;
const REWEIGHTINGS: usize = 5;
/// How many links one search for nearby tiles may follow, which keeps the time for a frame from growing with the mosaic.
const LINKS_FOLLOWED: usize = 1500;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkKind {
    Navigation,
    Along,
    Side,
    Forced,
}

/// A measured displacement between two tiles.
#[derive(Debug, Clone, PartialEq)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub kind: LinkKind,
    /// Out of use: deleted, or for now at odds with the rest.
    pub rejected: bool,
    pub sigma_m: f64,
    /// The correction of `to`, less that of `from`.
    offset_m: Vector2<f64>,
    /// From 0 to 1: how much of its weight it keeps.
    trust: f64,
    deleted: bool,
}

impl Link {
    pub(super) fn new([from, to]: [usize; 2], kind: LinkKind, offset_m: Vector2<f64>, sigma_m: f64) -> Self {
        Self { from, to, kind, rejected: false, sigma_m, offset_m, trust: 1.0, deleted: false }
    }

    fn weight(&self) -> f64 {
        if self.rejected { 0.0 } else { self.trust / self.sigma_m.powi(2) }
    }
}

/// The surest chain of links between two tiles.
#[derive(Debug, Clone, Copy, Default)]
pub struct Chain {
    pub variance_m2: f64,
    pub length_m: f64,
}

/// The chains from one tile to those near it in the graph.
pub struct Chains {
    reached: HashMap<usize, Chain>,
    /// A guess for the tiles that the search stopped short of.
    beyond: Chain,
}

impl Chains {
    pub fn to(&self, tile: usize) -> Chain {
        self.reached.get(&tile).copied().unwrap_or(self.beyond)
    }
}

#[derive(Debug, Default)]
pub struct Graph {
    pub links: Vec<Link>,
    /// What to add to each tile's place by navigation.
    pub corrections_m: Vec<Vector2<f64>>,
    links_at: Vec<Vec<u32>>,
}

impl Graph {
    pub fn add_tile(&mut self) {
        self.corrections_m.push(Vector2::zeros());
        self.links_at.push(Vec::new());
    }

    pub fn add_link(&mut self, link: Link) {
        [link.from, link.to].into_iter().for_each(|tile| self.links_at[tile].push(self.links.len() as u32));
        self.links.push(link);
    }

    /// Takes the visual and forced links between two tiles out of use for good. Returns whether there were any.
    pub fn delete_links(&mut self, a: usize, b: usize) -> bool {
        let mut found = false;
        for &index in self.links_at.get(a).into_iter().flatten() {
            let link = &mut self.links[index as usize];
            if link.from ^ link.to ^ a == b && link.kind != LinkKind::Navigation && !link.deleted {
                (link.deleted, link.rejected, found) = (true, true, true);
            }
        }
        found
    }

    pub fn residual_m(&self, link: &Link) -> f64 {
        (self.corrections_m[link.to] - self.corrections_m[link.from] - link.offset_m).norm()
    }

    /// Puts one tile where its links say, leaving the rest as they are.
    pub fn settle(&mut self, tile: usize) {
        let (mut sum, mut weight) = (Vector2::zeros(), 0.0);
        for link in self.links_at[tile].iter().map(|&index| &self.links[index as usize]) {
            let (other, sign) = if link.to == tile { (link.from, 1.0) } else { (link.to, -1.0) };
            sum += (self.corrections_m[other] + link.offset_m * sign) * link.weight();
            weight += link.weight();
        }
        if weight > 0.0 {
            self.corrections_m[tile] = sum / weight;
        }
    }

    /// Fits every tile, trusting each link less the more it disagrees. `anchors` are tiles that navigation places, and
    /// to within what sigma.
    pub fn solve(&mut self, anchors: &[(usize, f64)]) {
        for round in 0..REWEIGHTINGS {
            let mut known = Information::new(self.corrections_m.len());
            anchors.iter().for_each(|&(tile, sigma_m)| known.add_fix(tile, Vector2::zeros(), sigma_m.powi(-2)));
            for link in self.links.iter().filter(|link| !link.rejected) {
                known.add_link(link.from, link.to, link.offset_m, link.weight());
            }
            let Some(corrections_m) = known.solve() else { return };
            self.corrections_m = corrections_m;
            // At first a false link drags true ones out with it, so none is rejected until it has lost its pull.
            if !self.reweigh(round > 0) {
                return;
            }
        }
    }

    /// Returns whether any link's weight changed enough to matter.
    fn reweigh(&mut self, may_reject: bool) -> bool {
        let mut has_changed = false;
        for index in 0..self.links.len() {
            let residual_m = self.residual_m(&self.links[index]);
            let link = &mut self.links[index];
            if link.deleted || link.kind == LinkKind::Forced {
                continue;
            }
            let sigmas = residual_m / link.sigma_m;
            let trust = (1.0 + (sigmas / DOUBT_SIGMAS).powi(2)).recip().max(1e-6);
            let is_false = link.kind != LinkKind::Navigation && sigmas > FALSE_SIGMAS && (may_reject || link.rejected);
            has_changed |= is_false != link.rejected || (!is_false && !(0.4..2.5).contains(&(trust / link.trust)));
            (link.trust, link.rejected) = (trust, is_false);
        }
        has_changed
    }

    /// Dijkstra's search by variance. One chain's variance is an upper bound on that of the whole graph.
    pub fn chains_from(&self, tile: usize, length_m: impl Fn(&Link) -> f64) -> Chains {
        let (mut reached, mut last, mut followed) = (HashMap::new(), Chain::default(), 0);
        // The bits of a positive float sort as the float does.
        let mut open = BinaryHeap::from([Reverse((0, tile, 0))]);
        while let Some(Reverse((variance, tile, length))) = open.pop().filter(|_| followed < LINKS_FOLLOWED) {
            if reached.contains_key(&tile) {
                continue;
            }
            last = Chain { variance_m2: f64::from_bits(variance), length_m: f64::from_bits(length) };
            reached.insert(tile, last);
            let links = self.links_at[tile].iter().rev().take(LINKS_FOLLOWED / 10);
            for link in links.map(|&index| &self.links[index as usize]).filter(|link| !link.rejected) {
                let (variance_m2, further_m) =
                    (last.variance_m2 + link.weight().recip(), last.length_m + length_m(link));
                open.push(Reverse((variance_m2.to_bits(), link.from ^ link.to ^ tile, further_m.to_bits())));
                followed += 1;
            }
        }
        Chains { reached, beyond: Chain { variance_m2: 4.0 * last.variance_m2, length_m: 2.0 * last.length_m } }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn false_links_are_rejected_and_leave_no_mark() {
        const SIDE: usize = 12;
        let mut graph = Graph::default();
        (0..SIDE * SIDE).for_each(|_| graph.add_tile());
        let is_false = |index: usize| index % 23 == 11;
        for tile in (0..SIDE * SIDE).filter(|tile| tile % SIDE > 0 && tile / SIDE > 0) {
            for other in [tile - 1, tile - SIDE, tile - SIDE - 1] {
                let index = graph.links.len() as f64;
                let miss_m = if is_false(graph.links.len()) { 0.2 + index / 500.0 } else { 0.005 };
                graph.add_link(Link::new(
                    [other, tile],
                    LinkKind::Side,
                    Vector2::new(index.sin(), index.cos()) * miss_m,
                    0.005,
                ));
            }
        }
        for tile in 1..SIDE * SIDE {
            graph.add_link(Link::new([tile - 1, tile], LinkKind::Navigation, Vector2::zeros(), 0.02));
        }
        graph.solve(&[(70, 0.001)]);
        let mut visual = graph.links.iter().enumerate().filter(|(_, link)| link.kind == LinkKind::Side);
        assert!(visual.all(|(index, link)| link.rejected == is_false(index)));
        assert!(graph.corrections_m.iter().all(|correction_m| correction_m.norm() < 0.02));
    }
}
