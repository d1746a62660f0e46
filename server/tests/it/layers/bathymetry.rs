//! The seabed's depth, from soundings on the link to a grid and tiles.

use leadline_planning::Point;
use leadline_protocol::{Entry, LatLon, Telemetry, mosaic::Bathymetry};

use super::{EILAT, NOTHING, assert_colour, site::Site};

fn depth_at(site: &Site, grid: &Bathymetry, east_m: f64, north_m: f64) -> Option<f32> {
    let (bounds, place) = (grid.bounds, site.local.to_lat_lon(Point::new(east_m, north_m)));
    let across = (place.unwrapped_near(bounds.west).lon - bounds.west) / (bounds.east - bounds.west);
    let down = (bounds.north - place.lat) / (bounds.north - bounds.south);
    let (column, row) = (across * f64::from(grid.columns), down * f64::from(grid.rows));
    grid.depths_m[row as usize * grid.columns as usize + column as usize]
}

#[test]
fn a_boat_with_only_an_echo_sounder_maps_a_slope_through_a_spike() {
    for origin in [EILAT, LatLon::new(-17.0, 180.0)] {
        let mut site = Site::at(origin);
        // Two lines 10 m apart, over a seabed that falls from 5 m in the south to 9 m in the north.
        for step in 0..42 {
            let at = Point::new(f64::from(step / 21) * 10.0 - 5.0, f64::from(step % 21) * 0.5);
            let altitude_m = Some(if step == 10 { 60.0 } else { 5.0 + 0.4 * at.y });
            let sample = Telemetry { position: Some(site.local.to_lat_lon(at)), altitude_m, ..Telemetry::default() };
            site.log(1000 * i64::from(step), Entry::Telemetry(sample), &[]);
        }
        let grid: Bathymetry = site.read("bathymetry?cells=64");
        assert_eq!((grid.shallowest_m, grid.deepest_m, grid.columns.max(grid.rows)), (5.0, 9.0, 64));
        assert!((grid.width_m - 12.0).abs() < 0.3 && (grid.height_m - 12.0).abs() < 0.3, "{}", grid.width_m);
        for (east_m, north_m, depth_m) in [(-5.0, 5.0, 7.0), (5.0, 2.0, 5.8), (5.5, 9.0, 8.6)] {
            let found_m = depth_at(&site, &grid, east_m, north_m).unwrap();
            // Within what the seabed falls from one sounding to the next.
            assert!((found_m - depth_m).abs() < 0.2, "{found_m} m at {east_m}, {north_m}");
        }
        assert_eq!(depth_at(&site, &grid, 0.0, 5.0), None);

        let mut map = site.map("bathymetry", 21, "");
        assert_colour(map.colour(5.0, -0.5), [253, 231, 37, 255]);
        assert_colour(map.colour(-5.0, 10.5), [68, 1, 84, 255]);
        assert_colour(map.colour(0.5, 5.0), NOTHING);
        assert_colour(site.map("bathymetry", 21, "until_ms=20000").colour(5.0, 5.0), NOTHING);
    }
}

#[test]
fn a_divers_soundings_lie_where_the_mosaic_puts_its_frames() {
    let mut site = Site::at(EILAT);
    site.dive(0..17);
    site.registered();
    let grid: Bathymetry = site.read("bathymetry");
    assert_eq!(depth_at(&site, &grid, 1.0, 3.0), Some(12.0));
    // The track runs from 0 to 2 m east, and by navigation to 2.64 m.
    let middle = site.local.to_local(grid.bounds.centre());
    assert!((middle.x - 1.0).abs() < 0.1 && (middle.y - 3.5).abs() < 0.1, "{middle}");
}
