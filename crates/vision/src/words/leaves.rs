//! Pictures to learn words from, by the dead leaves model (Lee, Mumford and Huang, 2001): shapes of all sizes that fall
//! on one another have much the same statistics as photographs.

use std::f32::consts::TAU;

use image::{Rgb, RgbImage};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::{features::Grey, simd::Simd};

const WIDTH_PX: usize = 320;
const HEIGHT_PX: usize = 240;
const LARGEST_PX: f32 = 90.0;
/// How many times over the leaves cover the picture.
const LAYERS: f32 = 3.0;

/// Each seed has its own colours, contrast, grain, sharpness and size of leaf.
pub fn dead_leaves(seed: u64) -> RgbImage {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let mut spread = |low: f32, high: f32| low * (high / low).powf(random.random());
    let (light, contrast, tint) = (spread(50.0, 160.0), spread(0.15, 2.0), spread(0.03, 0.5));
    let (smallest_px, longest, blur_px, grain) =
        (spread(1.0, 9.0), spread(1.2, 6.0), spread(0.4, 2.2), spread(0.5, 5.0));
    let water = [spread(0.4, 1.2), spread(0.8, 1.2), spread(0.6, 1.3)].map(|share| share * light);

    let mut planes = water.map(|level| Grey::from_fn(WIDTH_PX, HEIGHT_PX, |_, _| level));
    let mut covered_px = 0.0;
    while covered_px < LAYERS * (WIDTH_PX * HEIGHT_PX) as f32 {
        // Every octave of size covers the same area.
        let radius_px = (smallest_px / random.random::<f32>().sqrt()).min(LARGEST_PX);
        let shade = (contrast * random.random_range(-1.0..0.6_f32)).exp();
        let colour = water.map(|level| level * shade * (1.0 + tint * random.random_range(-1.0..1.0)));
        covered_px += drop_leaf(&mut planes, radius_px, random.random_range(1.0..longest), colour, &mut random);
    }
    let planes = planes.map(|plane| plane.blurred(blur_px, Simd::best()));
    RgbImage::from_fn(WIDTH_PX as u32, HEIGHT_PX as u32, |x, y| {
        let noise = grain * random.random_range(-1.0..1.0);
        Rgb(planes.each_ref().map(|plane| (plane.row(y as usize)[x as usize] + noise) as u8))
    })
}

/// Paints an ellipse that is lit from one side, and gives its area.
fn drop_leaf(planes: &mut [Grey; 3], radius_px: f32, stretch: f32, colour: [f32; 3], random: &mut Pcg64Mcg) -> f32 {
    let [x, y] = [WIDTH_PX, HEIGHT_PX].map(|side_px| random.random_range(0.0..side_px as f32));
    let ((sin, cos), slope) = (random.random_range(0.0..TAU).sin_cos(), random.random_range(0.0..0.2));
    let span =
        |middle: f32, side_px: usize| (middle - radius_px) as usize..((middle + radius_px) as usize + 1).min(side_px);
    for row in span(y, HEIGHT_PX) {
        for column in span(x, WIDTH_PX) {
            let (right, down) = ((column as f32 - x) / radius_px, (row as f32 - y) / radius_px);
            let (along, across) = (right * cos + down * sin, (down * cos - right * sin) * stretch);
            if along * along + across * across <= 1.0 {
                for (plane, level) in planes.iter_mut().zip(colour) {
                    plane.levels[row * WIDTH_PX + column] = level * (1.0 + slope * across);
                }
            }
        }
    }
    TAU / 2.0 * radius_px * radius_px / stretch
}
