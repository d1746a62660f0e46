//! A mission program and its rehearsal on the map.

use leadline_protocol::LatLon;
use leptos::prelude::*;
use serde::Serialize;

use super::redraw;
use crate::{
    bridge::{MapView, ProgramGesture},
    model::program::{Plane, Point, figures::Figure, grid},
    state::App,
};

/// Its mirror is in frontend/bridge/src/program.ts.
#[derive(Serialize)]
struct Placed {
    look: &'static str,
    lon_lat: Vec<f64>,
    closed: bool,
    label: Option<String>,
}

fn lon_lat(origin: LatLon, points: &[Point]) -> Vec<f64> {
    points.iter().map(|&point| grid::to_place(origin, point)).flat_map(|place| [place.lon, place.lat]).collect()
}

pub fn keep(App { programs, workspace, .. }: App, map: &MapView) {
    let origin = Memo::new(move |_| programs.shown.read().as_ref().map(|shown| shown.1).unwrap_or_default());
    let show = move |map: &MapView, role: &str, figures: Vec<Figure>| {
        let origin = origin.get();
        let place =
            |Figure { look, points, closed, label }| Placed { look, lon_lat: lon_lat(origin, &points), closed, label };
        let placed: Vec<_> = figures.into_iter().map(place).collect();
        map.set_program(role, &serde_json::to_string(&placed).unwrap_or_default());
    };
    let point = move |place| grid::to_point(origin.get(), place);
    redraw(map, move |map| show(map, "shapes", programs.figures(&Plane::map())));
    redraw(map, move |map| show(map, "rehearsal", programs.rehearsals.figures(&|sample| Some(point(sample.position)))));
    redraw(map, move |map| {
        show(map, "sketch", programs.gestures.sketch_figures(&Plane::map(), || workspace.pointer.get().map(point)));
    });
    redraw(map, move |map| {
        let is_free = workspace.tool.get().is_none() && !workspace.picking_target.get();
        let targets = if is_free { programs.gestures.targets(&Plane::map()) } else { Vec::new() };
        map.set_program_targets(lon_lat(origin.get(), &targets), programs.gestures.can_drag());
    });
}

pub fn click(App { programs, .. }: App, at: LatLon, target: Option<usize>) {
    programs.gestures.click(&Plane::map(), grid::to_point(programs.editor.origin.get(), at), target);
}

pub fn handle(App { programs, .. }: App, gesture: ProgramGesture) {
    let (gestures, origin) = (programs.gestures, programs.editor.origin.get());
    match gesture {
        ProgramGesture::Drag { at, target } => gestures.drag(&Plane::map(), grid::to_point(origin, at), target),
        ProgramGesture::Drop => gestures.drop(),
        ProgramGesture::Remove(target) => gestures.erase(&Plane::map(), target),
    }
}
