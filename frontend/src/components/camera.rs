use leadline_protocol::{Mode, api::LoggedFrame};
use leptos::prelude::*;

use super::{cell_scores::CellScores, icon::*};
use crate::{
    model::format,
    state::{App, stored::stored},
};

const STALE_AFTER_S: f64 = 5.0;
/// A vehicle at rest keeps only a picture every 10 s.
const STALE_AT_REST_AFTER_S: f64 = 15.0;

/// The newest picture, with its age. Pressing it changes its size.
#[component]
pub fn Camera() -> impl IntoView {
    let app = App::get();
    let App { scene, fleet, replay, .. } = app;
    let newest = Memo::new(move |_| scene.focus.read().as_ref()?.frame.clone());
    let (asked, loading) = (RwSignal::new(None::<LoggedFrame>), RwSignal::new(false));
    // The last picture that loaded stays on show when the next one fails.
    let shown = RwSignal::new(None::<LoggedFrame>);
    let large = stored("large_camera", false);

    // One picture loads at a time, or on a slow network each would cancel the last and none would be seen.
    Effect::new(move || {
        let (newest, busy) = (newest.get(), loading.get());
        if newest != asked.get_untracked() && (!busy || newest.is_none()) {
            if newest.is_none() {
                shown.set(None);
            }
            loading.set(newest.is_some());
            asked.set(newest);
        }
    });
    let settle = move |loaded: bool| {
        if loaded {
            shown.set(asked.get_untracked());
        }
        loading.set(false);
    };
    // Both times are by the vehicle's clock, which need not agree with this one.
    let age_s = Memo::new(move |_| {
        let silence_s = fleet.selected.read().as_ref().map_or(0.0, |vehicle| fleet.link_age_s(vehicle));
        let behind_s = (scene.time_ms()? - shown.get()?.stamp.time_ms).max(0) as f64 / 1000.0;
        Some(behind_s + if replay.is_open.get() { 0.0 } else { silence_s })
    });
    let stale = Memo::new(move |_| {
        let at_rest = matches!(scene.reading(|now| Some(now.mode)), Some(Mode::Stopped | Mode::Holding | Mode::Paused));
        let limit_s = if at_rest { STALE_AT_REST_AFTER_S } else { STALE_AFTER_S };
        scene.is_stale() || age_s.get().is_some_and(|age_s| age_s > limit_s)
    });
    let caption = move || age_s.get().map_or("No picture".into(), |age_s| format!("{} old", format::age(age_s)));

    view! {
        <button
            class="camera"
            class:large=large
            class:stale=stale
            hidden=move || shown.read().is_none() || app.is_planning()
            title="Change the picture's size"
            on:click=move |_| large.update(|large| *large = !*large)
        >
            <span class="view">
                <img alt="Camera" draggable="false" src=move || shown.get().map(|frame| frame.picture_url) />
                <CellScores shown_ms=Signal::derive(move || shown.read().as_ref().map(|frame| frame.stamp.time_ms)) />
            </span>
            <img
                hidden
                alt=""
                src=move || asked.get().map(|frame| frame.picture_url)
                on:load=move |_| settle(true)
                on:error=move |_| settle(false)
            />
            <span class="caption">
                <span>"Camera"</span>
                <span class="age">{move || stale.get().then(|| icon(ALERT))} {caption}</span>
            </span>
        </button>
    }
    .into_any()
}
