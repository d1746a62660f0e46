//! Pairs the features of two pictures by their descriptors.

use std::f32::consts::{PI, TAU};

use nalgebra::{Matrix3, Vector2};

use super::{Descriptor, Features, Keypoint, PointPair};
use crate::simd::Simd;

/// How far two views of one feature may differ, once the transform between the pictures is allowed for.
const MAX_TURN_RAD: f32 = 0.5;
const MAX_ZOOM: f32 = 1.5;
/// Descriptors this far apart are commonly of different things. A match must beat it as it would a rival.
const UNRELATED: u32 = 400 * 400;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Match {
    /// Indices among the first picture's features and the second's.
    pub from: usize,
    pub to: usize,
    /// The distance between their descriptors, over that to the next best.
    pub ratio: f32,
}

/// Matches each feature to its nearest, if that is nearer than `max_ratio` of the next (Lowe, 2004). The best come
/// first, and no feature is matched twice.
pub fn match_features(from: &Features, to: &Features, max_ratio: f32) -> Vec<Match> {
    let matches = Simd::best().run(
        #[inline(always)]
        || {
            let (mut matches, candidates) = (Vec::new(), to.descriptors.iter().map(Widened::new).collect::<Vec<_>>());
            for (index, descriptor) in from.descriptors.iter().enumerate() {
                let (mut nearest, descriptor) = (Nearest::within(u32::MAX), Widened::new(descriptor));
                for (other, candidate) in candidates.iter().enumerate() {
                    nearest.offer(other, descriptor.distance_squared(candidate));
                }
                matches.extend(nearest.matched(index, max_ratio).filter(|_| to.len() > 1));
            }
            matches
        },
    );
    best_first(matches, to.len())
}

/// Like [`match_features`], but among only those features that lie within `radius_px` of where the affine transform
/// `expected` puts each one, and that are turned and scaled about as it says. It is quicker and finds more.
pub fn match_near(
    from: &Features,
    to: &Features,
    expected: &Matrix3<f64>,
    radius_px: f32,
    max_ratio: f32,
) -> Vec<Match> {
    let expected = expected.cast::<f32>();
    let turn_rad = (expected.m21 - expected.m12).atan2(expected.m11 + expected.m22);
    let zoom = (expected.m11 * expected.m22 - expected.m12 * expected.m21).abs().sqrt();
    let column = |of: fn(&Keypoint) -> f32| to.keypoints.iter().map(of).collect::<Vec<f32>>();
    let (xs, ys) = (column(|key| key.x_px), column(|key| key.y_px));
    let (angles, scales) = (column(|key| key.angle_rad), column(|key| key.scale_px));
    let matches = Simd::best().run(
        #[inline(always)]
        || {
            let (mut matches, mut marks) = (Vec::new(), Vec::new());
            for (index, (key, descriptor)) in from.keypoints.iter().zip(&from.descriptors).enumerate() {
                let at = expected * Vector2::new(key.x_px, key.y_px).push(1.0);
                let (angle_rad, scale_px) = ((key.angle_rad + turn_rad).rem_euclid(TAU), key.scale_px * zoom);
                let start = ys.partition_point(|&y| y < at.y - radius_px);
                let count = ys[start..].partition_point(|&y| y <= at.y + radius_px);
                marks.clear();
                marks.resize(count.next_multiple_of(8), 0_u8);
                let band = xs[start..].iter().zip(&ys[start..]).zip(&angles[start..]).zip(&scales[start..]);
                for (mark, (((x, y), &angle), &scale)) in marks[..count].iter_mut().zip(band) {
                    let near = (x - at.x) * (x - at.x) + (y - at.y) * (y - at.y) <= radius_px * radius_px;
                    *mark = u8::from(near & alike((angle, scale), (angle_rad, scale_px)));
                }
                let mut nearest = Nearest::within(UNRELATED);
                for (block, marks) in marks.as_chunks().0.iter().enumerate() {
                    let mut bits = u64::from_le_bytes(*marks);
                    while bits != 0 {
                        let other = start + 8 * block + bits.trailing_zeros() as usize / 8;
                        bits &= bits - 1;
                        nearest.offer(other, distance_squared(descriptor, &to.descriptors[other]));
                    }
                }
                matches.extend(nearest.matched(index, max_ratio));
            }
            matches
        },
    );
    best_first(matches, to.len())
}

/// The places of matches, as [`super::Ransac`] takes them.
pub fn matched_points(from: &Features, to: &Features, matches: &[Match]) -> Vec<PointPair> {
    matches.iter().map(|found| [from.keypoints[found.from].point(), to.keypoints[found.to].point()]).collect()
}

/// The indices of the most pairs of keypoints that roughly agree on a turn, a zoom and a shift.
///
/// One pair says all three, so this finds a few true matches among hundreds, where sampling three at a time would not.
/// Put the best pairs first: only the first 200 are asked for their opinion.
pub fn largest_agreeing_group(pairs: &[[Keypoint; 2]], tolerance_px: f32) -> Vec<usize> {
    /// One keypoint's angle and scale are rough, so the error grows by this share of the distance from it.
    const SPREAD: f32 = 0.25;
    let change =
        |[from, to]: &[Keypoint; 2]| ((to.angle_rad - from.angle_rad).rem_euclid(TAU), to.scale_px / from.scale_px);
    let changes: Vec<(f32, f32)> = pairs.iter().map(change).collect();
    let group = |leader: usize| -> Vec<usize> {
        let ([from, to], (turn_rad, zoom)) = (pairs[leader], changes[leader]);
        let (sin, cos) = (zoom * turn_rad.sin(), zoom * turn_rad.cos());
        let follows = |[start, end]: &[Keypoint; 2]| {
            let (x, y) = (start.x_px - from.x_px, start.y_px - from.y_px);
            let reach = Vector2::new(cos * x - sin * y, sin * x + cos * y);
            (Vector2::new(end.x_px - to.x_px, end.y_px - to.y_px) - reach).norm()
                <= tolerance_px + SPREAD * reach.norm()
        };
        (0..pairs.len()).filter(|&index| alike(changes[index], changes[leader]) && follows(&pairs[index])).collect()
    };
    (0..pairs.len().min(200)).map(group).max_by_key(Vec::len).unwrap_or_default()
}

/// Of two angles in 0..2 pi, each with a scale.
#[inline(always)]
fn alike(a: (f32, f32), b: (f32, f32)) -> bool {
    (((a.0 - b.0).abs() - PI).abs() >= PI - MAX_TURN_RAD) & (a.1 <= b.1 * MAX_ZOOM) & (b.1 <= a.1 * MAX_ZOOM)
}

#[inline(always)]
pub(crate) fn distance_squared(a: &Descriptor, b: &Descriptor) -> u32 {
    // Checks for overflow, which cannot happen, would keep this from vectorising.
    let mut sum = 0_i32;
    for (&a, &b) in a.iter().zip(b) {
        let difference = i32::from(i16::from(a).wrapping_sub(b.into()));
        sum = sum.wrapping_add(difference.wrapping_mul(difference));
    }
    sum as u32
}

/// A descriptor that is to be compared with many: that leaves only a dot product for each pair.
struct Widened {
    values: [i16; 128],
    length_squared: i32,
}

impl Widened {
    #[inline(always)]
    fn new(descriptor: &Descriptor) -> Self {
        Self { values: descriptor.map(i16::from), length_squared: distance_squared(descriptor, &[0; 128]) as i32 }
    }

    #[inline(always)]
    fn distance_squared(&self, other: &Self) -> u32 {
        let mut dot = 0_i32;
        for (&a, &b) in self.values.iter().zip(&other.values) {
            dot = dot.wrapping_add(i32::from(a).wrapping_mul(b.into()));
        }
        (self.length_squared + other.length_squared - 2 * dot) as u32
    }
}

/// The two least squared distances so far.
struct Nearest {
    index: usize,
    least: u32,
    next: u32,
}

impl Nearest {
    fn within(distance_squared: u32) -> Self {
        Self { index: 0, least: distance_squared, next: distance_squared }
    }

    #[inline(always)]
    fn offer(&mut self, index: usize, distance_squared: u32) {
        if distance_squared < self.least {
            *self = Self { index, least: distance_squared, next: self.least };
        } else if distance_squared < self.next {
            self.next = distance_squared;
        }
    }

    fn matched(&self, from: usize, max_ratio: f32) -> Option<Match> {
        let ratio = (self.least as f32 / self.next as f32).sqrt();
        (ratio < max_ratio.min(1.0)).then_some(Match { from, to: self.index, ratio })
    }
}

fn best_first(mut matches: Vec<Match>, targets: usize) -> Vec<Match> {
    matches.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
    let mut taken = vec![false; targets];
    matches.retain(|found| !std::mem::replace(&mut taken[found.to], true));
    matches
}
