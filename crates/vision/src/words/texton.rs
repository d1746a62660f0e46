//! Textons: the strength of Gabor filters at 4 scales and 4 orientations, in 2 channels.
//!
//! One set of filters, with a wavelength of 4 pixels, runs over successive halvings of the picture.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use super::{Place, codebook::Descriptor, lab::BLACK_OFFSET};
use crate::{features::Grey, simd::Simd};

pub const SCALES: usize = 4;
const TAPS: usize = 9;
const SIGMA_PX: f32 = 1.9;
/// Strengths are summed over blocks of this side at each scale, and a texton takes a square window of blocks.
const BLOCK_PX: [usize; SCALES] = [4, 2, 1, 1];
const WINDOW: usize = 5;
/// A contrast below this is mostly the sensor's noise.
const FAINT: f32 = 0.002;
const STEPS_PER_E_FOLD: f32 = 24.0;

/// By channel, then scale, then orientation: the logarithm of a contrast, up to [`Texton::STRONGEST`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Texton(pub [u8; 32]);

impl Texton {
    /// It keeps a distance within what a codebook can hold.
    const STRONGEST: u8 = 127;
}

impl Descriptor<32> for Texton {
    fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(bytes.map(|level| level.min(Self::STRONGEST)))
    }

    fn bytes(&self) -> [u8; 32] {
        self.0
    }

    fn parts(&self) -> [u32; 32] {
        self.0.map(u32::from)
    }

    #[inline(always)]
    fn gap(a: u32, b: u32) -> u32 {
        a.wrapping_sub(b).wrapping_mul(a.wrapping_sub(b))
    }

    fn centre(members: &[Self]) -> Self {
        let sum = |index: usize| members.iter().map(|member| usize::from(member.0[index])).sum::<usize>();
        Self(std::array::from_fn(|index| ((sum(index) + members.len() / 2) / members.len()) as u8))
    }
}

/// Each channel comes at every scale, lightness first.
pub fn textons(channels: &[[Grey; SCALES]; 2], places: &[Place], simd: Simd) -> Vec<Texton> {
    let strengths: Vec<Strengths> = (channels.iter().flat_map(|scales| scales.iter().zip(BLOCK_PX)))
        .map(|(plane, block_px)| {
            simd.run(
                #[inline(always)]
                || Strengths::of(plane, block_px),
            )
        })
        .collect();
    let coarse = &channels[0][SCALES - 1];
    let texton = |&place: &Place| {
        let [x, y] = [(place[0], coarse.width), (place[1], coarse.height)].map(|(share, side)| index(share, side));
        // Dividing by the light makes a texture the same in a dim corner as in the middle.
        let faint = FAINT * (coarse.row(y)[x] + BLACK_OFFSET);
        let level = |strength: f32| ((1.0 + strength / faint).ln() * STEPS_PER_E_FOLD) as u8;
        let mut levels: [[u8; 4]; 2 * SCALES] = std::array::from_fn(|band| strengths[band].around(place).map(level));
        // The strongest orientation goes first, so that ground keeps its words when the vehicle turns.
        let total = |&turn: &usize| levels[..SCALES].iter().map(|band| u32::from(band[turn])).sum::<u32>();
        let strongest = (0..4).max_by_key(total).unwrap_or(0);
        levels.iter_mut().for_each(|band| band.rotate_left(strongest));
        Texton::from_bytes(std::array::from_fn(|index| levels[index / 4][index % 4]))
    };
    places.iter().map(texton).collect()
}

fn index(share: f32, side: usize) -> usize {
    ((share * side as f32) as usize).min(side - 1)
}

/// The mean amplitude of each orientation in each block of a plane.
struct Strengths {
    columns: usize,
    rows: usize,
    blocks: Vec<[f32; 4]>,
}

impl Strengths {
    /// A Gabor filter with a round envelope is a complex filter down the columns and another along the rows.
    #[inline(always)]
    fn of(plane: &Grey, block_px: usize) -> Self {
        let (width, height, reach) = (plane.width, plane.height, TAPS / 2);
        let (columns, rows) = (width.div_ceil(block_px), height.div_ceil(block_px));
        let ([bell, _], [cos, sin], [slant_cos, slant_sin]) =
            (wave(0.0), wave(FRAC_PI_2), wave(FRAC_PI_2 * FRAC_1_SQRT_2));
        let mut blocks = Vec::with_capacity(columns * rows);
        let mut down = [(); 5].map(|()| vec![0.0; width + 2 * reach]);
        let mut parts = [(); 8].map(|()| vec![0.0; width]);
        let mut sums = [(); 4].map(|()| vec![0.0_f32; width]);
        for first in (0..height).step_by(block_px) {
            let last = (first + block_px).min(height);
            for y in first..last {
                let lines = std::array::from_fn(|tap| plane.row((y + tap).saturating_sub(reach).min(height - 1)));
                for (padded, taps) in down.iter_mut().zip([&bell, &cos, &sin, &slant_cos, &slant_sin]) {
                    filter(&mut padded[reach..][..width], lines, taps);
                    let (left, right) = (padded[reach], padded[reach + width - 1]);
                    padded[..reach].fill(left);
                    padded[reach + width..].fill(right);
                }
                let along = [&cos, &sin, &bell, &bell, &slant_cos, &slant_sin, &slant_cos, &slant_sin];
                for ((part, source), taps) in parts.iter_mut().zip([0, 0, 1, 2, 3, 3, 4, 4]).zip(along) {
                    filter(part, std::array::from_fn(|tap| &down[source][tap..]), taps);
                }
                let [across_cos, across_sin, down_cos, down_sin, cc, cs, sc, ss] = &parts;
                add_amplitudes(&mut sums[0], [across_cos, across_sin, cc, cc], [0.0, 0.0]);
                add_amplitudes(&mut sums[1], [cc, cs, ss, sc], [-1.0, 1.0]);
                add_amplitudes(&mut sums[2], [down_cos, down_sin, cc, cc], [0.0, 0.0]);
                add_amplitudes(&mut sums[3], [cc, cs, ss, sc], [1.0, -1.0]);
            }
            for left in (0..width).step_by(block_px) {
                let right = (left + block_px).min(width);
                let share = 1.0 / ((right - left) * (last - first)) as f32;
                blocks.push(std::array::from_fn(|turn| share * sums[turn][left..right].iter().sum::<f32>()));
            }
            sums.iter_mut().for_each(|sums| sums.fill(0.0));
        }
        Self { columns, rows, blocks }
    }

    fn around(&self, [x, y]: Place) -> [f32; 4] {
        let span = |middle: usize, side: usize| middle.saturating_sub(WINDOW / 2)..(middle + WINDOW / 2 + 1).min(side);
        let (columns, rows) = (span(index(x, self.columns), self.columns), span(index(y, self.rows), self.rows));
        let (count, mut sums) = ((columns.len() * rows.len()) as f32, [0.0; 4]);
        for row in rows {
            for block in &self.blocks[row * self.columns..][columns.clone()] {
                sums.iter_mut().zip(block).for_each(|(sum, strength)| *sum += strength);
            }
        }
        sums.map(|sum| sum / count)
    }
}

/// The cosine and sine taps at a frequency. Unless that is zero, they give nothing on level ground.
fn wave(rad_per_px: f32) -> [[f32; TAPS]; 2] {
    let offsets: [f32; TAPS] = std::array::from_fn(|tap| tap as f32 - (TAPS / 2) as f32);
    let bell = |offset: f32| (-0.5 * (offset / SIGMA_PX).powi(2)).exp();
    let total: f32 = offsets.map(bell).iter().sum();
    let leak: f32 = offsets.map(|offset| bell(offset) * (offset * rad_per_px).cos() / total).iter().sum();
    let leak = if rad_per_px == 0.0 { 0.0 } else { leak };
    [
        offsets.map(|offset| bell(offset) * ((offset * rad_per_px).cos() - leak) / total),
        offsets.map(|offset| bell(offset) * (offset * rad_per_px).sin() / total),
    ]
}

#[inline(always)]
fn filter(output: &mut [f32], lines: [&[f32]; TAPS], taps: &[f32; TAPS]) {
    output.fill(0.0);
    for (lines, taps) in lines.as_chunks::<3>().0.iter().zip(taps.as_chunks::<3>().0) {
        for (sum, ((a, b), c)) in output.iter_mut().zip(lines[0].iter().zip(lines[1]).zip(lines[2])) {
            *sum += taps[0] * a + taps[1] * b + taps[2] * c;
        }
    }
}

/// The real part is the first of `parts` plus the third by its sign, and the imaginary part the second and fourth.
#[inline(always)]
fn add_amplitudes(sums: &mut [f32], [a, b, c, d]: [&[f32]; 4], signs: [f32; 2]) {
    for (sum, ((a, b), (c, d))) in sums.iter_mut().zip(a.iter().zip(b).zip(c.iter().zip(d))) {
        let (real, imaginary) = (a + signs[0] * c, b + signs[1] * d);
        *sum += (real * real + imaginary * imaginary).sqrt();
    }
}
