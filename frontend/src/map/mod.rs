//! Keeps the map in step with the state, and turns gestures on it into changes of state.

mod annotations;
mod base_maps;
mod fleet;
mod markers;
mod program;
mod shapes;
mod tiles;
mod viewpoint;

use leadline_protocol::Action;
use leptos::prelude::*;
pub use viewpoint::fit;
use wasm_bindgen::prelude::Closure;
use web_sys::HtmlElement;

use crate::{
    bridge::{MapEvent, MapView},
    state::{App, workspace::MapTool},
};

pub fn mount(app: App, target: &HtmlElement, scale_target: &HtmlElement) -> MapView {
    let on_event = Closure::<dyn Fn(String)>::new(move |json: String| match serde_json::from_str(&json) {
        Ok(event) => untrack(|| handle(app, event)),
        Err(cause) => leptos::logging::error!("The map sent {json}: {cause}"),
    });
    let map = MapView::new(target, scale_target, &on_event.into_js_value());
    shapes::keep(app, &map);
    annotations::keep(app, &map);
    program::keep(app, &map);
    fleet::keep(app, &map);
    markers::keep(app, &map);
    tiles::keep(app, &map);
    base_maps::keep(app, &map);
    viewpoint::keep(app, &map);
    redraw(&map, move |map| map.set_graticule_parts(app.workspace.position_format.get() as u8 + 1));
    redraw(&map, move |map| app.workspace.night.with(|_| map.restyle()));
    map
}

/// Runs `draw` now, and whenever a signal that it read changes.
fn redraw(map: &MapView, draw: impl Fn(&MapView) + 'static) {
    let map = map.clone();
    Effect::new(move || draw(&map));
}

fn handle(app: App, event: MapEvent) {
    let App { workspace, draft, commands, mosaic, inspector, sightings, planner, .. } = app;
    let tool = workspace.tool.get();
    match event {
        MapEvent::Click { at, .. } if workspace.picking_target.get() => {
            let is_home = workspace.picking_home.get();
            workspace.picking_target.set(false);
            commands.send(if is_home { Action::SetHome { home: Some(at) } } else { Action::GoTo { target: at } });
        }
        MapEvent::Click { at, .. } if tool == Some(MapTool::Measure) => workspace.measure(at),
        MapEvent::Click { at, .. } if tool == Some(MapTool::Muster) => {
            workspace.tool.set(None);
            planner.search_form.write().muster = Some(at);
        }
        MapEvent::Click { at, corner: None, .. }
            if app.is_planning()
                && draft.sketching().is_none()
                && draft.tool.get().is_none()
                && app.picker.click(at) => {}
        MapEvent::Click { at, corner, closes_sketch, .. } if app.is_planning() => {
            draft.click(at, corner, closes_sketch)
        }
        MapEvent::Click { at, target, .. } if tool.is_none() && app.programs.editor.is_drawing() => {
            program::click(app, at, target)
        }
        MapEvent::Click { sighting: Some(id), .. } if tool.is_none() => {
            inspector.close();
            sightings.chosen.set(Some(id));
        }
        MapEvent::Click { link: Some(index), .. } if tool.is_none() => {
            inspector.close();
            mosaic.chosen_link.set(mosaic.links.read().get(index).cloned());
        }
        MapEvent::Click { at, .. } => {
            workspace.pointer.set(Some(at));
            sightings.chosen.set(None);
            inspector.look_at(at);
        }
        MapEvent::Drag { at, corner, first, inserts } => draft.drag(at, corner, first, inserts),
        MapEvent::Drop => draft.dragging.set(false),
        MapEvent::Remove(corner) => draft.edit(|drawing| drawing.remove_corner(corner)),
        MapEvent::Program(gesture) => program::handle(app, gesture),
        MapEvent::Pointer(at) => workspace.pointer.set(at),
        MapEvent::Pan if workspace.following.get() => workspace.following.set(false),
        MapEvent::Pan => {}
        MapEvent::View { centre, bounds } => {
            workspace.centre.set(centre);
            workspace.view.set(Some(bounds));
        }
    }
}
