//! Where to go next, by what is new: Girdhar et al. (2011) and Girdhar and Dudek (2014).
//!
//! A [`Walk`] steps from cell to cell of the ground, and may be drawn by the topic perplexity that a [`Curiosity`] gives
//! each cell. [`Surprise`] compares parts of a frame with a summary.

mod perplexity;
mod surprise;
mod walk;

pub use perplexity::Curiosity;
pub use surprise::{Surprise, Turn};
pub use walk::{Cell, SIDES, Walk};
