//! Decoding camera frames and laying them on the map.
