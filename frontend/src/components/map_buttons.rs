use leptos::prelude::*;

use super::icon::*;
use crate::{
    map,
    state::{
        App,
        workspace::{Layer, MapTool},
    },
};

#[component]
pub fn MapButtons(zoom: Callback<f64>) -> impl IntoView {
    let app = App::get();
    let workspace = app.workspace;
    view! {
        <div class="map-buttons">
            <button
                class="in-3d-too"
                title="Show the seabed in three dimensions"
                hidden=move || app.is_planning() || app.programs.editor.is_editing.get()
                aria-pressed=move || workspace.in_3d.get().to_string()
                on:click=move |_| workspace.toggle_3d()
            >
                {icon(CUBE)}
                "3-D"
            </button>
            <button
                title="Measure distances and bearings"
                aria-pressed=move || (workspace.tool.get() == Some(MapTool::Measure)).to_string()
                on:click=move |_| workspace.toggle_tool(MapTool::Measure)
            >
                {icon(RULER)}
                "Measure"
            </button>
            <button
                title="Show the plan's cells, numbered in the order in which they are worked"
                hidden=move || !app.is_planning() && !workspace.shows(Layer::Cells)
                aria-pressed=move || workspace.shows(Layer::Cells).to_string()
                on:click=move |_| workspace.toggle_layer(Layer::Cells)
            >
                {icon(CELLS)}
                "Cells"
            </button>
            <button
                title="Show coverage"
                aria-pressed=move || workspace.shows(Layer::Coverage).to_string()
                on:click=move |_| workspace.toggle_layer(Layer::Coverage)
            >
                {icon(GRID)}
                "Cover"
            </button>
            <button
                title="Keep the vehicle in the middle"
                aria-pressed=move || workspace.following.get().to_string()
                on:click=move |_| workspace.following.update(|following| *following = !*following)
            >
                {icon(FOLLOW)}
                "Follow"
            </button>
            <button title="Show the whole mission or drawing" on:click=move |_| map::fit(app)>{icon(FIT)} "Fit"</button>
            <button aria-label="Zoom in" on:click=move |_| zoom.run(1.0)>{icon(PLUS)}</button>
            <button aria-label="Zoom out" on:click=move |_| zoom.run(-1.0)>{icon(MINUS)}</button>
        </div>
    }
    .into_any()
}
