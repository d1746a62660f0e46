//! Puts tracks in order and gives each its sense: a travelling-salesman search over the tracks' ends.
//!
//! Track `t` has the ends `2t` and `2t + 1`. A tour links every end to one other. The search exchanges chains of links
//! as Lin and Kernighan (1973) do, and shakes the tour with small double bridges to leave local optima.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// The cost of a link that cannot be flown.
pub const IMPASSABLE_S: f64 = 1e9;
/// How many links are tried at each step of a chain. Deeper steps try one.
const BREADTH: [usize; 3] = [6, 3, 2];
const MAX_CHAIN: usize = 24;
const WORTHWHILE_S: f64 = 1e-5;

/// The time from one end to another. It is the same both ways.
pub trait LinkCosts {
    fn ends(&self) -> usize;
    fn cost_s(&mut self, from: usize, to: usize) -> f64;
    /// Never more than the cost, and far quicker to find.
    fn least_cost_s(&self, from: usize, to: usize) -> f64;
    /// The ends that are cheapest to reach, with their costs, cheapest first.
    fn nearest(&mut self, end: usize) -> Vec<(usize, f64)>;
}

#[derive(Debug, Clone, Default)]
pub struct Tour {
    link: Vec<usize>,
    link_s: Vec<f64>,
    /// Each end's place along the tour. The vehicle enters a track at an even place.
    place: Vec<usize>,
}

impl Tour {
    /// The tour that enters the tracks by these ends, in this order.
    fn through(entries: &[usize], costs: &mut impl LinkCosts) -> Self {
        let ends = costs.ends();
        let mut tour = Self { link: vec![0; ends], link_s: vec![0.0; ends], place: vec![0; ends] };
        for (&entry, &next) in entries.iter().zip(entries.iter().cycle().skip(1)) {
            tour.join(entry ^ 1, next, costs);
        }
        tour.renumber();
        tour
    }

    /// The ends by which the vehicle enters the tracks, in order.
    pub fn entries(&self) -> Vec<usize> {
        std::iter::successors(Some(0), |&entry| Some(self.link[entry ^ 1])).take(self.link.len() / 2).collect()
    }

    fn join(&mut self, a: usize, b: usize, costs: &mut impl LinkCosts) {
        let cost_s = costs.cost_s(a, b);
        (self.link[a], self.link[b], self.link_s[a], self.link_s[b]) = (b, a, cost_s, cost_s);
    }

    fn renumber(&mut self) {
        let mut entry = 0;
        for place in (0..self.link.len()).step_by(2) {
            (self.place[entry], self.place[entry ^ 1]) = (place, place + 1);
            entry = self.link[entry ^ 1];
        }
    }

    /// Whether it is still one tour when the links `chain[0]-chain[1]`, `chain[2]-chain[3]` and so on give way to
    /// `chain[1]-chain[2]` and so on, round to `chain[0]`.
    fn stays_whole(&self, chain: &[usize]) -> bool {
        let links = chain.len() / 2;
        // For each link, the place of the end that the vehicle leaves by, and that end's index in the chain.
        let (mut places, mut exits) = ([u32::MAX; MAX_CHAIN], [0; MAX_CHAIN]);
        for link in 0..links {
            exits[link] = 2 * link + usize::from(self.place[chain[2 * link]].is_multiple_of(2));
            places[link] = self.place[chain[exits[link]]] as u32;
        }
        // This is the search's hot spot, and counting ranks is several times quicker than sorting so few.
        let (mut rank, mut by_rank) = ([0; MAX_CHAIN], [0; MAX_CHAIN]);
        for link in 0..links {
            rank[link] =
                places.iter().map(|&other| u32::from(other < places[link])).fold(0, u32::wrapping_add) as usize;
            by_rank[rank[link]] = link;
        }
        let after = |index: usize, count: usize| if index + 1 == count { 0 } else { index + 1 };
        let before = |index: usize, count: usize| index.checked_sub(1).unwrap_or(count - 1);
        let (mut index, mut pieces) = (0, 0);
        loop {
            let far_end = if exits[index / 2] == index {
                exits[by_rank[before(rank[index / 2], links)]] ^ 1
            } else {
                exits[by_rank[after(rank[index / 2], links)]]
            };
            index = if far_end % 2 == 1 { after(far_end, chain.len()) } else { before(far_end, chain.len()) };
            pieces += 1;
            if index == 0 {
                return pieces == links;
            }
        }
    }
}

pub struct Search<'a, Costs> {
    costs: &'a mut Costs,
    nearest: Vec<Vec<(usize, f64)>>,
    tour: Tour,
    chain: Vec<usize>,
    in_chain: Vec<bool>,
}

impl<'a, Costs: LinkCosts> Search<'a, Costs> {
    /// Starts from a partial tour, given by its entries, and puts each missing track where it costs least.
    /// If `costs_changed`, every link is looked at again.
    pub fn new(costs: &'a mut Costs, entries: &[usize], costs_changed: bool) -> Self {
        let ends = costs.ends();
        let nearest: Vec<_> = (0..ends).map(|end| costs.nearest(end)).collect();
        let (entries, unsettled) = if entries.is_empty() {
            (super::first_tour::greedy(costs, &nearest), Vec::from_iter(0..ends))
        } else {
            super::first_tour::completed(costs, entries)
        };
        let tour = Tour::through(&entries, costs);
        let mut search = Self { costs, nearest, tour, chain: Vec::new(), in_chain: vec![false; ends] };
        search.descend(if costs_changed { Vec::from_iter(0..ends) } else { unsettled });
        search
    }

    /// Shakes the tour `shakes` times, keeping what does no harm. The result depends on nothing but the input.
    pub fn run(mut self, shakes: usize) -> Tour {
        let mut random = Pcg64Mcg::seed_from_u64(shakes as u64);
        let mut best = self.tour.clone();
        for _ in 0..shakes {
            let Some((shaken, added_s)) = self.shake(&mut random) else { continue };
            let saved_s = self.descend(shaken);
            let (kept, dropped) = if saved_s >= added_s { (&self.tour, &mut best) } else { (&best, &mut self.tour) };
            dropped.link.copy_from_slice(&kept.link);
            dropped.link_s.copy_from_slice(&kept.link_s);
            dropped.place.copy_from_slice(&kept.place);
        }
        best
    }

    /// Swaps two stretches of the tour between four links that lie close together. Returns their ends and the cost.
    fn shake(&mut self, random: &mut Pcg64Mcg) -> Option<(Vec<usize>, f64)> {
        let tour = &mut self.tour;
        let mut end = random.random_range(0..tour.link.len());
        let mut exits = Vec::with_capacity(4);
        for _ in 0..24 {
            let exit = if tour.place[end] % 2 == 1 { end } else { tour.link[end] };
            if exits.len() < 4 && !exits.contains(&exit) {
                exits.push(exit);
            }
            let near = &self.nearest[if random.random_bool(0.15) { end ^ 1 } else { end }];
            end = near.get(random.random_range(0..near.len().max(1)))?.0;
        }
        exits.sort_by_key(|&exit| tour.place[exit]);
        let exits: [usize; 4] = exits.try_into().ok()?;
        let entries = exits.map(|exit| tour.link[exit]);
        let before_s: f64 = exits.iter().map(|&exit| tour.link_s[exit]).sum();
        (0..4).for_each(|index| tour.join(exits[index], entries[(index + 2) % 4], self.costs));
        tour.renumber();
        Some(([exits, entries].concat(), exits.iter().map(|&exit| tour.link_s[exit]).sum::<f64>() - before_s))
    }

    /// Improves the tour from some ends, and from those that this disturbs. Returns the time saved.
    fn descend(&mut self, mut unsettled: Vec<usize>) -> f64 {
        let mut saved_s = 0.0;
        while let Some(end) = unsettled.pop() {
            let Some(gain_s) = self.extend_chain(end, 0.0) else { continue };
            saved_s += gain_s;
            let chain = std::mem::take(&mut self.chain);
            for index in (1..chain.len()).step_by(2) {
                self.tour.join(chain[index], chain[(index + 1) % chain.len()], self.costs);
            }
            self.tour.renumber();
            chain.iter().for_each(|&end| self.in_chain[end] = false);
            unsettled.extend(chain);
        }
        saved_s
    }

    /// Breaks the link at `end` and looks for a way to close the chain at a gain, which it leaves in `self.chain`.
    fn extend_chain(&mut self, end: usize, gain_s: f64) -> Option<f64> {
        let (loose, gain_s) = (self.tour.link[end], gain_s + self.tour.link_s[end]);
        self.chain.extend([end, loose]);
        (self.in_chain[end], self.in_chain[loose]) = (true, true);
        let (first, depth) = (self.chain[0], self.chain.len() / 2);
        if depth > 1
            && gain_s - self.costs.least_cost_s(loose, first) > WORTHWHILE_S
            && self.tour.stays_whole(&self.chain)
        {
            let closed_s = gain_s - self.costs.cost_s(loose, first);
            if closed_s > WORTHWHILE_S {
                return Some(closed_s);
            }
        }
        let mut tries = if depth < MAX_CHAIN { *BREADTH.get(depth - 1).unwrap_or(&1) } else { 0 };
        for rank in 0..self.nearest[loose].len() {
            let (next, cost_s) = self.nearest[loose][rank];
            if tries == 0 || cost_s >= gain_s {
                break;
            }
            if !self.in_chain[next] {
                tries -= 1;
                if let Some(closed_s) = self.extend_chain(next, gain_s - cost_s) {
                    return Some(closed_s);
                }
            }
        }
        (self.in_chain[end], self.in_chain[loose]) = (false, false);
        self.chain.truncate(self.chain.len() - 2);
        None
    }
}
