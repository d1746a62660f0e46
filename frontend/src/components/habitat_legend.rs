use leadline_protocol::habitat::Topic;
use leptos::prelude::*;

use super::topic_row::swatch;
use crate::state::{App, workspace::Layer};

const MOST_KEYS: usize = 6;

/// The keys of the habitat and perplexity layers.
#[component]
pub fn HabitatLegend() -> impl IntoView {
    let App { habitats, workspace, .. } = App::get();
    let keys = Memo::new(move |_| {
        let is_drawn = |it: &&Topic| it.area_m2 > 0.0 && habitats.only.get().is_none_or(|only| only == it.id);
        habitats.with_topics(|all| {
            all.iter().filter(is_drawn).map(|it| (it.name.clone(), it.colour.clone())).collect::<Vec<_>>()
        })
    });
    let key = |(name, colour): (String, String)| view! { <li>{swatch(colour.into())} <span>{name}</span></li> };
    let rest = move || match keys.read().len() {
        0 => Some("None yet".to_owned()),
        count => (count > MOST_KEYS).then(|| format!("and {} more", count - MOST_KEYS)),
    };
    view! {
        <div class="depth-legend habitat-legend" hidden=move || !workspace.shows(Layer::Habitats)>
            <ul aria-label="Habitats on the map">
                <li><strong>{move || if habitats.only.get().is_some() { "Only" } else { "Habitats" }}</strong></li>
                {move || keys.get().into_iter().take(MOST_KEYS).map(key).collect_view()}
                <li>{rest}</li>
            </ul>
            <button class="link" hidden=move || habitats.only.get().is_none() on:click=move |_| habitats.only.set(None)>
                "Show every topic"
            </button>
        </div>
        <p class="depth-legend" hidden=move || !workspace.shows(Layer::Perplexity)>
            <strong>"Perplexity"</strong> <span>"Usual"</span> <i class="perplexity-scale"></i> <span>"Novel"</span>
        </p>
    }
    .into_any()
}
