//! Getting from one place to another without leaving free water.

mod dubins;
mod passage;
mod roadmap;
mod water;

pub use dubins::{Dubins, Pose};
pub use water::Water;
