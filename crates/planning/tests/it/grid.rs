use leadline_planning::{
    Point,
    geodesy::heading_vector,
    geometry::{nearest_on_edge, polyline_length},
    grid::{Detour, Occupancy, OccupancyGrid},
};
use leadline_protocol::Ranges;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::astar::Maze;

#[test]
fn through_moves_and_changes_dstar_finds_what_a_fresh_astar_does() {
    for seed in 0..60 {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let (size, density) = ([random.random_range(1..40), random.random_range(1..40)], (seed % 4) as f64 * 0.08);
        let mut maze = Maze { size, blocked: (0..size[0] * size[1]).map(|_| random.random_bool(density)).collect() };
        let [mut start, goal] = [0; 2].map(|_| size.map(|side| random.random_range(0..side)));
        let mut search = maze.dstar(start, goal);
        for _ in 0..40 {
            let (expected, path) = (maze.astar(start, goal).0, search.path());
            assert_eq!(path.is_some(), expected.is_some(), "seed {seed}");
            if let Some((path, expected)) = path.zip(expected) {
                let points: Vec<_> = path.iter().map(|square| Point::from(square.map(f64::from))).collect();
                assert!((polyline_length(&points) - expected).abs() < 1e-6, "seed {seed}");
                assert!(path.iter().all(|&square| !maze.blocked[maze.index(square)]) && path.last() == Some(&goal));
                start = path[random.random_range(0..3).min(path.len() - 1)];
            }
            if random.random_bool(0.2) {
                start = size.map(|side| random.random_range(0..side));
            }
            search.move_to(start);
            for _ in 0..random.random_range(1..12) {
                let (square, is_blocked) = (size.map(|side| random.random_range(0..side)), random.random_bool(0.3));
                let index = maze.index(square);
                maze.blocked[index] = is_blocked;
                search.set_blocked(square, is_blocked);
            }
        }
    }
}

/// From the origin, of a wall 4 m to the north that reaches `half_m` to either side.
fn scan_of_wall(half_m: f64) -> Ranges {
    let range_m = |degrees: i32| {
        let along = heading_vector(f64::from(degrees));
        Some(if along.y > 0.0 && (4.0 * along.x / along.y).abs() <= half_m { (4.0 / along.y) as f32 } else { 10.0 })
    };
    Ranges { first_deg: 0.0, step_deg: 1.0, max_range_m: 10.0, ranges_m: (0..360).map(range_m).collect() }
}

#[test]
fn a_scan_marks_free_and_occupied_cells_and_what_has_gone_fades() {
    let mut map = OccupancyGrid::new(0.3);
    let states =
        |map: &OccupancyGrid| [2.0, 4.0, 6.0, -9.0].map(|north_m| map.get(map.cell_at(Point::new(0.1, north_m))));
    map.add_scan(Point::origin(), 0.0, &scan_of_wall(3.0));
    let before = map.clone();
    (0..20).for_each(|_| map.add_scan(Point::origin(), 0.0, &scan_of_wall(-1.0)));
    assert_eq!(states(&before), [Occupancy::Free, Occupancy::Occupied, Occupancy::Unknown, Occupancy::Free]);
    assert_eq!(states(&map), [Occupancy::Free; 4]);
}

#[test]
fn dropouts_and_absurd_ranges_mark_nothing() {
    let mut map = OccupancyGrid::new(0.1);
    let ranges_m = vec![None, Some(f32::NAN), Some(-1.0), Some(0.0)];
    map.add_scan(Point::origin(), 0.0, &Ranges { first_deg: 0.0, step_deg: 1.0, max_range_m: 10.0, ranges_m });
    map.add_scan(Point::origin(), f64::NAN, &scan_of_wall(3.0));
    assert_eq!(map.bounds(), None);
}

#[test]
fn a_detour_is_straight_through_the_unknown_and_keeps_the_hull_from_walls_seen_and_charted() {
    let (mut map, to) = (OccupancyGrid::new(0.1), Point::new(0.0, 8.0));
    let charted = [Point::new(-30.0, 4.0), Point::new(-3.5, 4.0)];
    let mut detour = Detour::new([Point::origin(), to], 10.0, 0.6, 0.1, [charted]);
    assert_eq!(detour.way(&map, Point::origin()), Some(vec![Point::origin(), to]));
    map.add_scan(Point::origin(), 0.0, &scan_of_wall(3.0));
    let way = detour.way(&map, Point::origin()).unwrap();
    // The gap to the west is too narrow.
    assert!(way.iter().all(|at| at.x >= 0.0) && polyline_length(&way) < 12.0, "{way:?}");
    let corner = Point::new(3.0, 4.0);
    assert!(way.windows(2).all(|leg| (nearest_on_edge([leg[0], leg[1]], corner) - corner).norm() > 0.4), "{way:?}");
}
