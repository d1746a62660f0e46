//! Joins tracks into one closed route that sees the target.

use leadline_protocol::Turns;

use super::links::Links;
use super::ordering::Search;
use super::route::Route;
use super::tracks::Stroke;
use super::{Job, first_tour};
use crate::geometry::{Region, polyline_length};

/// Patching changes the turns, which may uncover other ground. This many rounds settle it.
const PATCH_ROUNDS: usize = 8;
/// How often the search is run again after finding that a turn it chose cannot be flown.
const RETRIES: usize = 4;

/// A closed route, and the ground that it leaves unseen.
pub struct Circuit {
    pub route: Route,
    pub unseen: Region,
}

/// How tracks are put in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Searched {
        shakes: usize,
    },
    /// As they come, beginning with any of them.
    Cyclic,
    /// As they come, beginning with the first.
    Fixed,
}

impl Order {
    pub fn possible_firsts(self, tracks: usize) -> usize {
        if self == Self::Fixed { 1 } else { tracks }
    }
}

/// Tracks in order, each by the end where the vehicle enters it.
pub struct Ordered<'a> {
    pub links: Links<'a>,
    pub entries: Vec<usize>,
    pub order: Order,
}

impl<'a> Ordered<'a> {
    fn as_they_come(job: &'a Job, tracks: Vec<Stroke>, order: Order) -> Self {
        Self { entries: (0..tracks.len()).map(|track| 2 * track).collect(), links: Links::new(job, tracks), order }
    }

    /// The track at a place in the order, in the sense in which it is run.
    fn track(&self, index: usize) -> Stroke {
        let entry = self.entries[index % self.entries.len()];
        self.links.tracks()[entry / 2].entered_by(entry % 2)
    }

    fn can_link(&mut self, from: usize, to: usize) -> bool {
        let count = self.entries.len();
        self.links.path(self.entries[from % count] ^ 1, self.entries[to % count]).is_some()
    }

    /// The places in the order from which the next track cannot be reached.
    fn breaks(&mut self) -> Vec<usize> {
        (0..self.entries.len()).filter(|&index| !self.can_link(index, index + 1)).collect()
    }

    fn without(&self, job: &'a Job, dropped: impl IntoIterator<Item = usize>) -> Self {
        let count = self.entries.len();
        let mut is_kept = vec![true; count];
        dropped.into_iter().for_each(|index| is_kept[index % count] = false);
        let kept = (0..count).filter(|&index| is_kept[index]).map(|index| self.track(index));
        Self::as_they_come(job, kept.collect(), self.order)
    }
}

impl Job<'_> {
    /// Orders the tracks, and adds more until little enough is unseen. Returns `None` if no track can be flown.
    pub(super) fn circuit(&self, tracks: Vec<Stroke>, order: Order) -> Option<Circuit> {
        let allowed_m2 = self.allowed_unseen_m2;
        let patches =
            |ground: &Region, wanted_m2| self.patches(ground.clone(), wanted_m2).into_iter().map(Stroke::from);
        let tracks = if tracks.is_empty() { patches(self.target, f64::INFINITY).collect() } else { tracks };
        let mut ordered = Ordered::as_they_come(self, tracks, order);
        if matches!(order, Order::Searched { .. }) {
            ordered.entries.clear();
        }
        let mut unseen_before_m2 = f64::INFINITY;
        for round in 0.. {
            match order {
                Order::Searched { shakes } => self.search_order(&mut ordered, if round < 2 { shakes } else { 0 })?,
                Order::Cyclic | Order::Fixed => self.keep_order(&mut ordered)?,
            }
            let route = self.route(&mut ordered, false)?;
            let unseen = self.unseen_by(&route);
            let unseen_m2 = unseen.area_m2();
            let has_stalled = self.water.radius_m > 0.0 && unseen_m2 > 0.9 * unseen_before_m2;
            let is_done = unseen_m2 <= allowed_m2 || has_stalled || round == if self.quick { 1 } else { PATCH_ROUNDS };
            let added = if is_done { Vec::new() } else { patches(&unseen, unseen_m2 - 0.9 * allowed_m2).collect() };
            if added.is_empty() && self.turns == Turns::Greedy {
                // What greedy steering misses is reported, not patched: the patches would be missed in their turn.
                let route = self.route(&mut ordered, true)?;
                return Some(Circuit { unseen: self.unseen_by(&route), route });
            } else if added.is_empty() {
                return Some(Circuit { route, unseen });
            }
            ordered.links.add(added);
            unseen_before_m2 = unseen_m2;
        }
        None
    }

    fn unseen_by(&self, route: &Route) -> Region {
        // A hair wider than the spacing, or rounding would leave a sliver between every two lines.
        self.target.without_rings(route.swaths(self.spacing_m + self.water.margin_m / 4.0))
    }

    /// Puts new tracks where they cost least, and gives up any that cannot be reached or left.
    fn keep_order<'a>(&'a self, ordered: &mut Ordered<'a>) -> Option<()> {
        (ordered.entries, _) = first_tour::completed(&mut ordered.links, &ordered.entries);
        while !ordered.entries.is_empty() {
            let breaks = ordered.breaks();
            if breaks.is_empty() {
                return Some(());
            }
            let culprit = |index: usize| index + usize::from(ordered.can_link(index, index + 2));
            let culprits: Vec<usize> = breaks.into_iter().map(culprit).collect();
            *ordered = ordered.without(self, culprits);
        }
        None
    }

    /// Searches for a good order whose every link can be flown, giving up tracks that are cut off from the rest.
    fn search_order<'a>(&'a self, ordered: &mut Ordered<'a>, mut shakes: usize) -> Option<()> {
        let mut retries = RETRIES;
        while !ordered.links.tracks().is_empty() {
            let search = Search::new(&mut ordered.links, &ordered.entries, retries < RETRIES);
            ordered.entries = search.run(shakes).entries();
            let breaks = ordered.breaks();
            if breaks.is_empty() {
                return Some(());
            }
            shakes /= 4;
            match retries.checked_sub(1) {
                Some(left) => retries = left,
                None => self.drop_cut_off(ordered, &breaks),
            }
        }
        None
    }

    /// Drops the shorter half of the stretches between broken links, or the track at a lone break.
    fn drop_cut_off<'a>(&'a self, ordered: &mut Ordered<'a>, breaks: &[usize]) {
        let count = ordered.entries.len();
        let length_m = |index: usize| polyline_length(&ordered.track(index).0);
        let mut stretches: Vec<_> = breaks.windows(2).map(|pair| pair[0] + 1..pair[1] + 1).collect();
        stretches.push(match breaks {
            [first, .., last] => last + 1..first + count + 1,
            _ => {
                let shorter = breaks[0] + usize::from(length_m(breaks[0] + 1) < length_m(breaks[0]));
                shorter..shorter + 1
            }
        });
        stretches.sort_by_cached_key(|stretch| stretch.clone().map(length_m).sum::<f64>().to_bits());
        *ordered = ordered.without(self, stretches.into_iter().take((breaks.len() / 2).max(1)).flatten());
    }
}
