use leptos::{html::Div, prelude::*};

use super::{camera::Camera, map_buttons::MapButtons, notices::*};
use crate::{map, model::format, state::App};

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
    view! {
        <main class="map-pane">
            <div class="map" class:aiming=aiming node_ref=target tabindex="0" role="application" aria-label="Map"></div>
            <div class="map-top">
                <div class="notices"><Alarms /><ToolHint /></div>
                <Camera />
            </div>
            <div class="map-bottom">
                <div class="notices"><Problem /><CommandNotice /></div>
                <div class="map-footer">
                    <div node_ref=scale></div>
                    <span class="pointer">{move || app.workspace.pointer.get().map(format::position)}</span>
                </div>
            </div>
            <MapButtons zoom />
        </main>
    }
    .into_any()
}
