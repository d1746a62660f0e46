//! Joins tracks into one closed route that sees the target.

use leadline_protocol::Leg;

use super::Job;
use super::links::Links;
use super::ordering::Search;
use super::route::Route;
use super::tracks::Track;
use crate::Point;
use crate::geometry::Region;

/// Patching changes the turns, which may uncover other ground. This many rounds settle it.
const PATCH_ROUNDS: usize = 8;
/// How often the search is run again after finding that a turn it chose cannot be flown.
const RETRIES: usize = 4;
/// How many of the links nearest to the start are tried as the place to leave from.
const DEPARTURES_TRIED: usize = 8;

/// A closed route, and the ground that it leaves unseen.
pub struct Circuit {
    pub route: Route,
    pub unseen: Region,
}

/// Tracks in order, each by the end where the vehicle enters it.
struct Ordered<'a> {
    links: Links<'a>,
    entries: Vec<usize>,
}

impl Job<'_> {
    /// Orders the tracks, and adds more until little enough is unseen. Returns `None` if no track can be flown.
    pub fn circuit(&self, tracks: Vec<Track>, shakes: usize) -> Option<Circuit> {
        let allowed_m2 = self.allowed_unseen_m2;
        let tracks = if tracks.is_empty() { self.patches(self.target.clone(), f64::INFINITY) } else { tracks };
        let mut ordered = Ordered { links: Links::new(self, tracks), entries: Vec::new() };
        let mut unseen_before_m2 = f64::INFINITY;
        for round in 0.. {
            self.order(&mut ordered, if round < 2 { shakes } else { 0 })?;
            let route = self.route(&mut ordered)?;
            let unseen = self.unseen_by(&route);
            let unseen_m2 = unseen.area_m2();
            let has_stalled = self.water.radius_m > 0.0 && unseen_m2 > 0.9 * unseen_before_m2;
            let is_done = unseen_m2 <= allowed_m2 || has_stalled || round == PATCH_ROUNDS;
            let patches = if is_done { Vec::new() } else { self.patches(unseen.clone(), unseen_m2 - 0.9 * allowed_m2) };
            if patches.is_empty() {
                return Some(Circuit { route, unseen });
            }
            ordered.links.add(patches);
            unseen_before_m2 = unseen_m2;
        }
        None
    }

    pub fn unseen_by(&self, route: &Route) -> Region {
        // A hair wider than the spacing, or rounding would leave a sliver between every two lines.
        self.target.without_rings(route.swaths(self.spacing_m + self.water.margin_m / 4.0))
    }

    /// Searches for a good order whose every link can be flown, giving up tracks that are cut off from the rest.
    fn order<'a>(&'a self, ordered: &mut Ordered<'a>, mut shakes: usize) -> Option<()> {
        let mut retries = RETRIES;
        while !ordered.links.tracks().is_empty() {
            let entries = Search::new(&mut ordered.links, &ordered.entries, retries < RETRIES).run(shakes).entries();
            let is_broken =
                |&index: &usize| ordered.links.path(entries[index] ^ 1, entries[(index + 1) % entries.len()]).is_none();
            let breaks: Vec<usize> = (0..entries.len()).filter(is_broken).collect();
            ordered.entries = entries;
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
        let track = |index: usize| {
            let entry = ordered.entries[index % count];
            Track([entry, entry ^ 1].map(|end| ordered.links.exit(end).at))
        };
        let mut stretches: Vec<_> = breaks.windows(2).map(|pair| pair[0] + 1..pair[1] + 1).collect();
        stretches.push(match breaks {
            [first, .., last] => last + 1..first + count + 1,
            _ => {
                let shorter = breaks[0] + usize::from(track(breaks[0] + 1).length_m() < track(breaks[0]).length_m());
                shorter..shorter + 1
            }
        });
        stretches
            .sort_by_cached_key(|stretch| stretch.clone().map(|index| track(index).length_m()).sum::<f64>().to_bits());
        let mut is_kept = vec![true; count];
        stretches
            .into_iter()
            .take((breaks.len() / 2).max(1))
            .flatten()
            .for_each(|index| is_kept[index % count] = false);
        let kept: Vec<Track> = (0..count).filter(|&index| is_kept[index]).map(track).collect();
        *ordered = Ordered { entries: (0..kept.len()).map(|track| 2 * track).collect(), links: Links::new(self, kept) };
    }

    fn route(&self, Ordered { links, entries }: &mut Ordered) -> Option<Route> {
        let count = entries.len();
        let (first, outward, homeward) = match self.start {
            Some(start) => self.water.footholds(start).find_map(|start| self.departure(start, links, entries))?,
            None => {
                // Begin after the longest transit, so that the survey's one long way back comes last.
                let gap_m = |&index: &usize| {
                    (links.exit(entries[(index + count - 1) % count] ^ 1).at - links.exit(entries[index]).at).norm()
                };
                let first = (0..count).max_by(|a, b| gap_m(a).total_cmp(&gap_m(b)))?;
                (
                    first,
                    vec![links.exit(entries[first]).at],
                    links.path(entries[(first + count - 1) % count] ^ 1, entries[first])?,
                )
            }
        };
        let mut route = Route::default();
        route.extend(outward, Leg::Transit);
        for index in first..first + count {
            let exit = entries[index % count] ^ 1;
            route.extend([links.exit(exit).at], Leg::Survey);
            if index + 1 < first + count {
                route.extend(links.path(exit, entries[(index + 1) % count])?, Leg::Transit);
            }
        }
        route.extend(homeward, Leg::Transit);
        route.extend([route.points()[0]], Leg::Transit);
        let radius_m = self.water.radius_m;
        Some(route.tidied(
            (radius_m / 200.0).max(1e-6),
            if radius_m > 0.0 { 1e-7 } else { self.water.margin_m / 4.0 },
            radius_m > 0.0,
        ))
    }

    /// Where to break the tour to visit the start: the first track's place in it, the way there, and the way back.
    fn departure(&self, start: Point, links: &Links, entries: &[usize]) -> Option<(usize, Vec<Point>, Vec<Point>)> {
        let count = entries.len();
        let ends = |first: usize| [entries[first], entries[(first + count - 1) % count] ^ 1].map(|end| links.exit(end));
        let bypassed_m = |first: usize| (ends(first)[0].at - ends(first)[1].at).norm();
        let detour_m =
            |first: usize| ends(first).iter().map(|end| (end.at - start).norm()).sum::<f64>() - bypassed_m(first);
        let mut firsts: Vec<usize> = (0..count).collect();
        firsts.sort_by(|&a, &b| detour_m(a).total_cmp(&detour_m(b)));
        let departure = |first: usize| {
            let [outward, homeward] = ends(first).map(|end| self.water.passage_from_point(start, end.reversed()));
            let (outward, mut homeward) = (outward?, homeward?);
            homeward.reverse();
            let cost_s =
                self.motion.path_s(&outward) + self.motion.path_s(&homeward) - self.motion.leg_s(bypassed_m(first));
            Some((cost_s, (first, outward, homeward)))
        };
        let departures = firsts.into_iter().take(8 * DEPARTURES_TRIED).filter_map(departure).take(DEPARTURES_TRIED);
        departures.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, departure)| departure)
    }
}
