//! The station's tile layers.

use leptos::prelude::*;

use super::redraw;
use crate::{
    api,
    bridge::MapView,
    state::{App, latest::keep_up, workspace::Layer},
};

/// From the top down, with their names in the API.
const TILE_LAYERS: [(Layer, &str); 2] = [(Layer::Coverage, "coverage"), (Layer::Mosaic, "mosaic")];
const REFRESH_MS: i32 = 700;

pub fn keep(App { scene, replay, workspace, .. }: App, map: &MapView) {
    let revision = RwSignal::new(0);
    keep_up(
        move || Some((scene.wanted()?, replay.at_ms(), scene.imagery_revision.get())),
        REFRESH_MS,
        move |_| async move { revision.update(|revision| *revision += 1) },
    );
    redraw(map, move |map| {
        let subject = scene.subject.get();
        let query = api::time_query("until_ms", untrack(|| replay.at_ms()));
        for (depth, (layer, name)) in TILE_LAYERS.into_iter().enumerate() {
            let shown = subject.as_ref().filter(|_| workspace.shows(layer));
            let path = shown.map(|subject| api::tiles_path(&subject.mission, name)).unwrap_or_default();
            map.set_tiles(name, depth, &format!("{path} {}", query.is_empty()), &path, &query, revision.get());
        }
    });
}
