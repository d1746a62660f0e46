//! What the cameras have seen of the seabed.

mod footprint;

pub use footprint::footprint;
