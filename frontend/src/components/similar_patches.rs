use leadline_protocol::habitat::Patch;
use leptos::{html::Section, prelude::*};

use super::{notices::dismiss, plan_result::remark};
use crate::{bridge, model::format, state::App};

/// A patch's picture, which leads to its place and time.
pub fn patch_button(patch: Patch, caption: Option<String>) -> AnyView {
    let inspector = App::get().inspector;
    let Patch { frame, place, time_ms, picture_url, .. } = patch;
    view! {
        <button
            class="thumb"
            aria-current=move || (inspector.place.get() == Some(place)).to_string()
            on:click=move |_| inspector.feature_by_id(frame, Some(place))
        >
            <img loading="lazy" draggable="false" alt=format!("Patch seen at {}", format::clock(time_ms)) src=picture_url />
            {caption.map(|caption| view! { <span>{caption}</span> })}
        </button>
    }
    .into_any()
}

/// What "More like this" found, numbered as on the map.
#[component]
pub fn SimilarPatches() -> impl IntoView {
    let search = App::get().habitats.search;
    let numbered = |(index, patch): (usize, Patch)| {
        let caption = format!("{} · {:.0}%", index + 1, 100.0 * patch.score);
        patch_button(patch, Some(caption))
    };
    let found = move || {
        Some(match search.get()?.found {
            None => view! { <p class="help" role="status">"Looking…"</p> }.into_any(),
            Some(Err(failure)) => remark("warning", format::sentence(Some(failure.error))),
            Some(Ok(patches)) if patches.is_empty() => remark("warning", "No other ground is like it yet.".into()),
            Some(Ok(patches)) => {
                view! { <div class="patches">{patches.into_iter().enumerate().map(numbered).collect_view()}</div> }
                    .into_any()
            }
        })
    };
    let section = NodeRef::<Section>::new();
    Effect::new(move || {
        if let Some(section) = section.get().filter(|_| search.read().is_some()) {
            bridge::reveal(&section);
        }
    });
    view! {
        <section class="similar" aria-label="Like ground" node_ref=section hidden=move || search.read().is_none()>
            <h2 class="with-control">"More like this" <small>"numbered on the map"</small> {dismiss(move || search.set(None))}</h2>
            {found}
        </section>
    }
    .into_any()
}
