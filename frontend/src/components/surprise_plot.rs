use leadline_protocol::habitat::Surprise;
use leptos::{html::Div, prelude::*};
use wasm_bindgen::prelude::Closure;

use crate::{bridge, model::format, state::App};

/// Each frame's surprise and the threshold, up to the moment on show. A click leads to a frame.
#[component]
pub fn SurprisePlot() -> impl IntoView {
    let App { summary, inspector, workspace, .. } = App::get();
    let target = NodeRef::<Div>::new();
    let plot = StoredValue::new_local(None::<bridge::SurprisePlot>);
    let show = move |index: usize| {
        if let Some(point) = summary.surprises.read_untracked().get(index) {
            inspector.feature_by_id(point.frame, None);
        }
    };
    Effect::new(move || {
        let Some(target) = target.get() else { return };
        workspace.night.track();
        let points = summary.surprises.read();
        let column = |read: fn(&Surprise) -> f64| points.iter().map(read).collect();
        plot.update_value(|plot| {
            let make = || bridge::SurprisePlot::new(&target, &Closure::<dyn Fn(usize)>::new(show).into_js_value());
            plot.get_or_insert_with(make).set_data(
                column(|it| it.time_ms as f64 / 1000.0),
                column(|it| it.surprise),
                column(|it| it.threshold.unwrap_or(f64::NAN)),
                points.iter().map(|it| u8::from(it.picked)).collect(),
            );
        });
    });
    on_cleanup(move || {
        plot.try_with_value(|plot| plot.as_ref().map(bridge::SurprisePlot::destroy));
    });
    let threshold = move || format::reading(summary.summary.read().as_ref().and_then(|it| it.threshold), 2, "");
    view! {
        <section class="surprise" hidden=move || summary.surprises.read().is_empty()>
            <ul class="legend">
                <li><i class="key track"></i>"Surprise"</li>
                <li><i class="key transit"></i>"Threshold " {threshold}</li>
                <li><i class="key pick"></i>"Picked"</li>
            </ul>
            <div data-plot="Surprise" title="Click for the frame" node_ref=target></div>
        </section>
    }
    .into_any()
}
