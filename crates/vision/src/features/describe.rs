//! A keypoint's directions and descriptors.
//!
//! Both are taken from a small grid that is resampled at the keypoint's scale and angle. So the cost is the same at
//! every scale, and the weights of the samples are known beforehand.

use std::f32::consts::TAU;

use super::{Descriptor, Grey};

/// The samples along a side of the grid. The outermost serve only for gradients.
const SIDE: usize = 18;
const SAMPLES: usize = SIDE * SIDE;
const DIRECTION_BINS: usize = 36;
/// From one sample to the next, in keypoint scales.
const DIRECTION_SPACING: f32 = 0.55;
const DESCRIPTOR_SPACING: f32 = 0.9;
const CELL_SCALES: f32 = 3.0;
/// A lesser peak of this share of the greatest makes a keypoint of its own.
const RIVAL_DIRECTION: f32 = 0.8;
/// No one gradient may have more than this share of a descriptor's length.
const MAX_SHARE: f32 = 0.2;

/// Column, row and scale in a picture's pixel indices.
pub(super) type Spot = [f32; 3];

pub(super) struct Describer {
    /// Of each sample from the middle of the grid.
    across: [f32; SAMPLES],
    down: [f32; SAMPLES],
    direction_weights: [f32; SAMPLES],
    /// The share of each column or row of samples in each of the four cells.
    cell_weights: [[f32; 4]; SIDE],
}

impl Describer {
    pub fn new() -> Self {
        let offset = |index: usize| index as f32 - (SIDE - 1) as f32 / 2.0;
        let bell = |at: f32, sigma: f32| (-0.5 * (at / sigma).powi(2)).exp();
        let direction_weight = |index| bell(offset(index) * DIRECTION_SPACING, 1.5);
        let cell_weight = |index, cell: usize| {
            let at = offset(index) * DESCRIPTOR_SPACING / CELL_SCALES;
            bell(at, 2.0) * (1.0 - (at + 1.5 - cell as f32).abs()).max(0.0)
        };
        Self {
            across: std::array::from_fn(|index| offset(index % SIDE)),
            down: std::array::from_fn(|index| offset(index / SIDE)),
            direction_weights: std::array::from_fn(|at| direction_weight(at % SIDE) * direction_weight(at / SIDE)),
            cell_weights: std::array::from_fn(|index| std::array::from_fn(|cell| cell_weight(index, cell))),
        }
    }

    /// Puts the main directions of the gradient, in radians, in `found`.
    #[inline(always)]
    pub fn directions(&self, picture: &Grey, spot: Spot, found: &mut Vec<f32>) {
        const BINS: usize = DIRECTION_BINS;
        let (sizes, turns) = gradients(&self.resample(picture, spot, DIRECTION_SPACING, 0.0));
        let mut bins = [0.0; BINS];
        for row in 1..SIDE - 1 {
            for index in row * SIDE + 1..(row + 1) * SIDE - 1 {
                let (bin, share) = split(turns[index] * BINS as f32);
                let vote = sizes[index] * self.direction_weights[index];
                bins[bin as usize % BINS] += vote * (1.0 - share);
                bins[(bin as usize + 1) % BINS] += vote * share;
            }
        }
        let round = |bins: &[f32; BINS], bin: usize| (bins[(bin + BINS - 1) % BINS], bins[bin], bins[(bin + 1) % BINS]);
        for _ in 0..2 {
            bins = std::array::from_fn(|bin| {
                let (before, middle, after) = round(&bins, bin);
                before + 2.0 * middle + after
            });
        }
        let least = RIVAL_DIRECTION * bins.iter().copied().fold(0.0, f32::max);
        found.clear();
        for bin in 0..BINS {
            let (before, middle, after) = round(&bins, bin);
            if middle >= least && middle > before && middle >= after {
                let peak = bin as f32 + 0.5 * (before - after) / (before - 2.0 * middle + after);
                found.push((peak / BINS as f32 + 1.0).fract() * TAU);
            }
        }
    }

    #[inline(always)]
    pub fn descriptor(&self, picture: &Grey, spot: Spot, angle_rad: f32) -> Descriptor {
        let (sizes, turns) = gradients(&self.resample(picture, spot, DESCRIPTOR_SPACING, angle_rad));
        let mut cells = [[0.0; 4]; 32];
        for (direction, cells) in cells.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let mut votes = [0.0; SAMPLES];
            for ((vote, size), turn) in votes.iter_mut().zip(&sizes).zip(&turns) {
                let nearness = ((8.0 * turn - direction as f32).abs() - 4.0).abs() - 3.0;
                *vote = if nearness > 0.0 { size * nearness } else { 0.0 };
            }
            for (cell_row, cells) in cells.iter_mut().enumerate() {
                let mut columns = [0.0; SIDE - 2];
                let inner = votes.as_chunks::<SIDE>().0.iter().zip(&self.cell_weights).take(SIDE - 1).skip(1);
                for (votes, weights) in inner.filter(|(_, weights)| weights[cell_row] > 0.0) {
                    for (sum, vote) in columns.iter_mut().zip(&votes[1..]) {
                        *sum += weights[cell_row] * vote;
                    }
                }
                for (sum, weights) in columns.iter().zip(&self.cell_weights[1..]) {
                    for (cell, weight) in cells.iter_mut().zip(weights) {
                        *cell += weight * sum;
                    }
                }
            }
        }
        let values = cells.as_flattened_mut();
        let most = MAX_SHARE * length(values);
        values.iter_mut().for_each(|value| *value = value.min(most));
        let scale = 512.0 / length(values).max(1e-12);
        let mut descriptor = [0; 128];
        for (byte, value) in descriptor.iter_mut().zip(values) {
            *byte = split((*value * scale).min(255.0) + 0.5).0 as u8;
        }
        descriptor
    }

    #[inline(always)]
    fn resample(&self, picture: &Grey, [x, y, scale]: Spot, spacing: f32, angle_rad: f32) -> [f32; SAMPLES] {
        let (sin, cos) = angle_rad.sin_cos();
        let (sin, cos) = (sin * scale * spacing, cos * scale * spacing);
        let (right, bottom) = (picture.width as f32 - 1.01, picture.height as f32 - 1.01);
        let within = |at: f32, most: f32| if at > most { most } else { at.max(0.0) };
        let (mut starts, mut shares_x, mut shares_y) = ([0; SAMPLES], [0.0; SAMPLES], [0.0; SAMPLES]);
        for index in 0..SAMPLES {
            let (across, down) = (self.across[index], self.down[index]);
            let (column, share_x) = split(within(x + cos * across - sin * down, right));
            let (row, share_y) = split(within(y + sin * across + cos * down, bottom));
            starts[index] = row.wrapping_mul(picture.width as u32).wrapping_add(column);
            (shares_x[index], shares_y[index]) = (share_x, share_y);
        }
        let mut columns = [[0.0; 2]; SAMPLES];
        for ((two, start), share) in columns.iter_mut().zip(starts).zip(shares_y) {
            let four = &picture.levels[start as usize..][..picture.width + 2];
            let (upper, lower) = (&four[..2], &four[picture.width..]);
            *two = [upper[0] + (lower[0] - upper[0]) * share, upper[1] + (lower[1] - upper[1]) * share];
        }
        let mut samples = [0.0; SAMPLES];
        for ((sample, [left, right]), share) in samples.iter_mut().zip(columns).zip(shares_x) {
            *sample = left + (right - left) * share;
        }
        samples
    }
}

/// A whole number and a rest from 0 to 1, for a number from 0 to four million. Unlike a cast, it vectorises.
#[inline(always)]
fn split(number: f32) -> (u32, f32) {
    const NO_FRACTIONS: f32 = 12_582_912.0;
    let rounded = (number - 0.5) + NO_FRACTIONS;
    (rounded.to_bits() & 0x3f_ffff, number - (rounded - NO_FRACTIONS))
}

#[inline(always)]
fn length(values: &[f32]) -> f32 {
    let mut lanes = [0.0; 16];
    for values in values.as_chunks::<16>().0 {
        for (lane, value) in lanes.iter_mut().zip(values) {
            *lane += value * value;
        }
    }
    lanes.iter().sum::<f32>().sqrt()
}

/// The size of the gradient at each inner sample, and its direction in turns from 0 to 1, to a quarter of a degree.
#[inline(always)]
fn gradients(samples: &[f32; SAMPLES]) -> ([f32; SAMPLES], [f32; SAMPLES]) {
    let (mut sizes, mut turns) = ([0.0; SAMPLES], [0.0; SAMPLES]);
    for index in SIDE..SAMPLES - SIDE {
        let (x, y) = (samples[index + 1] - samples[index - 1], samples[index + SIDE] - samples[index - SIDE]);
        let steep = y.abs() > x.abs();
        let (short, long) = if steep { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
        let ratio = short / (long + 1e-20);
        let turn = ratio * (0.125 + 0.0435 * (1.0 - ratio));
        let turn = if steep { 0.25 - turn } else { turn };
        let turn = if x < 0.0 { 0.5 - turn } else { turn };
        turns[index] = if y < 0.0 { 1.0 - turn } else { turn };
        sizes[index] = (x * x + y * y).sqrt();
    }
    (sizes, turns)
}
