use image::{GrayImage, Luma};
use leadline_vision::live::{Registration, Signs, register};
use leadline_vision::simd::Simd;
use nalgebra::{Point2, Vector2};
use proptest::prelude::*;

use crate::ground::{noise, shade};

fn view(size: (u32, u32), corner_px: Vector2<f64>, seed: u64) -> GrayImage {
    GrayImage::from_fn(size.0, size.1, |x, y| {
        Luma([(128.0 + 80.0 * shade((Point2::new(f64::from(x), f64::from(y)) + corner_px) * 0.006, seed)) as u8])
    })
}

fn find(first: &GrayImage, second: &GrayImage, simd: Simd) -> Option<Registration> {
    register(&Signs::of(first, simd), &Signs::of(second, simd), Vector2::zeros(), 32.0, simd)
}

#[test]
fn blank_frames_ripples_and_a_match_beyond_the_search_give_no_lock() {
    let blank = GrayImage::from_pixel(256, 240, Luma([90]));
    let ripples = |seed| {
        let wave = |x: u32, y: u32| 60.0 * (f64::from(x + y) / 3.0).sin() + 5.0 * noise(x.into(), y.into(), seed);
        GrayImage::from_fn(256, 240, |x, y| Luma([(128.0 + wave(x, y)) as u8]))
    };
    let at = |east_px| view((256, 240), Vector2::new(east_px, 0.0), 0);
    for (first, second) in [(blank.clone(), blank), (ripples(1), ripples(2)), (at(0.0), at(37.0))] {
        assert!(!find(&first, &second, Simd::best()).unwrap().locked);
    }
}

#[test]
fn the_variance_grows_with_noise() {
    let first = view((256, 240), Vector2::zeros(), 0);
    let [quiet, noisy] = [10.0, 200.0].map(|level| {
        let mut second = view((256, 240), Vector2::new(9.0, 4.0), 0);
        for (x, y, pixel) in second.enumerate_pixels_mut() {
            pixel[0] = (f64::from(pixel[0]) + level * noise(x.into(), y.into(), 5)) as u8;
        }
        find(&first, &second, Simd::best()).unwrap()
    });
    assert!(quiet.variance_px2 < noisy.variance_px2 / 1.5 && quiet.strength > noisy.strength);
}

proptest! {
    #![proptest_config(crate::seeded(60))]

    #[test]
    fn a_shift_is_found_to_a_fraction_of_a_pixel(east in -32.0..32.0, south in -32.0..32.0, seed in 0..1000_u64) {
        let shift = Vector2::new(east, south);
        let found = find(&view((256, 240), Vector2::zeros(), seed), &view((256, 240), shift, seed), Simd::best()).unwrap();
        prop_assert!(found.locked && (found.offset_px - shift).norm() < 0.25, "{found:?}");
    }

    #[test]
    fn different_ground_never_locks(seed in 0..1000_u64) {
        let [first, second] = [seed, seed + 1000].map(|seed| view((256, 240), Vector2::zeros(), seed));
        prop_assert!(!find(&first, &second, Simd::best()).unwrap().locked);
    }

    #[test]
    fn every_instruction_set_gives_the_portable_result_at_any_size(sizes in [(0..330_u32, 0..260_u32), (0..330, 0..260)]) {
        let (first, second) = (view(sizes[0], Vector2::zeros(), 0), view(sizes[1], Vector2::new(7.3, -12.6), 0));
        for simd in Simd::available() {
            prop_assert_eq!(Signs::of(&first, simd), Signs::of(&first, Simd::PORTABLE));
            prop_assert_eq!(find(&first, &second, simd), find(&first, &second, Simd::PORTABLE));
        }
    }
}
