//! Walls, and the sensors that go with them.

use std::{f64::consts::PI, sync::Arc};

use leadline_sim::{
    Point, Vector, Vessel,
    hull::{Demand, RoundHull},
    odometry::Odometry,
    ranger::{BEAMS, Ranger},
    sea::Flow,
    walls::{Reach, Traffic, Walls},
};

/// Rooms of 6 m and 3.95 m by 5 m, with a thin wall between that has a door at its south end.
fn rooms(door_px: u32) -> Walls {
    Walls::new((200, 100), 0.05, |column, row| column != 120 || row >= 100 - door_px)
}

fn vessel(at: Point, heading_rad: f64, speed_m_s: f64) -> Vessel {
    Vessel::new(Box::new(RoundHull::new(speed_m_s)), at, heading_rad)
}

fn run(traffic: &mut Traffic, vessel: &mut Vessel, speed_m_s: f64, steps: u32) {
    for _ in 0..steps {
        let from = vessel.position;
        vessel.step(Demand { speed_m_s, ..Demand::default() }, Flow::default(), 0.1);
        traffic.step(vessel, from, 0.1);
    }
}

#[test]
fn rays_and_room_agree_with_a_plain_search_of_the_walls() {
    let is_free = |column: u32, row: u32| !(column * 7919 + row * row * 104_729 + column * row).is_multiple_of(311);
    let walls = Walls::new((90, 70), 0.1, is_free);
    for case in (0..300).map(f64::from) {
        let at = Point::new((case * 0.618).fract() * 8.8 + 0.103, (case * 0.377).fract() * 6.8 + 0.107);
        let along = Vector::new(case.sin(), case.cos());
        let crept_m = (0..).map(|step| f64::from(step) * 2e-4).find(|&gone_m| !walls.is_free(at + along * gone_m));
        let (cast_m, crept_m) = (walls.cast(at, along, 20.0), crept_m.expect("the picture has an edge"));
        assert!(cast_m.is_some_and(|cast_m| (cast_m - crept_m).abs() < 1e-3), "{case}: {cast_m:?}, {crept_m}");

        let solid = (0..90).flat_map(|column| (0..70).map(move |row| (column, row))).filter(|&(x, y)| !is_free(x, y));
        let apart_m = |(column, row): (u32, u32)| {
            let middle = Point::new(f64::from(column) + 0.5, 69.5 - f64::from(row)) * 0.1;
            (middle - at).map(|offset_m| (offset_m.abs() - 0.05).max(0.0)).norm()
        };
        let room_m = solid.map(apart_m).chain([at.x, at.y, 9.0 - at.x, 7.0 - at.y]).fold(f64::INFINITY, f64::min);
        assert!((walls.room_m(at, 9.0) - room_m).abs() < 1e-9, "{case}");
        assert_eq!(walls.fits(at, 0.33), room_m >= 0.33, "{case}");
    }
}

#[test]
fn a_fast_hull_stops_at_thin_walls_and_each_touch_is_one_collision() {
    let mut vessel = vessel(Point::new(1.0, 3.0), PI / 2.0, 10.0);
    let mut traffic = Traffic::new(Arc::new(rooms(0)), &vessel, 0, 0);
    run(&mut traffic, &mut vessel, 10.0, 60);
    assert!((5.7..=5.8).contains(&vessel.position.x) && traffic.collisions() == 1, "{}", vessel.position);
    run(&mut traffic, &mut vessel, -10.0, 150);
    assert!((0.2..0.3).contains(&vessel.position.x) && traffic.collisions() == 2, "{}", vessel.position);
}

#[test]
fn ground_behind_walls_is_reachable_only_by_a_door_that_the_hull_fits() {
    let reach = |door_px| Reach::new(&rooms(door_px), Point::new(1.0, 3.0), 0.2, 0.5);
    assert!((reach(7).reachable_m2() - 30.0).abs() < 0.2, "{}", reach(7).reachable_m2());
    assert!((reach(10).reachable_m2() - 49.75).abs() < 0.2, "{}", reach(10).reachable_m2());
    let mut reach = reach(0);
    reach.cover(Point::new(1.0, 3.0), Point::new(5.0, 3.0));
    reach.cover(Point::new(4.0, 3.0), Point::new(2.0, 3.0));
    assert!((reach.covered_m2() - (2.0 + PI / 16.0)).abs() < 0.02, "{}", reach.covered_m2());
}

#[test]
fn scans_of_walls_have_noise_dropouts_and_a_limited_range() {
    let (walls, vessel) = (Arc::new(rooms(0)), vessel(Point::new(1.0, 3.0), 1.0, 0.4));
    let (traffic, mut ranger) = (Traffic::new(Arc::clone(&walls), &vessel, 0, 0), Ranger::new(4.0, 0));
    let (mut dropouts, mut silent, mut errors_m) = (0, 0, Vec::new());
    for turn in (0..40).filter_map(|_| ranger.read(&traffic, &vessel, 0.1)) {
        for (range_m, beam) in turn.ranges_m.into_iter().zip(0..) {
            let bearing_rad = 1.0 + (turn.first_deg + 360.0 * f64::from(beam) / f64::from(BEAMS)).to_radians();
            match (range_m, walls.cast(vessel.position, Vector::new(bearing_rad.sin(), bearing_rad.cos()), 4.0)) {
                (None, _) => dropouts += 1,
                (Some(range_m), None) => silent += u32::from(range_m == 4.0),
                (Some(range_m), Some(true_m)) => errors_m.push(f64::from(range_m) - true_m),
            }
        }
    }
    let rms_m = (errors_m.iter().map(|error_m| error_m * error_m).sum::<f64>() / errors_m.len() as f64).sqrt();
    assert!((40..110).contains(&dropouts) && silent > 400 && (0.01..0.025).contains(&rms_m), "{dropouts} {rms_m}");
    assert_eq!(dropouts + silent + errors_m.len() as u32, 20 * BEAMS);
}

#[test]
fn movers_echo_and_roam_but_enter_neither_the_walls_nor_a_hull_at_rest() {
    let (walls, mut vessel) = (Arc::new(rooms(0)), vessel(Point::new(3.0, 2.5), 0.0, 0.4));
    let mut traffic = Traffic::new(Arc::clone(&walls), &vessel, 3, 1);
    let (before, mut furthest_m): (Vec<Point>, f64) = (traffic.movers().collect(), 0.0);
    assert_eq!(before.len(), 3);
    for _ in 0..3000 {
        run(&mut traffic, &mut vessel, 0.0, 1);
        for (mover, before) in traffic.movers().zip(&before) {
            let offset = mover - vessel.position;
            let echo_m = traffic.cast(vessel.position, offset.normalize(), 8.0);
            assert!(walls.fits(mover, 0.2) && echo_m.is_some_and(|echo_m| echo_m < offset.norm() - 0.199));
            furthest_m = furthest_m.max((mover - before).norm());
        }
    }
    assert!(traffic.collisions() == 0 && furthest_m > 3.0);
}

#[test]
fn odometry_is_out_by_its_share_of_the_distance_and_veers() {
    for seed in 0..8 {
        let mut vessel = vessel(Point::origin(), 0.0, 0.4);
        let (mut drifting, mut perfect) = (Odometry::new(0.02, &vessel, seed), Odometry::new(0.0, &vessel, seed));
        for _ in 0..1250 {
            vessel.position.y += 0.04;
            drifting.step(&vessel);
            perfect.step(&vessel);
        }
        let reckoned = drifting.position();
        assert!((0.5..1.6).contains(&(reckoned.coords.norm() - 50.0).abs()), "{reckoned}");
        assert!(reckoned.x.abs() > 0.5 && (perfect.position() - vessel.position).norm() < 1e-9, "{reckoned}");
    }
}
