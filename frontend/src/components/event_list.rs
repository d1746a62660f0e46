use leadline_protocol::{Severity, UnixMs, api::LoggedEvent};
use leptos::prelude::*;

use super::icon::*;
use crate::{model::format, state::App};

const PAGE: usize = 8;

/// The mission's events up to the moment on show, newest first.
#[component]
pub fn EventList() -> impl IntoView {
    let App { scene, replay, .. } = App::get();
    let limit = RwSignal::new(PAGE);
    // One more than is shown, to know whether there are older ones.
    let events = Memo::new(move |_| {
        let until = (replay.at_ms().unwrap_or(UnixMs::MAX), i64::MAX);
        let events = scene.events.read();
        events.range(..=until).rev().take(limit.get() + 1).map(|(_, event)| event.clone()).collect::<Vec<_>>()
    });
    view! {
        <section>
            <h2>"Events" <small>"UTC"</small></h2>
            <ol class="log" aria-label="Events">{move || events.get().into_iter().take(limit.get()).map(event_row).collect_view()}</ol>
            <button class="quiet" hidden=move || { events.read().len() <= limit.get() } on:click=move |_| *limit.write() *= 4>
                "Show older"
            </button>
        </section>
    }
    .into_any()
}

/// For a list of the class `log`.
pub fn event_row(LoggedEvent { stamp, event }: LoggedEvent) -> AnyView {
    let inspector = App::get().inspector;
    let (tone, word) = match event.severity {
        Severity::Info => ("", None),
        Severity::Warning => ("warning", Some("Warning: ")),
        Severity::Alarm => ("alarm", Some("Alarm: ")),
    };
    let show = event.frame.map(|id| {
        view! { <button class="link" on:click=move |_| inspector.feature_by_id(id, None)>"Show"</button> }
    });
    view! {
        <li class=tone>
            <time>{format::clock(stamp.time_ms)}</time>
            <span>{word.map(|word| view! { <strong>{icon(ALERT)} {word}</strong> })} {event.message}</span>
            {show}
        </li>
    }
    .into_any()
}
