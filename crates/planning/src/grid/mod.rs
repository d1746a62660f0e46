//! Mapping what a range sensor sees, and finding ways through it.

mod detour;
mod dstar;
mod occupancy;

pub use detour::Detour;
pub use dstar::{DStar, Square};
pub use occupancy::{Cell, Occupancy, OccupancyGrid, beams};
