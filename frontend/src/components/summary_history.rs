use leadline_protocol::habitat::SummaryStep;
use leptos::prelude::*;

use crate::{api, model::format, state::App};

const PAGE: usize = 4;

/// Each pick, newest first, with the frame that it put out. A pick opens to show the whole summary of its time.
#[component]
pub fn SummaryHistory() -> impl IntoView {
    let App { summary, scene, inspector, .. } = App::get();
    let limit = RwSignal::new(PAGE);
    let steps = Memo::new(move |_| summary.history.read().iter().rev().take(limit.get()).cloned().collect::<Vec<_>>());
    let thumb = move |id: i64, caption: Option<&'static str>| {
        let url = scene.subject.get_untracked().map(|subject| api::picture_path(&subject.mission, id));
        view! {
            <button
                class="thumb"
                aria-current=move || inspector.is_featured(id).to_string()
                on:click=move |_| inspector.feature_by_id(id, None)
            >
                <img loading="lazy" draggable="false" alt=format!("Frame {id}") src=url />
                {caption.map(|caption| view! { <span>{caption}</span> })}
            </button>
        }
        .into_any()
    };
    let row = move |SummaryStep { time_ms, picked, dropped, frames }| {
        let open = RwSignal::new(false);
        let kept = format!("Show all {}", frames.len());
        let whole = move || open.get().then(|| frames.iter().map(|&id| thumb(id, None)).collect_view());
        view! {
            <li>
                <button class="quiet" aria-expanded=move || open.get().to_string() on:click=move |_| open.set(!open.get())>
                    <time>{format::clock(time_ms)}</time>
                    <small>{move || if open.get() { "Hide".to_owned() } else { kept.clone() }}</small>
                </button>
                {thumb(picked, Some("In"))}
                {dropped.map(|id| thumb(id, Some("Out")))}
                <div class="patches" hidden=move || !open.get()>{whole}</div>
            </li>
        }
        .into_any()
    };
    view! {
        <section hidden=move || steps.read().is_empty()>
            <h2>"History" <small>{move || format::count(summary.history.read().len() as u64, "pick")}</small></h2>
            <ol class="history" aria-label="History">
                <For each=move || steps.get() key=|step| (step.picked, step.frames.clone()) children=row />
            </ol>
            <button
                class="quiet"
                hidden=move || { summary.history.read().len() <= limit.get() }
                on:click=move |_| *limit.write() *= 4
            >
                "Show older"
            </button>
        </section>
    }
    .into_any()
}
