//! Saving the mosaic, the habitat map, the chart, what remains or the sightings as a file. It goes on while other panels are open.

use leadline_protocol::UnixMs;
use leptos::{prelude::*, task::spawn_local};
use web_sys::AbortController;

use super::{missions::Missions, scene::Scene, stored::stored, workspace::Workspace};
use crate::{api, browser, model::plan_form::number};

#[derive(Clone, Copy, PartialEq)]
pub struct Format {
    pub label: &'static str,
    route: &'static str,
    /// Follows the mission's name in the file's. Empty keeps the station's name for the file.
    ending: &'static str,
}

pub const MOSAIC_FORMATS: [Format; 3] = [
    Format { label: "GeoTIFF", route: "mosaic/export?format=geotiff", ending: ".tif" },
    Format { label: "PNG", route: "mosaic/export?format=png", ending: ".png" },
    Format { label: "MBTiles", route: "mosaic/export?format=mbtiles", ending: ".mbtiles" },
];

pub const HABITAT_FORMATS: [Format; 3] = [
    Format { label: "GeoTIFF", route: "habitats/export?format=geotiff", ending: " habitats.tif" },
    Format { label: "Cells CSV", route: "habitats/export?format=csv", ending: " habitat cells.csv" },
    Format { label: "Topics CSV", route: "habitats/export?format=csv&table=topics", ending: " habitat topics.csv" },
];

pub const CHART_FORMATS: [Format; 2] = [
    Format { label: "GeoJSON", route: "chart?format=geojson", ending: " chart.geojson" },
    // The station's name gives the picture's scale and place.
    Format { label: "PNG", route: "chart?format=png", ending: "" },
];

pub const SIGHTING_FORMATS: [Format; 2] = [
    Format { label: "CSV", route: "sightings?format=csv", ending: " sightings.csv" },
    Format { label: "GeoJSON", route: "sightings?format=geojson", ending: " sightings.geojson" },
];

pub const REMAINING_FORMAT: Format =
    Format { label: "GeoJSON", route: "remaining?format=geojson", ending: " remaining.geojson" };

#[derive(Clone, Copy)]
pub struct Export {
    /// Of the mosaic, as typed. Empty leaves it to the station.
    pub pixel_size_m: RwSignal<String>,
    pub under_way: RwSignal<Option<Format>>,
    request: StoredValue<Option<AbortController>, LocalStorage>,
    scene: Scene,
    missions: Missions,
    workspace: Workspace,
}

impl Export {
    pub fn new(scene: Scene, missions: Missions, workspace: Workspace) -> Self {
        let (pixel_size_m, request) = (stored("export_pixel_size", String::new()), StoredValue::new_local(None));
        Self { pixel_size_m, under_way: RwSignal::new(None), request, scene, missions, workspace }
    }

    pub fn start(self, format: Format) {
        self.start_until(format, None);
    }

    /// Of the mission up to a moment, for a format that allows it.
    pub fn start_until(self, format: Format, until_ms: Option<UnixMs>) {
        let problem = self.workspace.problem;
        let (Some(subject), Ok(request)) = (self.scene.subject.get_untracked(), AbortController::new()) else { return };
        let typed = self.pixel_size_m.get_untracked();
        let is_sized = MOSAIC_FORMATS.contains(&format) && !typed.trim().is_empty();
        let route = match is_sized.then(|| number("Pixel size", &typed)).transpose() {
            Ok(Some(metres)) => format!("{}&resolution_m={metres}", format.route),
            Ok(None) => format.route.to_owned() + &api::and_until(until_ms),
            Err(refusal) => return problem.set(Some(refusal)),
        };
        let name = untrack(|| self.missions.find(&subject.mission)).map_or("Mission".into(), |mission| mission.name);
        let cancelled = request.signal();
        self.request.set_value(Some(request));
        self.under_way.set(Some(format));
        problem.set(None);
        spawn_local(async move {
            let answer = api::export(&subject.mission, &route, &cancelled).await;
            if cancelled.aborted() {
                return;
            }
            self.under_way.set(None);
            let saved = answer.map_err(|failure| failure.error.replace("`resolution_m`", "Pixel size")).and_then(
                |(file, given_name)| {
                    let given_name = given_name.filter(|_| format.ending.is_empty());
                    browser::save(&given_name.unwrap_or_else(|| format!("{name}{}", format.ending)), &file)
                        .map_err(|_| "The browser would not save the file.".to_owned())
                },
            );
            problem.set(saved.err());
        });
    }

    pub fn cancel(self) {
        if let Some(request) = self.request.get_value() {
            request.abort();
        }
        self.under_way.set(None);
    }
}
