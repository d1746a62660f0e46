//! A list of descriptors, laid out so that the nearest is found exactly, many at a time.

use crate::simd::Simd;

const LANES: usize = 64;
/// A distance and an index share one number, so that a plain minimum finds both.
const INDEX_BITS: u32 = 13;

/// 32 bytes that are compared in `PARTS` parts.
pub trait Descriptor<const PARTS: usize>: Copy {
    fn from_bytes(bytes: [u8; 32]) -> Self;
    fn bytes(&self) -> [u8; 32];
    fn parts(&self) -> [u32; PARTS];
    /// A distance is the sum of the parts' gaps, and is less than 2 to the power of 19.
    fn gap(a: u32, b: u32) -> u32;
    /// Of one member or more.
    fn centre(members: &[Self]) -> Self;
}

/// Holds up to 8,192 entries.
#[derive(Debug, Clone, PartialEq)]
pub struct Codebook<Entry, const PARTS: usize> {
    entries: Vec<Entry>,
    blocks: Vec<[[u32; LANES]; PARTS]>,
}

impl<Entry: Descriptor<PARTS>, const PARTS: usize> Codebook<Entry, PARTS> {
    pub fn of(entries: impl IntoIterator<Item = Entry>) -> Self {
        let mut codebook = Self { entries: Vec::new(), blocks: Vec::new() };
        entries.into_iter().for_each(|entry| codebook.push(entry));
        codebook
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn push(&mut self, entry: Entry) {
        let (block, lane) = (self.entries.len() / LANES, self.entries.len() % LANES);
        if lane == 0 {
            // Spare lanes repeat the first, which wins the tie.
            self.blocks.push(entry.parts().map(|part| [part; LANES]));
        }
        self.blocks[block].iter_mut().zip(entry.parts()).for_each(|(lanes, part)| lanes[lane] = part);
        self.entries.push(entry);
    }

    /// The index of the nearest entry, and its distance.
    pub fn nearest(&self, to: &Entry, simd: Simd) -> Option<(usize, u32)> {
        let parts = to.parts();
        let least = simd.run(
            #[inline(always)]
            || {
                let mut least = u32::MAX;
                for (index, block) in self.blocks.iter().enumerate() {
                    let mut distances = [0_u32; LANES];
                    for (lanes, &part) in block.iter().zip(&parts) {
                        for (distance, &lane) in distances.iter_mut().zip(lanes) {
                            *distance = distance.wrapping_add(Entry::gap(lane, part));
                        }
                    }
                    let first = index.wrapping_mul(LANES) as u32;
                    for (lane, distance) in distances.iter().enumerate() {
                        least = least.min(distance << INDEX_BITS | first | lane as u32);
                    }
                }
                least
            },
        );
        (!self.entries.is_empty()).then_some((least as usize % (1 << INDEX_BITS), least >> INDEX_BITS))
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;
    use crate::words::{orb::Orb, texton::Texton};

    fn agrees_with_a_plain_search<Entry: Descriptor<PARTS>, const PARTS: usize>() {
        let mut random = Pcg64Mcg::seed_from_u64(1);
        let mut entry = || Entry::from_bytes(random.random());
        for count in [0, 1, 64, 65, 1000] {
            let codebook = Codebook::of((0..count).map(|_| entry()));
            for query in (0..20).map(|_| entry()) {
                let distance = |to: &Entry| to.parts().iter().zip(query.parts()).map(|(&a, b)| Entry::gap(a, b)).sum();
                let plain = codebook.entries().iter().map(distance).enumerate().min_by_key(|&(_, distance)| distance);
                Simd::available().for_each(|simd| assert_eq!(codebook.nearest(&query, simd), plain));
            }
        }
    }

    #[test]
    fn the_nearest_word_is_exact_with_every_instruction_set() {
        agrees_with_a_plain_search::<Orb, 8>();
        agrees_with_a_plain_search::<Texton, 32>();
    }
}
