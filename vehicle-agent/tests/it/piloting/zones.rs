//! The pilot's own ways keep out of what the plan keeps out of.

use leadline_protocol::{Polygon, Zone};

use super::*;

/// West, south, east and north.
type Sides = [f64; 4];

pub fn rectangle([west, south, east, north]: Sides) -> Polygon {
    let outline = vec![place(west, south), place(east, south), place(east, north), place(west, north)];
    Polygon { outline, holes: Vec::new() }
}

/// How near the boat has truly been to a rectangle.
fn nearest_m(boat: &Boat, [west, south, east, north]: Sides) -> f64 {
    let off_m = |at: &Point| (at.x - at.x.clamp(west, east)).hypot(at.y - at.y.clamp(south, north));
    boat.log.iter().map(|(_, at)| off_m(at)).fold(f64::INFINITY, f64::min)
}

fn loaded(turn_radius_m: f64, area: Area) -> Boat {
    let mut boat = Boat::new(&SimulatorConfig { turn_radius_m, ..config([0.15, 0.05]) });
    let mut plan = Plan { area, ..plan(&[[0.0, 50.0], [0.0, 70.0]]) };
    plan.options.clearance_m = 2.0;
    boat.load(plan).unwrap();
    boat
}

fn go(boat: &mut Boat, action: Action, to: [f64; 2]) {
    boat.agent.apply(action).unwrap();
    boat.run_until_holding();
    assert!(boat.distance_m(to) < 2.0, "{:?}", boat.log.last());
}

#[test]
fn the_way_to_a_plan_a_target_and_home_keeps_the_clearance_from_a_hole_and_a_zone() {
    const HOLE: Sides = [-10.0, 15.0, 10.0, 22.0];
    const ZONE: Sides = [-40.0, 32.0, 6.0, 38.0];
    for (turn_radius_m, outside) in [(2.0, Zone::KeepOut), (2.0, Zone::Skip), (0.0, Zone::KeepOut)] {
        let water = Polygon { holes: vec![rectangle(HOLE).outline], ..rectangle([-30.0, -10.0, 30.0, 85.0]) };
        let area = Area { keep_out_zones: vec![rectangle(ZONE)], outside, ..Area::of(vec![water]) };
        let mut boat = loaded(turn_radius_m, area);
        for north_m in [18.0, 35.0] {
            assert!(boat.agent.apply(Action::GoTo { target: place(0.0, north_m) }).unwrap_err().contains("keep-out"));
        }
        go(&mut boat, Action::Start, [0.0, 70.0]);
        go(&mut boat, Action::GoTo { target: place(-20.0, 27.0) }, [-20.0, 27.0]);
        go(&mut boat, Action::ReturnHome, [0.0, 0.0]);
        let least_m = nearest_m(&boat, HOLE).min(nearest_m(&boat, ZONE));
        assert!((1.9..4.0).contains(&least_m), "{least_m} m with a radius of {turn_radius_m} m");
    }
}

#[test]
fn from_a_ship_outside_the_outline_it_takes_the_shortest_crossing_in_and_out() {
    // The area is a C that opens to the west, so the straight way is over the land within it.
    let corners = [[-9., 8.], [45., 8.], [45., 85.], [-9., 85.], [-9., 42.], [30., 42.], [30., 24.], [-9., 24.]];
    let outline = corners.map(|[east_m, north_m]| place(east_m, north_m)).to_vec();
    for turn_radius_m in [2.0, 0.0] {
        let mut boat = loaded(turn_radius_m, Area::of(vec![Polygon { outline: outline.clone(), holes: Vec::new() }]));
        go(&mut boat, Action::Start, [0.0, 70.0]);
        go(&mut boat, Action::ReturnHome, [0.0, 0.0]);
        assert!(nearest_m(&boat, [-99.0, 24.0, 30.0, 42.0]) > 1.9);
        assert!(boat.log.iter().all(|(_, at)| at.y > 8.0 || at.x.abs() < 6.0));
    }
}

#[test]
fn it_comes_home_through_a_gap_narrower_than_its_clearance_and_holds_when_walled_in() {
    let ring =
        Polygon { holes: vec![rectangle([-20.0, 30.0, 20.0, 80.0]).outline], ..rectangle([-25.0, 25.0, 25.0, 85.0]) };
    let walls = [[-200.0, 20.0, 4.0, 24.0], [7.0, 20.0, 200.0, 24.0]];
    let mut boat = loaded(2.0, Area::default());
    go(&mut boat, Action::Start, [0.0, 70.0]);
    let mut zoned = plan(&[[0.0, 50.0], [0.0, 70.0]]);
    (zoned.area.keep_out_zones, zoned.options.clearance_m) = (vec![ring], 2.0);
    boat.load(zoned.clone()).unwrap();
    go(&mut boat, Action::ReturnHome, [0.0, 70.0]);
    assert_eq!(boat.reported("no_way"), 1);

    zoned.area =
        Area { keep_out_zones: walls.map(rectangle).to_vec(), ..Area::of(vec![rectangle([-30.0, -10.0, 30.0, 85.0])]) };
    boat.load(zoned).unwrap();
    boat.log.clear();
    go(&mut boat, Action::ReturnHome, [0.0, 0.0]);
    assert!(walls.iter().all(|wall| nearest_m(&boat, *wall) > 0.3));
    assert!(boat.log.iter().all(|(_, at)| at.x.abs() < 30.0));
}
