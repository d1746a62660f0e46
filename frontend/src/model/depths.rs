//! Reading the bathymetry grid.

use leadline_protocol::{LatLon, mosaic::Bathymetry};

/// The depth of the cell that holds a place.
pub fn depth_at_m(grid: &Bathymetry, place: LatLon) -> Option<f64> {
    let (bounds, place) = (grid.bounds, place.unwrapped_near(grid.bounds.centre().lon));
    let cell = |share: f64, count: u32| (0.0..1.0).contains(&share).then_some((share * f64::from(count)) as usize);
    let column = cell((place.lon - bounds.west) / (bounds.east - bounds.west), grid.columns)?;
    let row = cell((bounds.north - place.lat) / (bounds.north - bounds.south), grid.rows)?;
    grid.depths_m.get(row * grid.columns as usize + column)?.map(f64::from)
}

#[cfg(test)]
mod tests {
    use leadline_protocol::Bounds;

    use super::*;

    #[test]
    fn cells_run_from_the_north_west_even_across_the_180th_meridian() {
        let grid = Bathymetry {
            bounds: Bounds { west: 179.0, south: 0.0, east: 181.0, north: 2.0 },
            width_m: 2e5,
            height_m: 2e5,
            columns: 2,
            rows: 2,
            shallowest_m: 1.0,
            deepest_m: 3.0,
            depths_m: vec![Some(1.0), Some(2.0), Some(3.0), None],
        };
        let places = [(1.5, 179.5), (1.5, -179.5), (0.5, 179.5), (0.5, -179.5), (1.5, -178.5), (2.5, 179.5)];
        let depths = places.map(|(lat, lon)| depth_at_m(&grid, LatLon::new(lat, lon)));
        assert_eq!(depths, [Some(1.0), Some(2.0), Some(3.0), None, None, None]);
    }
}
