use leptos::prelude::*;

use super::{export_buttons::export_buttons, inputs::checkbox, similar_patches::SimilarPatches, topic_row::topic_row};
use crate::{
    model::{format, topics},
    state::{App, export::HABITAT_FORMATS, workspace::Layer},
};

const FIRST_PAGE: usize = 8;

#[component]
pub fn HabitatsPanel() -> impl IntoView {
    let App { habitats, workspace, replay, .. } = App::get();
    let layer = move |label, layer| {
        checkbox(label, Signal::derive(move || workspace.shows(layer)), move |_| workspace.toggle_layer(layer))
    };
    // Rows must not change places under the operator's hand.
    let pointed_at = RwSignal::new(false);
    let ids = Memo::new(move |before: Option<&Vec<u8>>| {
        let held = before
            .filter(|_| pointed_at.get() || habitats.open_topic.get().and_then(|id| habitats.topic(id)).is_some());
        habitats.with_topics(|all| topics::listed(all, held.map_or(&[], Vec::as_slice)))
    });
    let all_shown = RwSignal::new(false);
    let shown = move || {
        let (all, open) = (all_shown.get(), habitats.open_topic.get());
        let ids = ids.get().into_iter().enumerate();
        ids.filter(|&(place, id)| all || place < FIRST_PAGE || open == Some(id)).map(|(_, id)| id).collect::<Vec<_>>()
    };
    let is_empty = Signal::derive(move || ids.read().is_empty());
    let extent = move || {
        let area_m2 = habitats.with_topics(|all| all.iter().map(|topic| topic.area_m2).sum());
        (!is_empty.get())
            .then(|| format!("{} in {}", format::count(ids.read().len() as u64, "topic"), format::area(area_m2)))
    };
    let help = move || match (is_empty.get(), replay.is_open.get()) {
        (true, _) => "The kinds of seabed appear here as the camera sees them.",
        (false, true) => "The list is of the whole mission. The map follows the replay.",
        (false, false) => "Press a topic to name, colour or merge it.",
    };
    view! {
        <SimilarPatches />
        <section>
            <h2>"Habitats" <small>{extent}</small></h2>
            <div class="row fill">{layer("Habitat map", Layer::Habitats)} {layer("Perplexity", Layer::Perplexity)}</div>
            <p class="help">{help}</p>
            <ol
                class="topics"
                aria-label="Topics"
                on:pointerenter=move |_| pointed_at.set(true)
                on:pointerleave=move |_| pointed_at.set(false)
            >
                <For each=shown key=|&id| id children=topic_row />
            </ol>
            <button
                class="quiet"
                hidden=move || { ids.read().len() <= FIRST_PAGE }
                on:click=move |_| all_shown.set(!all_shown.get())
            >
                {move || if all_shown.get() { "Show fewer".into() } else { format!("Show all {}", ids.read().len()) }}
            </button>
        </section>
        <section class="habitat-export">{export_buttons(&HABITAT_FORMATS, is_empty)}</section>
    }
    .into_any()
}
