use leadline_protocol::mosaic::Bathymetry;
use leptos::{html::Div, prelude::*};
use serde::Deserialize;
use wasm_bindgen::prelude::Closure;

use super::{icon::*, inputs::checkbox};
use crate::{
    api,
    bridge::ReliefView,
    state::{App, latest::keep_up, stored::stored},
};

const REDRAPE_MS: i32 = 3000;

/// Its mirror is in frontend/bridge/src/relief/grid.ts.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Status {
    Loading,
    Ready,
    Draping,
    Undraped,
    NoWebgl,
    Lost,
    Unloaded,
}

impl Status {
    /// Why nothing can be shown.
    fn obstacle(self) -> Option<&'static str> {
        match self {
            Self::Loading => Some("Loading the 3-D view…"),
            Self::NoWebgl => Some(
                "The 3-D view needs WebGL 2, which this browser has turned off or lacks. \
                 The Bathymetry layer shows the same depths on the map.",
            ),
            Self::Lost => Some("The browser took its graphics away. Close the 3-D view and open it again."),
            Self::Unloaded => Some("The 3-D view could not be loaded from the station. Reload the page."),
            Self::Ready | Self::Draping | Self::Undraped => None,
        }
    }
}

/// The bathymetry in three dimensions, with the mosaic draped over it.
#[component]
pub fn Relief() -> impl IntoView {
    let app = App::get();
    let App { depths, workspace, .. } = app;
    let target = NodeRef::<Div>::new();
    let status = RwSignal::new(Status::Loading);
    let (exaggeration, draped) = (stored("exaggeration", 2.0_f64), workspace.draped);
    let stage = RwSignal::new_local(None::<ReliefView>);
    target.on_load(move |target| {
        let report = Closure::<dyn Fn(String)>::new(move |word: String| {
            if let Ok(reported) = serde_json::from_value(word.into()) {
                status.try_set(reported);
            }
        });
        stage.set(Some(ReliefView::new(&target, &report.into_js_value())));
    });
    on_cleanup(move || drop(stage.try_get_untracked().flatten().inspect(ReliefView::destroy)));
    Effect::new(move || {
        let Some(stage) = stage.get() else { return };
        stage.exaggerate(exaggeration.get());
    });
    feed(app, stage);

    let obstacle = Memo::new(move |_| status.get().obstacle().map(str::to_owned).or_else(|| depths.lack()));
    let drape_note = move || match status.get() {
        Status::Draping => "Draping…",
        Status::Undraped => "The mosaic did not load.",
        _ => "",
    };
    let slide = move |event| exaggeration.set(event_target_value(&event).parse().unwrap_or(1.0));
    view! {
        <div class="relief">
            <div class="stage" node_ref=target tabindex="0" role="application" aria-label="3-D view"></div>
            <p class="obstacle" role="status" hidden=move || obstacle.read().is_none()>{obstacle}</p>
            <div class="relief-tools" hidden=move || obstacle.read().is_some()>
                <label>
                    {move || format!("Heights ×{}", exaggeration.get())}
                    <input type="range" min="1" max="20" aria-label="Vertical exaggeration" prop:value=exaggeration on:input=slide />
                </label>
                {checkbox("Drape the mosaic", draped.into(), move |on| draped.set(on))}
                <button on:click=move |_| drop(stage.get().inspect(ReliefView::reset_view))>
                    <span class="north" title="North">{icon(FOLLOW)}</span> "Reset view"
                </button>
                <small>{drape_note}</small>
            </div>
        </div>
    }
    .into_any()
}

fn feed(App { depths, scene, mosaic, workspace, .. }: App, stage: RwSignal<Option<ReliefView>, LocalStorage>) {
    Effect::new(move || {
        let Some((stage, grid)) = stage.get().zip(depths.grid.get()) else { return };
        let header = serde_json::to_string(&Bathymetry { depths_m: Vec::new(), ..*grid }).unwrap_or_default();
        stage.set_grid(&header, grid.depths_m.iter().map(|depth| depth.unwrap_or(f32::NAN)).collect());
    });
    let revision = RwSignal::new(0);
    keep_up(
        move || Some((scene.wanted()?, mosaic.until_ms.get(), mosaic.revision.get())),
        REDRAPE_MS,
        move |_| async move { revision.try_update(|revision| *revision += 1).unwrap_or_default() },
    );
    Effect::new(move || {
        let Some(stage) = stage.get() else { return };
        revision.track();
        let subject = scene.subject.get().filter(|_| workspace.draped.get());
        let path = subject.map(|subject| api::tiles_path(&subject.mission, "mosaic")).unwrap_or_default();
        stage.drape(&path, &api::time_query("until_ms", mosaic.until_ms.get_untracked()));
    });
}
