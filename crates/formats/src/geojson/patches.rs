//! Named polygons, for another program to show or for Leadline to read as an area.

use serde_json::json;

use super::{
    Shape,
    plan::{DEGREE_DECIMALS, polygon_feature},
};

/// A polygon in longitude and latitude.
#[derive(Debug, Clone, PartialEq)]
pub struct Patch {
    pub name: String,
    pub area_m2: f64,
    pub shape: Shape,
}

/// The text of a file with one feature to a line.
pub fn write_patches(patches: &[Patch]) -> String {
    let feature = |patch: &Patch| {
        let properties = json!({"name": patch.name, "area_m2": (patch.area_m2 * 100.0).round() / 100.0});
        polygon_feature(&properties, std::slice::from_ref(&patch.shape), DEGREE_DECIMALS)
    };
    let features: Vec<String> = patches.iter().filter_map(feature).collect();
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n"))
}
