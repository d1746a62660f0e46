//! The sign of the Laplacian of Gaussian (Marks, Rock and Lee, 1995): texture with brightness and contrast taken out.

use image::GrayImage;

use super::bits::Bits;
use crate::simd::Simd;

/// A triangle, which stands in for the Gaussian. Applied both ways it takes a byte to a full 16 bits.
const SMOOTHING: [u16; 7] = [1, 2, 3, 4, 3, 2, 1];
/// The Laplacian's arm. With the smoothing, it makes a filter of about 2.2 pixels' sigma, which marine snow slips through.
const ARM_PX: usize = 3;
/// How far the filter reaches. Nearer than this to a picture's edge, its sign means nothing.
pub const MARGIN_PX: usize = SMOOTHING.len() / 2 + ARM_PX;

/// A filtered picture, and which part of each row is to be trusted.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signs {
    pub(super) bits: Bits,
    pub(super) spans: Vec<[u16; 2]>,
}

impl Signs {
    /// Of a whole picture, of up to 65,535 pixels a side.
    pub fn of(picture: &GrayImage, simd: Simd) -> Self {
        let (width, height) = (picture.width() as usize, picture.height() as usize);
        let stride = width.div_ceil(64).max(1);
        let mut grey = vec![0; 64 * stride * height];
        for (padded, row) in grey.chunks_exact_mut(64 * stride).zip(picture.chunks_exact(width.max(1))) {
            padded[..width].copy_from_slice(row);
        }
        let span = |row: usize| {
            let is_inside = row >= MARGIN_PX && row + MARGIN_PX < height;
            if is_inside { [MARGIN_PX as u16, width.saturating_sub(MARGIN_PX) as u16] } else { [0; 2] }
        };
        Self::within(&grey, stride, (0..height).map(span).collect(), simd)
    }

    /// `grey` has a row of `64 * stride` pixels for each span.
    pub(super) fn within(grey: &[u8], stride: usize, spans: Vec<[u16; 2]>, simd: Simd) -> Self {
        let words = simd.run(
            #[inline(always)]
            || filter(grey, 64 * stride),
        );
        Self { bits: Bits { stride, words }, spans }
    }
}

/// Works down the picture a row at a time, so that all that it needs stays in the fastest cache.
#[inline(always)]
fn filter(grey: &[u8], width: usize) -> Vec<u64> {
    const KEPT_ROWS: usize = 2 * ARM_PX + 1;
    let (height, reach) = (grey.len() / width, SMOOTHING.len() / 2);
    let mut words = vec![0; grey.len() / 64];
    // Rows have a margin to each side, which stays zero.
    let padded = width + 2 * MARGIN_PX;
    let (mut sums, mut smooth) = (vec![0; padded], vec![0; KEPT_ROWS * padded]);
    let start = |row: usize| row % KEPT_ROWS * padded + MARGIN_PX;
    for row in reach..height.saturating_sub(reach) {
        smooth_into(&mut sums[MARGIN_PX..][..width], &grey[(row - reach) * width..], width);
        smooth_into(&mut smooth[start(row)..][..width], &sums[MARGIN_PX - reach..], 1);
        let Some(middle) = row.checked_sub(ARM_PX).filter(|&middle| middle >= MARGIN_PX) else { continue };
        let firsts =
            [start(middle), start(middle) - ARM_PX, start(middle) + ARM_PX, start(middle - ARM_PX), start(row)];
        for (index, word) in words[middle * width / 64..][..width / 64].iter_mut().enumerate() {
            let block = |which: usize| &smooth[firsts[which] + 64 * index..][..64];
            let (centre, left, right, above, below) = (block(0), block(1), block(2), block(3), block(4));
            let mut is_brighter = [0; 64];
            for x in 0..64 {
                let around =
                    (left[x] >> 2).wrapping_add(right[x] >> 2).wrapping_add(above[x] >> 2).wrapping_add(below[x] >> 2);
                is_brighter[x] = u8::from(centre[x] & !3 > around);
            }
            *word = packed(&is_brighter);
        }
    }
    words
}

/// Smooths among values that lie `step` apart, beginning with the first. Blocks of a fixed size need no scalar tail.
#[inline(always)]
fn smooth_into<Value: Copy + Into<u16>>(smooth: &mut [u16], values: &[Value], step: usize) {
    for (index, block) in smooth.as_chunks_mut::<64>().0.iter_mut().enumerate() {
        let mut sums = [0_u16; 64];
        for (tap, weight) in SMOOTHING.into_iter().enumerate() {
            for (sum, &value) in sums.iter_mut().zip(&values[64 * index + tap * step..][..64]) {
                *sum = sum.wrapping_add(value.into().wrapping_mul(weight));
            }
        }
        *block = sums;
    }
}

/// 64 bytes of 0 or 1, as bits.
#[inline(always)]
fn packed(bytes: &[u8; 64]) -> u64 {
    let mut word = [0; 8];
    for (byte, eight) in word.iter_mut().zip(bytes.as_chunks().0) {
        let mut bits = u64::from_le_bytes(*eight);
        bits |= bits >> 7;
        bits |= bits >> 14;
        *byte = (bits | bits >> 28) as u8;
    }
    u64::from_le_bytes(word)
}
