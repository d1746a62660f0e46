use geo::{Distance, Geodesic};
use leadline_planning::plan_survey;
use leadline_protocol::api::PlanRequest;
use leadline_protocol::{Area, LatLon, Leg, PlanOptions, Polygon};

fn request(corners: [(f64, f64); 4], spacing_m: f64) -> PlanRequest {
    let outline = corners.map(|(lat, lon)| LatLon::new(lat, lon)).to_vec();
    let area = Area::of(vec![Polygon { outline, holes: vec![] }]);
    // Stops are dear at this speed, so the lines run the long way.
    let options = PlanOptions { speed_m_s: 20.0, ..PlanOptions::with_spacing(spacing_m) };
    PlanRequest { area, options, ..PlanRequest::default() }
}

#[test]
fn spacing_is_true_metres_in_the_arctic_and_across_the_180th_meridian() {
    for (south, west, east) in [(78.0, 15.0, 15.2), (-17.0, 179.98, -179.98), (-17.0, 179.98, 180.02)] {
        let north = south + 0.005;
        let plan = plan_survey(&request([(south, west), (south, east), (north, east), (north, west)], 50.0)).unwrap();
        let line_ends = plan.waypoints.windows(2).filter(|leg| leg[1].leg == Leg::Survey).flatten();
        let mut west_ends: Vec<_> = line_ends
            .filter(|end| (end.lon - west).abs() < 0.01)
            .map(|end| geo::Point::new(end.lon, end.lat))
            .collect();
        west_ends.sort_by(|a, b| a.y().total_cmp(&b.y()));
        assert_eq!(west_ends.len(), 12);
        // The two outermost lines are drawn in to fit the area.
        for pair in west_ends[1..11].windows(2) {
            assert!((Geodesic.distance(pair[0], pair[1]) - 50.0).abs() < 0.05);
        }
        assert_eq!(plan.waypoints.iter().any(|waypoint| waypoint.lon > 180.0), east > 180.0);
    }
}

#[test]
fn a_fault_is_placed_in_degrees() {
    let error =
        plan_survey(&request([(41.0, -70.0), (41.01, -69.99), (41.0, -69.99), (41.01, -70.0)], 50.0)).unwrap_err();
    let at = error.at().unwrap();
    assert!((at.lat - 41.005).abs() < 1e-5 && (at.lon + 69.995).abs() < 1e-5, "{error}");
}
