//! Finds the frames near a place without looking at the others.

use leadline_planning::{Point, Vector};
use leadline_vision::Placement;
use rstar::{
    AABB, Envelope, RTree, RTreeObject,
    primitives::{GeomWithData, Rectangle},
};

/// A frame's box is larger than the frame by this share of it on each side, so that most moves leave the tree alone.
const SLACK: f64 = 0.25;

type Entry = GeomWithData<Rectangle<[f64; 2]>, usize>;

/// Frames by their number on the sheet, in Web Mercator.
#[derive(Debug, Default)]
pub(super) struct FrameIndex {
    tree: RTree<Entry>,
    entries: Vec<Option<Entry>>,
}

fn between(low: Point, high: Point) -> AABB<[f64; 2]> {
    AABB::from_corners(low.into(), high.into())
}

impl FrameIndex {
    pub fn set(&mut self, frame: usize, placement: Option<Placement>) {
        self.entries.resize(self.entries.len().max(frame + 1), None);
        let (entry, bounds) = (&mut self.entries[frame], placement.map(|placement| placement.bounds()));
        if entry.zip(bounds).is_some_and(|(old, (low, high))| old.envelope().contains_envelope(&between(low, high))) {
            return;
        }
        if let Some(old) = entry.take() {
            self.tree.remove(&old);
        }
        if let Some((low, high)) = bounds {
            let slack = (high - low) * SLACK;
            self.tree.insert(*entry.insert(Entry::new(between(low - slack, high + slack).into(), frame)));
        }
    }

    /// Every frame that reaches a box, on either side of the 180th meridian, and some that only come near it.
    pub fn near(&self, low: Point, high: Point) -> Vec<usize> {
        let boxes = [-1.0, 0.0, 1.0].map(|turns| Vector::new(turns, 0.0)).map(|by| between(low + by, high + by));
        let found = boxes.into_iter().flat_map(|bounds| self.tree.locate_in_envelope_intersecting(bounds));
        let mut frames: Vec<usize> = found.map(|entry| entry.data).collect();
        frames.sort_unstable();
        frames.dedup();
        frames
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_found_where_it_now_lies_and_distant_ones_are_not_looked_at() {
        let at = |column: usize| Point::new(0.5 + column as f64 * 1e-7, 0.3);
        let square = |column| {
            let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)];
            Placement::from_corners(corners.map(|(x, y)| at(column) + Vector::new(x, y) * 5e-8))
        };
        let mut index = FrameIndex::default();
        (0..500).for_each(|frame| index.set(frame, square(frame)));
        index.set(7, square(300));
        index.set(8, None);
        assert_eq!(index.near(at(300), at(300)), [7, 300]);
        assert_eq!(index.near(at(6), at(9)), [6, 9]);
    }
}
