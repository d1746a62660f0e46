use leadline_protocol::habitat::SummaryFrame;
use leptos::prelude::*;

use super::{summary_history::SummaryHistory, surprise_plot::SurprisePlot};
use crate::{model::format, state::App};

const SIZES: [u32; 6] = [4, 6, 8, 12, 16, 24];

#[component]
pub fn SummaryPanel() -> impl IntoView {
    let App { summary: state, inspector, scene, .. } = App::get();
    let summary = state.summary;
    let count = move || {
        let summary = summary.read();
        summary.as_ref().map(|it| format!("{} of {}", it.frames.len(), format::count(it.seen_frames, "frame")))
    };
    let frames = Memo::new(move |_| summary.read().as_ref().map(|it| it.frames.clone()).unwrap_or_default());
    let picture = move |SummaryFrame { frame, surprise }| {
        let (id, clock) = (frame.stamp.id, format::clock(frame.stamp.time_ms));
        // The mosaic may have moved it since this button was made.
        let show = move |_| {
            if let Some(now) = frames.get().into_iter().find(|each| each.frame.stamp.id == id) {
                inspector.feature(now.frame, None);
            }
        };
        view! {
            <li>
                <button
                    class="thumb"
                    title=format!("Picked with a surprise of {surprise:.2}")
                    aria-current=move || inspector.is_featured(id).to_string()
                    on:click=show
                >
                    <img loading="lazy" draggable="false" alt=format!("Frame {id}") src=frame.picture_url />
                    <span>{clock}</span>
                </button>
            </li>
        }
        .into_any()
    };
    let lack = move || match summary.read().as_ref() {
        None if scene.subject.read().is_some() => "Asking the station…",
        _ => "The frames that stand for all the rest appear here as the camera sees them.",
    };
    view! {
        <section>
            <h2 class="with-control">"Summary" <small>{count}</small> <Size /></h2>
            <ol class="gallery" aria-label="Summary">
                <For each=move || frames.get() key=|it| it.frame.stamp.id children=picture />
            </ol>
            <p class="help" hidden=move || !frames.read().is_empty()>{lack}</p>
        </section>
        <SurprisePlot />
        <SummaryHistory />
    }
    .into_any()
}

#[component]
fn Size() -> impl IntoView {
    let state = App::get().summary;
    let size = Memo::new(move |_| state.summary.read().as_ref().map(|it| it.settings.size));
    let options = move || {
        let chosen = size.get().unwrap_or_default();
        // A script may have set a size that is not offered here.
        let mut sizes: Vec<_> = SIZES.into_iter().chain(chosen).collect();
        sizes.sort_unstable();
        sizes.dedup();
        let option = |each: Option<u32>| {
            let label = each.map_or("Growing".into(), |each| format!("Keep {each}"));
            view! { <option value=each.map(|it| it.to_string()) prop:selected=each == chosen>{label}</option> }
        };
        sizes.into_iter().map(Some).chain([None]).map(option).collect_view()
    };
    view! {
        <select
            aria-label="Summary size"
            title="A growing summary keeps a frame for each new kind of sight"
            hidden=move || size.get().is_none()
            on:change=move |event| state.set_size(event_target_value(&event).parse().ok())
        >
            {options}
        </select>
    }
    .into_any()
}
