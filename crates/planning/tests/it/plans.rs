use leadline_planning::Point;
use leadline_planning::coverage::{Site, plan};
use leadline_protocol::PlanOptions;
use proptest::prelude::*;

use crate::shapes::{awkward_site, rectangle, ring, site};
use crate::{cases, measure};

fn boat(spacing_m: f64, turn_radius_m: f64, clearance_m: f64) -> PlanOptions {
    PlanOptions { turn_radius_m, clearance_m, ..PlanOptions::with_spacing(spacing_m) }
}

#[test]
fn the_tour_begins_and_ends_at_the_start() {
    let start = Point::new(31.0, 12.0);
    let site = Site {
        start: Some(start),
        ..site(rectangle([0.0, 0.0], [80.0, 50.0]), vec![rectangle([20.0, 20.0], [40.0, 30.0])])
    };
    for radius_m in [0.0, 3.0] {
        let survey = plan(&site, &boat(5.0, radius_m, 0.5)).unwrap();
        let route = survey.route.points();
        assert_eq!([route[0], route[route.len() - 1]], [start; 2]);
        assert!(measure::tightest_turn_m(route) >= radius_m);
    }
}

#[test]
fn a_start_on_land_moves_to_the_water_with_a_warning() {
    let site = Site { start: Some(Point::new(-20.0, 25.0)), ..site(rectangle([0.0, 0.0], [80.0, 50.0]), vec![]) };
    let survey = plan(&site, &boat(5.0, 2.0, 1.0)).unwrap();
    assert!(measure::clearance_m(&site.area, survey.route.points()) >= 1.0 - 1e-5);
    assert!(survey.warnings[0].contains("21.0 m"), "{:?}", survey.warnings);
}

#[test]
fn each_arm_of_an_l_is_swept_along_its_length() {
    let outline = ring(&[[0.0, 0.0], [300.0, 0.0], [300.0, 20.0], [20.0, 20.0], [20.0, 300.0], [0.0, 300.0]]);
    let survey =
        plan(&site(outline, vec![]), &PlanOptions { speed_m_s: 3.0, ..PlanOptions::with_spacing(5.0) }).unwrap();
    // One direction for both arms would need 60 lines.
    assert!(survey.route.points().len() <= 24, "{}", survey.route.points().len());
}

#[test]
fn water_beyond_a_neck_too_narrow_to_pass_is_reported() {
    let walls = vec![rectangle([60.0, -1.0], [70.0, 19.5]), rectangle([60.0, 20.5], [70.0, 41.0])];
    let site = site(rectangle([0.0, 0.0], [100.0, 40.0]), walls);
    let survey = plan(&site, &boat(4.0, 2.0, 1.0)).unwrap();
    assert!(survey.unseen.contains(Point::new(85.0, 20.0)));
    assert!(survey.warnings[0].starts_with("33."), "{:?}", survey.warnings);
}

#[test]
fn an_area_smaller_than_the_footprint_still_gets_a_route() {
    let site = site(rectangle([0.0, 0.0], [3.0, 2.0]), vec![]);
    let survey = plan(&site, &PlanOptions::with_spacing(50.0)).unwrap();
    assert_eq!(measure::seen_share(&site.area, survey.route.points(), 50.0), 1.0);
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn a_vehicle_that_turns_on_the_spot_sees_it_all_and_stays_afloat(site in awkward_site(), spacing_m in 3.0..15.0) {
        let options = PlanOptions::with_spacing(spacing_m);
        let survey = plan(&site, &options).unwrap();
        let route = survey.route.points();
        prop_assert_eq!(route.first(), route.last());
        prop_assert!(measure::clearance_m(&site.area, route) >= 0.0);
        prop_assert!(measure::seen_share(&site.area, route, spacing_m) > 0.998);
        prop_assert_eq!(plan(&site, &options).unwrap(), survey);
    }

    #[test]
    fn a_boat_keeps_its_radius_and_clearance_and_owns_up_to_what_it_misses(
        site in awkward_site(), spacing_m in 4.0..15.0, radius_m in 0.5..6.0, clearance_m in 0.0..1.5,
    ) {
        let survey = plan(&site, &boat(spacing_m, radius_m, clearance_m)).unwrap();
        let route = survey.route.points();
        prop_assert_eq!(route.first(), route.last());
        prop_assert!(measure::clearance_m(&site.area, route) >= clearance_m - 1e-5);
        prop_assert!(measure::tightest_turn_m(route) >= radius_m);
        let seen = measure::seen_share(&site.area, route, spacing_m);
        // A wider turn does not fit between the holes.
        prop_assert!(seen > if radius_m < 3.0 { 0.97 } else { 0.5 }, "{seen}");
        prop_assert!(seen + survey.unseen.area_m2() / measure::area_m2(&site.area) > 0.997);
    }
}
