use leadline_planning::Point;
use leadline_planning::coverage::{Site, preview};
use leadline_planning::geometry::Region;
use leadline_protocol::PlanOptions;
use proptest::prelude::*;

use crate::cases;

#[test]
fn the_top_row_is_north_and_straight_walls_lose_nothing() {
    let water = Region::from_bitmap((40, 20), 0.5, |column, row| column >= 10 || row >= 10).unwrap();
    assert!(!water.contains(Point::new(2.0, 8.0)) && water.contains(Point::new(2.0, 2.0)));
    assert_eq!(water.area_m2(), 175.0);
}

#[test]
fn a_round_island_needs_few_corners() {
    let is_free = |column: u32, row: u32| (f64::from(column) - 150.0).hypot(f64::from(row) - 150.0) > 100.0;
    let water = Region::from_bitmap((300, 300), 1.0, is_free).unwrap();
    assert!(water.points().count() < 100, "{}", water.points().count());
}

#[test]
fn a_black_picture_and_a_chequered_one_are_refused() {
    assert!(Region::from_bitmap((9, 9), 1.0, |_, _| false).unwrap_err().to_string().contains("no white"));
    let chequered = Region::from_bitmap((2000, 2000), 1.0, |column, row| (column + row) % 2 == 0);
    assert!(chequered.unwrap_err().to_string().contains("plain chart"));
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn no_part_of_a_blocked_pixel_is_free_and_the_rest_can_be_planned(
        rocks in prop::collection::vec((0.0..60.0, 0.0..60.0, 0.5..8.0), 1..12),
    ) {
        let is_free = |column: u32, row: u32| {
            rocks.iter().all(|&(x, y, radius): &(f64, f64, f64)| (f64::from(column) - x).hypot(f64::from(row) - y) > radius)
        };
        let water = Region::from_bitmap((60, 60), 1.0, is_free).unwrap();
        let blocked: Vec<(u32, u32)> = (0..3600).map(|at| (at % 60, at / 60)).filter(|&(x, y)| !is_free(x, y)).collect();
        for (&(column, row), (east, north)) in blocked.iter().flat_map(|pixel| [(0.01, 0.01), (0.99, 0.01), (0.01, 0.99), (0.99, 0.99)].map(|at| (pixel, at))) {
            prop_assert!(!water.contains(Point::new(f64::from(column) + east, f64::from(59 - row) + north)));
        }
        prop_assert!(water.area_m2() > 0.9 * (3600 - blocked.len()) as f64);
        let site = Site { area: water.shapes().to_vec(), ..Site::default() };
        prop_assert!(preview(&site, &PlanOptions::with_spacing(4.0)).is_ok());
    }
}
