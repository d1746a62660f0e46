//! The station's tile layers.

use leadline_protocol::UnixMs;
use leptos::prelude::*;

use super::redraw;
use crate::{
    api,
    bridge::MapView,
    state::{App, latest::keep_up, workspace::Layer},
};

const REFRESH_MS: i32 = 700;

/// The layers are listed from the top down, each with what its tiles depend on.
pub fn keep(app: App, map: &MapView) {
    let App { scene, replay, mosaic, depths, .. } = app;
    let seen = move || (scene.imagery_revision.get(), mosaic.revision.get());
    keep_layer(app, map, (0, Layer::Coverage, "coverage"), Signal::derive(move || replay.at_ms()), seen);
    // Always whole, like the grid that gives its scale.
    keep_layer(app, map, (1, Layer::Bathymetry, "bathymetry"), Signal::stored(None), move || depths.grid.get());
    keep_layer(app, map, (2, Layer::Mosaic, "mosaic"), mosaic.until_ms.into(), move || mosaic.revision.get());
}

fn keep_layer<Content: Clone + PartialEq + Send + Sync + 'static>(
    App { scene, workspace, .. }: App,
    map: &MapView,
    (depth, layer, name): (usize, Layer, &'static str),
    until_ms: Signal<Option<UnixMs>>,
    content: impl Fn() -> Content + Send + Sync + 'static,
) {
    let revision = RwSignal::new(0);
    keep_up(
        // The map rests while the 3-D view covers it.
        move || Some((scene.wanted().filter(|_| !workspace.in_3d.get())?, until_ms.get(), content())),
        REFRESH_MS,
        move |_| async move { revision.update(|revision| *revision += 1) },
    );
    redraw(map, move |map| {
        let query = api::time_query("until_ms", until_ms.get_untracked());
        let shown = scene.subject.get().filter(|_| workspace.shows(layer));
        let path = shown.map(|subject| api::tiles_path(&subject.mission, name)).unwrap_or_default();
        map.set_tiles(name, depth, &format!("{path} {}", query.is_empty()), &path, &query, revision.get());
    });
}
