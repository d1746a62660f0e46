//! Geodesy and coverage planning. Nothing here reads a file or a clock.

pub mod amax;
pub mod bathymetry;
pub mod charting;
pub mod coverage;
mod error;
pub mod fleet;
pub mod geodesy;
pub mod geometry;
pub mod grid;
pub mod navigation;
pub mod seen;
pub mod slam;
mod survey;

pub use error::PlanError;
pub use survey::plan_survey;

/// Metres east (`x`) and north (`y`) of some origin.
pub type Point = nalgebra::Point2<f64>;
/// Metres, or metres per second, east (`x`) and north (`y`).
pub type Vector = nalgebra::Vector2<f64>;
