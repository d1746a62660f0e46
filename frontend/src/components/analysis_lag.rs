use leptos::prelude::*;

use super::icon::*;
use crate::{
    model::format,
    state::{App, workspace::Panel},
};

/// The analysis waits for the mosaic, so a few frames are always on their way.
const BEHIND_FROM_FRAMES: u64 = 10;

/// How far the summary or the habitat map on show is behind the log, once that matters.
#[component]
pub fn AnalysisLag() -> impl IntoView {
    let App { summary, habitats, workspace, .. } = App::get();
    let waiting = Memo::new(move |_| {
        let frames = match workspace.panel.get() {
            Some(Panel::Summary) => summary.summary.read().as_ref()?.waiting_frames,
            panel if panel == Some(Panel::Habitats) || habitats.is_on_the_map() => {
                habitats.map.read().as_ref()?.waiting_frames
            }
            _ => 0,
        };
        (frames >= BEHIND_FROM_FRAMES).then_some(frames)
    });
    view! {
        <p class="lock behind" hidden=move || waiting.get().is_none()>
            {icon(CLOCK)}
            {move || waiting.get().map(|frames| format!("Analysis is {} behind", format::count(frames, "frame")))}
        </p>
    }
    .into_any()
}
