//! Draws placed frames into a raster window, such as a map tile.
//!
//! [`lay_out`] decides from the placements alone which frames show, and where. Only those need decoding, and a
//! [`Canvas`] takes them one at a time, so neither time nor memory grows with the frames that are hidden.

mod canvas;
mod layout;
pub(crate) mod lighting;

pub use canvas::Canvas;
pub use layout::{Patch, lay_out, lay_out_clear_first};
pub use lighting::Lighting;
use nalgebra::{Point2, Vector2};

/// A rectangle of ground, as pixels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    /// The ground at the outer corner of the top left pixel.
    pub origin: Point2<f64>,
    /// The ground from one column, and from one row, to the next. `y` is negative where the ground's `y` is north.
    pub pixel: Vector2<f64>,
    pub width_px: u32,
    pub height_px: u32,
}

impl Window {
    fn pixels(&self) -> usize {
        self.width_px as usize * self.height_px as usize
    }
}
