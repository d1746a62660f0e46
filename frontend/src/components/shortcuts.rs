//! Keys that work anywhere on the page.

use leadline_protocol::Action;
use leptos::{ev, prelude::*};
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

use crate::{
    browser::TEXT_FIELDS,
    model::drawing::Drawing,
    state::{App, workspace::MapTool},
};

pub fn listen(app: App) {
    // The listener lives as long as the page, so its handle is not kept.
    let _ = window_event_listener(ev::keydown, move |event| untrack(|| press(app, &event)));
}

fn press(app: App, event: &KeyboardEvent) {
    let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
    let is_in = |selector| target.as_ref().is_some_and(|target| target.matches(selector).unwrap_or(false));
    let command_key = event.ctrl_key() || event.meta_key();
    let App { workspace, inspector, mosaic, .. } = app;
    let tool = workspace.tool.get();
    match event.key().to_lowercase().as_str() {
        _ if is_in(TEXT_FIELDS) => return,
        "s" if event.shift_key() && !command_key && !event.repeat() => app.commands.send(Action::EmergencyStop),
        "z" if command_key && !event.shift_key() && tool == Some(MapTool::Measure) => workspace.unmeasure(),
        "z" if command_key && !event.shift_key() && app.is_planning() => app.draft.undo(),
        "enter" if app.is_planning() && !is_in("button, a, select, input, summary") => {
            app.draft.edit(Drawing::close_sketch)
        }
        "escape" if app.workspace.picking_target.get() => app.workspace.picking_target.set(false),
        "escape" if app.library.cropping.read().is_some() => app.library.cropping.set(None),
        "escape" if inspector.enlarged.get().is_some() => inspector.enlarged.set(None),
        "escape" if tool.is_some() => workspace.tool.set(None),
        "escape" if workspace.in_3d.get() => workspace.in_3d.set(false),
        "escape" if app.is_planning() => app.draft.put_down_tools(),
        "escape" => {
            inspector.close();
            app.sightings.chosen.set(None);
            mosaic.chosen_link.set(None);
        }
        _ => return,
    }
    event.prevent_default();
}
