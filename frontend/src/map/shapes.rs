//! Areas, routes and tracks, packed into flat arrays for the bridge.

use leadline_protocol::{Area, LatLon, Leg, Plan, UnixMs};
use leptos::prelude::*;

use super::redraw;
use crate::{
    bridge::MapView,
    state::{App, workspace::Layer},
};

#[derive(Default)]
struct Lines {
    lon_lat: Vec<f64>,
    ends: Vec<u32>,
}

impl Lines {
    fn push(&mut self, line: impl Iterator<Item = LatLon>) {
        self.lon_lat.extend(line.flat_map(|place| [place.lon, place.lat]));
        self.ends.push(self.lon_lat.len() as u32 / 2);
    }
}

/// An area's rings, and which of them are holes.
fn rings(area: Option<&Area>) -> (Lines, Vec<u8>) {
    let (mut lines, mut is_hole) = (Lines::default(), Vec::new());
    for polygon in area.iter().flat_map(|area| &area.polygons) {
        for (index, ring) in std::iter::once(&polygon.outline).chain(&polygon.holes).enumerate() {
            lines.push(ring.iter().copied());
            is_hole.push(u8::from(index > 0));
        }
    }
    (lines, is_hole)
}

fn set_route(map: &MapView, role: &str, plan: Option<&Plan>) {
    let waypoints = plan.map_or(&[][..], |plan| &plan.waypoints);
    let lon_lat = waypoints.iter().flat_map(|waypoint| [waypoint.lon, waypoint.lat]).collect();
    map.set_route(role, lon_lat, waypoints.iter().map(|waypoint| u8::from(waypoint.leg == Leg::Transit)).collect());
}

pub fn keep(app: App, map: &MapView) {
    keep_held_plan(app, map);
    keep_draft(app, map);
    redraw(map, move |map| {
        let mut lines = Lines::default();
        if app.workspace.shows(Layer::Track) {
            let tracks = app.scene.tracks.read();
            for snapshot in app.scene.snapshots.read().iter() {
                let (Some(track), Some(head)) = (tracks.get(&snapshot.vehicle), &snapshot.telemetry) else { continue };
                let past = track.between(UnixMs::MIN, head.stamp.time_ms).iter().filter_map(|(_, then)| then.position);
                lines.push(past.chain(head.telemetry.position));
            }
        }
        map.set_tracks(lines.lon_lat, lines.ends);
    });
}

fn keep_held_plan(app: App, map: &MapView) {
    let shown = Memo::new(move |_| app.workspace.shows(Layer::Plan));
    redraw(map, move |map| {
        let plan = app.scene.plan.get().filter(|_| shown.get());
        let (lines, is_hole) = rings(plan.as_ref().map(|plan| &plan.area));
        map.set_held_area(lines.lon_lat, lines.ends, is_hole);
    });
    // Two routes over the same water cannot be read, so the held one gives way to a draft's.
    let route_shown = Memo::new(move |_| shown.get() && !(app.is_planning() && app.draft.has_area()));
    redraw(map, move |map| set_route(map, "held", app.scene.plan.get().filter(|_| route_shown.get()).as_deref()));
    let reached = Memo::new(move |_| app.scene.reading(|now| now.progress).map_or(0, |at| at.next_waypoint));
    redraw(map, move |map| map.set_reached_waypoint(reached.get().saturating_sub(1)));
}

fn keep_draft(app: App, map: &MapView) {
    let draft = app.draft;
    let mode = Memo::new(move |_| match () {
        () if app.replay.is_open.get() => "hidden",
        () if !app.is_planning() => "idle",
        () if draft.sketching().is_some() || app.workspace.picking_target.get() => "shown",
        () if draft.erasing.get() => "erase",
        () => "reshape",
    });
    redraw(map, move |map| {
        let (lines, is_hole) = rings(Some(&draft.area.read()));
        map.set_drawn_area(lines.lon_lat, lines.ends, is_hole, mode.get());
    });
    redraw(map, move |map| {
        let drawing = draft.drawing.read();
        let points = drawing.sketch.iter().filter(|_| app.is_planning()).flat_map(|sketch| &sketch.points);
        map.set_sketch(points.flat_map(|place| [place.lon, place.lat]).collect());
    });
    redraw(map, move |map| set_route(map, "preview", app.planner.plan().filter(|_| app.is_planning()).as_deref()));
}
