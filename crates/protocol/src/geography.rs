//! Places on the WGS 84 ellipsoid.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A position in WGS 84 degrees.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct LatLon {
    pub lat: f64,
    pub lon: f64,
}

impl LatLon {
    pub const fn new(lat: f64, lon: f64) -> Self {
        Self { lat, lon }
    }

    /// Longitudes may run one turn past the 180th meridian, as they do in shapes that cross it.
    pub fn is_on_earth(self) -> bool {
        self.lat.abs() <= 90.0 && self.lon.abs() <= 360.0
    }

    /// The same place, with its longitude within 180 degrees of `lon`.
    pub fn unwrapped_near(self, lon: f64) -> Self {
        Self { lat: self.lat, lon: self.lon + 360.0 * ((lon - self.lon) / 360.0).round() }
    }
}

/// An outline and its holes. A ring may run either way round, and need not repeat its first point.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Polygon {
    pub outline: Vec<LatLon>,
    #[serde(default)]
    pub holes: Vec<Vec<LatLon>>,
}

/// What a vehicle may do on ground that it need not see.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Zone {
    /// Never entered, as land.
    #[default]
    KeepOut,
    /// May be crossed, as sand.
    Skip,
}

/// The water to survey, and the zones in and around it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Area {
    /// The vehicle keeps out of their holes.
    pub polygons: Vec<Polygon>,
    /// Need not be seen, and may be crossed. One that reaches outside the polygons is a channel between them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skip_zones: Vec<Polygon>,
    /// Never entered, whatever else they overlap.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub keep_out_zones: Vec<Polygon>,
    /// What lies outside the polygons and the zones.
    #[serde(default)]
    pub outside: Zone,
}

impl Area {
    /// Keeps out of the holes and the outside.
    pub fn of(polygons: Vec<Polygon>) -> Self {
        Self { polygons, ..Self::default() }
    }

    pub fn bounds(&self) -> Option<Bounds> {
        Bounds::around(self.polygons.iter().flat_map(|polygon| polygon.outline.iter().copied()))
    }
}

/// A box in degrees. `east` is never less than `west`, so one of them may lie past the 180th meridian.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Bounds {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
}

impl Bounds {
    /// The box around some places, or `None` when there are none.
    pub fn around(places: impl IntoIterator<Item = LatLon>) -> Option<Self> {
        let mut places = places.into_iter();
        let LatLon { lat, lon } = places.next()?;
        Some(places.fold(Self { west: lon, south: lat, east: lon, north: lat }, Self::including))
    }

    /// This box, grown the short way round to hold `place`.
    pub fn including(self, place: LatLon) -> Self {
        let LatLon { lat, lon } = place.unwrapped_near(self.centre().lon);
        Self {
            west: self.west.min(lon),
            south: self.south.min(lat),
            east: self.east.max(lon),
            north: self.north.max(lat),
        }
    }

    pub fn centre(self) -> LatLon {
        LatLon::new((self.south + self.north) / 2.0, (self.west + self.east) / 2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_take_the_short_way_across_the_180th_meridian() {
        let bounds = Bounds::around([LatLon::new(-17.0, 179.5), LatLon::new(-16.0, -179.5)]).unwrap();
        assert_eq!(bounds, Bounds { west: 179.5, south: -17.0, east: 180.5, north: -16.0 });
    }

    #[test]
    fn a_position_that_is_not_a_number_is_not_on_earth() {
        assert!(!LatLon::new(f64::NAN, 0.0).is_on_earth());
        assert!(!LatLon::new(91.0, 0.0).is_on_earth());
        assert!(LatLon::new(-17.0, 190.0).is_on_earth());
    }
}
