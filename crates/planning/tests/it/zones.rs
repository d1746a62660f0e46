use leadline_planning::Point;
use leadline_planning::coverage::{Site, plan};
use leadline_planning::geometry::Shape;
use leadline_protocol::{PlanOptions, Zone};

use crate::measure;
use crate::shapes::rectangle;

fn boxes<const N: usize>(corners: [[f64; 4]; N]) -> Vec<Shape> {
    let shape = |[west, south, east, north]: [f64; 4]| Shape {
        outline: rectangle([west, south], [east, north]),
        holes: vec![],
    };
    corners.map(shape).to_vec()
}

fn boat() -> PlanOptions {
    PlanOptions { turn_radius_m: 2.0, clearance_m: 1.0, ..PlanOptions::with_spacing(5.0) }
}

fn two_areas() -> Site {
    Site { area: boxes([[0.0, 0.0, 60.0, 40.0], [100.0, 0.0, 140.0, 40.0]]), ..Site::default() }
}

#[test]
fn a_skip_zone_is_crossed_but_not_swept() {
    let area = boxes([[0.0, 0.0, 200.0, 40.0]]);
    let site = Site { area, skip_zones: boxes([[40.0, -5.0, 160.0, 45.0]]), ..Site::default() };
    let survey = plan(&site, &boat()).unwrap();
    let route = survey.route.points();
    assert!(measure::seen_share(&boxes([[0.0, 0.0, 40.0, 40.0], [160.0, 0.0, 200.0, 40.0]]), route, 5.0) > 0.99);
    assert!(measure::seen_share(&boxes([[50.0, 0.0, 150.0, 40.0]]), route, 5.0) < 0.3);
}

#[test]
fn separate_areas_are_not_joined_across_keep_out_ground_and_the_operator_is_told_how() {
    let site = two_areas();
    let survey = plan(&site, &boat()).unwrap();
    assert!(measure::clearance_m(&site.area, survey.route.points()) >= 1.0 - 1e-5);
    assert!(survey.unseen.contains(Point::new(120.0, 20.0)));
    assert_eq!(survey.cells.len(), 1, "the area that is cut off is not a cell to work");
    assert!(survey.warnings[1].contains("let the outside be crossed"), "{:?}", survey.warnings);
}

#[test]
fn separate_areas_are_joined_over_open_water_and_round_what_is_keep_out() {
    let site = Site { outside: Zone::Skip, keep_out_zones: boxes([[70.0, -30.0, 90.0, 70.0]]), ..two_areas() };
    let survey = plan(&site, &boat()).unwrap();
    let water =
        [Shape { outline: rectangle([-500.0; 2], [500.0; 2]), holes: vec![site.keep_out_zones[0].outline.clone()] }];
    assert!(measure::clearance_m(&water, survey.route.points()) >= 1.0 - 1e-5);
    assert!(measure::seen_share(&site.area, survey.route.points(), 5.0) > 0.999);
    assert_eq!(survey.warnings, [""; 0]);
}

#[test]
fn a_skip_zone_is_a_channel_between_areas() {
    let site = Site { skip_zones: boxes([[55.0, 15.0, 105.0, 25.0]]), ..two_areas() };
    assert!(measure::seen_share(&site.area, plan(&site, &boat()).unwrap().route.points(), 5.0) > 0.99);
}

#[test]
fn a_hole_stays_keep_out_under_a_skip_zone() {
    let area = vec![Shape { outline: rectangle([0.0; 2], [60.0; 2]), holes: vec![rectangle([20.0; 2], [40.0; 2])] }];
    let site = Site { area, skip_zones: boxes([[15.0, 15.0, 45.0, 45.0]]), outside: Zone::Skip, ..Site::default() };
    let free = site.free_water(10.0);
    assert!(
        !free.contains(Point::new(30.0, 30.0))
            && free.contains(Point::new(17.0, 30.0))
            && free.contains(Point::new(-5.0, 30.0))
    );
}

#[test]
fn gaps_are_seen_with_a_short_route_even_in_the_smaller_area() {
    let site = Site { only: boxes([[105.0, 10.0, 130.0, 11.0], [120.0, 30.0, 121.0, 31.0]]), ..two_areas() };
    let survey = plan(&site, &boat()).unwrap();
    assert_eq!(measure::seen_share(&site.only, survey.route.points(), 5.0), 1.0);
    assert!(survey.route.length_m() < 100.0);
}

#[test]
fn a_tangled_zone_and_an_area_that_is_all_zone_are_refused() {
    let mut site = Site { keep_out_zones: boxes([[-1.0, -1.0, 141.0, 41.0]]), ..two_areas() };
    assert!(plan(&site, &boat()).unwrap_err().to_string().contains("nothing to see"));
    site.keep_out_zones[0].outline.swap(0, 1);
    assert!(plan(&site, &boat()).unwrap_err().to_string().starts_with("the outline of keep-out zone 1 crosses itself"));
}
