use leptos::{html::Input, prelude::*};

use super::{icon::*, plan_result::remark};
use crate::{
    model::{
        drawing::{Drawing, RingKind},
        format,
    },
    state::App,
};

#[component]
pub fn AreaTools() -> impl IntoView {
    let draft = App::get().draft;
    let chooser = NodeRef::<Input>::new();
    let chosen = move |_| {
        let Some(chooser) = chooser.get() else { return };
        if let Some(file) = chooser.files().and_then(|files| files.get(0)) {
            draft.load_file(file);
        }
        // So that the same file, once mended, can be chosen again.
        chooser.set_value("");
    };
    let choose = move |_| {
        if let Some(chooser) = chooser.get() {
            chooser.click();
        }
    };
    let toggle_erasing = move |_| {
        let erasing = draft.erasing.get();
        draft.put_down_tools();
        draft.erasing.set(!erasing);
    };
    let clear = move |_| {
        draft.erasing.set(false);
        draft.edit(|drawing| *drawing = Drawing::default());
    };
    let sketching = move |kind| move || (draft.sketching() == Some(kind)).to_string();
    let no_area = move || !draft.has_area();
    let size = move || {
        let area = draft.area.read();
        let holes = area.polygons.iter().flat_map(|polygon| &polygon.holes);
        let corners: usize =
            area.polygons.iter().map(|polygon| &polygon.outline).chain(holes.clone()).map(Vec::len).sum();
        let (corners, holes) = (format::count(corners as u64, "corner"), format::count(holes.count() as u64, "hole"));
        draft.has_area().then(|| format!("{corners}, {holes}"))
    };
    let help = move || match draft.has_area() {
        true => "Drag a corner to move it, or a dot on an edge to add one. Zoom in if none show.",
        false => "Draw an outline on the map, or load or drop a GeoJSON file.",
    };
    let import = move || match draft.import.get() {
        Ok(notes) => notes.into_iter().map(|note| remark("warning", note)).collect(),
        Err(cause) => vec![remark("alarm", cause)],
    };
    view! {
        <section>
            <h2>"Area" <small class="area-size">{size}</small></h2>
            <div class="tools">
                <button aria-pressed=sketching(RingKind::Outline) on:click=move |_| draft.toggle_sketch(RingKind::Outline)>
                    {icon(OUTLINE)} "Draw area"
                </button>
                <button aria-pressed=sketching(RingKind::Hole) disabled=no_area on:click=move |_| draft.toggle_sketch(RingKind::Hole)>
                    {icon(HOLE)} "Add hole"
                </button>
                <button on:click=choose>{icon(UPLOAD)} "Load file"</button>
                <button aria-pressed=move || draft.erasing.get().to_string() disabled=no_area on:click=toggle_erasing>
                    {icon(ERASE)} "Erase"
                </button>
                <button title="Ctrl+Z" disabled=move || !draft.can_undo() on:click=move |_| draft.undo()>{icon(UNDO)} "Undo"</button>
                <button disabled=no_area on:click=clear>{icon(TRASH)} "Clear"</button>
            </div>
            <input type="file" hidden node_ref=chooser on:change=chosen />
            <p class="help">{help}</p>
            {import}
        </section>
    }
    .into_any()
}
