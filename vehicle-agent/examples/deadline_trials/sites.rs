//! The floor plans and the harbour that the trials run in.

use std::path::Path;

use anyhow::Context;
use image::{GrayImage, Luma};
use leadline_agent::drivers::simulator::SimulatorConfig;
use leadline_formats::geojson::read_area;
use leadline_planning::{Point, Vector, geodesy::LocalFrame, geometry::EdgeGrid, seen::ground_to_see};

/// With their metres to a pixel. `simple_rooms` states none, and is taken as 20 m wide.
const PLANS: [(&str, f64); 12] = [
    ("ipa/Freiburg52_scan_furnitures", 0.05),
    ("ipa/Freiburg79_scan_furnitures", 0.05),
    ("ipa/lab_intel_furnitures", 0.05),
    ("ipa/lab_ipa_furnitures", 0.05),
    ("ipa/Freiburg52_scan", 0.05),
    ("ipa/Freiburg79_scan", 0.05),
    ("ipa/lab_intel", 0.05),
    ("ipa/lab_ipa", 0.05),
    ("stage/autolab", 20.0 / 809.0),
    ("stage/cave", 16.0 / 500.0),
    ("stage/hospital_section", 40.0 / 1086.0),
    ("stage/simple_rooms", 0.05),
];
const HARBOUR: &str = "coasts/woods_hole";
/// A square of it that one battery can cover.
const HARBOUR_PIXELS: u32 = 600;
const HARBOUR_M_PX: f64 = 0.4;

pub struct Site {
    pub name: &'static str,
    pub simulator: SimulatorConfig,
    pub footprint_m: f64,
    pub hull_radius_m: f64,
}

/// The harbour's picture is written into `scratch`.
pub fn sites(geometry: &Path, scratch: &Path) -> anyhow::Result<Vec<Site>> {
    let plans = PLANS.map(|(name, scale_m_px)| Site {
        name,
        simulator: SimulatorConfig::among_walls(geometry.join(format!("{name}.png")), scale_m_px),
        footprint_m: 0.5,
        hull_radius_m: 0.2,
    });
    let picture = scratch.join("harbour.png");
    harbour(&geometry.join(format!("{HARBOUR}.geojson")))?.save(&picture)?;
    let simulator = SimulatorConfig {
        cruise_speed_m_s: 1.5,
        turn_radius_m: 2.0,
        ..SimulatorConfig::among_walls(picture, HARBOUR_M_PX)
    };
    Ok(plans.into_iter().chain([Site { name: HARBOUR, simulator, footprint_m: 6.0, hull_radius_m: 0.8 }]).collect())
}

/// The square that holds the most corners of the shoreline.
fn harbour(file: &Path) -> anyhow::Result<GrayImage> {
    let bytes = std::fs::read(file).with_context(|| format!("Cannot read {}", file.display()))?;
    let area = read_area(&file.to_string_lossy(), &bytes)?.to_area()?;
    let water = ground_to_see(&area, &LocalFrame::new(area.bounds().context("The coast is empty")?.centre()));
    let half_m = f64::from(HARBOUR_PIXELS) * HARBOUR_M_PX / 2.0;
    let corners = |middle: &Point| water.points().filter(|corner| (corner - middle).amax() < half_m).count();
    let top_left = water.points().max_by_key(corners).context("The coast is empty")? + Vector::new(-half_m, half_m);
    let shore = EdgeGrid::new(water.edges());
    Ok(GrayImage::from_fn(HARBOUR_PIXELS, HARBOUR_PIXELS, |column, row| {
        let at = top_left + Vector::new(f64::from(column) + 0.5, -f64::from(row) - 0.5) * HARBOUR_M_PX;
        Luma([if shore.contains(at) { 255 } else { 0 }])
    }))
}
