use leptos::prelude::*;

use super::icon::*;
use crate::model::format;

/// The analysis waits for the mosaic, so a few frames are always on their way.
const BEHIND_FROM_FRAMES: u64 = 10;

/// How far the summary and the habitat map are behind the log, once that matters.
pub fn lag_remark(waiting_frames: Signal<u64>) -> AnyView {
    view! {
        <p class="lock behind analysis-lag" hidden=move || { waiting_frames.get() < BEHIND_FROM_FRAMES }>
            {icon(CLOCK)}
            {move || format!("Analysis is {} behind", format::count(waiting_frames.get(), "frame"))}
        </p>
    }
    .into_any()
}
