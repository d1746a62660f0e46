//! One topic of the habitat map, and the form that changes it.

use leadline_protocol::habitat::{Patch, Topic};
use leptos::{html::Form, prelude::*};
use web_sys::SubmitEvent;

use super::{icon::*, inputs::checkbox, similar_patches::patch_button};
use crate::{
    bridge,
    model::{format, topics},
    state::App,
};

const MOST_EXAMPLES: usize = 4;

pub fn swatch(colour: Signal<String>) -> AnyView {
    view! { <i class="swatch" style:background=colour></i> }.into_any()
}

fn text(topic: Memo<Option<Topic>>, read: fn(&Topic) -> &String) -> Signal<String> {
    Signal::derive(move || topic.read().as_ref().map(read).cloned().unwrap_or_default())
}

pub fn topic_row(id: u8) -> AnyView {
    let habitats = App::get().habitats;
    let topic = Memo::new(move |_| habitats.topic(id));
    let is_open = Memo::new(move |_| habitats.open_topic.get() == Some(id));
    let size = move || {
        let topic = topic.get()?;
        let share_pct = habitats.with_topics(|all| topics::share_pct(&topic, all));
        let share = if share_pct > 0.0 && share_pct < 1.0 { "<1".into() } else { format!("{share_pct:.0}") };
        Some(format!("{} · {share}%", format::area(topic.area_m2)))
    };
    let examples = move || topic.get().into_iter().flat_map(|it| it.examples).take(MOST_EXAMPLES).collect::<Vec<_>>();
    view! {
        <li data-topic=id>
            <button class="quiet topic" aria-expanded=move || is_open.get().to_string() on:click=move |_| habitats.toggle_form(id)>
                {swatch(text(topic, |it| &it.colour))}
                <strong>{text(topic, |it| &it.name)}</strong>
                <small>{size}</small>
                {icon(PENCIL)}
            </button>
            <div class="patches">
                <For each=examples key=|it| it.picture_url.clone() children=|it: Patch| patch_button(it, None) />
            </div>
            {move || is_open.get().then(|| form(id, topic))}
        </li>
    }
    .into_any()
}

fn form(id: u8, topic: Memo<Option<Topic>>) -> AnyView {
    let habitats = App::get().habitats;
    let typed = move || habitats.editing.get().map(|it| it.typed_name).unwrap_or_default();
    let type_name = move |event| {
        if let Some(editing) = habitats.editing.write().as_mut() {
            editing.typed_name = event_target_value(&event);
        }
    };
    let save = move |event: SubmitEvent| {
        event.prevent_default();
        habitats.save_name();
    };
    let (name, colour) = (text(topic, |it| &it.name), text(topic, |it| &it.colour));
    // An open picker must not be put back each time that the area grows.
    let colour = Memo::new(move |_| colour.get());
    let recolour = move |event| habitats.edit(id, &|edit| edit.colour = Some(event_target_value(&event)));
    let only = Signal::derive(move || habitats.only.get() == Some(id));
    let form = NodeRef::<Form>::new();
    form.on_load(|form| bridge::reveal(&form));
    view! {
        <form class="topic-form" node_ref=form on:submit=save>
            <div class="row">
                <input type="color" aria-label="Colour" title="Colour" prop:value=colour on:change=recolour />
                <input type="text" aria-label="Topic name" maxlength="80" autocomplete="off" prop:value=typed on:input=type_name />
                <button class="primary" disabled=move || typed().trim() == name.get()>"Save"</button>
            </div>
            {merging(id)}
            {checkbox("Show only this on the map", only, move |_| habitats.toggle_only(id))}
        </form>
    }
    .into_any()
}

fn merging(id: u8) -> AnyView {
    let habitats = App::get().habitats;
    // By name, so that an open list stays still while the areas change.
    let merged_into = move |parent: Option<u8>| {
        Memo::new(move |_| {
            let mut named: Vec<_> = habitats.with_topics(|all| {
                let others = all.iter().filter(|it| it.id != id && it.merged_into == parent);
                others.map(|it| (it.id, it.name.clone())).collect()
            });
            named.sort_by_key(|(id, name)| (name.ends_with(char::is_numeric).then_some(*id), name.to_lowercase()));
            named
        })
    };
    let (others, members) = (merged_into(None), merged_into(Some(id)));
    let option = |(other, name): (u8, String)| view! { <option value=other>{name}</option> };
    let merge = move |event| {
        if let Ok(into) = event_target_value(&event).parse() {
            habitats.merge(id, into);
        }
    };
    let member = move |(member, name): (u8, String)| {
        view! {
            <li>
                <span>"Includes " {name}</span>
                <button type="button" on:click=move |_| habitats.unmerge(member)>"Unmerge"</button>
            </li>
        }
    };
    view! {
        <select aria-label="Merge into" hidden=move || others.read().is_empty() on:change=merge>
            <option value="">"Merge into…"</option>
            {move || others.get().into_iter().map(option).collect_view()}
        </select>
        <ul class="members">{move || members.get().into_iter().map(member).collect_view()}</ul>
    }
    .into_any()
}
