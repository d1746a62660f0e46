//! Why a simulator cannot be set up.

use std::{ops::RangeInclusive, path::PathBuf};

use leadline_planning::Point;

#[derive(Debug, thiserror::Error)]
pub enum SimulatorError {
    #[error("The simulator needs {what} to be from {} to {} {unit}, and it is {value}.", range.start(), range.end())]
    OutOfRange { what: &'static str, value: f64, range: RangeInclusive<f64>, unit: &'static str },
    #[error("Cannot use {} as the seabed: {cause}", file.display())]
    Seabed { file: PathBuf, cause: String },
    #[error("Cannot use {} as an object: {cause}", file.display())]
    Object { file: PathBuf, cause: String },
    #[error("Cannot use {} as the walls: {cause}", file.display())]
    Walls { file: PathBuf, cause: String },
    #[error(
        "The hull is {length_m} m long, and fits nowhere among the walls, which span {:.2} by {:.2} m. Check the scale.",
        size_m[0], size_m[1]
    )]
    NoRoom { length_m: f64, size_m: [f64; 2] },
    #[error(
        "The start at {:.2},{:.2} is in a wall, outside the picture, or too near a wall for a hull {length_m} m long. The \
         picture spans {:.1} by {:.1} m from its lower left corner, and {:.2},{:.2} is clear.",
        start_m[0], start_m[1], size_m[0], size_m[1], clear.x, clear.y
    )]
    StartInWall { start_m: [f64; 2], length_m: f64, size_m: [f64; 2], clear: Point },
}
