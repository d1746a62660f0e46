use leadline_planning::coverage::cells::{decompose, outline};
use leadline_planning::geometry::{Axis, Region, signed_area};
use proptest::prelude::*;

use crate::shapes::{awkward_site, rectangle, ring, site};
use crate::{cases, measure};

#[test]
fn an_island_gives_a_cell_below_one_each_side_and_one_above() {
    for island in [rectangle([4.0, 4.0], [6.0, 6.0]), ring(&[[5.0, 3.0], [7.0, 5.0], [5.0, 7.0], [3.0, 5.0]])] {
        let region = Region::from_shapes(&site(rectangle([0.0, 0.0], [10.0, 10.0]), vec![island]).area);
        let below: Vec<_> =
            decompose(&region, Axis::from_heading_deg(90.0), 1e-6).into_iter().map(|cell| cell.below).collect();
        assert_eq!(below, [vec![], vec![0], vec![0], vec![1, 2]]);
    }
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_cells_make_up_the_area_exactly(site in awkward_site(), heading_deg in prop_oneof![Just(0.0), Just(90.0), 0.0..180.0]) {
        let (region, axis) = (Region::from_shapes(&site.area), Axis::from_heading_deg(heading_deg));
        let outlines: Vec<_> = decompose(&region, axis, 1e-6).iter().map(|cell| outline(&cell.slices, axis)).collect();
        let total_m2: f64 = outlines.iter().map(|outline| signed_area(outline)).sum();
        prop_assert!((total_m2 - measure::area_m2(&site.area)).abs() < 0.01);
        prop_assert!(region.without_rings(&outlines).area_m2() < 0.01);
    }
}
