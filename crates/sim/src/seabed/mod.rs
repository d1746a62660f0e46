//! What lies under the boat.

mod patch;
mod picture;
mod reef;

pub(crate) use patch::Patch;
pub use picture::Picture;
pub use reef::{Reef, Trial};

use crate::Point;

pub enum Seabed {
    Picture(Picture),
    Reef(Reef),
}

impl Seabed {
    /// From the surface.
    pub fn depth_m(&self, at: Point) -> f64 {
        match self {
            Self::Picture(picture) => picture.depth_m(),
            Self::Reef(reef) => reef.depth_m(at),
        }
    }

    /// The look of the ground between two corners, in enough detail for pixels of `pixel_m`.
    pub(crate) fn patch(&self, south_west: Point, north_east: Point, pixel_m: f64, time_s: f64) -> Patch {
        match self {
            Self::Picture(picture) => picture.patch(south_west, north_east, pixel_m),
            Self::Reef(reef) => reef.patch(south_west, north_east, time_s),
        }
    }
}
