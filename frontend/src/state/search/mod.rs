//! Searching: by several vehicles together, for objects, and for a vehicle's own place.

pub mod company;
pub mod library;
pub mod locator;
pub mod orders;
pub mod sightings;

use serde::{Deserialize, Serialize};

/// The pages of the Search panel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum SearchPage {
    Fleet,
    Sightings,
    Objects,
}
