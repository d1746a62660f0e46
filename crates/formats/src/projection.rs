//! Map grids, named by EPSG code.

use std::ops::RangeInclusive;

use leadline_protocol::LatLon;
use proj4rs::Proj;

/// UTM zones on WGS 84 and on datums that lie within about two metres of it: codes, first zone, and hemisphere.
const UTM_FAMILIES: [(RangeInclusive<u32>, u32, &str); 6] = [
    (32601..=32660, 1, ""),
    (32701..=32760, 1, "+south"),
    (25828..=25838, 28, ""),       // ETRS89
    (26901..=26923, 1, ""),        // NAD83
    (28348..=28358, 48, "+south"), // GDA94
    (7846..=7859, 46, "+south"),   // GDA2020
];

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ProjectionError {
    #[error(
        "EPSG {0} is not a grid that Leadline knows; use a UTM zone (32601 to 32660, 32701 to 32760) or lat and lon"
    )]
    Unknown(u32),
    #[error("the position lies outside the grid of EPSG {0}; check the code, and that east and north are not swapped")]
    Outside(u32),
}

/// Between metres east and north on a grid and WGS 84.
///
/// ```
/// # use leadline_formats::projection::Projection;
/// let place = Projection::from_epsg(32631)?.to_lat_lon(500_000.0, 0.0)?;
/// assert!((place.lon - 3.0).abs() < 1e-9 && place.lat.abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Projection {
    epsg: u32,
    grid: Proj,
    earth: Proj,
}

impl Projection {
    pub fn from_epsg(epsg: u32) -> Result<Self, ProjectionError> {
        let unknown = || ProjectionError::Unknown(epsg);
        let (codes, first_zone, south) =
            UTM_FAMILIES.iter().find(|(codes, ..)| codes.contains(&epsg)).ok_or_else(unknown)?;
        let zone = first_zone + epsg - codes.start();
        let parse = |text: &str| Proj::from_proj_string(&format!("{text} +datum=WGS84")).map_err(|_| unknown());
        Ok(Self { epsg, grid: parse(&format!("+proj=utm +zone={zone} {south}"))?, earth: parse("+proj=longlat")? })
    }

    /// The UTM zone on WGS 84 that holds a place.
    pub fn utm_around(place: LatLon) -> Result<Self, ProjectionError> {
        let zone = (((place.lon + 180.0).rem_euclid(360.0) / 6.0) as u32).min(59);
        Self::from_epsg(if place.lat < 0.0 { 32701 } else { 32601 } + zone)
    }

    pub fn epsg(&self) -> u32 {
        self.epsg
    }

    /// East, then north.
    pub fn to_grid(&self, place: LatLon) -> Result<[f64; 2], ProjectionError> {
        let mut point = (place.lon.to_radians(), place.lat.to_radians(), 0.0);
        let projected = proj4rs::transform::transform(&self.earth, &self.grid, &mut point);
        projected.map(|()| [point.0, point.1]).map_err(|_| ProjectionError::Outside(self.epsg))
    }

    pub fn to_lat_lon(&self, east_m: f64, north_m: f64) -> Result<LatLon, ProjectionError> {
        // Surveys do run over the edge of a zone or the equator, but not by this much.
        let is_near = (east_m - 500_000.0).abs() <= 1e6 && (-1e6..=11e6).contains(&north_m);
        let mut point = (east_m, north_m, 0.0);
        let projected = is_near && proj4rs::transform::transform(&self.grid, &self.earth, &mut point).is_ok();
        let place = LatLon::new(point.1.to_degrees(), point.0.to_degrees());
        if projected && place.is_on_earth() { Ok(place) } else { Err(ProjectionError::Outside(self.epsg)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// EPSG code, east, north, and the latitude and longitude that pyproj gives on the grid's own datum.
    const REFERENCE: [(u32, f64, f64, f64, f64); 7] = [
        (32755, 522963.0, 5178951.0, -43.542035350, 147.284236923),
        (32619, 360000.0, 4598000.0, 41.521407525, -70.677917762),
        (32601, 170000.0, 8500000.0, 76.265078157, 170.460165104),
        (25832, 600000.0, 6100000.0, 55.036748928, 10.564765709),
        (26910, 480000.0, 5400000.0, 48.752691794, -123.272094292),
        (28356, 259012.0, 6053580.0, -35.632225520, 150.338759934),
        (7855, 651105.0, 5504554.0, -40.596023377, 148.785793457),
    ];

    #[test]
    fn every_family_of_zones_agrees_with_pyproj_to_a_millimetre() {
        for (epsg, east_m, north_m, lat, lon) in REFERENCE {
            let place = Projection::from_epsg(epsg).unwrap().to_lat_lon(east_m, north_m).unwrap();
            assert!((place.lat - lat).abs() < 5e-9 && (place.lon - lon).abs() < 5e-9, "{epsg}: {place:?}");
            let [back_east_m, back_north_m] = Projection::from_epsg(epsg).unwrap().to_grid(place).unwrap();
            assert!((back_east_m - east_m).hypot(back_north_m - north_m) < 1e-3, "{epsg}");
        }
    }

    #[test]
    fn swapped_axes_and_unknown_codes_are_errors() {
        let grid = Projection::from_epsg(32755).unwrap();
        assert_eq!(grid.to_lat_lon(5_178_951.0, 522_963.0), Err(ProjectionError::Outside(32755)));
        assert_eq!(Projection::from_epsg(32661).unwrap_err(), ProjectionError::Unknown(32661));
    }
}
