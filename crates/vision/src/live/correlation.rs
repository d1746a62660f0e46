//! Counts the pixels on which two one-bit pictures agree, by XOR, at every offset in a box.

use std::ops::RangeInclusive;

use super::bits::{Bits, Slider};

/// The kernel runs over whole blocks of this many words, so that it never needs a scalar tail.
const BLOCK: usize = 32;

/// A picture's bits, and which of them count.
pub struct Masked<'a> {
    pub bits: &'a Bits,
    pub mask: &'a Bits,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    pub overlap: u32,
    pub differing: u32,
}

impl Tally {
    /// From -1 to 1. Unrelated pictures give about 0.
    pub fn correlation(self) -> f32 {
        1.0 - 2.0 * self.differing as f32 / self.overlap.max(1) as f32
    }
}

/// A tally for each place of the second picture's top left corner in the first: column by column, each from the top.
#[inline(always)]
pub fn tallies(first: &Masked, second: &Masked, columns: RangeInclusive<i32>, rows: RangeInclusive<i32>) -> Vec<Tally> {
    let stride = first.bits.stride;
    let (first_rows, second_rows) = (first.bits.rows() as i32, second.bits.rows() as i32);
    // Past the last row the masks are empty, so the rest of a block counts for nothing.
    let [bits, mask] = [first.bits, first.mask].map(|plane| [&plane.words[..], &[0; BLOCK]].concat());
    let [mut other_bits, mut other_mask] = [(); 2].map(|()| vec![0; stride * second_rows as usize + BLOCK]);
    let mut tallies = Vec::with_capacity(columns.clone().count() * rows.clone().count());
    let mut sliders = [second.bits, second.mask].map(|plane| Slider::new(plane, stride));
    for right in columns {
        sliders[0].shift_into(right, &mut other_bits);
        sliders[1].shift_into(right, &mut other_mask);
        for down in *rows.start()..*rows.end() + 1 {
            let (top, bottom) = (down.max(0), first_rows.min(down + second_rows));
            if top >= bottom {
                tallies.push(Tally::default());
                continue;
            }
            let words = ((bottom - top) as usize * stride).next_multiple_of(BLOCK);
            let (here, there) = (top as usize * stride, (top - down) as usize * stride);
            tallies.push(tally(
                [&bits[here..][..words], &mask[here..][..words]],
                [&other_bits[there..][..words], &other_mask[there..][..words]],
            ));
        }
    }
    tallies
}

#[inline(always)]
fn tally([bits, mask]: [&[u64]; 2], [other_bits, other_mask]: [&[u64]; 2]) -> Tally {
    // Both counts share a word, so that there is one sum across the lanes.
    let mut counts = 0_u64;
    for (((bits, mask), other_bits), other_mask) in bits.iter().zip(mask).zip(other_bits).zip(other_mask) {
        let shared = mask & other_mask;
        let differing = (bits ^ other_bits) & shared;
        counts = counts.wrapping_add(u64::from(shared.count_ones()) << 32 | u64::from(differing.count_ones()));
    }
    Tally { overlap: (counts >> 32) as u32, differing: counts as u32 }
}
