use leadline_protocol::mosaic::{FrameAtPlace, PicturePoint};
use leptos::prelude::*;

use super::{icon::*, notices::dismiss};
use crate::{
    model::format,
    state::{App, inspector::MOST_FRAMES, workspace::MapTool},
};

/// A ring over a picture.
pub fn ring(point: PicturePoint) -> AnyView {
    view! { <i class="ring" style=format!("left:{:.3}%;top:{:.3}%", 100.0 * point.x, 100.0 * point.y)></i> }.into_any()
}

/// An original frame, with the clicked place marked.
pub fn marked_picture(of: &FrameAtPlace) -> AnyView {
    let frame = &of.frame;
    view! {
        <span class="picture" style=format!("--aspect:{}/{}", frame.frame.width_px, frame.frame.height_px)>
            <img loading="lazy" draggable="false" alt=format!("Frame {}", frame.stamp.id) src=frame.picture_url.clone() />
            {ring(of.point)}
        </span>
    }
    .into_any()
}

/// The frames that show the clicked place, or the one that is featured.
#[component]
pub fn FrameStrip() -> impl IntoView {
    let app = App::get();
    let App { inspector, workspace, habitats, .. } = app;
    let featured = Memo::new(move |_| inspector.featured.get().and(inspector.frame(0)).map(|it| it.frame.stamp));
    let title = move || featured.get().map(|it| format!("Frame {} at {} UTC", it.id, format::clock(it.time_ms)));
    let has_frames = move || inspector.frames.read().as_ref().is_some_and(|frames| !frames.is_empty());
    let find_more = move |_| {
        if let Some(place) = inspector.place.get() {
            inspector.close();
            habitats.find_more(place);
        }
    };
    let replay = move |_| featured.get().into_iter().for_each(|stamp| app.replay_from(stamp.time_ms));
    let heading = move || match inspector.frames.read().as_ref().map(Vec::len) {
        None => "Looking for frames…".to_owned(),
        Some(0) => "No frame shows this place".to_owned(),
        Some(MOST_FRAMES) => format!("The {MOST_FRAMES} most central frames of this place"),
        Some(count) => format!("{} of this place", format::count(count as u64, "frame")),
    };
    let thumbnail = move |(index, each): (usize, FrameAtPlace)| {
        let id = each.frame.stamp.id;
        let is_linking = move || workspace.tool.get() == Some(MapTool::Link);
        let press = move |_| if is_linking() { inspector.choose(index) } else { inspector.enlarged.set(Some(index)) };
        view! {
            <li>
                <button
                    aria-pressed=move || inspector.is_an_end(id).to_string()
                    on:click=press
                    on:pointerenter=move |_| inspector.outlined.set(Some(index))
                    on:focus=move |_| inspector.outlined.set(Some(index))
                >
                    {marked_picture(&each)}
                    {format!("{} · {}", format::clock(each.frame.stamp.time_ms), format::heading(each.frame.frame.heading_deg))}
                </button>
            </li>
        }
    };
    view! {
        <section
            class="frame-strip"
            aria-label="Frames"
            class:featured=move || featured.read().is_some()
            class:whole=move || inspector.place.read().is_none()
            hidden=move || inspector.place.read().is_none() && featured.read().is_none()
        >
            <h2>{move || title().unwrap_or_else(heading)} {dismiss(move || inspector.close())}</h2>
            <ol>{move || inspector.frames.get().into_iter().flatten().enumerate().map(thumbnail).collect_view()}</ol>
            <div class="leads" hidden=move || !has_frames() || workspace.tool.get().is_some()>
                <button hidden=move || featured.read().is_none() on:click=move |_| inspector.enlarged.set(Some(0))>
                    {icon(FIT)} "Enlarge"
                </button>
                <button hidden=move || featured.read().is_none() on:click=replay>{icon(CLOCK)} "Replay from here"</button>
                <button hidden=move || inspector.place.read().is_none() on:click=find_more>{icon(SEARCH)} "More like this"</button>
            </div>
        </section>
    }
    .into_any()
}
