use std::f64::consts::TAU;

use image::RgbImage;
use leadline_vision::live::{Information, LinkKind, Mosaicker, Source};
use leadline_vision::mosaic::{Window, lay_out_clear_first};
use nalgebra::{DMatrix, Point2, Vector2};
use proptest::prelude::*;

use crate::ground::{Frame, flown, lawnmower, noise, rms_error_m};

fn mosaic_of(flight: &[Frame]) -> Mosaicker {
    let mut mosaic = Mosaicker::default();
    for frame in flight {
        mosaic.add(frame.shot, &frame.picture());
    }
    mosaic.solve();
    mosaic
}

fn displace(frames: &mut [Frame], east_m: f64, north_m: f64) {
    frames
        .iter_mut()
        .for_each(|frame| frame.shot.placement = frame.shot.placement.shifted(Vector2::new(east_m, north_m)));
}

fn fill_with_fish(frames: &mut [Frame]) {
    frames.iter_mut().for_each(|frame| frame.ground_seed = 1 + frame.shot.time_s as u64);
}

#[test]
fn drift_is_taken_out_and_every_pass_is_linked_to_the_last() {
    let flight = lawnmower(6, 25, 1);
    let mosaic = mosaic_of(&flight);
    assert!(rms_error_m(&mosaic, &flight) < 0.012, "{}", rms_error_m(&mosaic, &flight));
    assert!(mosaic.correction_m(149).norm() > 0.4 && mosaic.correction_m(0).norm() < 0.001);
    for pass in 1..6 {
        assert!(
            mosaic
                .links()
                .iter()
                .any(|link| link.kind == LinkKind::Side && [link.from / 25, link.to / 25] == [pass - 1, pass])
        );
    }
}

#[test]
fn it_carries_on_through_fish_while_bottom_lock_is_lost() {
    let mut flight = lawnmower(4, 25, 2);
    fill_with_fish(&mut flight[55..63]);
    for index in 55..63 {
        flight[index].shot.source = Source::Coasting;
        displace(&mut flight[index..], 0.09, -0.04);
    }
    let mut mosaic = Mosaicker::default();
    let locks: Vec<bool> = flight.iter().map(|frame| mosaic.add(frame.shot, &frame.picture()).locked).collect();
    mosaic.solve();
    assert!(!locks[55..63].contains(&true) && !locks[64..].contains(&false), "{locks:?}");
    assert!(rms_error_m(&mosaic, &flight) < 0.025, "{}", rms_error_m(&mosaic, &flight));
}

#[test]
fn a_long_loop_through_silt_is_closed() {
    let round = |step: u32| {
        let (sin, cos) = (TAU * f64::from(step) / 200.0).sin_cos();
        (Point2::new(cos, sin) * 11.0, -1.8 * f64::from(step), 1.0)
    };
    let mut flight = flown((0..215).map(round), 3);
    fill_with_fish(&mut flight[20..190]);
    let mosaic = mosaic_of(&flight);
    assert!((mosaic.placement(210).centre() - mosaic.placement(10).centre()).norm() < 0.02);
}

#[test]
fn a_second_dive_that_starts_metres_out_is_joined_unaided() {
    let mut flight = [lawnmower(3, 15, 4), lawnmower(3, 15, 5)].concat();
    flight[45..].iter_mut().for_each(|frame| frame.shot.dive = 1);
    displace(&mut flight[45..], 1.5, -1.0);
    let mosaic = mosaic_of(&flight);
    assert!(rms_error_m(&mosaic, &flight) < 0.015 && mosaic.correction_m(0).norm() < 0.001);
}

#[test]
fn scattered_gps_places_the_mosaic_and_sight_shapes_it() {
    let mut flight = lawnmower(3, 20, 6);
    for (index, frame) in (0..).zip(&mut flight) {
        frame.shot.source = Source::Gps;
        frame.shot.placement = frame.truth.shifted(Vector2::new(noise(index, 0, 7), noise(index, 1, 7)) * 0.3);
    }
    let mosaic = mosaic_of(&flight);
    assert!(rms_error_m(&mosaic, &flight) < 0.01, "{}", rms_error_m(&mosaic, &flight));
    assert!((mosaic.placement(0).centre() - flight[0].truth.centre()).norm() < 0.08);
}

#[test]
fn a_threefold_climb_with_turns_keeps_its_lock() {
    let pose = |step: i32| (Point2::new(0.3 * f64::from(step), 0.0), 25.0 * f64::from(step), 0.6 * 1.04_f64.powi(step));
    let mut mosaic = Mosaicker::default();
    let locks: Vec<bool> =
        flown((0..30).map(pose), 8).iter().map(|frame| mosaic.add(frame.shot, &frame.picture()).locked).collect();
    assert!(!locks[1..].contains(&false), "{locks:?}");
}

#[test]
fn holding_station_does_not_wander() {
    let mut flight = flown((0..300).map(|step| (Point2::new(0.05 * noise(step, 0, 9), 0.0), 0.0, 1.0)), 9);
    (0..300).for_each(|index| displace(&mut flight[index..], 0.005, 0.0));
    let mosaic = mosaic_of(&flight);
    assert!((mosaic.placement(299).centre() - flight[299].truth.centre()).norm() < 0.01);
    assert!(mosaic.tiles_kept() < 5, "nor does it fill the memory");
}

#[test]
fn an_operator_joins_a_far_dive_by_one_feature_and_can_undo_it() {
    let mut flight = [lawnmower(1, 6, 11), lawnmower(1, 6, 12)].concat();
    flight[6..].iter_mut().for_each(|frame| frame.shot.dive = 1);
    displace(&mut flight[6..], 40.0, 0.0);
    let mut mosaic = mosaic_of(&flight);
    assert!(rms_error_m(&mosaic, &flight) > 19.0);
    let feature = Point2::new(0.2, 0.9);
    let [here, there] = [2, 9].map(|tile| flight[tile].truth.to_picture(feature).unwrap());
    mosaic.force_link((2, here), (9, there + Vector2::new(0.02, -0.02)));
    assert!(rms_error_m(&mosaic, &flight) < 0.012, "the match is sharper than the click");
    assert!(mosaic.delete_link(9, 2) && !mosaic.delete_link(9, 2));
    assert!(rms_error_m(&mosaic, &flight) > 19.0);
}

#[test]
fn frames_of_no_use_stay_where_navigation_put_them() {
    let mut mosaic = Mosaicker::default();
    for (frame, side_px) in lawnmower(1, 5, 13).iter().zip([0, 1, 2, 64, 900]) {
        assert!(!mosaic.add(frame.shot, &RgbImage::new(side_px, side_px)).locked);
    }
    mosaic.solve();
    assert!((0..5).all(|tile| mosaic.correction_m(tile).norm() < 1e-9));
}

proptest! {
    #![proptest_config(crate::seeded(100))]

    #[test]
    fn the_sparse_solve_equals_a_dense_one(links in prop::collection::vec((0..40_usize, 0..40_usize, -5.0..5.0, 0.1..100.0), 0..200)) {
        let mut known = Information::new(40);
        let (mut matrix, mut state) = (DMatrix::identity(40, 40), DMatrix::zeros(40, 1));
        (0..40).for_each(|index| known.add_fix(index, Vector2::zeros(), 1.0));
        for (from, to, east, weight) in links {
            known.add_link(from, to, Vector2::new(east, -east), weight);
            let row = DMatrix::from_fn(40, 1, |index, _| f64::from(index == to) - f64::from(index == from));
            matrix += &row * row.transpose() * weight;
            state += row * (east * weight);
        }
        let dense = matrix.lu().solve(&state).unwrap();
        for (sparse, dense) in known.solve().unwrap().iter().zip(&dense) {
            prop_assert!((sparse - Vector2::new(*dense, -dense)).norm() < 1e-9);
        }
    }
}

#[test]
fn a_frame_full_of_fish_is_drawn_only_where_no_clear_one_is() {
    let mut flight = lawnmower(1, 5, 14);
    fill_with_fish(&mut flight[2..3]);
    let mosaic = mosaic_of(&flight);
    let placements: Vec<_> = (0..5).map(|tile| mosaic.placement(tile)).collect();
    let window = Window { origin: placements[2].centre(), pixel: Vector2::repeat(0.01), width_px: 4, height_px: 4 };
    let patches = lay_out_clear_first(&window, &placements, |tile| !mosaic.has_matched(tile));
    assert!(!patches.is_empty() && patches.iter().all(|patch| patch.frame != 2));
}
