//! Strings ordered tracks, their turns and the way from the start into one route.

use leadline_protocol::Leg;

use super::Job;
use super::circuit::Ordered;
use super::route::Route;
use super::turns::pursue;
use crate::Point;
use crate::navigation::Pose;

/// How many of the links nearest to the start are tried as the place to leave from.
const DEPARTURES_TRIED: usize = 8;

/// A track flown by greedy steering.
struct Pursuit {
    turn: Vec<Point>,
    line: Vec<Point>,
    end: Pose,
    /// A sure way on to the next track, in case that one cannot be pursued.
    onward: Vec<Point>,
}

impl Job<'_> {
    /// With `greedily`, every track between the first and the last is steered for, wherever that is safe.
    pub(super) fn route(&self, ordered: &mut Ordered, greedily: bool) -> Option<Route> {
        let (first, outward, homeward) = match self.start {
            Some(start) => self.water.footholds(start).find_map(|start| self.departure(start, ordered))?,
            None => Self::after_longest_link(ordered)?,
        };
        let Ordered { links, entries, .. } = ordered;
        let entries = [&entries[first..], &entries[..first]].concat();
        let mut route = Route::default();
        let (mut pose, mut way_in) = (None, outward);
        for (index, &entry) in entries.iter().enumerate() {
            let track = links.tracks()[entry / 2].entered_by(entry % 2);
            let next = entries.get(index + 1).copied();
            let poses = pose.zip(next.map(|next| links.exit(next).reversed())).filter(|_| greedily);
            let flown = match poses.and_then(|(from, next)| self.pursuit(from, &track.0, next)) {
                Some(pursuit) => pursuit,
                None => Pursuit {
                    turn: way_in,
                    line: track.0,
                    end: links.exit(entry ^ 1),
                    onward: next.map_or(Some(Vec::new()), |next| links.path(entry ^ 1, next))?,
                },
            };
            route.extend(flown.turn, Leg::Transit);
            route.extend(flown.line, Leg::Survey);
            (pose, way_in) = (Some(flown.end), flown.onward);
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

    fn pursuit(&self, from: Pose, track: &[Point], next: Pose) -> Option<Pursuit> {
        let &[entry, exit] = track else { return None };
        let mut turn = vec![from.at];
        let middle = pursue(from, entry, self.water.radius_m, &mut turn);
        let mut line = vec![middle.at];
        let end = pursue(middle, exit, self.water.radius_m, &mut line);
        let is_afloat = self.water.is_clear(&turn) && self.water.is_clear(&line);
        Some(Pursuit { onward: is_afloat.then(|| self.water.passage(end, next))??, turn, line, end })
    }

    /// With no start to visit, the survey's one long way back should come last.
    fn after_longest_link(Ordered { links, entries, order }: &mut Ordered) -> Option<(usize, Vec<Point>, Vec<Point>)> {
        let count = entries.len();
        let exit_before = |index: usize| entries[(index + count - 1) % count] ^ 1;
        let gap_m = |&index: &usize| (links.exit(exit_before(index)).at - links.exit(entries[index]).at).norm();
        let first = (0..order.possible_firsts(count)).max_by(|a, b| gap_m(a).total_cmp(&gap_m(b)))?;
        Some((first, vec![links.exit(entries[first]).at], links.path(exit_before(first), entries[first])?))
    }

    /// Where to break the tour to visit the start: the first track's place in it, the way there, and the way back.
    fn departure(
        &self,
        start: Point,
        Ordered { links, entries, order }: &Ordered,
    ) -> Option<(usize, Vec<Point>, Vec<Point>)> {
        let count = entries.len();
        let ends = |first: usize| [entries[first], entries[(first + count - 1) % count] ^ 1].map(|end| links.exit(end));
        let bypassed_m = |first: usize| (ends(first)[0].at - ends(first)[1].at).norm();
        let detour_m =
            |first: usize| ends(first).iter().map(|end| (end.at - start).norm()).sum::<f64>() - bypassed_m(first);
        let mut firsts: Vec<usize> = (0..order.possible_firsts(count)).collect();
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
