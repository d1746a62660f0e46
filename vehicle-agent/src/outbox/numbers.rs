//! A set of record numbers, kept as ranges so that a long backlog costs little memory.

use std::collections::BTreeMap;

/// Ranges hold their first and last number, as on the wire.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Numbers {
    last_by_first: BTreeMap<u64, u64>,
    count: u64,
}

impl Numbers {
    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn last(&self) -> Option<u64> {
        self.last_by_first.last_key_value().map(|(_, &last)| last)
    }

    pub fn contains(&self, number: u64) -> bool {
        self.overlaps([number, number])
    }

    pub fn overlaps(&self, range: [u64; 2]) -> bool {
        self.last_overlap(range).is_some()
    }

    pub fn ranges(&self) -> impl Iterator<Item = [u64; 2]> + '_ {
        self.last_by_first.iter().map(|(&first, &last)| [first, last])
    }

    /// The numbers from `start` up.
    pub fn starting_at(&self, start: u64) -> impl Iterator<Item = u64> + '_ {
        let from = self.last_overlap([start, start]).map_or(start, |[first, _]| first);
        self.last_by_first.range(from..).flat_map(move |(&first, &last)| first.max(start)..=last)
    }

    pub fn insert(&mut self, [mut first, mut last]: [u64; 2]) {
        if first > last {
            return;
        }
        while let Some(touching) = self.last_overlap([first.saturating_sub(1), last.saturating_add(1)]) {
            self.take(touching);
            (first, last) = (first.min(touching[0]), last.max(touching[1]));
        }
        self.put([first, last]);
    }

    pub fn remove(&mut self, [first, last]: [u64; 2]) {
        while let Some([low, high]) = self.last_overlap([first, last]) {
            self.take([low, high]);
            if low < first {
                self.put([low, first - 1]);
            }
            if high > last {
                self.put([last + 1, high]);
            }
        }
    }

    fn last_overlap(&self, [first, last]: [u64; 2]) -> Option<[u64; 2]> {
        let (&low, &high) = self.last_by_first.range(..=last).next_back()?;
        (first <= last && high >= first).then_some([low, high])
    }

    fn put(&mut self, [first, last]: [u64; 2]) {
        self.last_by_first.insert(first, last);
        self.count += last - first + 1;
    }

    fn take(&mut self, [first, last]: [u64; 2]) {
        self.last_by_first.remove(&first);
        self.count -= last - first + 1;
    }
}
