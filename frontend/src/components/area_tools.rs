use leadline_protocol::{Area, Zone};
use leptos::{html::Input, prelude::*};

use super::{bitmap_form::BitmapForm, icon::*, inputs::checkbox, plan_result::remark};
use crate::{
    model::{
        drawing::{Drawing, RingKind, parts},
        format,
    },
    state::{App, draft::Tool, drops::listed},
};

/// Such as `2 areas, 12 corners, 0 holes, 1 skip zone`.
fn size(area: &Area) -> String {
    let rings = parts(area).flat_map(|(_, polygon)| std::iter::once(&polygon.outline).chain(&polygon.holes));
    // Each is named from this many up.
    let counts = [
        (area.polygons.len(), "area", 2),
        (rings.map(Vec::len).sum(), "corner", 0),
        (area.polygons.iter().map(|polygon| polygon.holes.len()).sum(), "hole", 0),
        (area.skip_zones.len(), "skip zone", 1),
        (area.keep_out_zones.len(), "keep-out zone", 1),
    ];
    let named = counts.into_iter().filter(|&(count, _, least)| count >= least);
    named.map(|(count, noun, _)| format::count(count as u64, noun)).collect::<Vec<_>>().join(", ")
}

#[component]
pub fn AreaTools() -> impl IntoView {
    let app = App::get();
    let draft = app.draft;
    let chooser = NodeRef::<Input>::new();
    let chosen = move |_| {
        let Some(chooser) = chooser.get() else { return };
        app.take_files(listed(chooser.files()), true);
        // So that the same file, once mended, can be chosen again.
        chooser.set_value("");
    };
    let choose = move |_| {
        if let Some(chooser) = chooser.get() {
            chooser.click();
        }
    };
    let clear = move |_| {
        draft.tool.set(None);
        draft.edit(|drawing| *drawing = Drawing::default());
    };
    let is_blank = Memo::new(move |_| draft.is_blank());
    let sketch = move |kind, path, label: &'static str, title: &'static str| {
        view! {
            <button
                title=title
                aria-pressed=move || (draft.sketching() == Some(kind)).to_string()
                disabled=move || kind != RingKind::Outline && !draft.can_be_planned()
                on:click=move |_| draft.toggle_sketch(kind)
            >
                {icon(path)} {label}
            </button>
        }
    };
    let tool = move |tool, path, label: &'static str, title: &'static str| {
        view! {
            <button
                title=title
                aria-pressed=move || (draft.tool.get() == Some(tool)).to_string()
                disabled=is_blank
                on:click=move |_| draft.toggle_tool(tool)
            >
                {icon(path)} {label}
            </button>
        }
    };
    let help = move || match draft.has_area() {
        true => "Drag a corner, or a dot on an edge. Zoom in if none show.",
        false if draft.has_route() => "Zones that you draw are checked against the route.",
        false => "Draw an area on the map, or import or drop a file of areas or routes, or an obstacle bitmap.",
    };
    let is_open_water = Signal::derive(move || draft.area.read().outside == Zone::Skip);
    let set_open_water = move |open| draft.edit(|it| it.area.outside = if open { Zone::Skip } else { Zone::KeepOut });
    let second_pass = move || match draft.form.read().behaviour {
        None => "Second pass: only the ground marked \"To see\".",
        Some(_) => "A behaviour takes the whole area. Only \"Survey it all\" keeps to what remained.",
    };
    let import = move || match draft.import.get() {
        Ok(notes) => notes.into_iter().map(|note| remark("warning", note)).collect(),
        Err(cause) => vec![remark("alarm", cause)],
    };
    view! {
        <section>
            <h2>"Area" <button class="link" disabled=is_blank on:click=clear>"Clear"</button></h2>
            <div class="tools">
                {sketch(RingKind::Outline, OUTLINE, "Draw area", "Add an area to survey")}
                {sketch(RingKind::Hole, HOLE, "Add hole", "An island in an area, never entered")}
                {sketch(RingKind::Skip, SKIP, "Skip zone", "Need not be seen, and may be crossed")}
                {sketch(RingKind::KeepOut, KEEP_OUT, "Keep-out", "Never entered, not even on a turn")}
                <button title="GeoJSON, KML, GPX, shapefile, .plan, .waypoints, CSV, or an obstacle bitmap" on:click=choose>
                    {icon(UPLOAD)} {move || if app.picker.is_reading.get() { "Reading…" } else { "Import" }}
                </button>
                {tool(Tool::SwitchZone, SWITCH, "Switch", "Change a zone between skip and keep-out")}
                {tool(Tool::Erase, ERASE, "Erase", "Delete a corner, zone, hole or area")}
                <button title="Ctrl+Z" disabled=move || !draft.can_undo() on:click=move |_| draft.undo()>{icon(UNDO)} "Undo"</button>
            </div>
            <input type="file" multiple hidden node_ref=chooser on:change=chosen />
            {move || draft.bitmap.get().map(|file| view! { <BitmapForm file_name=file.name() /> })}
            {import}
            <p class="help">
                <span class="area-size">{move || parts(&draft.area.read()).next().is_some().then(|| size(&draft.area.read()) + ". ")}</span>
                {help}
            </p>
            <p class="help second-pass" hidden=move || draft.only.read().is_empty()>
                {second_pass}
                <button class="link" on:click=move |_| draft.edit(|drawing| drawing.only.clear())>"Take it all"</button>
            </p>
            {checkbox("Outside is open water (may be crossed)", is_open_water, set_open_water)}
        </section>
    }
    .into_any()
}
