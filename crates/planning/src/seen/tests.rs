use leadline_protocol::api::Coverage;
use leadline_protocol::{Area, Frame, LatLon, Leg, Plan, PlanOptions, Polygon, Progress, VehicleId, Waypoint};
use nalgebra::Rotation2;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::grid::MAX_BLOCKS;
use super::*;
use crate::geodesy::{LocalFrame, heading_vector};
use crate::{Point, Vector};

fn local() -> LocalFrame {
    LocalFrame::new(LatLon::new(78.0, 179.9999))
}

fn boat(number: u64) -> VehicleId {
    VehicleId::from_bits(number)
}

fn rectangle(west: f64, south: f64, east: f64, north: f64) -> [Point; 4] {
    [(west, north), (east, north), (east, south), (west, south)].map(|(x, y)| Point::new(x, y))
}

fn square(east: f64, north: f64, side_m: f64, turn_rad: f64) -> [Point; 4] {
    rectangle(-0.5, -0.5, 0.5, 0.5).map(|corner| Rotation2::new(turn_rad) * corner * side_m + Vector::new(east, north))
}

fn camera() -> Frame {
    Frame {
        width_px: 400,
        height_px: 300,
        position: Some(local().origin()),
        heading_deg: Some(0.0),
        altitude_m: Some(2.0),
        fov_deg: Some(90.0),
        ..Frame::default()
    }
}

fn plan(outline: [Point; 4], holes: &[[Point; 4]], route: &[(f64, f64, Leg)]) -> Plan {
    let ring = |ring: &[Point; 4]| ring.map(|corner| local().to_lat_lon(corner)).to_vec();
    let waypoint = |&(east, north, leg)| Waypoint::new(local().to_lat_lon(Point::new(east, north)), leg);
    Plan {
        name: String::new(),
        area: Area::of(vec![Polygon { outline: ring(&outline), holes: holes.iter().map(ring).collect() }]),
        options: PlanOptions::with_spacing(4.0),
        waypoints: route.iter().map(waypoint).collect(),
        length_m: 0.0,
        duration_s: 0.0,
        warnings: Vec::new(),
        ..Plan::default()
    }
}

/// East along one line and back along the next: 84 m over 320 square metres.
fn two_lines() -> Plan {
    let route =
        [(0.0, 2.0, Leg::Transit), (40.0, 2.0, Leg::Survey), (40.0, 6.0, Leg::Transit), (0.0, 6.0, Leg::Survey)];
    plan(rectangle(0.0, 0.0, 40.0, 8.0), &[], &route)
}

fn progress(next_waypoint: u32, done_m: f64) -> Progress {
    Progress { next_waypoint, waypoints: 4, done_m, remaining_m: 84.0 - done_m }
}

fn figures(log: &SurveyLog) -> Coverage {
    CoverageRaster::new(log).at(None).figures()
}

#[test]
fn bow_up_looks_ahead_and_starboard_down_looks_to_port() {
    let middle = |frame: Frame| {
        let corners = footprint(&Frame { fov_deg: Some(1.0), heading_deg: Some(90.0), ..frame }).unwrap();
        nalgebra::center(&local().to_local(corners[0]), &local().to_local(corners[2]))
    };
    assert!((middle(Frame { pitch_deg: Some(45.0), ..camera() }) - Point::new(2.0, 0.0)).norm() < 0.01);
    assert!((middle(Frame { roll_deg: Some(45.0), ..camera() }) - Point::new(0.0, 2.0)).norm() < 0.01);
}

#[test]
fn given_corners_take_the_place_of_navigation_unless_they_are_folded() {
    let [a, b, c, d] = square(50.0, 0.0, 1.0, 0.4).map(|corner| local().to_lat_lon(corner));
    assert_eq!(footprint(&Frame { corners: Some([a, b, c, d]), ..camera() }), Some([a, b, c, d]));
    assert_eq!(footprint(&Frame { corners: Some([a, c, b, d]), ..camera() }), None);
}

#[test]
fn lacking_or_absurd_navigation_gives_no_footprint() {
    for frame in [
        Frame { position: None, ..camera() },
        Frame { position: Some(LatLon::new(91.0, 0.0)), ..camera() },
        Frame { heading_deg: None, ..camera() },
        Frame { heading_deg: Some(f64::NAN), ..camera() },
        Frame { altitude_m: Some(-2.0), ..camera() },
        Frame { altitude_m: Some(9999.0), ..camera() },
        Frame { fov_deg: Some(180.0), ..camera() },
        Frame { pitch_deg: Some(60.0), ..camera() },
        Frame { roll_deg: Some(180.0), ..camera() },
        Frame { width_px: 0, ..camera() },
    ] {
        assert_eq!(footprint(&frame), None, "{frame:?}");
    }
}

#[test]
fn overlap_along_a_pass_is_no_repeat_but_overlap_with_the_next_line_is() {
    let mut log = SurveyLog::default();
    for step in 0..=100 {
        log.add_footprint(&boat(1), step.into(), square(step.into(), 0.0, 4.0, 0.0));
    }
    assert_eq!(figures(&log), Coverage { area_m2: 416.0, seen_m2: 416.0, ..Coverage::default() });
    for step in 0..=50 {
        log.add_footprint(&boat(1), (200 + step).into(), square((60 - step).into(), 3.0, 4.0, 0.0));
    }
    assert_eq!((figures(&log).seen_m2, figures(&log).repeated_m2), (416.0 + 54.0 * 3.0, 54.0));
}

#[test]
fn holding_station_for_an_hour_is_one_pass() {
    let mut log = SurveyLog::default();
    for second in 0..3600 {
        let n = f64::from(second);
        log.add_footprint(&boat(1), i64::from(second) * 1000, square(n.sin(), (n * 0.3).cos(), 4.0, n / 100.0));
    }
    assert_eq!(figures(&log).repeated_m2, 0.0);
}

#[test]
fn unseen_ground_is_pending_until_the_plan_has_been_past_it() {
    let mut log = SurveyLog::default();
    log.add_plan(&boat(1), 10, &two_lines(), &local());
    log.add_footprint(&boat(1), 20, rectangle(-4.0, 0.0, 8.0, 4.0));
    log.add_progress(&boat(1), 30, progress(1, 25.0));
    log.add_progress(&boat(1), 40, progress(3, 44.5));
    log.add_progress(&boat(1), 50, progress(4, 84.0));
    let raster = CoverageRaster::new(&log);
    let at = |until_ms| raster.at(Some(until_ms));
    let split = |until_ms| Some(at(until_ms).figures()).map(|c| (c.seen_m2, c.missed_m2, c.pending_m2)).unwrap();
    assert_eq!([9, 10, 20].map(split), [(0.0, 0.0, 0.0), (0.0, 0.0, 320.0), (32.0, 0.0, 288.0)]);
    assert!((40.0..60.0).contains(&split(30).1), "{:?}", split(30));
    assert_eq!([40, 50].map(split), [(32.0, 128.0, 160.0), (32.0, 288.0, 0.0)]);
    let grounds = [(-2.0, 2.0), (12.0, 2.0), (30.0, 2.0), (12.0, -1.0)].map(|(x, y)| at(30).ground(Point::new(x, y)));
    assert_eq!(grounds, [Ground::Seen, Ground::Missed, Ground::Pending, Ground::Outside]);
    let cell = |metres: f64| (metres / raster.cell_m()) as i32;
    let gap: Vec<Run> = (0..cell(4.0)).map(|row| Run { row, start: cell(8.0), end: cell(40.0) }).collect();
    assert_eq!(at(40).missed_runs(), gap);
}

#[test]
fn the_areas_of_plans_unite_without_their_holes_and_without_a_plan_that_was_never_started() {
    let mut log = SurveyLog::default();
    log.add_plan(&boat(1), 0, &plan(rectangle(100.0, 0.0, 110.0, 10.0), &[], &[]), &local());
    log.add_plan(&boat(1), 10, &two_lines(), &local());
    log.add_progress(&boat(1), 20, progress(4, 84.0));
    log.add_plan(
        &boat(1),
        30,
        &plan(rectangle(30.0, 0.0, 60.0, 8.0), &[rectangle(50.0, 2.0, 52.0, 4.0)], &[]),
        &local(),
    );
    assert_eq!(CoverageRaster::new(&log).at(Some(5)).figures().area_m2, 100.0);
    assert_eq!(figures(&log), Coverage { area_m2: 476.0, missed_m2: 320.0, pending_m2: 156.0, ..Coverage::default() });
}

#[test]
fn a_gap_of_a_thousandth_is_measured_under_a_small_frame_and_under_a_wide_swath() {
    for side_m in [1.0, 50.0] {
        let mut log = SurveyLog::default();
        let tilt = |corners: [Point; 4]| corners.map(|corner| Rotation2::new(0.3) * corner * side_m);
        log.add_plan(&boat(1), 0, &plan(tilt(rectangle(0.0, 0.0, 20.0, 10.0)), &[], &[]), &local());
        for (time_ms, (column, row)) in (1..).zip((0..10).flat_map(|row| (0..20).map(move |column| (column, row)))) {
            let (west, south) = (f64::from(column), f64::from(row));
            let north = south + if row == 4 { 0.99 } else { 1.1 };
            log.add_footprint(&boat(1), time_ms, tilt(rectangle(west - 0.1, south, west + 1.1, north)));
        }
        let Coverage { area_m2, pending_m2, .. } = figures(&log);
        assert!((pending_m2 / area_m2 - 0.001).abs() < 0.0001, "{}", pending_m2 / area_m2);
    }
}

#[test]
fn a_plan_over_a_whole_bay_stays_within_the_memory_limit() {
    let mut log = SurveyLog::default();
    let route = [(0.0, 10.0, Leg::Transit), (20_000.0, 9_000.0, Leg::Survey), (0.0, 18_000.0, Leg::Survey)];
    log.add_plan(&boat(1), 0, &plan(rectangle(0.0, 0.0, 20_000.0, 20_000.0), &[], &route), &local());
    log.add_progress(&boat(1), 1, Progress { next_waypoint: 2, waypoints: 3, ..Progress::default() });
    for step in 0..1000 {
        let at = Point::new(5_000.0, 15_000.0) + heading_vector(50.0) * f64::from(step);
        log.add_footprint(&boat(1), 2, square(at.x, at.y, 1.0, 40_f64.to_radians()));
    }
    let raster = CoverageRaster::new(&log);
    assert!(raster.grid.blocks.len() <= MAX_BLOCKS && raster.areas[0].1.len() <= 1 << 18);
    let Coverage { area_m2, missed_m2, seen_m2, .. } = raster.at(None).figures();
    assert_eq!(area_m2, 4e8);
    assert!(
        (missed_m2 / (43_860.0 * 4.0) - 1.0).abs() < 0.01 && (seen_m2 / 1000.0 - 1.0).abs() < 0.1,
        "{missed_m2} {seen_m2}"
    );
}

/// A vehicle, and the east, north, side and turn of its frame.
fn sightings() -> impl Strategy<Value = Vec<(u64, f64, f64, f64, f64)>> {
    prop::collection::vec((0..2_u64, 0.0..40.0, 0.0..8.0, 3.0..6.0, 0.0..6.3), 1..30)
}

fn add_record(log: &mut SurveyLog, number: usize, sightings: &[(u64, f64, f64, f64, f64)]) {
    match number {
        0 => log.add_plan(&boat(0), 0, &two_lines(), &local()),
        1 => log.add_progress(&boat(0), 4, progress(1, 30.0)),
        2 => log.add_progress(&boat(0), 9, progress(3, 60.0)),
        _ => {
            let (vehicle, east, north, side_m, turn_rad) = sightings[number - 3];
            log.add_footprint(&boat(vehicle), number as i64 / 2, square(east, north, side_m, turn_rad));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_top_of_a_level_picture_points_along_the_heading(heading_deg in 0.0..360.0, altitude_m in 0.5..40.0) {
        let corners = footprint(&Frame { heading_deg: Some(heading_deg), altitude_m: Some(altitude_m), ..camera() }).unwrap();
        let (ahead, starboard) = (heading_vector(heading_deg) * 0.75, heading_vector(heading_deg + 90.0));
        for (corner, expected) in corners.into_iter().zip([ahead - starboard, ahead + starboard, starboard - ahead, -ahead - starboard]) {
            prop_assert!((local().to_local(corner).coords - expected * altitude_m).norm() < 1e-6);
        }
    }

    #[test]
    fn a_footprint_of_any_size_has_its_true_area(side_m in 1.0..300.0, turn_rad in 0.1..1.4, east in -5e4..5e4) {
        let mut log = SurveyLog::default();
        log.add_footprint(&boat(1), 0, square(east, -east, side_m, turn_rad));
        prop_assert!((figures(&log).seen_m2 / (side_m * side_m) - 1.0).abs() < 0.02);
    }

    #[test]
    fn the_order_of_arrival_changes_nothing_at_any_time(
        (sightings, order) in sightings().prop_flat_map(|all| (Just(all.clone()), Just((0..all.len() + 3).collect::<Vec<_>>()).prop_shuffle()))
    ) {
        let (mut in_order, mut shuffled, mut grown) = (SurveyLog::default(), SurveyLog::default(), CoverageRaster::default());
        for (number, &arrival) in order.iter().enumerate() {
            add_record(&mut in_order, number, &sightings);
            add_record(&mut shuffled, arrival, &sightings);
            grown.update(&shuffled);
        }
        let whole = CoverageRaster::new(&in_order);
        for until_ms in (0..20).map(Some) {
            prop_assert_eq!(grown.at(until_ms).figures(), whole.at(until_ms).figures());
            prop_assert_eq!(grown.at(until_ms).missed_runs(), whole.at(until_ms).missed_runs());
        }
    }

    #[test]
    fn a_fingerprint_changes_whenever_the_ground_in_its_box_does(sightings in sightings()) {
        let (mut log, mut raster, mut known) = (SurveyLog::default(), CoverageRaster::default(), std::collections::HashMap::new());
        for number in (0..sightings.len() + 3).map(|number| number ^ 1).filter(|&number| number < sightings.len() + 3) {
            add_record(&mut log, number, &sightings);
            raster.update(&log);
            for view in [Some(3), Some(8), None].map(|until_ms| raster.at(until_ms)) {
                let grounds: Vec<_> = (0..400).map(|n| view.ground(Point::new(10.0 + f64::from(n % 20) * 0.4, f64::from(n / 20) * 0.4))).collect();
                let fingerprint = view.fingerprint(Point::new(10.0, 0.0), Point::new(18.0, 8.0));
                prop_assert_eq!(&*known.entry(fingerprint).or_insert(grounds.clone()), &grounds);
            }
        }
    }
}
