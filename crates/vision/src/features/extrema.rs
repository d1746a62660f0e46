//! The extrema of the difference of Gaussians in one octave.

use nalgebra::{Matrix3, Vector3};

use super::Grey;

/// The steps of blur from one octave to the next.
pub(super) const STEPS: usize = 3;
const DIFFERENCES: usize = STEPS + 2;
const BORDER_PX: usize = 5;
/// An octave with a shorter side has no room for extrema.
pub(super) const MIN_SIDE_PX: usize = 2 * BORDER_PX + 3;
const MAX_MOVES: usize = 5;

/// In the octave's own pixel indices and steps of blur.
#[derive(Debug, Clone, Copy)]
pub(super) struct Extremum {
    pub x: f32,
    pub y: f32,
    pub step: f32,
    pub response: f32,
}

impl Extremum {
    pub fn nearest_step(&self) -> usize {
        (self.step + 0.5) as usize
    }
}

/// `blurs` are the octave's `STEPS + 3` pictures. Their differences are only ever held three rows at a time.
#[inline(always)]
pub(super) fn find(blurs: &[Grey], min_response: f32, max_edge_ratio: f32) -> Vec<Extremum> {
    let (width, height) = blurs[0].size_px();
    let rows = || -> [Vec<f32>; DIFFERENCES] { std::array::from_fn(|_| vec![0.0; width]) };
    let (mut recent, mut highest, mut lowest) = ([rows(), rows(), rows()], rows(), rows());
    let (mut high, mut low) = (vec![0.0; width], vec![0.0; width]);
    let mut marks = vec![0_u8; width.next_multiple_of(16)];
    let mut found = Vec::new();
    for newest in BORDER_PX - 1..=height - BORDER_PX {
        recent.rotate_left(1);
        for (row, pair) in recent[2].iter_mut().zip(blurs.windows(2)) {
            for ((difference, sharp), soft) in row.iter_mut().zip(pair[0].row(newest)).zip(pair[1].row(newest)) {
                *difference = soft - sharp;
            }
        }
        if newest <= BORDER_PX {
            continue;
        }
        for step in 0..DIFFERENCES {
            let three = [&recent[0][step][..], &recent[1][step], &recent[2][step]];
            pick(&mut highest[step], three, greater);
            pick(&mut lowest[step], three, lesser);
        }
        for step in 1..=STEPS {
            pick(&mut high, [&highest[step - 1], &highest[step], &highest[step + 1]], greater);
            pick(&mut low, [&lowest[step - 1], &lowest[step], &lowest[step + 1]], lesser);
            mark(&mut marks, &recent[1][step], &high, &low, min_response / 2.0);
            for (block, marks) in marks.as_chunks::<16>().0.iter().enumerate() {
                let mut bits = u128::from_le_bytes(*marks);
                while bits != 0 {
                    let x = BORDER_PX + 16 * block + bits.trailing_zeros() as usize / 8;
                    bits &= bits - 1;
                    found.extend(settle(blurs, [x, newest - 1, step], min_response, max_edge_ratio));
                }
            }
        }
    }
    found
}

// Unlike `f32::max` and `f32::min`, these are one instruction each.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn pick(picked: &mut [f32], [a, b, c]: [&[f32]; 3], choose: impl Fn(f32, f32) -> f32) {
    for (((picked, &a), &b), &c) in picked.iter_mut().zip(a).zip(b).zip(c) {
        *picked = choose(choose(a, b), c);
    }
}

/// Marks the extrema of a row, counting from the border.
#[inline(always)]
fn mark(marks: &mut [u8], row: &[f32], high: &[f32], low: &[f32], threshold: f32) {
    let count = row.len() - 2 * BORDER_PX;
    let (marks, row) = (&mut marks[..count], &row[BORDER_PX..][..count]);
    let [high, low] = [high, low].map(|row| [0, 1, 2].map(|shift| &row[BORDER_PX - 1 + shift..]));
    let highs = high[0].iter().zip(high[1]).zip(high[2]);
    let lows = low[0].iter().zip(low[1]).zip(low[2]);
    for (((mark, &value), ((&a, &b), &c)), ((&d, &e), &f)) in marks.iter_mut().zip(row).zip(highs).zip(lows) {
        let (top, bottom) = (greater(greater(a, b), c), lesser(lesser(d, e), f));
        *mark = u8::from((value.abs() > threshold) & ((value >= top) | (value <= bottom)));
    }
}

/// Finds the peak of a quadratic through the neighbours. `None` for one that is faint, on an edge, or wanders off.
fn settle(blurs: &[Grey], start: [usize; 3], min_response: f32, max_edge_ratio: f32) -> Option<Extremum> {
    let (width, height) = blurs[0].size_px();
    let [mut x, mut y, mut step] = start;
    for _ in 0..MAX_MOVES {
        let at = |across: usize, down: usize, up: usize| {
            let index = (y + down - 1) * width + x + across - 1;
            blurs[step + up].levels[index] - blurs[step + up - 1].levels[index]
        };
        let middle = at(1, 1, 1);
        let ahead = Vector3::new(at(2, 1, 1), at(1, 2, 1), at(1, 1, 2));
        let behind = Vector3::new(at(0, 1, 1), at(1, 0, 1), at(1, 1, 0));
        let (slope, bend) = ((ahead - behind) / 2.0, (ahead + behind).add_scalar(-2.0 * middle));
        let xy = (at(2, 2, 1) - at(0, 2, 1) - at(2, 0, 1) + at(0, 0, 1)) / 4.0;
        let xs = (at(2, 1, 2) - at(0, 1, 2) - at(2, 1, 0) + at(0, 1, 0)) / 4.0;
        let ys = (at(1, 2, 2) - at(1, 0, 2) - at(1, 2, 0) + at(1, 0, 0)) / 4.0;
        let offset = -(Matrix3::new(bend.x, xy, xs, xy, bend.y, ys, xs, ys, bend.z).try_inverse()? * slope);
        let peak = Vector3::new(x as f32, y as f32, step as f32) + offset;
        // A little over a half, or a peak midway between two samples would hop from one to the other.
        if offset.amax() < 0.6 {
            let response = (middle + slope.dot(&offset) / 2.0).abs();
            let (trace, determinant) = (bend.x + bend.y, bend.x * bend.y - xy * xy);
            let round = trace * trace * max_edge_ratio < (max_edge_ratio + 1.0).powi(2) * determinant;
            let extremum = Extremum { x: peak.x, y: peak.y, step: peak.z, response };
            return (round && response >= min_response).then_some(extremum);
        }
        [x, y, step] = [peak.x, peak.y, peak.z].map(|at| (at + 0.5) as usize);
        let inside = |at: usize, side: usize| (BORDER_PX..side - BORDER_PX).contains(&at);
        if !(inside(x, width) && inside(y, height) && (1..=STEPS).contains(&step)) {
            return None;
        }
    }
    None
}
