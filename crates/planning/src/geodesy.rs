//! Between WGS 84 and metres east and north.

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};
use leadline_protocol::{LatLon, Polygon};

use crate::geometry::{Ring, Shape};
use crate::{Point, Vector};

/// A flat map around an origin: the azimuthal equidistant projection on the ellipsoid.
///
/// Its scale is true to 1 part in 20,000 within 100 km of the origin, at any latitude and across the 180th meridian.
///
/// ```
/// # use leadline_planning::{Point, geodesy::LocalFrame};
/// # use leadline_protocol::LatLon;
/// let frame = LocalFrame::new(LatLon::new(78.0, 179.999));
/// let place = frame.to_lat_lon(Point::new(100.0, 0.0));
/// assert!(place.lon < -179.99);
/// assert!((frame.to_local(place).x - 100.0).abs() < 1e-6);
/// ```
#[derive(Debug, Clone, Copy)]
pub struct LocalFrame {
    origin: LatLon,
    earth: Geodesic,
}

impl LocalFrame {
    pub fn new(origin: LatLon) -> Self {
        Self { origin, earth: Geodesic::wgs84() }
    }

    pub fn origin(&self) -> LatLon {
        self.origin
    }

    pub fn to_local(&self, place: LatLon) -> Point {
        let (distance_m, azimuth_deg, _, _): (f64, f64, f64, f64) =
            self.earth.inverse(self.origin.lat, self.origin.lon, place.lat, place.lon);
        Point::from(heading_vector(azimuth_deg) * distance_m)
    }

    /// The longitude is between -180 and 180.
    pub fn to_lat_lon(&self, point: Point) -> LatLon {
        let (lat, lon) =
            self.earth.direct(self.origin.lat, self.origin.lon, heading_deg(point.coords), point.coords.norm());
        LatLon::new(lat, lon)
    }

    pub fn to_shapes(&self, polygons: &[Polygon]) -> Vec<Shape> {
        let ring = |ring: &Vec<LatLon>| ring.iter().map(|&place| self.to_local(place)).collect();
        let shape = |polygon: &Polygon| Shape {
            outline: ring(&polygon.outline),
            holes: polygon.holes.iter().map(ring).collect(),
        };
        polygons.iter().map(shape).collect()
    }

    /// Longitudes stay near the origin's, so a polygon across the 180th meridian runs on past it.
    pub fn to_polygons(&self, shapes: &[Shape]) -> Vec<Polygon> {
        let ring =
            |ring: &Ring| ring.iter().map(|&point| self.to_lat_lon(point).unwrapped_near(self.origin.lon)).collect();
        let polygon =
            |shape: &Shape| Polygon { outline: ring(&shape.outline), holes: shape.holes.iter().map(ring).collect() };
        shapes.iter().map(polygon).collect()
    }
}

/// The length of the shortest way between two places.
pub fn distance_m(from: LatLon, to: LatLon) -> f64 {
    Geodesic::wgs84().inverse(from.lat, from.lon, to.lat, to.lon)
}

/// The unit vector along a heading.
pub fn heading_vector(heading_deg: f64) -> Vector {
    let (east, north) = heading_deg.to_radians().sin_cos();
    Vector::new(east, north)
}

/// The heading of a vector, from 0 to 360 degrees clockwise from north.
pub fn heading_deg(vector: Vector) -> f64 {
    vector.x.atan2(vector.y).to_degrees().rem_euclid(360.0)
}

/// The shorter turn from one heading to another, from -180 to 180 degrees and positive to starboard.
pub fn turn_deg(from_deg: f64, to_deg: f64) -> f64 {
    (to_deg - from_deg + 180.0).rem_euclid(360.0) - 180.0
}
