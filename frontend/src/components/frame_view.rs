use leptos::{html::Section, prelude::*};
use web_sys::KeyboardEvent;

use super::{frame_strip::marked_picture, icon::*, inputs::icon_button};
use crate::{
    browser,
    model::format::{self, ABSENT},
    state::App,
};

/// One original frame, large, with its navigation. Stop stays in view above it.
#[component]
pub fn FrameView() -> impl IntoView {
    let app = App::get();
    let App { inspector, fleet, mosaic, library, .. } = app;
    let index = move || inspector.enlarged.get().unwrap_or(0);
    let count = move || inspector.frames.read().as_ref().map_or(0, Vec::len).max(1);
    let shown = Memo::new(move |_| inspector.frame(index()));
    let step = move |back: bool| inspector.enlarged.set(Some((index() + if back { count() - 1 } else { 1 }) % count()));
    let arrows = move |event: KeyboardEvent| match event.key().as_str() {
        "ArrowLeft" => step(true),
        "ArrowRight" => step(false),
        _ => {}
    };
    let readings = move || {
        let logged = shown.get()?.frame;
        let (stamp, frame) = (logged.stamp, logged.frame);
        let rows = [
            ("Time", browser::date_and_second(stamp.time_ms)),
            ("Vehicle", fleet.name_of(&stamp.vehicle)),
            ("Position by navigation", frame.position.map_or(ABSENT.into(), |at| app.workspace.position(at))),
            ("Navigating by", frame.positioning.map_or(ABSENT, format::positioning).into()),
            ("Heading", format::heading(frame.heading_deg)),
            ("Altitude", format::reading(frame.altitude_m, 2, " m")),
            ("Depth", format::reading(frame.depth_m, 2, " m")),
            ("Pitch", format::reading(frame.pitch_deg, 1, "°")),
            ("Roll", format::reading(frame.roll_deg, 1, "°")),
        ];
        let rows = rows.into_iter().chain(frame.file.map(|file| ("File", file)));
        Some(rows.map(|(label, value)| view! { <div><dt>{label}</dt><dd>{value}</dd></div> }).collect_view())
    };
    let replay = move |_| shown.get().into_iter().for_each(|it| app.replay_from(it.frame.stamp.time_ms));
    let crop = move || {
        shown.get().into_iter().for_each(|it| library.begin_crop(it.frame));
        inspector.enlarged.set(None);
    };
    let sheet = NodeRef::<Section>::new();
    sheet.on_load(|sheet| drop(sheet.focus()));
    view! {
        <section class="sheet" role="dialog" aria-label="Frame" tabindex="-1" node_ref=sheet on:keydown=arrows>
            <header>
                <h2>
                    {move || shown.get().map(|it| format!("Frame {}", it.frame.stamp.id))}
                    <small hidden=move || count() == 1>{move || format!("{} of {}", index() + 1, count())}</small>
                </h2>
                <button aria-label="Previous frame" hidden=move || count() == 1 on:click=move |_| step(true)>{icon(BACK)}</button>
                <button aria-label="Next frame" hidden=move || count() == 1 on:click=move |_| step(false)>{icon(FORWARD)}</button>
                <button on:click=replay>{icon(CLOCK)} "Replay from here"</button>
                {icon_button(CROP, "Crop an object", true.into(), crop)}
                <button hidden=move || mosaic.is_refined() on:click=move |_| inspector.choose(index())>
                    {icon(LINK)} "Link to another frame"
                </button>
                <button on:click=move |_| inspector.enlarged.set(None)>{icon(CROSS)} "Close"</button>
            </header>
            <div class="frame-view" class:whole=move || inspector.place.read().is_none()>
                <div class="stand">{move || shown.read().as_ref().map(marked_picture)}</div>
                <div>
                    <dl>{readings}</dl>
                    <a target="_blank" href=move || shown.get().map(|it| it.frame.picture_url)>"Open the original"</a>
                </div>
            </div>
        </section>
    }
    .into_any()
}
