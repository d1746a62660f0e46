use leadline_planning::coverage::{Site, Survey, plan, preview};
use leadline_planning::geodesy::heading_deg;
use leadline_planning::geometry::{angle_between, rotated};
use leadline_planning::{Point, Vector};
use leadline_protocol::{Current, Direction, Leg, Method, Pattern, PlanOptions, Swath, Turns, Zone};
use proptest::prelude::*;

use crate::shapes::{awkward_site, rectangle, ring, site};
use crate::{cases, measure};

fn open_square() -> Site {
    Site { outside: Zone::Skip, ..site(rectangle([0.0, 0.0], [100.0, 100.0]), vec![]) }
}

/// The length of survey line within a degree of a heading or its opposite.
fn lines_along_m(survey: &Survey, wanted_deg: f64) -> f64 {
    let legs = survey.route.points().iter().zip(survey.route.steps().skip(1));
    let lines = legs.filter(|(_, (_, leg))| *leg == Leg::Survey).map(|(from, (to, _))| to - from);
    lines.filter(|&line| (heading_deg(line) - wanted_deg + 1.0).rem_euclid(180.0) < 2.0).map(|line| line.norm()).sum()
}

#[test]
fn lines_take_the_direction_that_is_asked_for() {
    // A staircase: its edges run east and north, most of them east, and its ground runs north-east.
    let steps = (0..5).flat_map(|step| {
        [
            [30.0 * f64::from(step) + 90.0, 20.0 * f64::from(step)],
            [30.0 * f64::from(step) + 90.0, 20.0 * f64::from(step + 1)],
        ]
    });
    let lower: Vec<[f64; 2]> = steps.collect();
    let upper = lower.iter().rev().map(|[x, y]| [x - 90.0, *y]);
    let site = site(ring(&lower.iter().copied().chain(upper).collect::<Vec<_>>()), vec![]);
    // Variances and covariance of five boxes of 90 by 20 m, stepped by 30 and 20 m.
    let main_deg = 90.0 - f64::atan2(2.0 * 1200.0, (675.0 + 1800.0) - (400.0 / 12.0 + 800.0)).to_degrees() / 2.0;
    let base =
        PlanOptions { current: Some(Current { east_m_s: -0.2, north_m_s: 0.2 }), ..PlanOptions::with_spacing(4.0) };
    for (options, expected_deg) in [
        (PlanOptions { direction_deg: Some(17.0), ..base.clone() }, 17.0),
        (PlanOptions { direction: Direction::Boundary, ..base.clone() }, 90.0),
        (PlanOptions { direction: Direction::MainAxis, ..base.clone() }, main_deg),
        (PlanOptions { direction: Direction::Current, ..base.clone() }, 135.0),
    ] {
        assert!(lines_along_m(&plan(&site, &options).unwrap(), expected_deg) > 0.85 * 9000.0 / 4.0, "{expected_deg}");
    }
    let no_current = PlanOptions { direction: Direction::Current, current: None, ..base };
    assert!(plan(&site, &no_current).unwrap_err().to_string().contains("need a current"));
}

#[test]
fn a_crosshatch_covers_the_ground_both_ways() {
    let survey =
        plan(&open_square(), &PlanOptions { pattern: Pattern::Crosshatch, ..PlanOptions::with_spacing(10.0) }).unwrap();
    assert!([0.0, 90.0].iter().all(|&heading_deg| lines_along_m(&survey, heading_deg) >= 899.0));
}

#[test]
fn a_spiral_winds_outward_from_the_start() {
    let centre = Point::new(50.0, 50.0);
    for turn_radius_m in [0.0, 2.0] {
        let options = PlanOptions { pattern: Pattern::Spiral, turn_radius_m, ..PlanOptions::with_spacing(5.0) };
        let site = Site { start: Some(centre), ..open_square() };
        let survey = plan(&site, &options).unwrap();
        let route = survey.route.points();
        let inner: Vec<Vector> =
            route[1..].iter().map(|point| point - centre).take_while(|at| at.norm() < 45.0).collect();
        let laps = inner.windows(2).map(|leg| angle_between(leg[0], leg[1])).sum::<f64>() / std::f64::consts::TAU;
        assert!(laps > 5.0, "{laps}");
        assert!(measure::seen_share(&site.area, route, 5.0) > 0.995);
    }
}

#[test]
fn a_constant_heading_keeps_both_arms_of_an_l_on_one_heading() {
    let outline = ring(&[[0.0, 0.0], [300.0, 0.0], [300.0, 20.0], [20.0, 20.0], [20.0, 300.0], [0.0, 300.0]]);
    let options = PlanOptions { constant_heading: true, speed_m_s: 3.0, ..PlanOptions::with_spacing(5.0) };
    let survey = plan(&site(outline, vec![]), &options).unwrap();
    assert!(lines_along_m(&survey, survey.hold_heading_deg.unwrap()) > 1900.0);
}

#[test]
fn the_spacing_follows_the_camera_and_closes_up_for_a_vehicle_that_strays() {
    let lines_m = |cross_track_m| {
        let swath = Some(Swath { fov_deg: 90.0, altitude_m: 6.25, overlap_pct: 20.0, cross_track_m });
        let options = PlanOptions { swath, direction_deg: Some(0.0), ..PlanOptions::default() };
        plan(&open_square(), &options).map(|survey| lines_along_m(&survey, 0.0).round())
    };
    assert_eq!([lines_m(0.0), lines_m(2.5)], [Ok(10.0 * 90.0), Ok(20.0 * 95.0)]);
    assert!(lines_m(5.0).unwrap_err().to_string().starts_with("the cross-track error is 5 m"));
}

#[test]
fn curlicues_miss_nothing_but_are_long_and_greedy_turns_miss_ground() {
    let [dubins, curlicue, greedy] = [Turns::Dubins, Turns::Curlicue, Turns::Greedy].map(|turns| {
        plan(&open_square(), &PlanOptions { turns, turn_radius_m: 4.0, ..PlanOptions::with_spacing(5.0) }).unwrap()
    });
    let seen = |survey: &Survey| measure::seen_share(&open_square().area, survey.route.points(), 5.0);
    assert!(seen(&dubins) > 0.999 && seen(&curlicue) > 0.999 && seen(&greedy) < 0.99);
    assert!(greedy.warnings[0].contains("cut by the turns"));
    // Each of 19 turns is two loops of three quarters of a circle, with their four tangents, and the step across.
    let expected_m = 20.0 * 95.0 + 19.0 * (3.0 * std::f64::consts::PI * 4.0 + 4.0 * 4.0 + 5.0);
    assert!((expected_m..expected_m + 250.0).contains(&curlicue.route.length_m()), "{}", curlicue.route.length_m());
    assert!(dubins.route.length_m() < 0.8 * expected_m);
}

#[test]
fn a_plan_that_outlasts_the_battery_says_so() {
    let warnings = |endurance_s| {
        plan(&open_square(), &PlanOptions { endurance_s: Some(endurance_s), ..PlanOptions::with_spacing(10.0) })
            .unwrap()
            .warnings
    };
    assert!(warnings(2000.0).is_empty());
    assert!(warnings(600.0)[0].contains("lasts about 10 min"));
}

proptest! {
    #![proptest_config(cases(64))]

    #[test]
    fn every_pattern_method_and_turn_keeps_the_radius_and_the_clearance_and_owns_up_to_what_it_misses(
        mut site in awkward_site(), spacing_m in 5.0..15.0, turn_radius_m in 0.5..4.0, quick: bool,
        start in prop::option::of(0.0..6.3),
        pattern in prop::sample::select(&[Pattern::Lines, Pattern::Crosshatch, Pattern::Spiral][..]),
        method in prop::sample::select(&[Method::Fastest, Method::Postman][..]),
        turns in prop::sample::select(&[Turns::Dubins, Turns::Curlicue, Turns::Greedy][..]),
    ) {
        site.start = start.map(|angle| Point::from(rotated(Vector::new(22.0, 0.0), angle)));
        let options = PlanOptions { pattern, method, turns, turn_radius_m, clearance_m: 0.5, ..PlanOptions::with_spacing(spacing_m) };
        let survey = if quick { preview(&site, &options) } else { plan(&site, &options) }.unwrap();
        let route = survey.route.points();
        prop_assert_eq!(route.first(), route.last());
        prop_assert!(measure::clearance_m(&site.area, route) >= 0.5 - 1e-5);
        prop_assert!(measure::tightest_turn_m(route) >= turn_radius_m);
        let seen = measure::seen_share(&site.area, route, spacing_m);
        prop_assert!(seen > 0.8, "{seen}");
        prop_assert!(seen + survey.unseen.area_m2() / measure::area_m2(&site.area) > 0.997);
    }
}
