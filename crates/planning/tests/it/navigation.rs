use leadline_planning::geodesy::heading_vector;
use leadline_planning::geometry::{Region, polyline_length};
use leadline_planning::navigation::{Dubins, Pose, Water};
use leadline_planning::{Point, Vector};
use proptest::prelude::*;

use crate::shapes::{awkward_site, rectangle, site};
use crate::{cases, measure};

fn pose() -> impl Strategy<Value = Pose> {
    (-28.0..28.0, -28.0..28.0, 0.0..360.0)
        .prop_map(|(x, y, heading)| Pose { at: Point::new(x, y), ahead: heading_vector(heading) })
}

#[test]
fn the_way_past_an_island_is_taut() {
    let area = site(rectangle([0.0, 0.0], [100.0, 100.0]), vec![rectangle([40.0, 20.0], [60.0, 90.0])]).area;
    let water = Water::new(&Region::from_shapes(&area), 0.0, 0.0, None).unwrap();
    let [from, to] = [10.0, 90.0].map(|x| Pose { at: Point::new(x, 50.0), ahead: Vector::x() });
    let length_m = polyline_length(&water.passage(from, to).unwrap());
    assert!((length_m - (2.0 * 30.0 * 2_f64.sqrt() + 20.0)).abs() < 0.01, "{length_m}");
}

#[test]
fn poses_in_line_are_joined_by_a_straight_and_not_a_loop() {
    for heading_deg in 0..360 {
        let ahead = heading_vector(heading_deg.into());
        let [from, to] = [1000.0, 1003.0].map(|along| Pose { at: Point::from(ahead * along), ahead });
        assert!((Dubins::all(from, to, 10.0)[0].length_m() - 3.0).abs() < 1e-4, "{heading_deg}");
    }
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn every_dubins_path_arrives_and_the_shortest_is_as_long_backward(from in pose(), to in pose(), radius_m in 0.5..30.0) {
        let paths = Dubins::all(from, to, radius_m);
        for path in &paths {
            let points = path.points();
            let [.., before, last] = points[..] else { unreachable!() };
            prop_assert!((last - to.at).norm() < 1e-4);
            prop_assert!((last - before).angle(&to.ahead) < 0.08);
            prop_assert!(measure::tightest_turn_m(&points) > 0.995 * radius_m);
        }
        prop_assert!((Dubins::all(to.reversed(), from.reversed(), radius_m)[0].length_m() - paths[0].length_m()).abs() < 1e-6);
    }

    #[test]
    fn a_passage_keeps_its_clearance(site in awkward_site(), from in pose(), to in pose(), radius_m in prop_oneof![Just(0.0), 0.5..3.0]) {
        let water = Water::new(&Region::from_shapes(&site.area), 0.5, radius_m, None).unwrap();
        let can_turn = |pose: Pose| water.contains(pose.at) && water.free_pivots(pose).count() == 2;
        prop_assume!(can_turn(from) && can_turn(to));
        let path = water.passage(from, to).unwrap();
        prop_assert!(measure::clearance_m(&site.area, &path) >= 0.5 - 1e-5);
        prop_assert!((path[0] - from.at).norm() + (path[path.len() - 1] - to.at).norm() < 1e-4);
    }
}
