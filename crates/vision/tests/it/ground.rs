//! An endless generated seabed, and surveys of it with drifting navigation.

use image::{Rgb, RgbImage};
use leadline_vision::Placement;
use leadline_vision::live::{Mosaicker, Shot, Source};
use nalgebra::{Point2, Rotation2, Vector2};

const FRAME_M: [f64; 2] = [1.6, 1.2];
const STEP_M: f64 = 0.35;
const LINE_SPACING_M: f64 = 0.75;
const DRIFT_SHARE: f64 = 0.01;

/// From -1 to 1, and the same for the same numbers.
pub fn noise(a: i64, b: i64, seed: u64) -> f64 {
    let mix = |word: u64| (word ^ word >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mix(mix(mix(mix(seed + 1) ^ a as u64) ^ b as u64)) as i64 >> 40) as f64 / f64::from(1 << 23)
}

/// From -1 to 1, with grains about 3 cm across.
pub fn shade(at: Point2<f64>, seed: u64) -> f64 {
    let [(x, east), (y, north)] = [at.x, at.y].map(|metres| {
        // Far from zero, so that truncation rounds down.
        let cells = metres / 0.03 + 1e6;
        (cells as i64, cells - (cells as i64) as f64)
    });
    let row = |y| noise(x, y, seed) * (1.0 - east) + noise(x + 1, y, seed) * east;
    row(y) * (1.0 - north) + row(y + 1) * north
}

#[derive(Clone, Copy)]
pub struct Frame {
    pub shot: Shot,
    pub truth: Placement,
    /// Another seed than the rest is a frame full of fish.
    pub ground_seed: u64,
}

impl Frame {
    /// 320 by 240, darker to one side, and noisy.
    pub fn picture(&self) -> RgbImage {
        let [origin, right, _, down] = self.truth.corners();
        let (across, along) = ((right - origin) / 320.0, (down - origin) / 240.0);
        RgbImage::from_fn(320, 240, |column, row| {
            let at = origin + across * (f64::from(column) + 0.5) + along * (f64::from(row) + 0.5);
            let grain = noise(column.into(), row.into(), self.shot.time_s.to_bits() >> 30);
            Rgb([((120.0 + 60.0 * shade(at, self.ground_seed)) * (0.6 + f64::from(column) / 500.0) + 12.0 * grain)
                as u8; 3])
        })
    }
}

fn placement(centre: Point2<f64>, heading_deg: f64, scale: f64) -> Placement {
    let corner = |(x, y): (f64, f64)| Vector2::new(x * FRAME_M[0], y * FRAME_M[1]) * (scale / 2.0);
    let corners = [(-1.0, 1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)].map(corner);
    Placement::from_corners(corners.map(|corner| centre + Rotation2::new(-heading_deg.to_radians()) * corner))
        .expect("a rectangle is convex")
}

/// Frames at true places, each with a heading and a scale, as a drifting DVL and noisy sensors report them.
pub fn flown(poses: impl IntoIterator<Item = (Point2<f64>, f64, f64)>, seed: u64) -> Vec<Frame> {
    let (mut drift, mut before) = (Vector2::zeros(), None);
    let frame = |(index, (at, heading_deg, scale)): (i64, (Point2<f64>, f64, f64))| {
        let random = |which| noise(index, which, seed);
        let step_m = before.replace(at).map_or(0.0, |before: Point2<f64>| (at - before).norm());
        drift += Vector2::new(0.8 + random(0), 0.6 + random(1)) * (DRIFT_SHARE * step_m);
        let reckoned = placement(at + drift, heading_deg + 0.8 * random(2), scale * (1.0 + 0.015 * random(3)));
        let shot = Shot { dive: 0, time_s: index as f64, placement: reckoned, source: Source::DeadReckoning };
        Frame { shot, truth: placement(at, heading_deg, scale), ground_seed: 0 }
    };
    (0..).zip(poses).map(frame).collect()
}

/// Lines north and south, with a heading and an altitude that wander.
pub fn lawnmower(lines: usize, per_line: usize, seed: u64) -> Vec<Frame> {
    let pose = |index: usize| {
        let (line, step) = (index / per_line, index % per_line);
        let step = if line % 2 == 0 { step } else { per_line - 1 - step };
        let at = Point2::new(line as f64 * LINE_SPACING_M, step as f64 * STEP_M);
        (at, 6.0 * (index as f64 / 6.0).sin(), 1.0 + 0.15 * (index as f64 / 8.5).sin())
    };
    flown((0..lines * per_line).map(pose), seed)
}

/// Of the tiles' middles, once their mean offset is taken out.
pub fn rms_error_m(mosaic: &Mosaicker, flight: &[Frame]) -> f64 {
    let error = |tile: usize| mosaic.placement(tile).centre() - flight[tile].truth.centre();
    let mean = (0..mosaic.len()).map(error).sum::<Vector2<f64>>() / mosaic.len() as f64;
    ((0..mosaic.len()).map(|tile| (error(tile) - mean).norm_squared()).sum::<f64>() / mosaic.len() as f64).sqrt()
}
