//! Finds the offset between two filtered pictures, how sure it is, and whether it can be believed.

use nalgebra::Vector2;

use super::Signs;
use super::bits::Bits;
use super::correlation::{Masked, Tally, tallies};
use crate::simd::Simd;

/// Less overlap than this is not searched.
const LEAST_OVERLAP_PX: u32 = 3000;
/// Neighbouring signs are alike, so about this many pixels make one independent sample.
const SAMPLE_PX: f32 = 16.0;
/// For a lock, a peak stands this many standard deviations of chance above zero.
const LEAST_SIGNIFICANCE: f32 = 5.5;
/// And it is this many times as significant as any rival, which rules out ripples and blank ground.
const LEAST_LEAD: f32 = 1.45;
/// Within this many half-size pixels of a peak, the surface belongs to that peak.
const PEAK_REACH: usize = 4;
/// The peak is sought again at full size, and its shape is read, this far to each side.
const FINE_REACH_PX: i32 = 2;
const LEAST_SIGMA_PX: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Registration {
    /// Where the second picture's top left corner lies in the first.
    pub offset_px: Vector2<f64>,
    /// Of the offset, in the direction in which the peak is flattest.
    pub variance_px2: f64,
    /// The correlation at the peak.
    pub strength: f64,
    pub locked: bool,
}

/// Searches `reach_px` to each side of an expected offset: at half size first, then at full size round the peak.
/// `None` when the pictures overlap nowhere in that box.
///
/// ```
/// # use leadline_vision::{live::{Signs, register}, simd::Simd};
/// # use image::{GrayImage, Luma};
/// let ground = |x: u32, y: u32| Luma([((x / 3 * 7919 + y / 3 * 104_729).wrapping_pow(3) >> 13) as u8]);
/// let [first, second] = [(0, 0), (17, 11)].map(|(east, south)| {
///     Signs::of(&GrayImage::from_fn(256, 240, |x, y| ground(x + east, y + south)), Simd::best())
/// });
/// let found = register(&first, &second, [0.0, 0.0].into(), 32.0, Simd::best()).unwrap();
/// assert!(found.locked && (found.offset_px.x - 17.0).abs() < 0.2 && (found.offset_px.y - 11.0).abs() < 0.2);
/// ```
pub fn register(
    first: &Signs,
    second: &Signs,
    expected_px: Vector2<f64>,
    reach_px: f64,
    simd: Simd,
) -> Option<Registration> {
    let masks = [first, second].map(|signs| Bits::from_spans(signs.bits.stride, &signs.spans));
    let pair = [Masked { bits: &first.bits, mask: &masks[0] }, Masked { bits: &second.bits, mask: &masks[1] }];
    let (peak, is_clear) = coarse_peak(&pair, expected_px, reach_px, simd)?;

    let around = |centre: [i32; 2]| {
        let [columns, rows] = centre.map(|middle| middle - FINE_REACH_PX..=middle + FINE_REACH_PX);
        simd.run(
            #[inline(always)]
            || tallies(&pair[0], &pair[1], columns, rows),
        )
    };
    let side = 2 * FINE_REACH_PX + 1;
    let near_peak = around(peak);
    let best = (0..side * side)
        .max_by(|&a, &b| significance(near_peak[a as usize], 1).total_cmp(&significance(near_peak[b as usize], 1)))?;
    let summit = [peak[0] + best / side - FINE_REACH_PX, peak[1] + best % side - FINE_REACH_PX];
    let surface = if summit == peak { near_peak } else { around(summit) };
    let tally_at = |x: i32, y: i32| surface[((x + FINE_REACH_PX) * side + y + FINE_REACH_PX) as usize];
    let at = |x: i32, y: i32| f64::from(tally_at(x, y).correlation());

    let top = at(0, 0);
    let vertex =
        |before: f64, after: f64| ((after - before) / (2.0 * (2.0 * top - before - after).max(1e-9))).clamp(-1.0, 1.0);
    let slope = |(x, y): (i32, i32)| (top - (at(x, y) + at(-x, -y)) / 2.0) / f64::from(x).hypot(f64::from(y));
    let least_slope = [(2, 0), (0, 2), (2, 2), (2, -2)].map(slope).into_iter().fold(f64::INFINITY, f64::min);
    let noise = f64::from(SAMPLE_PX / tally_at(0, 0).overlap.max(1) as f32).sqrt();
    Some(Registration {
        offset_px: Vector2::new(
            f64::from(summit[0]) + vertex(at(-1, 0), at(1, 0)),
            f64::from(summit[1]) + vertex(at(0, -1), at(0, 1)),
        ),
        variance_px2: LEAST_SIGMA_PX.powi(2) + (noise / least_slope.max(1e-3)).powi(2),
        strength: top.max(0.0),
        locked: is_clear && least_slope > 0.0 && significance(tally_at(0, 0), 1) >= LEAST_SIGNIFICANCE,
    })
}

/// The best offset in full-size pixels, and whether it leads its rivals and lies inside the box.
fn coarse_peak(pair: &[Masked; 2], expected_px: Vector2<f64>, reach_px: f64, simd: Simd) -> Option<([i32; 2], bool)> {
    let size = |picture: &Masked| [64 * picture.bits.stride, picture.bits.rows()].map(|side| side as f64);
    let [columns, rows] = [0, 1].map(|axis| {
        let low = (expected_px[axis] - reach_px).max(-size(&pair[1])[axis]);
        let high = (expected_px[axis] + reach_px).min(size(&pair[0])[axis]);
        (low / 2.0).floor() as i32 - 1..=(high / 2.0).ceil() as i32 + 1
    });
    let (corner, height) = ([*columns.start(), *rows.start()], rows.clone().count());
    if columns.is_empty() || height == 0 {
        return None;
    }
    let surface: Vec<f32> = simd.run(
        #[inline(always)]
        || {
            let [a, b, c, d] =
                [pair[0].bits.halved(), pair[0].mask.halved(), pair[1].bits.halved(), pair[1].mask.halved()];
            let tallies = tallies(&Masked { bits: &a, mask: &b }, &Masked { bits: &c, mask: &d }, columns, rows);
            tallies.into_iter().map(|tally| significance(tally, 4)).collect()
        },
    );
    let highest = |values: &[f32]| values.iter().copied().fold(f32::NEG_INFINITY, f32::max);
    let top = highest(&surface);
    let peak = surface.iter().position(|&value| value == top && top.is_finite())?;
    let (column, row) = (peak / height, peak % height);
    let is_away = |other: usize| other.abs_diff(column) > PEAK_REACH;
    let away = surface.chunks(height).enumerate().flat_map(|(other, values)| {
        let (above, below) = (row.saturating_sub(PEAK_REACH), height.min(row + PEAK_REACH + 1));
        if is_away(other) { [values, &[]] } else { [&values[..above], &values[below..]] }
    });
    let (mut rival, mut squares, mut count) = (0.0_f32, 0.0, 1.0);
    for &value in away.flatten().filter(|value| value.is_finite()) {
        (rival, squares, count) = (rival.max(value), squares + value * value, count + 1.0);
    }
    // Coarse texture has fewer independent samples than is assumed, which shows as a rougher surface.
    let stands_out = top >= (LEAST_LEAD * rival).max(LEAST_SIGNIFICANCE * (squares / count).sqrt());
    let is_inside = (1..surface.len() / height - 1).contains(&column) && (1..height - 1).contains(&row);
    Some(([2 * (corner[0] + column as i32), 2 * (corner[1] + row as i32)], is_inside && stands_out))
}

/// A correlation in standard deviations of chance, so that a small overlap cannot win by luck.
#[inline(always)]
fn significance(tally: Tally, px_per_bit: u32) -> f32 {
    let overlap_px = tally.overlap.saturating_mul(px_per_bit);
    if overlap_px < LEAST_OVERLAP_PX {
        f32::NEG_INFINITY
    } else {
        tally.correlation() * (overlap_px as f32 / SAMPLE_PX).sqrt()
    }
}
