//! Where to go next, by what is new: Girdhar et al. (2011) and Girdhar and Dudek (2014).
//!
//! A [`Walk`] steps from cell to cell of the ground, and may be drawn by the topic perplexity that a [`Curiosity`] gives
//! each cell of a map. A [`Gaze`] scores the cells of a camera's frames, and [`Surprise`] compares parts of a frame with a summary.

mod gaze;
mod perplexity;
mod surprise;
mod walk;

pub use gaze::{Gaze, Scored, Sight, middles};
pub use perplexity::Curiosity;
pub use surprise::{Surprise, Turn};
pub use walk::{Cell, SIDES, Walk};
