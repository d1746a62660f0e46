use leptos::prelude::*;

use crate::state::{App, workspace::Layer};

/// The key of the occupancy layer, and of what remains.
#[component]
pub fn OccupancyLegend() -> impl IntoView {
    let app = App::get();
    let App { sweeps, workspace, .. } = app;
    let mapped = move || sweeps.has_scans.get() && workspace.shows(Layer::Occupancy);
    let remains = move || matches!(*sweeps.remaining.read(), Some(Ok(_))) && !app.is_planning();
    view! {
        <div class="depth-legend habitat-legend occupancy-legend" hidden=move || workspace.in_3d.get() || !mapped() && !remains()>
            <ul aria-label="Occupancy on the map">
                <li hidden=move || !mapped()><i class="key free"></i>"Free"</li>
                <li hidden=move || !mapped()><i class="key occupied"></i>"Obstacle"</li>
                <li hidden=move || !mapped()><i class="key unknown"></i>"Unknown"</li>
                <li hidden=move || !remains()><i class="key remaining"></i>"Remains"</li>
            </ul>
        </div>
    }
    .into_any()
}
