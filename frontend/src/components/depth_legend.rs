use leptos::prelude::*;

use crate::{model::format, state::App};

/// The colour scale of the bathymetry, or why there is none.
#[component]
pub fn DepthLegend() -> impl IntoView {
    let depths = App::get().depths;
    let scale = move || {
        let grid = depths.grid.get()?;
        let [shallowest, deepest] = [grid.shallowest_m, grid.deepest_m].map(|end| format::reading(Some(end), 2, " m"));
        Some(view! { <span>{shallowest}</span> <i class="depth-scale"></i> <span>{deepest}</span> })
    };
    view! { <p class="depth-legend"><strong>"Depth"</strong> {scale} {move || depths.lack()}</p> }.into_any()
}
