//! Areas, routes and tracks, packed into flat arrays for the bridge.

use std::sync::Arc;

use leadline_protocol::{LatLon, Leg, Plan, Polygon, UnixMs};
use leptos::prelude::*;

use super::redraw;
use crate::{
    bridge::MapView,
    model::drawing::{RingKind, parts},
    state::{App, draft::Tool, workspace::Layer},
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

/// The rings of some polygons, and the [`RingKind`] of each.
fn rings<'a>(polygons: impl Iterator<Item = (RingKind, &'a Polygon)>) -> (Lines, Vec<u8>) {
    let (mut lines, mut kinds) = (Lines::default(), Vec::new());
    for (kind, polygon) in polygons {
        for (index, ring) in std::iter::once(&polygon.outline).chain(&polygon.holes).enumerate() {
            lines.push(ring.iter().copied());
            kinds.push(if index == 0 { kind } else { RingKind::Hole } as u8);
        }
    }
    (lines, kinds)
}

/// The plan that has not been sent: the draft's, or a follow-up.
fn preview(app: App) -> Option<Arc<Plan>> {
    if app.is_planning() { app.planner.plan() } else { app.follow_ups.plan() }
}

fn set_route(map: &MapView, role: &str, plan: Option<&Plan>) {
    let waypoints = plan.map_or(&[][..], |plan| &plan.waypoints);
    let lon_lat = waypoints.iter().flat_map(|waypoint| [waypoint.lon, waypoint.lat]).collect();
    map.set_route(role, lon_lat, waypoints.iter().map(|waypoint| u8::from(waypoint.leg == Leg::Transit)).collect());
}

pub fn keep(app: App, map: &MapView) {
    // Two routes over the same water cannot be read, so the held one gives way to one that is not yet sent.
    let previewing =
        Memo::new(move |_| app.is_planning() && app.draft.can_be_planned() || app.follow_ups.plan().is_some());
    keep_held_plan(app, map, previewing);
    keep_patches(app, map, previewing);
    keep_sweep(app, map, previewing);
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

/// The ground that the plan on show marks out.
fn keep_patches(app: App, map: &MapView, previewing: Memo<bool>) {
    let keep = |role: &'static str, layer: Layer, polygons: fn(&Plan) -> &[Polygon]| {
        let shown = Memo::new(move |_| app.workspace.shows(layer) || layer == Layer::Plan && previewing.get());
        redraw(map, move |map| {
            let plan =
                shown.get().then(|| if previewing.get() { preview(app) } else { app.scene.plan.get() }).flatten();
            let polygons = plan.as_deref().map(polygons).unwrap_or_default();
            let (lines, kinds) = rings(polygons.iter().map(|polygon| (RingKind::Outline, polygon)));
            map.set_patches(role, lines.lon_lat, lines.ends, kinds);
        });
    };
    // In a search that ground is the vehicle's region, which is drawn with the fleet's.
    keep("only", Layer::Plan, |plan| plan.search.as_ref().map_or(&plan.only, |search| &search.ground));
    keep("unseen", Layer::Plan, |plan| &plan.unseen);
    keep("cells", Layer::Cells, |plan| &plan.cells);
}

/// A sweep's rectangles, and the ground that it has left.
fn keep_sweep(App { sweeps, workspace, .. }: App, map: &MapView, previewing: Memo<bool>) {
    let rectangles = Memo::new(move |_| {
        let shown = workspace.shows(Layer::Rectangles) && !previewing.get();
        sweeps.now.read().as_ref().filter(|_| shown).map(|now| now.rectangles.clone()).unwrap_or_default()
    });
    redraw(map, move |map| {
        let rectangles = rectangles.read();
        let (now, next) = rectangles.split_at(rectangles.len().min(1));
        for (role, outlines) in [("rectangle", now), ("rectangle-next", next)] {
            let mut lines = Lines::default();
            outlines.iter().for_each(|outline| lines.push(outline.iter().copied()));
            map.set_patches(role, lines.lon_lat, lines.ends, vec![RingKind::Outline as u8; outlines.len()]);
        }
    });
    redraw(map, move |map| {
        let remaining = sweeps.remaining.get().and_then(Result::ok).filter(|_| !previewing.get());
        let polygons = remaining.iter().flat_map(|remaining| &remaining.polygons);
        let (lines, kinds) = rings(polygons.map(|polygon| (RingKind::Outline, polygon)));
        map.set_patches("remaining", lines.lon_lat, lines.ends, kinds);
    });
}

fn keep_held_plan(app: App, map: &MapView, previewing: Memo<bool>) {
    let shown = Memo::new(move |_| app.workspace.shows(Layer::Plan));
    let drafting = Memo::new(move |_| app.is_planning() && app.draft.can_be_planned());
    redraw(map, move |map| {
        let plan = app.scene.plan.get().filter(|_| shown.get());
        let (lines, kinds) = rings(plan.iter().flat_map(|plan| parts(&plan.area)));
        map.set_held_area(lines.lon_lat, lines.ends, kinds, drafting.get());
    });
    let route_shown = Memo::new(move |_| shown.get() && !previewing.get());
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
        () if app.workspace.tool.get().is_some() => "shown",
        () if draft.tool.get() == Some(Tool::Erase) => "erase",
        () if draft.tool.get().is_some() => "shown",
        () => "reshape",
    });
    redraw(map, move |map| {
        let (lines, kinds) = rings(parts(&draft.area.read()));
        map.set_drawn_area(lines.lon_lat, lines.ends, kinds, mode.get());
    });
    redraw(map, move |map| {
        let drawing = draft.drawing.read();
        let points = drawing.sketch.iter().filter(|_| app.is_planning()).flat_map(|sketch| &sketch.points);
        map.set_sketch(points.flat_map(|place| [place.lon, place.lat]).collect());
    });
    redraw(map, move |map| {
        // An imported route that is refused must still be seen, to show why.
        let imported = || app.is_planning().then(|| Arc::new(Plan { waypoints: draft.route.get(), ..Plan::default() }));
        set_route(map, "preview", preview(app).or_else(imported).as_deref());
    });
}
