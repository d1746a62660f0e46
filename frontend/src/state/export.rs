//! Saving the mosaic as a file. It goes on while other panels are open.

use leptos::{prelude::*, task::spawn_local};
use web_sys::AbortController;

use super::{missions::Missions, scene::Scene, stored::stored, workspace::Workspace};
use crate::{api, browser, model::plan_form::number};

#[derive(Clone, Copy, PartialEq)]
pub struct Format {
    pub label: &'static str,
    in_api: &'static str,
    extension: &'static str,
}

pub const FORMATS: [Format; 3] = [
    Format { label: "GeoTIFF", in_api: "geotiff", extension: "tif" },
    Format { label: "PNG", in_api: "png", extension: "png" },
    Format { label: "MBTiles", in_api: "mbtiles", extension: "mbtiles" },
];

#[derive(Clone, Copy)]
pub struct Export {
    /// As typed. Empty leaves it to the station.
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
        let problem = self.workspace.problem;
        let (Some(subject), Ok(request)) = (self.scene.subject.get_untracked(), AbortController::new()) else { return };
        let typed = self.pixel_size_m.get_untracked();
        let resolution_m = match (!typed.trim().is_empty()).then(|| number("Pixel size", &typed)).transpose() {
            Ok(resolution_m) => resolution_m,
            Err(refusal) => return problem.set(Some(refusal)),
        };
        let name = untrack(|| self.missions.find(&subject.mission)).map_or("Mosaic".into(), |mission| mission.name);
        let cancelled = request.signal();
        self.request.set_value(Some(request));
        self.under_way.set(Some(format));
        problem.set(None);
        spawn_local(async move {
            let answer = api::mosaic::export(&subject.mission, format.in_api, resolution_m, &cancelled).await;
            if cancelled.aborted() {
                return;
            }
            self.under_way.set(None);
            let saved =
                answer.map_err(|failure| failure.error.replace("`resolution_m`", "Pixel size")).and_then(|file| {
                    browser::save(&format!("{name}.{}", format.extension), &file)
                        .map_err(|_| "The browser would not save the file.".to_owned())
                });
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
