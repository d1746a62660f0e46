//! A simulated sea, seabed, hulls and sensors.
//!
//! Nothing here reads a file or a clock, or knows what steers. The same seed and demands give the same run.

pub mod camera;
pub mod dvl;
pub mod hull;
mod noise;
pub mod objects;
pub mod odometry;
pub mod ranger;
pub mod sea;
pub mod seabed;
pub mod sensors;
mod vessel;
pub mod walls;

pub use vessel::Vessel;

/// Metres east (`x`) and north (`y`) of the seabed's origin.
pub type Point = nalgebra::Point2<f64>;
/// Metres, or metres per second, east (`x`) and north (`y`).
pub type Vector = nalgebra::Vector2<f64>;

/// The unit vectors ahead and to starboard, for a heading clockwise from north.
fn body_axes(heading_rad: f64) -> (Vector, Vector) {
    let (sin, cos) = heading_rad.sin_cos();
    (Vector::new(sin, cos), Vector::new(cos, -sin))
}
