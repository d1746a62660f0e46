use leptos::prelude::*;

use super::notices::dismiss;
use crate::{model::format, state::App};

/// After this long it is left to the event list.
const SHOWN_MS: i64 = 60_000;

/// The latest large surprise of the live mission.
#[component]
pub fn SurpriseNotice() -> impl IntoView {
    let app = App::get();
    let App { summary, fleet, inspector, replay, .. } = app;
    let shown = Memo::new(move |_| {
        let latest = summary.announcement.get().filter(|_| !app.is_planning() && !replay.is_open.get())?;
        (fleet.now_ms.get() - latest.heard_ms < SHOWN_MS).then_some(latest.frame)
    });
    move || {
        let frame = shown.get()?;
        let detail = format!("Seen at {}.", format::clock(frame.stamp.time_ms));
        let url = frame.picture_url.clone();
        let show = move |_| {
            inspector.feature(frame.clone(), None);
            summary.announcement.set(None);
        };
        let notice = view! {
            <div class="notice surprise-notice" role="status">
                <img alt="" src=url />
                <p><strong>"Something new."</strong> " " {detail}</p>
                <button on:click=show>"Show"</button>
                {dismiss(move || summary.announcement.set(None))}
            </div>
        };
        Some(notice.into_any())
    }
}
