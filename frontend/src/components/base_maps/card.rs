use leadline_protocol::{
    BaseMapId,
    base_maps::{BaseMap, BaseMapKind, BaseMapStage, FETCH_TILES_PER_S, MAX_FETCH_TILES, TileFetch},
};
use leptos::prelude::*;

use super::help;
use crate::{
    api::base_maps::Change,
    components::{icon::*, inputs::icon_button, plan_result::remark},
    model::format,
    state::App,
};

fn summary(map: &BaseMap) -> String {
    let kind = match (map.kind, &map.server) {
        (_, Some(server)) if server.keeping_allowed => format!("{} kept", format::count(server.kept_tiles, "tile")),
        (_, Some(_)) => return "Tile URL, only while online".into(),
        (BaseMapKind::Mbtiles, _) => "MBTiles".into(),
        (BaseMapKind::Geotiff, _) => "GeoTIFF".into(),
        _ => "Mosaic".into(),
    };
    match map.stage {
        BaseMapStage::Preparing => {
            format!("Preparing… {}", map.progress.map(|done| format!("{:.0}%", 100.0 * done)).unwrap_or_default())
        }
        BaseMapStage::Failed => "Failed".into(),
        BaseMapStage::Ready => {
            let level =
                if map.server.is_some() { String::new() } else { format!("to level {}, ", map.contents.max_zoom) };
            format!("{kind}, {level}{:.1} MB", (map.size_bytes as f64 / 1e6).max(0.1))
        }
    }
}

fn fetch_report(fetch: &TileFetch) -> String {
    let TileFetch { max_zoom, tiles, kept, absent, .. } = *fetch;
    let left = tiles - kept - absent;
    let ending = match (fetch.running, left) {
        (true, _) => format!("About {} to go.", format::duration(f64::from(left) / f64::from(FETCH_TILES_PER_S))),
        (false, 0) if absent == 0 => "Done.".into(),
        (false, 0) => "The server has none of the rest.".into(),
        (false, _) => "Stopped. Fetch it again to go on.".into(),
    };
    format!("{kept} of {tiles} tiles kept, to level {max_zoom}. {ending}")
}

/// Only its texts follow the list, so that a refresh never takes a control from under a finger.
pub fn card(id: BaseMapId) -> AnyView {
    let App { charts, workspace, .. } = App::get();
    let id = StoredValue::new(id);
    let map = Memo::new(move |_| charts.list.read().iter().find(|map| map.id == *id.read_value()).cloned());
    let text = move |part: fn(&BaseMap) -> Option<String>| {
        Memo::new(move |_| map.read().as_ref().and_then(part).unwrap_or_default())
    };
    let test = move |part: fn(&BaseMap) -> bool| Memo::new(move |_| map.read().as_ref().is_some_and(part));
    let change = move |change| charts.change(id.get_value(), change);
    let (name, is_ready) = (text(|map| Some(map.name.clone())), test(|map| map.stage == BaseMapStage::Ready));
    let trouble = text(|map| {
        let server = map.server.as_ref();
        map.error.clone().or_else(|| server?.trouble.clone()).or_else(|| server?.fetch.as_ref()?.error.clone())
    });
    let notes = text(|map| Some(map.contents.notes.join(" ")));
    let scale = move || {
        let scale = map.read().as_ref()?.contents.colour_scale?;
        let [yellow, purple] = [scale.yellow, scale.purple].map(|end| format::reading(Some(end), 1, ""));
        Some(view! { <p class="scale"><span>{yellow}</span> <i class="depth-scale"></i> <span>{purple}</span></p> })
    };
    let progress = move || map.read().as_ref()?.progress.map(|done| view! { <progress value=done></progress> });

    let is_fetching = test(|map| map.server.as_ref().and_then(|it| it.fetch.as_ref()).is_some_and(|it| it.running));
    let may_fetch = test(|map| map.server.as_ref().is_some_and(|it| it.no_fetching_ahead.is_none()));
    let fetch_help = text(|map| {
        let server = map.server.as_ref()?;
        let limits = || {
            format!("Keeps this view for use at sea: up to {MAX_FETCH_TILES} tiles, at {FETCH_TILES_PER_S} a second.")
        };
        Some(server.no_fetching_ahead.clone().or(server.fetch.as_ref().map(fetch_report)).unwrap_or_else(limits))
    });
    let has_extent = test(|map| map.contents.bounds.is_some());
    let fetch = move || workspace.view.get().into_iter().for_each(|view| change(Change::Fetch(view)));
    let action = move || match (is_fetching.get(), may_fetch.get()) {
        (true, _) => Some(icon_button(SQUARE, "Stop fetching", true.into(), move || change(Change::StopFetching))),
        (_, true) => Some(icon_button(DOWNLOAD, "Fetch this view", true.into(), fetch)),
        _ => None,
    };
    let (is_open, asking) = (RwSignal::new(false), RwSignal::new(false));
    let deletion = move || match asking.get() {
        false => vec![icon_button(BIN, "Delete", true.into(), move || asking.set(true))],
        true => vec![
            icon_button(BIN, "Delete it", true.into(), move || change(Change::Delete)),
            icon_button(UNDO, "Keep it", true.into(), move || asking.set(false)),
        ],
    };
    view! {
        <li>
            <div class="row">
                <label class="check">
                    <input
                        type="checkbox"
                        disabled=move || !is_ready.get()
                        prop:checked=move || is_ready.get() && charts.is_chosen(&id.read_value())
                        on:change=move |event| charts.choose(id.get_value(), event_target_checked(&event))
                    />
                    <span>{name} <small>{text(|map| Some(summary(map)))}</small></span>
                </label>
                <button
                    class="quiet"
                    aria-label="Go to its extent"
                    title="Go to its extent"
                    hidden=move || !has_extent.get()
                    on:click=move |_| map.get().iter().for_each(|map| charts.look_at(map))
                >
                    {icon(FIT)}
                </button>
                <button
                    class="quiet"
                    aria-label="Edit base map"
                    title="Opacity, rename and delete"
                    aria-expanded=move || is_open.get().to_string()
                    on:click=move |_| is_open.set(!is_open.get())
                >
                    {icon(PENCIL)}
                </button>
            </div>
            {progress}
            {scale}
            {move || Some(trouble.get()).filter(|it| !it.is_empty()).map(|it| remark("warning", it))}
            <div class="row fill">{action}</div>
            {move || help(fetch_help.get() + &notes.get())}
            <div class="form" hidden=move || !is_open.get()>
                <label class="field">
                    {move || format!("Opacity {}%", charts.opacity_pct(&id.read_value()))}
                    <input
                        type="range"
                        min="10"
                        max="100"
                        step="5"
                        prop:value=move || charts.opacity_pct(&id.read_value()).to_string()
                        on:input=move |event| charts.set_opacity_pct(id.get_value(), event_target_value(&event).parse().unwrap_or(100))
                    />
                </label>
                <label class="field">
                    "Rename"
                    <input type="text" maxlength="200" prop:value=name on:change=move |event| change(Change::Rename(event_target_value(&event))) />
                </label>
                <div class="row fill">{deletion}</div>
            </div>
        </li>
    }
    .into_any()
}
