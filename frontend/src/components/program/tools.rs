//! The drawing tools, their keys, and the hint over the map.

use leptos::{ev, prelude::*};
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

use super::fields::{button, text_field};
use crate::{
    components::{icon::*, notices::notice},
    model::program::sketch::{Sketch, Tool},
    state::{App, program::Programs},
};

/// Each with its icon, its name, and how it is used.
const TOOLS: [(Tool, &str, &str, &str); 5] = [
    (Tool::Waypoint, PIN, "Waypoint", "Click the map or the plot for each one, in order."),
    (Tool::Polygon, OUTLINE, "Polygon", "Click each corner on the map or the plot, then the first one again."),
    (Tool::Circle, CIRCLE, "Circle", "Click the centre on the map, then the edge."),
    (Tool::Limits, LIMITS, "Limits", "Drag a box on the plot. A side at the plot's edge stays open."),
    (Tool::Erase, ERASE, "Erase", "Click a waypoint, a corner, or inside a region."),
];

pub fn name_input(Programs { editor, .. }: Programs) -> AnyView {
    let rename = move |name: String| editor.type_in("name", |program| program.name.clone_from(&name));
    text_field("Program name", Signal::derive(move || editor.program.read().name.clone()), true, Box::new(rename))
}

#[component]
pub fn Tools() -> impl IntoView {
    let App { programs, workspace, .. } = App::get();
    let Programs { editor, gestures, .. } = programs;
    let tool = move |(tool, path, label, usage): (Tool, &'static str, &'static str, &'static str)| {
        let is_in_hand = move || gestures.tool.get() == Some(tool);
        let toggle = move |_| {
            workspace.tool.set(None);
            workspace.picking_target.set(false);
            gestures.take_up((!is_in_hand()).then_some(tool));
        };
        view! { <button title=usage aria-pressed=move || is_in_hand().to_string() on:click=toggle>{icon(path)} {label}</button> }
    };
    view! {
        <section class="program-name">{name_input(programs)}</section>
        <section class="program-tools">
            <div class="tools">
                {TOOLS.map(tool)}
                <button
                    title="Draw on any two state variables"
                    aria-pressed=move || editor.shows_plot.get().to_string()
                    on:click=move |_| editor.shows_plot.update(|shows| *shows = !*shows)
                >
                    {icon(AXES)} "Plot"
                </button>
                <button title="Ctrl+Z" disabled=move || !gestures.can_undo() on:click=move |_| gestures.undo()>{icon(UNDO)} "Undo"</button>
                <button title="Ctrl+Shift+Z" disabled=move || !editor.steps.read().can_redo() on:click=move |_| editor.redo()>
                    {icon(REDO)} "Redo"
                </button>
            </div>
        </section>
    }
    .into_any()
}

/// Says what a click will do.
#[component]
pub fn ProgramHint() -> impl IntoView {
    let App { programs: Programs { gestures, .. }, workspace, .. } = App::get();
    let can_close = Memo::new(move |_| gestures.sketch.read().as_ref().is_some_and(Sketch::can_close));
    move || {
        let tool = gestures.tool.get().filter(|_| workspace.tool.get().is_none() && !workspace.picking_target.get())?;
        let (_, path, label, usage) = TOOLS.into_iter().find(|each| each.0 == tool)?;
        let finish = can_close.get().then(|| button("primary", "Finish", move || gestures.finish()));
        let leave = if matches!(tool, Tool::Waypoint | Tool::Erase) { "Done" } else { "Cancel" };
        let buttons = (finish, button("", leave, move || gestures.take_up(None))).into_any();
        Some(match gestures.refusal.get() {
            Some(refusal) => notice("alarm", ALERT, format!("{label}."), refusal, buttons),
            None => notice("", path, format!("{label}."), usage.into(), buttons),
        })
    }
}

/// For as long as the panel is open.
pub fn listen_to_keys(app: App) {
    let listener = window_event_listener(ev::keydown, move |event| untrack(|| press(app, &event)));
    on_cleanup(move || listener.remove());
}

fn press(App { programs: Programs { editor, gestures, .. }, workspace, .. }: App, event: &KeyboardEvent) {
    let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
    let is_in = |selector| target.as_ref().is_some_and(|target| target.matches(selector).unwrap_or(false));
    let command_key = event.ctrl_key() || event.meta_key();
    match event.key().to_lowercase().as_str() {
        // The page's own keys have had their turn.
        _ if !editor.is_drawing() || event.default_prevented() && event.key() != "Escape" => return,
        _ if workspace.tool.get().is_some() || is_in("input[type=text]") => return,
        "z" if command_key && !event.shift_key() => gestures.undo(),
        "z" | "y" if command_key => editor.redo(),
        _ if is_in("textarea, select") => return,
        "enter" if !is_in("button, a, input, summary") => gestures.finish(),
        "escape" if gestures.tool.get().is_some() => gestures.take_up(None),
        "escape" => editor.chosen.set(None),
        "delete" | "backspace" => editor.chosen.get().iter().for_each(|item| editor.remove(item)),
        _ => return,
    }
    event.prevent_default();
}
