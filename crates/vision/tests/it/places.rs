//! Locating frames on a map, two-view geometry, and lenses.

use image::{Rgb, RgbImage};
use leadline_vision::{
    lens::{LensError, Optics},
    places::{Locator, Map, Offset, Planar, View},
};
use nalgebra::{Point2, Rotation2, Vector2};

use crate::mottle::{brightness, noise, photograph, view};

const SIZE_PX: [u32; 2] = [160, 120];
const STEP_PX: f64 = 60.0;

fn picture(step: f64, turn_rad: f64, zoom: f64) -> RgbImage {
    photograph(SIZE_PX, &view(SIZE_PX, [STEP_PX * step, 0.0], turn_rad, zoom))
}

fn at(step: f64) -> View {
    View::of(&picture(step, 0.0, 1.0), None)
}

fn locator(steps: impl IntoIterator<Item = u32>) -> Locator {
    Locator::new(Map::new(steps.into_iter().map(|step| at(step.into())).collect()))
}

#[test]
fn a_run_is_split_where_its_views_stop_matching() {
    assert_eq!(locator([0, 1, 2, 30, 31, 60]).map().locations(), [0..3, 3..5, 5..6]);
    assert_eq!(locator([]).locate(&at(0.0)), None);
}

#[test]
fn a_turned_frame_from_higher_up_is_measured_against_its_view() {
    let place = locator(0..8).locate(&View::of(&picture(4.2, 2.0, 1.3), None)).unwrap();
    let Some(Offset::Flat(flat)) = place.offset else { panic!("{place:?}") };
    let step = place.view as f64 + (flat.centre().x - 0.5) * 160.0 / STEP_PX;
    assert!((step - 4.2).abs() < 0.02 && place.probability > 0.9, "{place:?}");
    assert!((flat.turn_deg - 2.0_f64.to_degrees()).abs() < 1.0 && (flat.scale - 1.3).abs() < 0.03, "{flat:?}");
}

#[test]
fn it_keeps_its_place_when_covered_recovers_when_moved_and_says_when_it_has_left() {
    let (mut locator, black) = (locator(0..24), View::of(&RgbImage::new(160, 120), None));
    let mut see = |frame: &View| locator.locate(frame).map(|place| (place.view, place.offset.is_some()));
    assert_eq!(see(&black), None);
    for step in 0..6 {
        assert_eq!(see(&at(step as f64 + 0.1)), Some((step, true)));
    }
    for step in 6..9 {
        assert_eq!(see(&black), Some((step, false)));
    }
    assert_eq!(see(&at(20.1)), Some((20, true)));
    let strange: Vec<_> = (0..20).map(|step| see(&at(100.0 + f64::from(step)))).collect();
    assert!(strange.iter().flatten().all(|(_, measured)| !measured) && strange[19].is_none(), "{strange:?}");
}

#[test]
fn a_caption_on_every_frame_is_not_taken_for_the_ground() {
    let captioned = |step: u32| {
        let mut frame = picture(step.into(), 0.0, 1.0);
        image::imageops::replace(&mut frame, &picture(500.0, 0.0, 1.0), 0, 65);
        View::of(&frame, None)
    };
    let mut locator = Locator::new(Map::new((0..12).map(captioned).collect()));
    assert_eq!(locator.locate(&captioned(80)).and_then(|place| place.offset), None);
    assert_eq!(locator.locate(&captioned(7)).map(|place| place.view), Some(7));
}

#[test]
fn level_motion_is_recovered_whichever_way_it_goes_with_a_quarter_of_the_matches_false() {
    for (turn_deg, bearing_deg) in [(10.0_f64, 20.0_f64), (-15.0, 170.0), (0.0, -90.0), (25.0, -120.0)] {
        let camera = Vector2::new(bearing_deg.to_radians().sin(), bearing_deg.to_radians().cos());
        let pair = |index: i64| {
            let (level, down) = (Vector2::new(noise(index, 1), 2.4 + noise(index, 2)) * 3.0, 2.0 * noise(index, 3));
            let seen = Rotation2::new(turn_deg.to_radians()) * (level - camera);
            let error = noise(index, 4) * if index % 4 == 0 { 0.5 } else { 0.0005 };
            [Point2::new(level.x, down) / level.y, Point2::new(seen.x, down) / seen.y + Vector2::y() * error]
        };
        let (found, matches) = Planar::fit(&(0..80).map(pair).collect::<Vec<_>>(), 0.002).unwrap();
        let is_right = (found.turn_deg - turn_deg).abs() < 0.5 && (found.bearing_deg - bearing_deg).abs() < 3.0;
        assert!(is_right && (55..66).contains(&matches), "{found:?}, {matches} for {turn_deg}, {bearing_deg}");
    }
}

/// From a place in a square tunnel, 2 wide, that runs ahead.
fn in_tunnel(right: f64, ahead: f64, turn_deg: f64) -> View {
    let picture = RgbImage::from_fn(400, 300, |x, y| {
        let level = Rotation2::new(-turn_deg.to_radians()) * Vector2::new(f64::from(x) - 199.5, 200.0);
        let down = f64::from(y) - 149.5;
        let reach = ((level.x.signum() - right) / level.x).min(1.0 / down.abs()).min((6.0 - ahead) / level.y);
        let (x, y, z) = (right + reach * level.x, reach * down, ahead + reach * level.y);
        Rgb([brightness(Point2::new(z + 0.7 * (x - y), x + y) * 25.0) as u8; 3])
    });
    View::of(&picture, Some(90.0))
}

#[test]
fn a_camera_that_looks_ahead_gets_a_bearing_and_by_a_second_view_a_distance() {
    let mut locator = Locator::new(Map::new(vec![in_tunnel(0.0, 0.0, 0.0), in_tunnel(0.0, 0.4, 0.0)]));
    let place = locator.locate(&in_tunnel(0.2, 0.2, 8.0)).unwrap();
    let Some(Offset::Planar(found)) = place.offset else { panic!("{place:?}") };
    let (second, distance) = found.distance.unwrap();
    assert!(
        (found.turn_deg - 8.0).abs() < 1.5 && (found.bearing_deg - [45.0, 135.0][place.view]).abs() < 8.0,
        "{place:?}"
    );
    assert!(second == 1 - place.view && (distance - 0.707).abs() < 0.12, "{place:?}");
}

fn barrel(fisheye: bool) -> Optics {
    let distortion = [-0.25, 0.08, 0.002, -0.001, 0.0, 0.0, 0.0, 0.0];
    Optics { size_px: [640, 480], focal_px: [500.0, 510.0], centre_px: [330.0, 235.0], distortion, fisheye }
}

#[test]
fn rays_land_where_opencv_puts_them() {
    for (fisheye, expected) in [(false, [560.3420, 94.2735]), (true, [541.9801, 105.2682])] {
        assert!((barrel(fisheye).project(Vector2::new(0.5, -0.3)) - Point2::from(expected)).norm() < 1e-3);
    }
}

#[test]
fn a_spot_is_straightened_to_its_ray_even_in_a_picture_of_half_the_size() {
    for optics in [barrel(false), barrel(true)] {
        let (fov_deg, ray) = (optics.fov_deg().unwrap(), Vector2::new(0.5, -0.3));
        let spot = (optics.project(ray).coords.add_scalar(0.5) / 2.0).add_scalar(-0.5);
        let level = |x: u32, y: u32| 255.0 - 40.0 * (Vector2::new(x, y).cast::<f64>() - spot).norm();
        let bent = RgbImage::from_fn(320, 240, |x, y| Rgb([level(x, y) as u8; 3]));
        let straight = optics.straighten(&bent, fov_deg).unwrap();
        let (x, y, _) = straight.enumerate_pixels().max_by_key(|(_, _, pixel)| pixel[0]).unwrap();
        let expected = Vector2::new(159.5, 119.5) + ray * 160.0 / (fov_deg.to_radians() / 2.0).tan();
        assert!((Vector2::new(x, y).cast::<f64>() - expected).norm() < 1.0, "{x}, {y} for {expected}");
        assert!(matches!(optics.straighten(&RgbImage::new(320, 180), fov_deg), Err(LensError::OtherShape(..))));
    }
    assert_eq!(Optics { focal_px: [f64::NAN, 0.0], ..barrel(false) }.fov_deg(), Err(LensError::Absurd));
}
