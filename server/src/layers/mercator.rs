//! Web Mercator, as a unit square with `x` from 180 degrees west and `y` down from the north, and its tiles.

use std::f64::consts::TAU;

use leadline_planning::{Point, Vector};
use leadline_protocol::{Bounds, LatLon};
use leadline_vision::mosaic::Window;

pub const TILE_PX: u32 = 256;
/// Pixels of 0.6 mm at the equator.
pub const MAX_ZOOM: u32 = 28;

/// A tile that exists.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TileAddress {
    zoom: u32,
    x: u32,
    y: u32,
}

impl TileAddress {
    /// From the parts of a path. The error is a sentence.
    pub fn parse(z: &str, x: &str, y: &str) -> Result<Self, String> {
        let number = |name: &str, text: &str, most: u32| {
            let number = text.parse().ok().filter(|&number| number <= most);
            number.ok_or_else(|| format!("The tile's {name} is {text:?}. Give a whole number from 0 to {most}."))
        };
        let zoom = number("z", z, MAX_ZOOM)?;
        let last = (1_u32 << zoom) - 1;
        Ok(Self { zoom, x: number("x", x, last)?, y: number("y", y, last)? })
    }

    /// The zoom, the column and the row.
    pub fn numbers(self) -> [u32; 3] {
        [self.zoom, self.x, self.y]
    }

    pub(super) fn side(self) -> f64 {
        1.0 / f64::from(1_u32 << self.zoom)
    }

    pub(super) fn window(self) -> Window {
        Window {
            origin: Point::new(self.x.into(), self.y.into()) * self.side(),
            pixel: Vector::repeat(self.side() / f64::from(TILE_PX)),
            width_px: TILE_PX,
            height_px: TILE_PX,
        }
    }
}

/// A longitude past the 180th meridian gives an `x` outside the square.
pub fn project(place: LatLon) -> Point {
    Point::new(0.5 + place.lon / 360.0, 0.5 - place.lat.to_radians().tan().asinh() / TAU)
}

/// The box between a north-west and a south-east corner.
pub fn bounds(low: Point, high: Point) -> Bounds {
    let (north_west, south_east) = (unproject(low), unproject(high));
    Bounds { west: north_west.lon, south: south_east.lat, east: south_east.lon, north: north_west.lat }
}

pub fn unproject(point: Point) -> LatLon {
    LatLon::new(((0.5 - point.y) * TAU).sinh().atan().to_degrees(), (point.x - 0.5) * 360.0)
}
