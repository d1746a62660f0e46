//! Geodesy and coverage planning. Nothing here reads a file or a clock.

pub mod geodesy;
pub mod seen;

/// Metres east (`x`) and north (`y`) of some origin.
pub type Point = nalgebra::Point2<f64>;
/// Metres, or metres per second, east (`x`) and north (`y`).
pub type Vector = nalgebra::Vector2<f64>;
