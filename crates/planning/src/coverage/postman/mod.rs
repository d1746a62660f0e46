//! Coverage cell by cell along the Chinese postman's tour, as on the MARE airboat (Girdhar et al., 2011).
//!
//! The cells are the edges of a Reeb graph. A cell that the tour passes twice is split in halves, one for each pass, so
//! that no ground is swept twice.

mod reeb;
mod tour;

use leadline_protocol::Turns;
pub use reeb::reeb_graph;
pub use tour::{Pass, Street, tours};

use super::Job;
use super::cells::{self, Cell};
use super::tracks::{Stroke, Track};
use crate::geometry::{Axis, Region, Shape};
use crate::{PlanError, Point};

impl Job<'_> {
    /// The lines in the order and sense in which they are run, and the cells and half cells that they sweep.
    pub(super) fn postman_round(&self, axis: Axis) -> Result<(Vec<Stroke>, Vec<Shape>), PlanError> {
        let cells = cells::decompose(self.target, axis, self.water.margin_m);
        let passes = tours(&reeb_graph(&cells, self.spacing_m))?.concat();
        let mut pass_counts = vec![0; cells.len()];
        passes.iter().for_each(|pass| pass_counts[pass.street] += 1);

        let (mut tracks, mut swept) = (Vec::new(), Vec::new());
        let mut first_half: Vec<Option<usize>> = vec![None; cells.len()];
        for (index, &Pass { street, forward }) in passes.iter().enumerate() {
            let cell = &cells[street];
            let outline = if pass_counts[street] == 1 {
                cells::outline(&cell.slices, axis)
            } else {
                let half = first_half[street].map_or_else(|| nearer_half(&cells, &passes, index), |first| 1 - first);
                first_half[street] = Some(half);
                cells::outline(&cell.halves()[half], axis)
            };
            let shape = Shape { outline, holes: Vec::new() };
            if self.is_worth_a_line(&shape) {
                self.spread_seed(&Region::inside_rings([&shape.outline]), axis, forward, &mut tracks);
                swept.push(shape);
            }
        }
        Ok((tracks.into_iter().map(Stroke::from).collect(), swept))
    }

    /// Adds back-and-forth lines over one cell, each begun at the end that is nearer to the last.
    fn spread_seed(&self, cell: &Region, axis: Axis, upward: bool, tracks: &mut Vec<Track>) {
        let laid = self.sweep(cell, axis, 0.5).tracks;
        let same_line = |a: &Track, b: &Track| (a.0[0] - b.0[0]).dot(&axis.across()).abs() < self.water.margin_m;
        let mut lines: Vec<&[Track]> = laid.chunk_by(same_line).collect();
        if !upward {
            lines.reverse();
        }
        let turn_width = if self.turns == Turns::Dubins { 2.0 * self.water.radius_m / self.spacing_m } else { 0.0 };
        for line in skipping(lines.len(), turn_width.ceil() as usize).map(|index| lines[index]) {
            let gap_m = |end: Point| tracks.last().map_or(0.0, |last: &Track| (last.0[1] - end).norm());
            if gap_m(line[0].0[0]) <= gap_m(line[line.len() - 1].0[1]) {
                tracks.extend(line);
            } else {
                tracks.extend(line.iter().rev().map(|&Track([from, to])| Track([to, from])));
            }
        }
    }
}

/// The half of a pass's cell on the side of the cell that the tour comes from, or else of the one that it goes to.
fn nearer_half(cells: &[Cell], passes: &[Pass], index: usize) -> usize {
    let middle = |pass: Pass, at_exit: bool| {
        let slices = &cells[pass.street].slices;
        let [from, to] = if pass.forward == at_exit { slices[slices.len() - 1].along[1] } else { slices[0].along[0] };
        (from + to) / 2.0
    };
    let pass = passes[index];
    match (passes[..index].last().filter(|before| before.street != pass.street), passes.get(index + 1)) {
        (Some(&before), _) => usize::from(middle(before, true) > middle(pass, false)),
        (None, Some(&after)) => usize::from(middle(after, false) > middle(pass, true)),
        (None, None) => 0,
    }
}

/// An order of `count` lines in which each is at least `jump` from the one before, where there are enough of them.
fn skipping(count: usize, jump: usize) -> impl Iterator<Item = usize> {
    let block = if jump > 1 { 2 * jump + 1 } else { 1 };
    let last_block = (count / block).saturating_sub(1) * block;
    (0..count).map(move |index| {
        let first = (index / block * block).min(last_block);
        let size = if first == last_block { count - first } else { block };
        first + (index - first) / 2 + (index - first) % 2 * size.div_ceil(2)
    })
}

#[cfg(test)]
mod tests {
    use super::skipping;

    #[test]
    fn skipping_runs_every_line_once_and_leaves_room_to_turn() {
        for (count, jump) in (0..40).flat_map(|count| (0..6).map(move |jump| (count, jump))) {
            let mut order: Vec<usize> = skipping(count, jump).collect();
            assert!(count <= 2 * jump || order.windows(2).all(|pair| pair[0].abs_diff(pair[1]) >= jump), "{order:?}");
            order.sort_unstable();
            assert_eq!(order, Vec::from_iter(0..count));
        }
    }
}
