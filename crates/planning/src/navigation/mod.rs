//! Getting from one place to another without leaving free water.

mod chart;
mod dubins;
mod passage;
mod roadmap;
mod water;

pub use chart::{Chart, Errand};
pub use dubins::{Dubins, Pose};
pub use water::Water;
