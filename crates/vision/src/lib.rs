//! Decoding camera frames and laying them on the map. Nothing here reads a file or a clock.

pub mod picture;
