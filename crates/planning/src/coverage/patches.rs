//! Short extra tracks over the ground that the parallel lines leave unseen.

use super::Job;
use super::tracks::{Track, shadow};
use crate::geometry::{Axis, Edge, Region, Shape, convex};

/// How many of a piece's longest edges a patch may lie along.
const EDGES_TRIED: usize = 5;

struct Patch {
    track: Track,
    seen_m2: f64,
    /// Ground seen, as a share of what the same time on a survey line would see.
    yield_share: f64,
}

impl Job<'_> {
    /// Tracks that see `wanted_m2` of the unseen ground, or as much of it as is worth the time. Best value first.
    pub fn patches(&self, unseen: Region, wanted_m2: f64) -> Vec<Track> {
        let least_share = if self.water.radius_m > 0.0 { 0.02 } else { 0.001 };
        let least_m2 = least_share * self.spacing_m * self.motion.speed_m_s * self.turn_s();
        let mut patches = Vec::new();
        let mut pieces: Vec<Region> = unseen.into_parts().collect();
        while let Some(piece) = pieces.pop() {
            let worthwhile = piece.shapes().first().filter(|shape| shape.area_m2() > least_m2);
            if let Some(patch) =
                worthwhile.and_then(|shape| self.best_patch(shape)).filter(|patch| patch.yield_share > least_share)
            {
                let swath = convex::swath(patch.track.0, self.spacing_m + self.water.margin_m);
                pieces.extend(piece.without_rings([swath]).into_parts());
                patches.push(patch);
            }
        }
        patches.sort_by(|a, b| b.yield_share.total_cmp(&a.yield_share));
        let mut seen_m2 = 0.0;
        let still_wanted = |patch: &Patch| {
            seen_m2 += patch.seen_m2;
            seen_m2 - patch.seen_m2 < wanted_m2
        };
        patches.into_iter().take_while(still_wanted).map(|patch| patch.track).collect()
    }

    fn best_patch(&self, piece: &Shape) -> Option<Patch> {
        let mut edges: Vec<Edge> = piece.edges().collect();
        edges.sort_by(|a, b| (b[1] - b[0]).norm_squared().total_cmp(&(a[1] - a[0]).norm_squared()));
        let half_m = self.spacing_m / 2.0;
        let mut candidates = Vec::new();
        for &[from, to] in edges.iter().take(EDGES_TRIED) {
            let axis = Axis::along(to - from);
            let local: Vec<Edge> = edges.iter().map(|edge| edge.map(|point| axis.to_axis(point))).collect();
            // The piece lies to the left of its edge, so these lines all see that edge, but for the last.
            let edge_across = axis.to_axis(from).y;
            let [_, far] = axis.extent_across(piece.outline.iter().copied());
            let offsets = [half_m, half_m / 2.0, 2.0 * self.water.margin_m, -half_m / 2.0, far - edge_across - half_m];
            for across in offsets.map(|offset| edge_across + offset) {
                for ground in shadow(&local, [across - half_m, across + half_m]) {
                    candidates.extend(
                        self.runs_over(axis, across, ground).into_iter().map(|run| Track::new(axis, across, run)),
                    );
                }
            }
        }
        let patch = |track: Track| {
            let seen_m2 = piece.area_within_m2(&convex::swath(track.0, self.spacing_m));
            let time_s = track.length_m() / self.motion.speed_m_s + self.turn_s();
            Patch { track, seen_m2, yield_share: seen_m2 / (time_s * self.motion.speed_m_s * self.spacing_m) }
        };
        // Squaring the area favours one patch that finishes the piece over a quick one that leaves a crumb.
        let merit = |patch: &Patch| patch.yield_share * patch.seen_m2;
        candidates
            .into_iter()
            .map(patch)
            .reduce(|best, next| if merit(&next) > merit(&best) * (1.0 + 1e-6) { next } else { best })
    }
}
