//! The checks that the vehicle makes before a start.

use leadline_protocol::safety::{Check, FailedCheck};
use leptos::prelude::*;

use super::icon::*;
use crate::{
    model::format,
    state::{App, workspace::Panel},
};

/// `None` until the vehicle has reported.
fn failed_checks() -> Memo<Option<Vec<FailedCheck>>> {
    let fleet = App::get().fleet;
    Memo::new(move |_| fleet.reading(|now| Some(now.failed_checks.clone())))
}

#[component]
pub fn Checklist() -> impl IntoView {
    let failed = failed_checks();
    let row = move |check: Check| {
        let failure = failed.get().map(|failed| failed.into_iter().find(|each| each.check == check));
        let (tone, path, verdict) = match &failure {
            None => ("", MINUS, "Unknown"),
            Some(None) => ("", CHECK, "OK"),
            Some(Some(FailedCheck { blocks: true, .. })) => ("alarm", CROSS, "No start"),
            Some(Some(_)) => ("warning", ALERT, "Warning"),
        };
        let message = failure.flatten().map(|failure| view! { <p>{format::sentence(Some(failure.message))}</p> });
        view! { <li class=tone>{icon(path)} <span>{check.label()}</span> <small>{verdict}</small> {message}</li> }
    };
    view! {
        <section>
            <h2>"Before a start"</h2>
            <ul class="checklist ages" aria-label="Checklist">{move || Check::ALL.map(row)}</ul>
        </section>
    }
    .into_any()
}

/// The checklist's verdict, beside Start. It opens the list.
#[component]
pub fn ChecksButton() -> impl IntoView {
    let workspace = App::get().workspace;
    let failed = failed_checks();
    let look = Memo::new(move |_| {
        let Some(failed) = failed.get() else { return ("", MINUS, "Checks".to_owned()) };
        let passed = Check::ALL.iter().filter(|check| failed.iter().all(|each| each.check != **check)).count();
        let label = format!("Checks {passed}/{}", Check::ALL.len());
        match failed.iter().map(|each| each.blocks).max() {
            None => ("", CHECK, label),
            Some(false) => ("warning", ALERT, label),
            Some(true) => ("alarm", CROSS, label),
        }
    });
    view! {
        <button
            class=move || format!("checks quiet ages {}", look.get().0)
            title="Show the checklist"
            on:click=move |_| workspace.panel.set(Some(Panel::Safety))
        >
            {move || (icon(look.get().1), look.get().2)}
        </button>
    }
    .into_any()
}
