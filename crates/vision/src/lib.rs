//! Decoding camera frames and laying them on the map. Nothing here reads a file or a clock.
//!
//! A [`Placement`] says where a frame lies and knows nothing of its pixels. [`mosaic`] draws placed frames, from their
//! [`Pyramid`]s, and knows nothing of how they were placed.

mod bytes;
pub mod curiosity;
pub mod features;
pub mod habitat;
pub mod lens;
pub mod live;
pub mod mosaic;
pub mod objects;
pub mod picture;
mod placement;
pub mod places;
mod pyramid;
pub mod refine;
pub mod simd;
pub mod summary;
pub mod topics;
mod vignetting;
pub mod words;

pub use placement::Placement;
pub use pyramid::Pyramid;
pub use vignetting::{Falloff, Vignetting};
