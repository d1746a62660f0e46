//! The cells of space and time that hold a model's words, and which of them adjoin.

use std::collections::HashMap;

/// East or right, north or down, and time. A cell's neighbours differ from it by one in one of the three.
pub type CellKey = [i32; 3];

#[derive(Debug, Clone, Default)]
pub struct Cell {
    pub key: CellKey,
    pub words: Vec<u16>,
    pub topics: Vec<u8>,
    /// Its words of each topic.
    pub counts: Vec<f32>,
    /// The number of the observation that last saw it.
    pub observed: u64,
    /// The slots of its neighbours: before and after it along each axis.
    pub neighbours: [Option<u32>; 6],
}

/// Cells in numbered slots, which are used again once emptied.
#[derive(Debug, Clone, Default)]
pub struct Cells {
    pub slots: Vec<Cell>,
    by_key: HashMap<CellKey, u32>,
    free: Vec<u32>,
}

impl Cells {
    pub fn get(&self, key: CellKey) -> Option<&Cell> {
        self.by_key.get(&key).map(|&slot| &self.slots[slot as usize])
    }

    pub fn neighbours_of(&self, key: CellKey) -> [Option<u32>; 6] {
        std::array::from_fn(|side| {
            let mut next = key;
            next[side / 2] = key[side / 2].checked_add(if side % 2 == 0 { -1 } else { 1 })?;
            self.by_key.get(&next).copied()
        })
    }

    /// The slot of a cell, which is made if need be.
    pub fn slot(&mut self, key: CellKey, topics: usize) -> u32 {
        if let Some(&slot) = self.by_key.get(&key) {
            return slot;
        }
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Cell::default());
            self.slots.len() as u32 - 1
        });
        let neighbours = self.neighbours_of(key);
        self.point_back(neighbours, Some(slot));
        self.slots[slot as usize] = Cell { key, counts: vec![0.0; topics], neighbours, ..Cell::default() };
        self.by_key.insert(key, slot);
        slot
    }

    pub fn remove(&mut self, slot: u32) -> Cell {
        let cell = std::mem::take(&mut self.slots[slot as usize]);
        self.point_back(cell.neighbours, None);
        self.by_key.remove(&cell.key);
        self.free.push(slot);
        cell
    }

    /// Sets `sums` to the counts of a cell and its neighbours.
    #[inline(always)]
    pub fn sum_counts(&self, own: &[f32], neighbours: [Option<u32>; 6], sums: &mut [f32]) {
        sums.fill(0.0);
        let others = neighbours.into_iter().flatten().map(|slot| &self.slots[slot as usize].counts[..]);
        for counts in others.chain([own]) {
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
    }

    fn point_back(&mut self, neighbours: [Option<u32>; 6], slot: Option<u32>) {
        for (side, neighbour) in neighbours.into_iter().enumerate() {
            neighbour.into_iter().for_each(|neighbour| self.slots[neighbour as usize].neighbours[side ^ 1] = slot);
        }
    }
}
