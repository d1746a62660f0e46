//! ORB (Rublee et al., 2011): FAST corners, turned by their centroid of light, with 256 BRIEF comparisons each.

use std::{f32::consts::TAU, sync::LazyLock};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Place, codebook::Descriptor, lab::BLACK_OFFSET};
use crate::{features::Grey, simd::Simd};

const RADIUS_PX: usize = 12;
const TURNS: usize = 32;
/// The share of its light by which a corner differs from its ring.
const CONTRAST: f32 = 0.025;
/// The share of the corners that is sought at each halving of the picture.
const SHARES: [f32; 3] = [0.7, 0.22, 0.08];
/// FAST's circle, in a square of 7 pixels.
#[rustfmt::skip]
const RING: [(usize, usize); 16] = [
    (3, 0), (4, 0), (5, 1), (6, 2), (6, 3), (6, 4), (5, 5), (4, 6),
    (3, 6), (2, 6), (1, 5), (0, 4), (0, 3), (0, 2), (1, 1), (2, 0),
];

/// For each turn, the pairs to compare, as columns and rows of the patch.
static PAIRS: LazyLock<Vec<[[[u8; 2]; 2]; 256]>> = LazyLock::new(|| {
    let mut random = Pcg64Mcg::seed_from_u64(2011);
    let mut point = || (RADIUS_PX as f32 * random.random::<f32>().powf(0.7), TAU * random.random::<f32>());
    let pairs: [[(f32, f32); 2]; 256] = std::array::from_fn(|_| [point(), point()]);
    let turned = |turn: usize, (radius, angle): (f32, f32)| {
        let (sin, cos) = (angle + TAU * turn as f32 / TURNS as f32).sin_cos();
        [cos, sin].map(|along| (RADIUS_PX as f32 + radius * along).round() as u8)
    };
    (0..TURNS).map(|turn| pairs.map(|pair| pair.map(|point| turned(turn, point)))).collect()
});

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Orb([u8; 32]);

impl Descriptor<8> for Orb {
    fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(bytes)
    }

    fn bytes(&self) -> [u8; 32] {
        self.0
    }

    fn parts(&self) -> [u32; 8] {
        std::array::from_fn(|part| u32::from_le_bytes(self.0.as_chunks().0[part]))
    }

    #[inline(always)]
    fn gap(a: u32, b: u32) -> u32 {
        (a ^ b).count_ones()
    }

    /// Each bit goes by the majority.
    fn centre(members: &[Self]) -> Self {
        let ones = |byte: usize, bit: usize| members.iter().filter(|member| member.0[byte] >> bit & 1 == 1).count();
        Self(std::array::from_fn(|byte| (0..8).map(|bit| u8::from(2 * ones(byte, bit) > members.len()) << bit).sum()))
    }
}

/// Up to about `wanted` corners, spread over the picture. `scales` is its lightness at successive halvings.
pub fn corners(scales: &[Grey], wanted: usize, simd: Simd) -> Vec<(Place, Orb)> {
    let mut found = Vec::new();
    for (plane, share) in scales.iter().zip(SHARES) {
        if plane.width.min(plane.height) <= 2 * RADIUS_PX {
            break;
        }
        let inner_px = (plane.width - 2 * RADIUS_PX) * (plane.height - 2 * RADIUS_PX);
        let cell_px = ((inner_px as f32 / (share * wanted.max(1) as f32)).sqrt().round() as usize).max(4);
        let smooth = plane.blurred(1.5, simd);
        let corners = simd.run(
            #[inline(always)]
            || best_in_cells(plane, cell_px),
        );
        let place =
            |x: usize, y: usize| [(x as f32 + 0.5) / plane.width as f32, (y as f32 + 0.5) / plane.height as f32];
        found.extend(corners.into_iter().map(|(x, y)| (place(x, y), describe(&smooth, x, y))));
    }
    found
}

#[inline(always)]
fn best_in_cells(plane: &Grey, cell_px: usize) -> Vec<(usize, usize)> {
    let (count, bottom) = (plane.width - 2 * RADIUS_PX, plane.height - RADIUS_PX);
    let (mut corners, mut scores, mut arcs) = (Vec::new(), vec![0.0_f32; count], vec![0_u32; count]);
    for top in (RADIUS_PX..bottom).step_by(cell_px) {
        let mut best = vec![(0.0, 0, 0); count.div_ceil(cell_px)];
        for y in top..(top + cell_px).min(bottom) {
            score_row(plane, y, &mut scores, &mut arcs);
            for (cell, (best, scores)) in best.iter_mut().zip(scores.chunks(cell_px)).enumerate() {
                for (x, &score) in scores.iter().enumerate() {
                    if score > best.0 {
                        *best = (score, RADIUS_PX + cell * cell_px + x, y);
                    }
                }
            }
        }
        corners.extend(best.into_iter().filter(|best| best.0 > 0.0).map(|(_, x, y)| (x, y)));
    }
    corners
}

/// Zero, unless nine pixels in a row on the ring are all lighter or all darker than the middle.
#[inline(always)]
fn score_row(plane: &Grey, y: usize, scores: &mut [f32], arcs: &mut [u32]) {
    scores.fill(0.0);
    arcs.fill(0);
    for (right, down) in RING {
        let pixels = plane.row(y)[RADIUS_PX..].iter().zip(&plane.row(y + down - 3)[RADIUS_PX + right - 3..]);
        for ((score, arcs), (middle, ring)) in scores.iter_mut().zip(&mut *arcs).zip(pixels) {
            let (step, least) = (ring - middle, CONTRAST * (middle + BLACK_OFFSET));
            *arcs = *arcs << 1 | u32::from(step > least) << 16 | u32::from(step < -least);
            *score += step.abs();
        }
    }
    for (score, &arcs) in scores.iter_mut().zip(&*arcs) {
        *score = if nine_in_a_row(arcs >> 16) | nine_in_a_row(arcs & 0xffff) == 0 { 0.0 } else { *score };
    }
}

#[inline(always)]
fn nine_in_a_row(ring: u32) -> u32 {
    let twice_round = ring << 16 | ring;
    let two = twice_round & twice_round >> 1;
    let four = two & two >> 2;
    four & four >> 4 & twice_round >> 8
}

fn describe(smooth: &Grey, x: usize, y: usize) -> Orb {
    let patch: [&[f32]; 2 * RADIUS_PX + 1] =
        std::array::from_fn(|row| &smooth.row(y + row - RADIUS_PX)[x - RADIUS_PX..]);
    let (mut across, mut down) = (0.0, 0.0);
    // The patch is smooth, so every second pixel is enough.
    for row in (0..=2 * RADIUS_PX).step_by(2) {
        for column in (0..=2 * RADIUS_PX).step_by(2) {
            let [right, below] = [column, row].map(|at| at as f32 - RADIUS_PX as f32);
            if right * right + below * below <= (RADIUS_PX * RADIUS_PX) as f32 {
                (across, down) = (across + right * patch[row][column], down + below * patch[row][column]);
            }
        }
    }
    let turn = ((f32::atan2(down, across) / TAU + 1.0) * TURNS as f32 + 0.5) as usize % TURNS;
    let level = |[column, row]: [u8; 2]| patch[usize::from(row)][usize::from(column)];
    let (bytes, _) = PAIRS[turn].as_chunks::<8>();
    Orb(std::array::from_fn(|byte| {
        bytes[byte].iter().fold(0, |bits, &[a, b]| bits << 1 | u8::from(level(a) < level(b)))
    }))
}
