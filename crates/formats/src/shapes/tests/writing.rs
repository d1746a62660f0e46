use leadline_protocol::shapes::{ShapePart, Vertex};
use leadline_protocol::{Area, LatLon, Leg, Plan, PlanOptions, Polygon, Waypoint};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

#[test]
fn every_kind_of_shape_reads_back_the_same() {
    let all = everything();
    assert_eq!(all.shapes.len(), 8);
    for format in [ShapeFormat::Geojson, ShapeFormat::Kml, ShapeFormat::Gpx, ShapeFormat::Csv] {
        let back = read_back(&all, format);
        assert_eq!(
            (back.shapes.len(), back.home.as_ref().map(Vertex::position)),
            (8, Some(LatLon::new(60.001, 5.001)))
        );
        for shape in &all.shapes {
            assert_eq!(back.shapes.iter().find(|it| it.name == shape.name), Some(shape), "{format:?}");
        }
    }
}

#[test]
fn an_autopilot_gets_the_route_the_fence_and_the_zones_and_is_told_the_rest() {
    let (all, kind) = (everything(), |set: &ShapeSet| set.shapes.iter().map(|it| it.kind).collect::<Vec<_>>());
    let plan = read_back(&all, ShapeFormat::Plan);
    assert_eq!(
        kind(&plan),
        [ShapeKind::Route, ShapeKind::Fence, ShapeKind::KeepOut, ShapeKind::KeepOut, ShapeKind::Rally]
    );
    assert_eq!(
        (&plan.shapes[0].parts, &plan.shapes[1].parts, &plan.home),
        (&all.shapes[4].parts, &all.shapes[1].parts, &all.home)
    );
    assert!(says(&written(&all, ShapeFormat::Plan).notes, "skip zones"));
    assert_eq!(read_back(&all, ShapeFormat::Waypoints).shapes, plan.shapes[..1]);
    assert!(says(&written(&all, ShapeFormat::Waypoints).notes, "only the route"));
    let zones = ShapeSet { shapes: all.shapes[1..3].to_vec(), ..ShapeSet::default() };
    assert_eq!(kinds(&read_back(&zones, ShapeFormat::Waypoints)), kinds(&zones));
    let two_routes = ShapeSet { shapes: vec![all.shapes[4].clone(); 2], ..ShapeSet::default() };
    assert!(write(&two_routes, ShapeFormat::Plan, MISSION_ITEMS).unwrap_err().cause.contains("pick one"));
}

#[test]
fn no_cell_of_a_table_runs_as_a_formula() {
    let text = written(&everything(), ShapeFormat::Csv).text;
    for cell in text.split([',', ';', '\n']).filter(|cell| cell.parse::<f64>().is_err()) {
        assert!(!crate::table::is_formula(cell), "{cell}");
    }
}

#[test]
fn a_route_from_179_99_to_minus_179_99_goes_the_short_way_in_every_format() {
    let crossing = set("a.csv", "lat,lon\n-17,179.99\n-17.01,-179.99");
    for format in ShapeFormat::ALL {
        let route = &read_back(&crossing, format).shapes[0];
        assert_eq!(places(route), [[-17.0, 179.99], [-17.01, 180.01]], "{format:?}");
        assert!((length_m(route) - 2400.0).abs() < 1.0, "{}", length_m(route));
        assert!(!written(&crossing, format).text.contains("180.01"), "{format:?}");
    }
}

/// Lines 100 m long and 10 m apart, joined by half circles of 18 steps. `margin_m` parts them from the area's edge.
fn survey(lines: usize, margin_m: f64) -> Plan {
    let at = |east_m: f64, north_m: f64| LatLon::new(north_m / 110_574.0, 5.0 + east_m / 111_320.0);
    let mut waypoints = vec![Waypoint::new(at(0.0, 0.0), Leg::Transit)];
    for line in 0..lines {
        let (end_m, outward, north_m) =
            if line % 2 == 0 { (100.0, 5.0, 10.0 * line as f64) } else { (0.0, -5.0, 10.0 * line as f64) };
        waypoints.extend((0..=18).map(|step| {
            let (sin, cos) = f64::from(10 * step).to_radians().sin_cos();
            Waypoint::new(
                at(end_m + outward * sin, north_m + 5.0 - 5.0 * cos),
                if step == 0 { Leg::Survey } else { Leg::Transit },
            )
        }));
    }
    let [west, east, south, north] = [-5.0 - margin_m, 105.0 + margin_m, -margin_m, 10.0 * lines as f64 + margin_m];
    let outline = vec![at(west, south), at(east, south), at(east, north), at(west, north)];
    let options = PlanOptions { speed_m_s: 1.5, ..PlanOptions::with_spacing(10.0) };
    Plan { waypoints, options, area: Area::of(vec![Polygon { outline, holes: Vec::new() }]), ..Plan::default() }
}

#[test]
fn fine_turns_are_thinned_to_fit_an_autopilot_and_the_survey_lines_stay() {
    let plan = survey(80, 2.0);
    let route = read_back(&of_plan(&plan), ShapeFormat::Waypoints).shapes.remove(0);
    let kept = &route.parts[0].points;
    assert!(plan.waypoints.len() > 1500 && kept.len() + 2 <= MISSION_ITEMS && route.speed_m_s == Some(1.5));
    assert!(says(&written(&of_plan(&plan), ShapeFormat::Plan).notes, "within 0.5 m"));
    for (index, waypoint) in plan.waypoints.iter().enumerate() {
        let off_m =
            |leg: &[Vertex]| geometry::distance_to_edge_m(waypoint.position(), leg[0].position(), leg[1].position());
        let ends_a_line = plan.waypoints[index..].iter().take(2).any(|it| it.leg == Leg::Survey);
        assert!(kept.windows(2).map(off_m).fold(f64::MAX, f64::min) < if ends_a_line { 0.001 } else { 0.5 });
    }
    assert!(says(&written(&of_plan(&survey(400, 2.0)), ShapeFormat::Plan).notes, "Split it"));
    assert_eq!(kinds(&read_back(&of_plan(&survey(4, 2.0)), ShapeFormat::Waypoints)), [(ShapeKind::Route, 77)]);
}

#[test]
fn an_area_becomes_a_fence_only_if_the_route_would_not_breach_it() {
    let shapes = |margin_m| read_back(&of_plan(&survey(4, margin_m)), ShapeFormat::Plan).shapes.len();
    assert_eq!([shapes(2.0), shapes(0.0), shapes(-2.0)], [2, 1, 1]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn cutting_a_star_with_a_hole_at_the_meridian_keeps_its_area(
        radii in prop::collection::vec(2_u8..10, 8..24),
        offset in -8_i8..8,
        side in prop::sample::select(vec![180.0, -180.0]),
    ) {
        let ring = |radius: &dyn Fn(usize) -> f64| -> Vec<Vertex> {
            let corner = |index: usize| {
                let (sin, cos) = (std::f64::consts::TAU * index as f64 / radii.len() as f64).sin_cos();
                LatLon::new(radius(index) * sin / 8.0, side + (f64::from(offset) + radius(index) * cos) / 8.0).into()
            };
            (0..radii.len()).map(corner).collect()
        };
        let star = ShapePart { points: ring(&|index| f64::from(radii[index])), holes: vec![ring(&|_| 1.0)] };
        let whole = ShapeSet { shapes: vec![NamedShape::new("", ShapeKind::Area, vec![star])], ..ShapeSet::default() };
        let cut = read_back(&whole, ShapeFormat::Geojson).shapes.remove(0);
        prop_assert!(cut.points().all(|point| point.lon.abs() <= 180.0));
        prop_assert!((area_m2(&cut) / area_m2(&whole.shapes[0]) - 1.0).abs() < 1e-3);
    }
}
