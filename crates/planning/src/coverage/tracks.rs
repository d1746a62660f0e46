//! Lays parallel survey lines over a region.

use leadline_protocol::Turns;

use super::Job;
use crate::Point;
use crate::geometry::{Axis, Edge, Region, Span, intersect_spans, unite_spans};
use crate::navigation::Pose;

/// A straight stretch that the route must run, one way or the other.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Track(pub Edge);

impl Track {
    pub fn new(axis: Axis, across: f64, along: Span) -> Self {
        Self(along.map(|along| axis.to_world(along, across)))
    }

    pub fn length_m(self) -> f64 {
        (self.0[1] - self.0[0]).norm()
    }
}

/// A track, or a stretch of a spiral. It has two points or more.
#[derive(Debug, Clone, PartialEq)]
pub struct Stroke(pub Vec<Point>);

impl From<Track> for Stroke {
    fn from(track: Track) -> Self {
        Self(track.0.to_vec())
    }
}

impl Stroke {
    /// The vehicle as it leaves by end 0 or 1.
    pub fn exit(&self, end: usize) -> Pose {
        let last = self.0.len() - 1;
        let (at, before) = if end == 0 { (self.0[0], self.0[1]) } else { (self.0[last], self.0[last - 1]) };
        Pose { at, ahead: (at - before).normalize() }
    }

    /// As it is run from end 0 or 1.
    pub fn entered_by(&self, end: usize) -> Self {
        Self(if end == 0 { self.0.clone() } else { self.0.iter().rev().copied().collect() })
    }
}

/// The tracks over a region, and what they leave unseen beside shores that lie nearly along them.
#[derive(Debug, Clone, Default)]
pub struct Sweep {
    pub tracks: Vec<Track>,
    pub unseen_lengths_m: Vec<f64>,
}

impl Job<'_> {
    /// Lines at the spacing, each trimmed to the ground of `region` in its strip.
    ///
    /// A whole number of strips is wider than the region, and `phase`, from 0 to 1, shares that out between the sides.
    pub fn sweep(&self, region: &Region, axis: Axis, phase: f64) -> Sweep {
        let mut sweep = Sweep::default();
        let [low, high] = axis.extent_across(region.points());
        let width_m = self.spacing_m;
        let count = ((high - low - 4.0 * self.water.margin_m) / width_m).ceil().max(1.0);
        let first = low - phase * (count * width_m - (high - low));
        let strip_of = |across: f64| (((across - first) / width_m) as usize).min(count as usize - 1);
        let mut edges_by_strip = vec![Vec::new(); count as usize];
        for edge in region.edges().map(|edge| edge.map(|point| axis.to_axis(point))) {
            for edges in &mut edges_by_strip[strip_of(edge[0].y.min(edge[1].y))..=strip_of(edge[0].y.max(edge[1].y))] {
                edges.push(edge);
            }
        }
        let inset_m = (width_m / 2.0).min((high - low) / 2.0);
        for (strip, edges) in edges_by_strip.iter().enumerate() {
            let floor = first + strip as f64 * width_m;
            let across = (floor + width_m / 2.0).max(low + inset_m).min(high - inset_m);
            let band = [floor.max(low) + self.water.margin_m, (floor + width_m).min(high) - self.water.margin_m];
            for ground in shadow(edges, band) {
                let runs = self.runs_over(axis, across, ground);
                let seen = runs.iter().map(|[from, to]| [from - width_m / 2.0, to + width_m / 2.0]).collect();
                let seen = intersect_spans(&unite_spans(seen), &[ground]);
                let marks: Vec<f64> =
                    [ground[0]].into_iter().chain(seen.into_iter().flatten()).chain([ground[1]]).collect();
                let gaps = marks.as_chunks().0.iter().map(|[from, to]| to - from);
                sweep.unseen_lengths_m.extend(gaps.filter(|&gap_m| gap_m > width_m / 4.0));
                sweep.tracks.extend(runs.into_iter().map(|run| Track::new(axis, across, run)));
            }
        }
        sweep
    }

    /// What the vehicle can run of a line to see `ground`. The footprint reaches half its width past each end.
    pub fn runs_over(&self, axis: Axis, across: f64, [from, to]: Span) -> Vec<Span> {
        let shortest_m = (self.spacing_m / 50.0).max(self.water.radius_m / 10.0).max(4.0 * self.water.margin_m);
        let half_m = ((to - from - self.spacing_m) / 2.0).max(shortest_m / 2.0);
        // A curlicue begins a radius past the end of its line, so that is where there must be room.
        let run_out_m = if self.turns == Turns::Curlicue { self.water.radius_m } else { 0.0 };
        let wanted = [(from + to) / 2.0 - half_m - run_out_m, (from + to) / 2.0 + half_m + run_out_m];
        let mut runs = self.water.runs(axis, across, wanted, self.spacing_m / 2.0 + self.water.radius_m / 2.0);
        runs.iter_mut().for_each(|run| *run = [run[0] + run_out_m, run[1] - run_out_m]);
        runs.retain(|[low, high]| high - low >= shortest_m / 2.0);
        runs
    }
}

/// The stretches along a band that have any ground in them. `edges` bound that ground, in axis coordinates.
pub fn shadow(edges: &[Edge], [low, high]: Span) -> Vec<Span> {
    let middle = (low + high) / 2.0;
    let x_at = |[a, b]: Edge, y: f64| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y);
    let crosses_middle = |[a, b]: &&Edge| (a.y > middle) != (b.y > middle);
    let mut crossings: Vec<f64> = edges.iter().filter(crosses_middle).map(|&edge| x_at(edge, middle)).collect();
    crossings.sort_by(f64::total_cmp);
    let mut spans: Vec<Span> = crossings.as_chunks().0.to_vec();
    for &edge in edges.iter().filter(|[a, b]| a.y.max(b.y) >= low && a.y.min(b.y) <= high) {
        let [from, to] = edge
            .map(|end: Point| if (low..=high).contains(&end.y) { end.x } else { x_at(edge, end.y.max(low).min(high)) });
        spans.push([from.min(to), from.max(to)]);
    }
    unite_spans(spans)
}
