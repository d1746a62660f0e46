use leadline_planning::coverage::cells::decompose;
use leadline_planning::coverage::plan;
use leadline_planning::coverage::postman::{Pass, Street, reeb_graph, tours};
use leadline_planning::geometry::Axis;
use leadline_protocol::{Method, PlanOptions};
use proptest::prelude::*;

use crate::shapes::{awkward_site, rectangle, site};
use crate::{cases, measure};

/// Tries every set of streets to pass twice.
fn least_cost(streets: &[Street]) -> u32 {
    let cost = |doubled: u32| {
        let passes = streets.iter().enumerate().map(|(index, street)| (1 + (doubled >> index & 1), street));
        let odd = passes
            .clone()
            .fold(0, |odd, (times, street)| odd ^ (times % 2) << street.ends[0] ^ (times % 2) << street.ends[1]);
        (odd == 0).then(|| passes.map(|(times, street)| times * street.cost).sum())
    };
    (0..1 << streets.len()).filter_map(cost).min().expect("doubling every street always works")
}

#[test]
fn an_island_makes_four_cells_in_a_ring_with_two_tails() {
    let site = site(rectangle([0.0, 0.0], [60.0, 60.0]), vec![rectangle([20.0, 20.0], [40.0, 40.0])]);
    let streets = reeb_graph(&decompose(&site.target(), Axis::from_heading_deg(90.0), 1e-3), 5.0);
    let [below, left, right, above] = streets[..] else { panic!("{streets:?}") };
    assert_eq!(left.ends, right.ends);
    assert_eq!([below.ends[1], above.ends[0]], left.ends);

    let options = PlanOptions { method: Method::Postman, direction_deg: Some(90.0), ..PlanOptions::with_spacing(5.0) };
    let survey = plan(&site, &options).unwrap();
    // The tails are halved, so every piece is swept once: 30 by 20 m four times, and 20 by 20 m twice.
    let mut sizes: Vec<i32> = survey.cells.chunks(1).map(|cell| measure::area_m2(cell).round() as i32).collect();
    sizes.sort_unstable();
    assert_eq!(sizes, [400, 400, 600, 600, 600, 600]);
    for pair in survey.cells.windows(2) {
        assert!(pair[1].outline.iter().any(|&corner| pair[0].distance_m(corner) < 0.01), "each cell adjoins the last");
    }
}

proptest! {
    #![proptest_config(cases(500))]

    #[test]
    fn the_tour_is_closed_passes_everywhere_and_costs_what_brute_force_finds(
        streets in prop::collection::vec(([0..8_usize, 0..8], 0..30_u32), 1..13),
    ) {
        let streets: Vec<Street> = streets.into_iter().map(|(ends, cost)| Street { ends, cost }).collect();
        let tours = tours(&streets).unwrap();
        let end = |pass: &Pass, far: bool| streets[pass.street].ends[usize::from(pass.forward == far)];
        for tour in &tours {
            prop_assert!(tour.iter().zip(tour.iter().cycle().skip(1)).all(|(pass, next)| end(pass, true) == end(next, false)));
        }
        let passes = tours.concat();
        prop_assert!((0..streets.len()).all(|street| passes.iter().any(|pass| pass.street == street)));
        prop_assert_eq!(passes.iter().map(|pass| streets[pass.street].cost).sum::<u32>(), least_cost(&streets));
    }
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn cell_by_cell_sees_it_all_and_stays_afloat(site in awkward_site(), spacing_m in 3.0..12.0) {
        let survey = plan(&site, &PlanOptions { method: Method::Postman, ..PlanOptions::with_spacing(spacing_m) }).unwrap();
        let route = survey.route.points();
        prop_assert_eq!(route.first(), route.last());
        prop_assert!(measure::clearance_m(&site.area, route) >= 0.0);
        prop_assert!(measure::seen_share(&site.area, route, spacing_m) > 0.998);
    }
}
