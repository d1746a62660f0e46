//! Connected parts of a mesh: bridges between them, and a coarser mesh made of them.

use std::collections::{HashSet, VecDeque};

use super::{Cell, Mesh};

/// What parting two cells costs when they only face each other across a gap.
const BRIDGE_BOND: f32 = 0.01;

impl Mesh {
    /// A mesh with squares twice the size, and the cell of it that each of these belongs to. What is connected there is
    /// connected here.
    pub fn coarser(&self) -> (Self, Vec<usize>) {
        let block = |cell: usize| (self.cells[cell].column / 2, self.cells[cell].row / 2);
        let parents = self.parts(|a, b| block(a) == block(b));
        let (mut cells, mut pairs) = (Vec::new(), Vec::new());
        for (cell, &parent) in parents.iter().enumerate() {
            if parent == cells.len() {
                cells.push(Cell { column: block(cell).0, row: block(cell).1, size: 0.0, piece: None });
            }
            cells[parent].size += self.cells[cell].size / 4.0;
            let onward = self.links(cell).iter().map(|link| (parent, parents[link.to as usize], link.bond / 2.0));
            pairs.extend(onward.filter(|&(from, to, _)| from < to));
        }
        pairs.sort_unstable_by_key(|&(from, to, _)| (from, to));
        pairs.dedup_by(|next, kept| {
            let is_same = (next.0, next.1) == (kept.0, kept.1);
            kept.2 += if is_same { next.2 } else { 0.0 };
            is_same
        });
        let mut mesh =
            Self { cells, links: Vec::new(), first_links: Vec::new(), square_m: self.square_m * 2.0, ..*self };
        mesh.link(&pairs);
        (mesh, parents)
    }

    /// Numbers the parts that hang together by the links that are `kept`, and gives each cell's.
    fn parts(&self, kept: impl Fn(usize, usize) -> bool) -> Vec<usize> {
        let mut parts = vec![usize::MAX; self.cells.len()];
        let (mut pending, mut count) = (Vec::new(), 0);
        for first in 0..parts.len() {
            let part = count;
            count += usize::from(parts[first] == usize::MAX);
            pending.push(first);
            while let Some(cell) = pending.pop() {
                if parts[cell] == usize::MAX {
                    parts[cell] = part;
                    pending.extend(self.neighbours(cell).filter(|&next| kept(cell, next)));
                }
            }
        }
        parts
    }

    /// Spreads every part over the empty squares, and links two where they first meet.
    pub(super) fn bridges(&self, columns: usize, rows: usize) -> Vec<(usize, usize, f32)> {
        let parts = self.parts(|_, _| true);
        if parts.iter().all(|&part| part == 0) {
            return Vec::new();
        }
        let mut nearest = vec![u32::MAX; columns * rows];
        let (mut bridges, mut joined) = (Vec::new(), HashSet::new());
        let squares = self.cells.iter().map(|cell| cell.row as usize * columns + cell.column as usize);
        let mut front: VecDeque<(usize, usize)> = squares.zip(0..).collect();
        while let Some((square, cell)) = front.pop_front() {
            if nearest[square] == u32::MAX {
                nearest[square] = cell as u32;
                let (column, row) = (square % columns, square / columns);
                let steps = [(column > 0, -1), (column + 1 < columns, 1)];
                let climbs = [(row > 0, -(columns as isize)), (row + 1 < rows, columns as isize)];
                let open = steps.into_iter().chain(climbs).filter(|&(is_open, _)| is_open);
                front.extend(open.map(|(_, step)| (square.wrapping_add_signed(step), cell)));
                continue;
            }
            let other = nearest[square] as usize;
            let (a, b) = (parts[cell], parts[other]);
            if a != b && joined.insert((a.min(b), a.max(b))) {
                bridges.push((cell, other, BRIDGE_BOND));
            }
        }
        bridges
    }
}
