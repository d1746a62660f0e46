use leadline_protocol::Sweep;
use leptos::prelude::*;

use super::{coverage_plot::CoveragePlot, icon::*, inputs::checkbox, readout::Readout};
use crate::{
    model::format::{self, ABSENT},
    state::{
        App,
        export::{CHART_FORMATS, Format, REMAINING_FORMAT},
        workspace::Layer,
    },
};

/// Saves the mission as it was at the moment on show.
fn save_button(label: &'static str, title: &'static str, format: Format) -> AnyView {
    let App { export, replay, .. } = App::get();
    let save = move |_| export.start_until(format, replay.at_ms());
    view! {
        <button title=title disabled=move || export.under_way.read().is_some() on:click=save>{icon(DOWNLOAD)} {label}</button>
    }
    .into_any()
}

/// How a sweep is getting on, and what to do with the ground that it leaves.
#[component]
pub fn SweepSection() -> impl IntoView {
    let App { sweeps, workspace, .. } = App::get();
    let figure = move |text: fn(&Sweep) -> String| {
        Signal::derive(move || sweeps.now.read().as_ref().map_or(ABSENT.into(), text))
    };
    let share = |now: &Sweep| {
        let share_pct = (now.known_m2 > 0.0).then(|| (100.0 * now.covered_m2 / now.known_m2).min(100.0).floor());
        format::reading(share_pct, 0, "%")
    };
    let left =
        Signal::derive(move || match (sweeps.left_s.get(), sweeps.now.read().as_ref().and_then(|now| now.left_s)) {
            (Some(left_s), _) => format::duration(left_s),
            (None, Some(_)) => "Ended".into(),
            (None, None) => ABSENT.into(),
        });
    let shows_remaining = Signal::derive(move || workspace.shows(Layer::Remaining));
    let remaining = move || match sweeps.remaining.get() {
        None => shows_remaining.get().then(|| "Working it out…".to_owned()),
        Some(Err(failure)) => Some(format::sentence(Some(failure.error))),
        Some(Ok(it)) if it.polygons.is_empty() => Some("Nothing".into()),
        Some(Ok(it)) => {
            Some(format!("{} in {}", format::area(it.area_m2), format::count(it.polygons.len() as u64, "area")))
        }
    };
    view! {
        <section class="sweep">
            <h2>"Coverage against time"</h2>
            <dl class="figures ages">
                <Readout label="Covered" value=figure(|now| format::area(now.covered_m2)) />
                <Readout label="Of known" value=figure(share) />
                <Readout label="Time left" value=left />
            </dl>
            <CoveragePlot />
            <div class="remains">
                {checkbox("Show what remains", shows_remaining, move |_| workspace.toggle_layer(Layer::Remaining))}
                <small>{remaining}</small>
            </div>
            <div class="row fill">
                <button title="Plan a survey of what remains" disabled=sweeps.taking on:click=move |_| sweeps.plan_second_pass()>
                    "Second pass"
                </button>
                {save_button("For a diver", "Save what remains as GeoJSON", REMAINING_FORMAT)}
            </div>
        </section>
    }
    .into_any()
}

/// What can be done with the water that the range sensor has mapped.
#[component]
pub fn ChartSection() -> impl IntoView {
    let sweeps = App::get().sweeps;
    view! {
        <section class="chart">
            <h2>"Mapped chart"</h2>
            <div class="row fill">
                <button title="Use it as the next plan's area" disabled=sweeps.taking on:click=move |_| sweeps.plan_in_chart()>
                    "Plan in it"
                </button>
                {CHART_FORMATS.map(|format| save_button(format.label, "Save the chart", format))}
            </div>
        </section>
    }
    .into_any()
}
