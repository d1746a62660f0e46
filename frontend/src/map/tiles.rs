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
/// From further off a harbour is one solid pixel, which would fill the map while nearer tiles load.
const OCCUPANCY_WITHIN_DEG: f64 = 0.5;

/// The layers are listed from the top down, each with what its tiles depend on.
pub fn keep(app: App, map: &MapView) {
    let App { scene, replay, mosaic, depths, habitats, sweeps, .. } = app;
    let seen = move || (scene.imagery_revision.get(), mosaic.revision.get());
    let (moment, plain) = (Signal::derive(move || replay.at_ms()), Signal::stored(None));
    let modelled = move || habitats.revision.get();
    let only = Signal::derive(move || habitats.only.get().map(|topic| format!("topic={topic}")));
    keep_layer(app, map, (0, Layer::Coverage, "coverage"), (moment, plain), seen);
    keep_layer(app, map, (1, Layer::Occupancy, "occupancy"), (moment, plain), move || sweeps.scans_taken.get());
    keep_layer(app, map, (2, Layer::Perplexity, "perplexity"), (moment, plain), modelled);
    keep_layer(app, map, (3, Layer::Habitats, "habitats"), (moment, only), modelled);
    // Always whole, like the grid that gives its scale.
    keep_layer(app, map, (4, Layer::Bathymetry, "bathymetry"), (Signal::stored(None), plain), move || {
        depths.grid.get()
    });
    keep_layer(app, map, (5, Layer::Mosaic, "mosaic"), (mosaic.until_ms.into(), plain), move || mosaic.revision.get());
}

/// `option` is a further key and value of the tiles' query.
fn keep_layer<Content: Clone + PartialEq + Send + Sync + 'static>(
    App { scene, workspace, sweeps, .. }: App,
    map: &MapView,
    (depth, layer, name): (usize, Layer, &'static str),
    (until_ms, option): (Signal<Option<UnixMs>>, Signal<Option<String>>),
    content: impl Fn() -> Content + Send + Sync + 'static,
) {
    let revision = RwSignal::new(0);
    keep_up(
        // The map rests while the 3-D view covers it.
        move || Some((scene.wanted().filter(|_| !workspace.in_3d.get())?, until_ms.get(), content())),
        REFRESH_MS,
        move |_| async move { revision.update(|revision| *revision += 1) },
    );
    let has_content = Memo::new(move |_| {
        let is_near = || workspace.view.get().is_some_and(|view| view.north - view.south < OCCUPANCY_WITHIN_DEG);
        layer != Layer::Occupancy || sweeps.has_scans.get() && is_near()
    });
    redraw(map, move |map| {
        let (until_ms, option) = (until_ms.get_untracked(), option.get());
        let mut query = api::time_query("until_ms", until_ms);
        if let Some(option) = &option {
            query = format!("{query}{}{option}", if query.is_empty() { '?' } else { '&' });
        }
        let shown = scene.subject.get().filter(|_| workspace.shows(layer) && has_content.get());
        let path = shown.map(|subject| api::tiles_path(&subject.mission, name)).unwrap_or_default();
        map.set_tiles(name, depth, &format!("{path} {} {option:?}", until_ms.is_none()), &path, &query, revision.get());
    });
}
