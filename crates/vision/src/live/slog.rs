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

/// Treats the picture as one long row. What that carries from one edge to the other stays within the margin.
#[inline(always)]
fn filter(grey: &[u8], width: usize) -> Vec<u64> {
    let mut words = vec![0; grey.len() / 64];
    if grey.len() <= 2 * MARGIN_PX * width {
        return words;
    }
    let smooth = smoothed(&smoothed(grey, width), 1);
    let (first, arm) = (MARGIN_PX * width, ARM_PX * width);
    let inner = &mut words[first / 64..(grey.len() - first) / 64];
    for (word, at) in inner.iter_mut().zip((first..).step_by(64)) {
        let (middle, left, right) = (&smooth[at..][..64], &smooth[at - ARM_PX..][..64], &smooth[at + ARM_PX..][..64]);
        let (above, below) = (&smooth[at - arm..][..64], &smooth[at + arm..][..64]);
        let mut is_brighter = [0_u8; 64];
        for k in 0..64 {
            let around =
                (left[k] >> 2).wrapping_add(right[k] >> 2).wrapping_add(above[k] >> 2).wrapping_add(below[k] >> 2);
            is_brighter[k] = u8::from(middle[k] & !3 > around);
        }
        for (byte, eight) in is_brighter.as_chunks::<8>().0.iter().enumerate() {
            // The product gathers the low bit of each byte in its top byte.
            *word |= (u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * byte);
        }
    }
    words
}

/// Smooths among values that lie `step` apart.
#[inline(always)]
fn smoothed<Value: Copy + Into<u16>>(values: &[Value], step: usize) -> Vec<u16> {
    let reach = SMOOTHING.len() / 2 * step;
    let count = values.len() - 2 * reach;
    let taps: [&[Value]; SMOOTHING.len()] = std::array::from_fn(|tap| &values[tap * step..][..count]);
    let mut smooth = vec![0; values.len()];
    for (index, sum) in smooth[reach..][..count].iter_mut().enumerate() {
        for (tap, weight) in taps.iter().zip(SMOOTHING) {
            *sum = tap[index].into().wrapping_mul(weight).wrapping_add(*sum);
        }
    }
    smooth
}
