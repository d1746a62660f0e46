use leptos::{html::Div, prelude::*};

use super::{
    base_maps::Attribution,
    camera::Camera,
    depth_legend::DepthLegend,
    frame_strip::FrameStrip,
    habitat_legend::HabitatLegend,
    lock_indicator::LockIndicator,
    map_buttons::MapButtons,
    mosaic_notices::*,
    notices::*,
    occupancy_legend::OccupancyLegend,
    positions::TypedPosition,
    program::{ProgramHint, StatePlot},
    relief::Relief,
    search::{ChosenSighting, OrderNotice},
    surprise_notice::SurpriseNotice,
};
use crate::{
    map,
    model::depths::depth_at_m,
    state::{App, workspace::Layer},
};

/// The map, and all that floats over it.
#[component]
pub fn MapPane() -> impl IntoView {
    let app = App::get();
    let (target, scale) = (NodeRef::<Div>::new(), NodeRef::<Div>::new());
    let map = StoredValue::new_local(None);
    Effect::new(move || {
        if let (Some(target), Some(scale)) = (target.get(), scale.get()) {
            map.set_value(Some(map::mount(app, &target, &scale)));
        }
    });
    let zoom = Callback::new(move |steps| {
        if let Some(map) = map.get_value() {
            map.zoom_by(steps);
        }
    });
    let aiming = Memo::new(move |_| {
        app.workspace.picking_target.get()
            || app.workspace.tool.get().is_some()
            || app.programs.gestures.tool.get().is_some()
            || app.is_planning() && (app.draft.sketching().is_some() || app.draft.tool.get().is_some())
    });
    // The keys that finish a gesture belong to the map, not to the button that began it.
    Effect::new(move || {
        if aiming.get()
            && let Some(target) = target.get()
        {
            let _ = target.focus();
        }
    });
    let in_3d = Memo::new(move |_| app.workspace.in_3d.get());
    let shows_depths = Memo::new(move |_| match in_3d.get() {
        true => !app.workspace.draped.get() && app.depths.grid.read().is_some(),
        false => app.workspace.shows(Layer::Bathymetry),
    });
    let shows_habitats = Memo::new(move |_| !in_3d.get() && app.habitats.is_on_the_map());
    let editor = app.programs.editor;
    let shows_plot = Memo::new(move |_| editor.is_open.get() && editor.shows_plot.get());
    let pointer = move || {
        let at = app.workspace.pointer.get()?;
        let depth_m = app.depths.grid.get().filter(|_| shows_depths.get()).and_then(|grid| depth_at_m(&grid, at));
        Some(app.workspace.position(at) + &depth_m.map(|metres| format!("  depth {metres:.2} m")).unwrap_or_default())
    };
    view! {
        <main class="map-pane" class:in-3d=in_3d>
            <div class="map" class:aiming=aiming node_ref=target tabindex="0" role="application" aria-label="Map"></div>
            {move || in_3d.get().then(Relief)}
            <div class="map-top">
                <div class="notices"><Alarms /><ToolHint /><TypedPosition /><ProgramHint /><MapToolHint /><SurpriseNotice /></div>
                <Camera />
            </div>
            <div class="map-bottom">
                <div class="notices"><Problem /><CommandNotice /><OrderNotice /><LinkNotice /></div>
                <FrameStrip />
                <ChosenSighting />
                {move || shows_depths.get().then(DepthLegend)}
                {move || shows_habitats.get().then(HabitatLegend)}
                <OccupancyLegend />
                {move || shows_plot.get().then(StatePlot)}
                <LockIndicator />
                <div class="map-footer">
                    <div node_ref=scale></div>
                    <span class="pointer">{pointer}</span>
                </div>
                <Attribution />
            </div>
            <MapButtons zoom />
        </main>
    }
    .into_any()
}
