//! GeoJSON (RFC 7946): areas in and out, plans out and in again.
//!
//! Positions stay as the file has them, `[x, y]`: longitude and latitude, or metres in a planar file.

mod area;
pub(crate) mod document;
mod parts;
mod patches;
mod plan;
#[cfg(test)]
mod tests;

pub use area::{AreaFile, file_stem, read_area};
use leadline_protocol::{LatLon, Polygon};
pub use patches::{Patch, write_patches};
pub use plan::{PlanFile, Route, Share, read_routes, write_plan};

/// The largest GeoJSON file that is read.
pub const MAX_BYTES: usize = 64 << 20;

pub type Position = [f64; 2];

/// A polygon in a file's own coordinates.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Shape {
    pub outline: Vec<Position>,
    pub holes: Vec<Vec<Position>>,
}

impl Shape {
    pub fn rings(&self) -> impl Iterator<Item = &Vec<Position>> {
        std::iter::once(&self.outline).chain(&self.holes)
    }

    /// Takes the coordinates as longitude and latitude.
    pub fn to_polygon(&self) -> Polygon {
        let places = |ring: &Vec<Position>| ring.iter().map(|&[lon, lat]| LatLon::new(lat, lon)).collect();
        Polygon { outline: places(&self.outline), holes: self.holes.iter().map(places).collect() }
    }
}

impl From<&Polygon> for Shape {
    fn from(polygon: &Polygon) -> Self {
        let positions = |ring: &Vec<LatLon>| ring.iter().map(|place| [place.lon, place.lat]).collect();
        Self { outline: positions(&polygon.outline), holes: polygon.holes.iter().map(positions).collect() }
    }
}
