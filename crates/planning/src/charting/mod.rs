//! From an occupancy grid to a chart that can be planned in, and to the ground that a footprint has left.

mod blocks;
mod mask;
mod remaining;
mod water;

pub use blocks::Blocks;
pub use mask::Mask;
pub use remaining::{Pass, remaining};
pub use water::mapped_water;
