//! Chooses the directions of the survey lines: one for most of the area, and others for cells that suit them better.

use std::f64::consts::PI;
use std::ops::Range;

use super::Job;
use super::cells::{self, Slice};
use super::tracks::{Sweep, Track};
use crate::geometry::{Axis, Region, Ring, convex};

/// How many of the best directions are tried with other phases, and with cells turned.
const SHORTLIST: usize = 4;
const PHASES: [f64; 5] = [0.5, 0.0, 1.0, 0.25, 0.75];

/// One way to lay tracks over the whole target.
pub struct Layout {
    pub tracks: Vec<Track>,
    /// The direction of most of them.
    pub axis: Axis,
    /// The survey time that is expected before the tracks are put in order.
    pub estimate_s: f64,
}

impl Job<'_> {
    /// Layouts with lines in some of the directions `axes`, the most promising first. Cells may be turned to any
    /// of `cell_axes`.
    pub(super) fn layouts(&self, axes: &[Axis], cell_axes: &[Axis], tries: usize) -> Vec<Layout> {
        let first_try = |&axis: &Axis| (self.estimate_s(&self.sweep(self.target, axis, PHASES[0])), axis);
        let mut ranked: Vec<(f64, Axis)> = axes.iter().take(tries).map(first_try).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let phases = &PHASES[..PHASES.len().min(tries)];

        let mut layouts = Vec::new();
        for &(_, axis) in ranked.iter().take(SHORTLIST.min(tries)) {
            layouts.extend(phases.iter().map(|&phase| self.layout(self.target, axis, phase)));
            let turned = if cell_axes.is_empty() { Vec::new() } else { self.turned_cells(axis, cell_axes) };
            let mut counts = [0.0, 2.0, 6.0]
                .map(|turns| turned.partition_point(|cell| cell.saving_s > turns * self.turn_s()))
                .to_vec();
            counts.dedup();
            for count in counts.into_iter().filter(|&count| count > 0) {
                layouts.push(self.mixed_layout(axis, &turned[..count], phases));
            }
        }
        layouts.sort_by(|a, b| a.estimate_s.total_cmp(&b.estimate_s));
        layouts.dedup_by(|a, b| (a.estimate_s - b.estimate_s).abs() < 1e-6);
        layouts
    }

    /// What one more track costs, over running its length.
    pub fn turn_s(&self) -> f64 {
        let radius_m = self.water.radius_m;
        let turn_m = (self.spacing_m + (PI - 2.0) * radius_m).max(PI * radius_m);
        self.motion.stop_s + self.motion.leg_s(turn_m)
    }

    fn estimate_s(&self, sweep: &Sweep) -> f64 {
        let tracks_s =
            sweep.tracks.iter().map(|track| self.motion.leg_s(track.length_m()) + self.turn_s() - self.motion.stop_s);
        let patches_s =
            sweep.unseen_lengths_m.iter().map(|length_m| length_m / self.motion.speed_m_s + self.turn_s() / 2.0);
        tracks_s.chain(patches_s).sum()
    }

    pub(super) fn layout(&self, region: &Region, axis: Axis, phase: f64) -> Layout {
        let sweep = self.sweep(region, axis, phase);
        Layout { axis, estimate_s: self.estimate_s(&sweep), tracks: sweep.tracks }
    }

    /// Sweeps the rest of the target along `axis`, then whatever that leaves of each turned cell.
    fn mixed_layout(&self, axis: Axis, turned: &[TurnedCell], phases: &[f64]) -> Layout {
        let best = |region: &Region, axis: Axis| {
            let layouts = phases.iter().map(|&phase| self.layout(region, axis, phase));
            layouts.min_by(|a, b| a.estimate_s.total_cmp(&b.estimate_s))
        };
        let without_hairlines = |region: Region| region.eroded(4.0 * self.water.margin_m);
        let rest = without_hairlines(self.target.without_rings(turned.iter().map(|cell| &cell.outline)));
        let mut parts: Vec<Layout> = rest.into_parts().filter_map(|part| best(&part, axis)).collect();
        let seen: Vec<_> =
            parts.iter().flat_map(|part| &part.tracks).map(|track| convex::swath(track.0, self.spacing_m)).collect();
        let seen = Region::inside_rings(seen);
        let mut axes: Vec<Axis> = Vec::new();
        for cell in turned {
            if !axes.contains(&cell.axis) {
                axes.push(cell.axis);
            }
        }
        for axis in axes {
            let cells = Region::inside_rings(turned.iter().filter(|cell| cell.axis == axis).map(|cell| &cell.outline));
            parts.extend(without_hairlines(cells.without(&seen)).into_parts().filter_map(|part| best(&part, axis)));
        }
        let estimate_s = parts.iter().map(|part| part.estimate_s).sum();
        Layout { axis, estimate_s, tracks: parts.into_iter().flat_map(|part| part.tracks).collect() }
    }

    /// The cells along `axis`, or runs of their slices, that another direction would sweep sooner. Best first.
    fn turned_cells(&self, axis: Axis, others: &[Axis]) -> Vec<TurnedCell> {
        let mut turned = Vec::new();
        for cell in cells::decompose(self.target, axis, self.water.margin_m) {
            let mut pending = vec![&cell.slices[..]];
            while let Some(slices) = pending.pop() {
                let options = others.iter().filter_map(|&other| Some((self.best_run(slices, axis, other)?, other)));
                if let Some(((saving_s, run), other)) = options.max_by(|a, b| a.0.0.total_cmp(&b.0.0)) {
                    turned.push(TurnedCell {
                        outline: cells::outline(&slices[run.clone()], axis),
                        axis: other,
                        saving_s,
                    });
                    pending.extend([&slices[..run.start], &slices[run.end..]]);
                }
            }
        }
        turned.sort_by(|a, b| b.saving_s.total_cmp(&a.saving_s));
        turned
    }

    /// The consecutive slices that gain most from lines along `other`, by a running sum over their edges.
    fn best_run(&self, slices: &[Slice], axis: Axis, other: Axis) -> Option<(f64, Range<usize>)> {
        let normal = axis.to_axis(other.across().into()).coords;
        let seconds_per_m = self.turn_s() / (2.0 * self.spacing_m);
        let level_edge_s = |length_m: f64| (length_m * normal.x).abs() * seconds_per_m;
        // Lines rarely fit a part exactly, so each cut wastes some of a line.
        let waste_s = |length_m: f64| 0.25 * length_m / self.motion.speed_m_s;
        let cut_s = |[from, to]: [f64; 2]| level_edge_s(to - from) + waste_s(to - from);

        let mut best: Option<(f64, Range<usize>)> = None;
        let (mut start, mut gain_s) = (0, f64::NEG_INFINITY);
        for (index, slice) in slices.iter().enumerate() {
            let [bottom, top] = slice.along;
            let below = slices[index.saturating_sub(1)].along[1];
            gain_s -= level_edge_s(bottom[0] - below[0]) + level_edge_s(bottom[1] - below[1]);
            if gain_s < -cut_s(bottom) {
                (start, gain_s) = (index, -cut_s(bottom));
            }
            let height_m = slice.across[1] - slice.across[0];
            let side_s = |end: usize| {
                (height_m - ((top[end] - bottom[end]) * normal.x + height_m * normal.y).abs()) * seconds_per_m
            };
            gain_s += side_s(0) + side_s(1) - waste_s(height_m);
            if gain_s - cut_s(top) > best.as_ref().map_or(0.0, |best| best.0) {
                best = Some((gain_s - cut_s(top), start..index + 1));
            }
        }
        best
    }
}

struct TurnedCell {
    outline: Ring,
    axis: Axis,
    saving_s: f64,
}
