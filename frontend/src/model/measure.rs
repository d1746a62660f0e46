//! True lengths and bearings between places on the WGS 84 ellipsoid.

use leadline_protocol::LatLon;

const EQUATORIAL_RADIUS_M: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
const MEAN_RADIUS_M: f64 = 6_371_008.8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Leg {
    pub length_m: f64,
    /// Clockwise from true north, at its start.
    pub bearing_deg: f64,
}

impl Leg {
    /// The straight chord through the ellipsoid, bent to the Earth's mean radius.
    pub fn between(from: LatLon, to: LatLon) -> Self {
        let ([x0, _, z0], [x1, east, z1]) = (earth_centred(from.lat, 0.0), earth_centred(to.lat, to.lon - from.lon));
        let (sin, cos) = from.lat.to_radians().sin_cos();
        let north = cos * (z1 - z0) - sin * (x1 - x0);
        let chord_m = (x1 - x0).hypot(east).hypot(z1 - z0);
        Self {
            length_m: 2.0 * MEAN_RADIUS_M * (chord_m / (2.0 * MEAN_RADIUS_M)).min(1.0).asin(),
            bearing_deg: east.atan2(north).to_degrees().rem_euclid(360.0),
        }
    }
}

pub fn legs(points: &[LatLon]) -> impl Iterator<Item = Leg> {
    points.windows(2).map(|ends| Leg::between(ends[0], ends[1]))
}

fn earth_centred(lat_deg: f64, lon_deg: f64) -> [f64; 3] {
    let ((sin_lat, cos_lat), (sin_lon, cos_lon)) = (lat_deg.to_radians().sin_cos(), lon_deg.to_radians().sin_cos());
    let normal_m = EQUATORIAL_RADIUS_M / (1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat).sqrt();
    [normal_m * cos_lat * cos_lon, normal_m * cos_lat * sin_lon, normal_m * (1.0 - ECCENTRICITY_SQUARED) * sin_lat]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_surveyed_line_from_flinders_peak_to_buninyong() {
        let degrees = |whole: f64, minutes: f64, seconds: f64| whole + minutes / 60.0 + seconds / 3600.0;
        let from = LatLon::new(-degrees(37.0, 57.0, 3.7203), degrees(144.0, 25.0, 29.5244));
        let to = LatLon::new(-degrees(37.0, 39.0, 10.1561), degrees(143.0, 55.0, 35.3839));
        let leg = Leg::between(from, to);
        assert!((leg.length_m - 54_972.271).abs() < 0.002, "{leg:?}");
        assert!((leg.bearing_deg - degrees(306.0, 52.0, 5.37)).abs() < 1e-4, "{leg:?}");
    }

    #[test]
    fn a_leg_takes_the_short_way_over_the_180th_meridian() {
        let leg = Leg::between(LatLon::new(0.0, 179.999_995), LatLon::new(0.0, -179.999_995));
        assert!((leg.length_m - 1.113_195).abs() < 1e-5 && (leg.bearing_deg - 90.0).abs() < 1e-6, "{leg:?}");
    }
}
