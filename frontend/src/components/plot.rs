use leadline_protocol::Telemetry;
use leptos::{html::Div, prelude::*};

use crate::{bridge, model::format, state::App};

const WINDOW_S: i64 = 300;

/// One reading over the minutes before the moment on show.
#[component]
pub fn Plot(
    label: &'static str,
    unit: &'static str,
    decimals: usize,
    least_span: f64,
    read: fn(&Telemetry) -> Option<f64>,
) -> impl IntoView {
    let App { scene, workspace, .. } = App::get();
    let target = NodeRef::<Div>::new();
    let plot = StoredValue::new_local(None::<bridge::Plot>);
    let vehicle = Memo::new(move |_| scene.focus.read().as_ref().map(|focus| focus.vehicle.clone()));
    let until_s = Memo::new(move |_| scene.time_ms().unwrap_or_default() / 1000);
    Effect::new(move || {
        let Some(target) = target.get() else { return };
        workspace.night.track();
        let (from_s, until_s) = (until_s.get() - WINDOW_S, until_s.get());
        let tracks = scene.tracks.read();
        let track = vehicle.get().and_then(|vehicle| tracks.get(&vehicle));
        let samples = track.map_or(&[][..], |track| track.between(from_s * 1000, until_s * 1000));
        let (times_s, values) =
            samples.iter().map(|(time_ms, then)| (*time_ms as f64 / 1000.0, read(then).unwrap_or(f64::NAN))).unzip();
        plot.update_value(|plot| {
            let plot = plot.get_or_insert_with(|| bridge::Plot::new(&target, least_span));
            plot.set_data(times_s, values, from_s as f64, until_s as f64);
        });
    });
    on_cleanup(move || {
        plot.try_with_value(|plot| plot.as_ref().map(bridge::Plot::destroy));
    });
    view! {
        <figure class="plot" data-plot=label>
            <figcaption>{label} <strong>{move || format::reading(scene.reading(read), decimals, unit)}</strong></figcaption>
            <div node_ref=target></div>
        </figure>
    }
    .into_any()
}
