//! Charts and imagery under the map: the list, and the ways to add to it.

mod card;

use leadline_protocol::base_maps::TileUrl;
use leptos::{html::Input, prelude::*};
use web_sys::AbortController;

use super::{
    icon::*,
    inputs::{checkbox, icon_button, select, text_input},
    plan_result::remark,
};
use crate::{browser, state::App};

const USUAL_LAST_ZOOM: u32 = 19;
const LAST_ZOOMS: std::ops::RangeInclusive<u32> = 8..=24;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Mosaic,
    Url,
}

#[component]
pub fn BaseMaps() -> impl IntoView {
    let charts = App::get().charts;
    let chooser = NodeRef::<Input>::new();
    let chosen = move |_| {
        let Some((chooser, files)) = chooser.get().and_then(|it| it.files().map(|files| (it, files))) else { return };
        charts.add((0..files.length()).filter_map(|index| files.get(index)).collect());
        // So that the same file can be chosen again.
        chooser.set_value("");
    };
    let ids = Memo::new(move |_| charts.list.read().iter().map(|map| map.id.clone()).collect::<Vec<_>>());
    let open = RwSignal::new((!charts.new_url.read_untracked().url.is_empty()).then_some(Form::Url));
    // A form closes once its base map is listed, unless something is still typed in it.
    Effect::new(move || {
        if !ids.read().is_empty() && charts.new_url.read_untracked().url.is_empty() {
            open.set(None);
        }
    });
    let toggle = move |form: Form, path, label: &'static str| {
        let is_open = move || open.get() == Some(form);
        view! {
            <button aria-pressed=move || is_open().to_string() on:click=move |_| open.set((!is_open()).then_some(form))>
                {icon(path)} {label}
            </button>
        }
    };
    let sending = |(name, controller): (String, AbortController)| {
        view! {
            <div class="sending" role="status">
                <span>{format!("Sending {name}…")}</span>
                {icon_button(CROSS, "Cancel", true.into(), move || controller.abort())}
            </div>
        }
    };
    view! {
        <section class="base-maps">
            <h2>"Base maps"</h2>
            <ul aria-label="Base maps">{move || ids.get().into_iter().map(card::card).collect_view()}</ul>
            {move || charts.sending.get().into_iter().map(sending).collect_view()}
            <div class="row fill adding">
                {icon_button(UPLOAD, "Add chart", true.into(), move || drop(chooser.get().inspect(|it| it.click())))}
                {toggle(Form::Mosaic, MOSAIC, "Past mosaic")}
                {toggle(Form::Url, LINK, "Tile URL")}
            </div>
            <input type="file" hidden multiple accept=".mbtiles,.tif,.tiff" aria-label="Chart files" node_ref=chooser on:change=chosen />
            {move || match open.get() {
                Some(Form::Mosaic) => mosaic_form(),
                Some(Form::Url) => url_form(),
                None => help("Add or drop a raster MBTiles file or a GeoTIFF. It needs no internet."),
            }}
            {move || charts.refusals.get().into_iter().map(|cause| remark("alarm", cause)).collect_view()}
        </section>
    }
    .into_any()
}

fn help(text: impl Into<String>) -> AnyView {
    view! { <p class="help">{text.into()}</p> }.into_any()
}

fn mosaic_form() -> AnyView {
    let App { charts, missions, .. } = App::get();
    let mosaics = Memo::new(move |_| {
        let list = missions.list.read();
        let with_frames = list.iter().filter(|it| it.frame_count > 0);
        with_frames
            .map(|it| (it.id.clone(), format!("{}, {}", it.name, browser::date_and_time(it.started_ms))))
            .collect::<Vec<_>>()
    });
    let chosen = RwSignal::new(0);
    let mission = move || mosaics.read().get(chosen.get()).map(|(id, _)| id.clone());
    let choices = move || match mosaics.get().into_iter().map(|(_, label)| label).collect::<Vec<_>>() {
        labels if labels.is_empty() => help("No mission has frames yet."),
        labels => select("Mission", labels, chosen.into(), move |index| chosen.set(index)),
    };
    let add = move || mission().into_iter().for_each(|mission| charts.add_mosaic(mission));
    view! {
        <div class="form">
            {choices}
            {icon_button(PLUS, "Copy its mosaic", Signal::derive(move || mission().is_some()), add)}
        </div>
    }
    .into_any()
}

fn url_form() -> AnyView {
    let charts = App::get().charts;
    let new = charts.new_url;
    let text = move |label, example, part: fn(&mut TileUrl) -> &mut String| {
        let text = Signal::derive(move || part(&mut new.get()).clone());
        text_input(label, example, text, move |text| *part(&mut new.write()) = text)
    };
    let level = Signal::derive(move || (new.read().max_zoom.unwrap_or(USUAL_LAST_ZOOM) - LAST_ZOOMS.start()) as usize);
    let set_level = move |index| new.write().max_zoom = LAST_ZOOMS.clone().nth(index);
    let keeps = Signal::derive(move || new.read().keeping_allowed);
    view! {
        <div class="form">
            {text("URL", "https://…/{z}/{x}/{y}.png", |new| &mut new.url)}
            {text("Attribution", "As its terms ask", |new| &mut new.attribution)}
            {select("Last level", LAST_ZOOMS.map(|zoom| zoom.to_string()).collect(), level, set_level)}
            {checkbox("Its terms allow me to keep its tiles", keeps, move |on| new.write().keeping_allowed = on)}
            {icon_button(PLUS, "Add tile URL", Signal::derive(move || !new.read().url.is_empty()), move || charts.add_url())}
        </div>
    }
    .into_any()
}

/// Credits the base maps that are on show.
#[component]
pub fn Attribution() -> impl IntoView {
    let charts = App::get().charts;
    let text = Memo::new(move |_| {
        let mut credits: Vec<String> = charts.shown().into_iter().map(|map| map.contents.attribution).collect();
        credits.retain(|credit| !credit.is_empty());
        credits.dedup();
        credits.join(" · ")
    });
    view! { <span class="attribution">{text}</span> }.into_any()
}
