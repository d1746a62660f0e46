//! Where the map looks.

use leadline_protocol::{Bounds, LatLon, UnixMs};
use leptos::prelude::*;

use super::redraw;
use crate::{
    bridge::MapView,
    model::drawing::parts,
    state::{App, habitats::Search},
};

pub fn keep(app: App, map: &MapView) {
    let App { workspace, scene, fleet, replay, inspector, habitats, .. } = app;
    redraw(map, move |map| {
        if let Some(Bounds { west, south, east, north }) = workspace.look_at.get() {
            map.fit(west, south, east, north);
        }
    });
    redraw(map, move |map| {
        if let Some(LatLon { lat, lon }) =
            workspace.following.get().then(|| scene.reading(|now| now.position)).flatten()
        {
            map.centre_on(lon, lat);
        }
    });
    redraw(map, move |map| {
        if let Some(LatLon { lat, lon }) = workspace.sought.get() {
            map.centre_on(lon, lat);
        }
    });
    redraw(map, move |map| {
        let has_frames = inspector.frames.read().as_ref().is_some_and(|frames| !frames.is_empty());
        if let Some(LatLon { lat, lon }) =
            inspector.place.get().filter(|_| has_frames && inspector.featured.get().is_none())
        {
            map.uncover(lon, lat);
        }
    });
    Effect::new(move || {
        if let Some(Search { like, found: Some(Ok(patches)) }) = habitats.search.get()
            && !patches.is_empty()
        {
            workspace.following.set(false);
            workspace.look_at.set(Bounds::around(patches.iter().map(|patch| patch.place).chain([like])));
        }
    });

    // The map moves once for each vehicle or replay that the operator turns to, and is theirs from then on.
    let attention = Memo::new(move |_| (fleet.selected_id.get(), replay.mission.get().map(|mission| mission.id)));
    let fitted = StoredValue::new(None);
    Effect::new(move || {
        let attention = Some(attention.get());
        if fitted.get_value() == attention {
            return;
        }
        let subject = scene.subject.get().map(|subject| subject.mission);
        let featured = untrack(|| inspector.featured.get().and(inspector.frame(0)));
        if featured.is_some_and(|it| Some(it.frame.stamp.mission) == subject) {
            return fitted.set_value(attention);
        }
        let loaded = scene.loaded.read().as_ref().map(|mission| mission.id.clone());
        if let Some(bounds) = drawn_bounds(app).or_else(|| (loaded == subject).then(|| mission_bounds(app))?) {
            fitted.set_value(attention);
            workspace.look_at.set(Some(bounds));
        }
    });
}

/// Brings into view the drawing while one is being made, and otherwise the mission.
pub fn fit(app: App) {
    app.workspace.following.set(false);
    app.workspace.look_at.set(drawn_bounds(app).or_else(|| mission_bounds(app)));
}

fn drawn_bounds(app: App) -> Option<Bounds> {
    if let Some(bounds) = app.programs.bounds() {
        return Some(bounds);
    }
    let drawing = app.is_planning().then(|| app.draft.drawing.read())?;
    let outlines = parts(&drawing.area).flat_map(|(_, polygon)| &polygon.outline);
    let drawn = outlines.chain(drawing.sketch.iter().flat_map(|sketch| &sketch.points)).copied();
    let bounds = Bounds::around(drawn.chain(drawing.route.iter().map(|waypoint| waypoint.position())));
    bounds.or_else(|| {
        Bounds::around(app.picker.set.get()?.shapes.iter().flat_map(|it| it.points()).map(|it| it.position()))
    })
}

fn mission_bounds(App { scene, mosaic, .. }: App) -> Option<Bounds> {
    let boxes = [
        scene.loaded.get().and_then(|mission| mission.bounds),
        scene.plan.get().and_then(|at| at.area.bounds()),
        mosaic.summary.read().as_ref().and_then(|summary| summary.bounds),
    ];
    let corners = boxes
        .into_iter()
        .flatten()
        .flat_map(|each| [LatLon::new(each.south, each.west), LatLon::new(each.north, each.east)]);
    let tracks = scene.tracks.read();
    let samples = tracks.values().flat_map(|track| track.between(UnixMs::MIN, UnixMs::MAX));
    Bounds::around(corners.chain(samples.filter_map(|(_, then)| then.position)))
}
