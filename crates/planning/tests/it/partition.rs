//! Dividing ground into connected regions of given shares.

use geo::{Area, BooleanOps, MultiPolygon};
use leadline_planning::Point;
use leadline_planning::coverage::Site;
use leadline_planning::fleet::{Claim, Grain, Opening, Partitioner};
use leadline_planning::geometry::{Axis, Region};
use proptest::prelude::*;

use crate::measure::{area_m2, polygons};
use crate::shapes::{awkward_site, rectangle, ring, site};

fn divided(site: &Site, claims: &[Claim], heading_deg: f64, opening: Opening) -> Vec<Region> {
    let grain =
        Grain { axis: Axis::from_heading_deg(heading_deg), cells: 500 * claims.len(), spacing_m: None, stretch: 1.0 };
    Partitioner::new(&site.target(), grain).divide(claims, opening, 7)
}

fn assert_shared_fairly(site: &Site, claims: &[Claim], regions: &[Region]) {
    let (total_m2, total_share) = (area_m2(&site.area), claims.iter().map(|claim| claim.share).sum::<f64>());
    for (region, claim) in regions.iter().zip(claims) {
        assert_eq!(region.shapes().len(), 1, "{region:?}");
        let of_its_due = area_m2(region.shapes()) / (total_m2 * claim.share / total_share);
        assert!((of_its_due - 1.0).abs() < 0.02, "{of_its_due} of its share, among {}", claims.len());
    }
    let all = regions.iter().fold(MultiPolygon::new(Vec::new()), |all, region| all.union(&polygons(region.shapes())));
    let sum_m2: f64 = regions.iter().map(|region| area_m2(region.shapes())).sum();
    assert!(all.xor(&polygons(site.target().shapes())).unsigned_area() < 1e-4 * total_m2, "ground is lost or added");
    assert!((sum_m2 / total_m2 - 1.0).abs() < 1e-4, "regions overlap");
}

fn u_shape() -> Site {
    let corners = [[0, 0], [100, 0], [100, 100], [70, 100], [70, 30], [30, 30], [30, 100], [0, 100]];
    site(ring(&corners.map(|corner| corner.map(f64::from))), Vec::new())
}

#[test]
fn a_u_shape_is_shared_fairly_among_2_to_50_vehicles_from_scattered_starts() {
    for count in [2, 5, 20, 50] {
        let start = |index: u32| Point::from([0.618, 0.755].map(|step| 100.0 * (f64::from(index) * step).fract()));
        let claims: Vec<Claim> = (1..=count).map(|index| Claim { share: 1.0, start: Some(start(index)) }).collect();
        assert_shared_fairly(&u_shape(), &claims, &divided(&u_shape(), &claims, 90.0, Opening::Grown));
    }
}

#[test]
fn each_vehicle_gets_the_ground_round_its_own_start() {
    let starts = [[85.0, 90.0], [15.0, 90.0], [50.0, 10.0]].map(Point::from);
    let claims = starts.map(|start| Claim { share: 1.0, start: Some(start) });
    for opening in [Opening::Grown, Opening::Halved] {
        let regions = divided(&u_shape(), &claims, 90.0, opening);
        assert!(regions.iter().zip(starts).all(|(region, start)| region.contains(start)), "{opening:?}");
    }
}

#[test]
fn a_mole_and_a_channel_that_are_narrower_than_a_cell_still_divide_and_connect() {
    let mole = ring(&[[0.05, 30.3], [99.95, 31.1], [99.95, 31.2], [0.05, 30.4]]);
    let site = site(rectangle([0.0, 0.0], [100.0, 60.0]), vec![mole]);
    let claims = [1.0, 1.0, 1.0].map(|share| Claim { share, start: None });
    assert_shared_fairly(&site, &claims, &divided(&site, &claims, 90.0, Opening::Halved));
}

proptest! {
    #![proptest_config(crate::cases(16))]

    #[test]
    fn any_shape_with_holes_is_shared_in_connected_regions_by_any_weights(
        site in awkward_site(),
        vehicles in prop::collection::vec((1.0..3.0, [-40.0..40.0, -40.0..40.0]), 2..9),
        heading_deg in 0.0..180.0,
        opening in prop_oneof![Just(Opening::Grown), Just(Opening::Halved)],
    ) {
        let claims: Vec<Claim> = vehicles.iter().map(|&(share, at)| Claim { share, start: Some(Point::from(at)) }).collect();
        assert_shared_fairly(&site, &claims, &divided(&site, &claims, heading_deg, opening));
    }
}

#[test]
fn dividing_again_by_other_shares_leaves_each_vehicle_where_it_was() {
    let ground = Region::inside_rings([rectangle([0.0, 0.0], [100.0, 95.0])]);
    let grain = Grain { axis: Axis::from_heading_deg(90.0), cells: 6000, spacing_m: None, stretch: 1.0 };
    let mut partitioner = Partitioner::new(&ground, grain);
    let [before, after] = [0.0, 0.03].map(|step| {
        let claim = |vehicle: u32| Claim { share: 1.0 + step * f64::from(vehicle * 5 % 7), start: None };
        partitioner.divide(&Vec::from_iter((0..11).map(claim)), Opening::Halved, 1)
    });
    assert!(before.iter().zip(&after).all(|(was, is)| was.intersection(is).area_m2() > 0.7 * was.area_m2()));
}
