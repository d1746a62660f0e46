use leptos::{html::Section, prelude::*};
use web_sys::{KeyboardEvent, MouseEvent};

use super::{frame_strip::ring, icon::*, plan_result::remark};
use crate::{
    model::format,
    state::{App, inspector::Inspector},
};

/// An arrow key moves a mark by this share of the picture, and ten times as far with Shift.
const NUDGE: f64 = 0.002;

/// Two frames side by side, in each of which the operator clicks the same feature.
#[component]
pub fn LinkSheet() -> impl IntoView {
    let App { inspector, workspace, .. } = App::get();
    let sheet = NodeRef::<Section>::new();
    sheet.on_load(|sheet| drop(sheet.focus()));
    view! {
        <section class="sheet" role="dialog" aria-label="Force a link" tabindex="-1" node_ref=sheet>
            <header>
                <h2>"Click the same feature in each picture"</h2>
                <button on:click=move |_| inspector.ends.write().truncate(1)>"Other frame"</button>
                <button on:click=move |_| workspace.tool.set(None)>"Cancel"</button>
                <button
                    class="primary"
                    disabled=move || inspector.link().is_none() || inspector.linking.get()
                    on:click=move |_| inspector.force_link()
                >
                    {icon(LINK)} "Link them"
                </button>
            </header>
            {move || inspector.refusal.get().map(|refusal| remark("alarm", format::sentence(Some(refusal))))}
            <div class="link-ends">{[0, 1].map(|end| link_end(inspector, end))}</div>
        </section>
    }
    .into_any()
}

/// The picture is turned by quarters until north is near its top, so that opposite passes look alike.
fn link_end(inspector: Inspector, end: usize) -> Option<AnyView> {
    let chosen = inspector.ends.read_untracked().get(end)?.chosen.clone();
    let (stamp, frame) = (chosen.frame.stamp, chosen.frame.frame);
    let quarters = (frame.heading_deg.unwrap_or(0.0) / 90.0).round().rem_euclid(4.0) as usize;
    let feature = move || inspector.ends.read().get(end)?.feature;
    let click = move |event: MouseEvent| {
        // Offsets are in the picture's own axes, however it is turned. A key's click has none.
        let picture = event_target::<web_sys::Element>(&event);
        if event.detail() > 0 {
            let (width, height) = (f64::from(picture.client_width()), f64::from(picture.client_height()));
            inspector.mark(end, f64::from(event.offset_x()) / width, f64::from(event.offset_y()) / height);
        }
    };
    let nudge = move |event: KeyboardEvent| {
        let keys = ["ArrowUp", "ArrowRight", "ArrowDown", "ArrowLeft"];
        let Some(on_screen) = keys.iter().position(|key| *key == event.key()) else { return };
        let (right, down) = [(0.0, -1.0), (1.0, 0.0), (0.0, 1.0), (-1.0, 0.0)][(on_screen + 4 - quarters) % 4];
        let (from, step) = (feature().unwrap_or(chosen.point), if event.shift_key() { 10.0 * NUDGE } else { NUDGE });
        event.prevent_default();
        inspector.mark(end, from.x + right * step, from.y + down * step);
    };
    let figure = view! {
        <figure>
            <div class="stand">
                <button
                    class="picture"
                    class:sideways=quarters % 2 == 1
                    style=format!("--aspect:{}/{};rotate:{}deg", frame.width_px, frame.height_px, 90 * quarters)
                    aria-label=["First frame", "Second frame"][end]
                    on:click=click
                    on:keydown=nudge
                >
                    <img alt="" src=chosen.frame.picture_url />
                    {move || feature().map(ring)}
                </button>
            </div>
            <figcaption>
                {format!("Frame {} · {} · ", stamp.id, format::clock(stamp.time_ms))}
                <strong>{move || if feature().is_some() { "Marked. Arrow keys adjust it." } else { "Not marked yet" }}</strong>
            </figcaption>
        </figure>
    };
    Some(figure.into_any())
}
