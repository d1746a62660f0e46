//! A program's metres east and north, which keep the true distance and bearing from its origin.

use leadline_protocol::LatLon;

use super::Point;
use crate::model::measure::Leg;

const ROUGH_METRES_PER_DEGREE: f64 = 111_200.0;

pub fn to_point(origin: LatLon, place: LatLon) -> Point {
    let Leg { length_m, bearing_deg } = Leg::between(origin, place);
    let (east, north) = bearing_deg.to_radians().sin_cos();
    [east * length_m, north * length_m]
}

/// Each step takes up what the last one missed by.
pub fn to_place(origin: LatLon, [east_m, north_m]: Point) -> LatLon {
    (0..5).fold(origin, |guess, _| {
        let [east, north] = to_point(origin, guess);
        let lat = (guess.lat + (north_m - north) / ROUGH_METRES_PER_DEGREE).clamp(-89.9, 89.9);
        let turn = (east_m - east) / (ROUGH_METRES_PER_DEGREE * lat.to_radians().cos());
        LatLon::new(lat, (guess.lon + turn).clamp(origin.lon - 180.0, origin.lon + 180.0))
    })
}
