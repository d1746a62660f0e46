use leadline_protocol::mosaic::{FrameAtPlace, PicturePoint};
use leptos::prelude::*;

use super::notices::dismiss;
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

/// The frames that show the clicked place.
#[component]
pub fn FrameStrip() -> impl IntoView {
    let App { inspector, workspace, .. } = App::get();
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
        <section class="frame-strip" aria-label="Frames" hidden=move || inspector.place.read().is_none()>
            <h2>{heading} {dismiss(move || inspector.close())}</h2>
            <ol>{move || inspector.frames.get().into_iter().flatten().enumerate().map(thumbnail).collect_view()}</ol>
        </section>
    }
    .into_any()
}
