use image::RgbImage;
use leadline_vision::features::{
    Features, Grey, Model, PointPair, Ransac, Sift, match_features, match_near, matched_points,
};
use leadline_vision::simd::Simd;
use nalgebra::{Matrix3, Point2};
use proptest::prelude::*;

use crate::mottle::{noise, photograph, view};

const SIZE: [u32; 2] = [160, 120];

fn features(to_ground: &Matrix3<f64>) -> Features {
    Sift::default().find(&Grey::from_rgb(&photograph(SIZE, to_ground), 1))
}

fn disagreement_px(a: &Matrix3<f64>, b: &Matrix3<f64>) -> f64 {
    let places = [(40.0, 30.0), (120.0, 30.0), (80.0, 90.0)].map(|(x, y)| Point2::new(x, y));
    places.iter().map(|at| (a.transform_point(at) - b.transform_point(at)).norm()).fold(0.0, f64::max)
}

#[test]
fn a_blob_is_found_at_its_place_and_size() {
    for (doubled, sigma_px) in [(true, 2.0), (true, 7.0), (false, 4.0)] {
        let blob = |x: usize, y: usize| (-0.5 * ((x as f32 - 49.8).hypot(y as f32 - 40.2) / sigma_px).powi(2)).exp();
        let found = Sift { doubled, max_features: 1, ..Sift::default() }.find(&Grey::from_fn(101, 90, blob));
        let [key] = found.keypoints() else { panic!("{} keypoints", found.len()) };
        assert!((key.point() - Point2::new(50.3, 40.7)).norm() < 0.15, "{key:?}");
        assert!((0.8..1.1).contains(&(key.scale_px / sigma_px)), "{key:?}");
    }
}

#[test]
fn every_instruction_set_finds_the_same_features() {
    let picture = Grey::from_rgb(&photograph([131, 97], &Matrix3::identity()), 1);
    let find = |simd| Sift { simd, ..Sift::default() }.find(&picture);
    let portable = find(Simd::PORTABLE);
    assert!(portable.len() > 100 && Simd::available().all(|simd| find(simd) == portable));
}

#[test]
fn blank_and_tiny_pictures_have_no_features() {
    for (width_px, height_px) in [(0, 0), (0, 9), (9, 0), (1, 1), (7, 7), (500, 2), (13, 13), (64, 64)] {
        let found =
            Sift::default().find(&Grey::from_rgb(&RgbImage::new(width_px, height_px), 1).with_even_contrast(10.0));
        assert!(found.is_empty() && match_features(&found, &found, 0.8).is_empty());
    }
}

#[test]
fn even_contrast_brings_out_features_in_the_dark() {
    let mut picture = photograph(SIZE, &Matrix3::identity());
    picture.pixels_mut().for_each(|pixel| pixel.0 = pixel.0.map(|level| level / 8));
    let dark = Grey::from_rgb(&picture, 1);
    let lit = features(&Matrix3::identity());
    let matched = |grey: &Grey| match_features(&Sift::default().find(grey), &lit, 0.7).len();
    assert!(matched(&dark) < 20 && matched(&dark.with_even_contrast(10.0)) > 200);
}

#[test]
fn points_on_one_line_decide_no_affine_transform() {
    let pairs: Vec<PointPair> = (0..20).map(|step| [Point2::new(f64::from(step), 2.0 * f64::from(step)); 2]).collect();
    assert_eq!(Ransac::new(Model::Affine, 1.0).fit(&pairs), None);
    assert_eq!(Ransac::new(Model::Homography, 1.0).fit(&pairs[..3]), None);
    assert_eq!(Ransac::new(Model::Similarity, 1.0).fit(&pairs).map(|fit| fit.inliers.len()), Some(20));
}

proptest! {
    #![proptest_config(crate::seeded(12))]

    #[test]
    fn features_match_through_any_turn_and_a_zoom(turn_rad in 0.0..6.3, zoom in 0.6..1.6) {
        let (first, second) = (view(SIZE, [0.0, 0.0], 0.0, 1.0), view(SIZE, [9.0, -7.0], turn_rad, zoom));
        let (from, to, truth) = (features(&first), features(&second), second.try_inverse().unwrap() * first);
        let roughly = truth.append_translation(&[6.0, -5.0].into());
        for matches in [match_features(&from, &to, 0.8), match_near(&from, &to, &roughly, 20.0, 0.7)] {
            let fit = Ransac::new(Model::Affine, 1.5).fit(&matched_points(&from, &to, &matches)).unwrap();
            prop_assert!(fit.inliers.len() > 50.max(matches.len() * 2 / 3), "{} of {}", fit.inliers.len(), matches.len());
            prop_assert!(disagreement_px(&fit.transform, &truth) < 0.3);
        }
    }

    #[test]
    fn a_homography_is_found_among_twice_as_many_false_matches(seed in 0..1000_i64, tilt in -0.002..0.002, turn_rad in 0.0..6.3) {
        let truth = view(SIZE, [300.0, 200.0], turn_rad, 1.3) * Matrix3::new(1.0, 0.1, 0.0, 0.0, 1.0, 0.0, tilt, 0.001, 1.0);
        let somewhere = |n: i64| Point2::new(80.0 + 80.0 * noise(seed, 2 * n), 60.0 + 60.0 * noise(seed, 2 * n + 1));
        let pair = |n: i64| [somewhere(n), truth.transform_point(&somewhere(if n % 3 == 2 { n } else { n + 500 }))];
        let fit = Ransac::new(Model::Homography, 0.5).fit(&(0..150).map(pair).collect::<Vec<_>>()).unwrap();
        prop_assert!(fit.inliers.len() >= 50 && disagreement_px(&fit.transform, &truth) < 0.05);
    }
}
