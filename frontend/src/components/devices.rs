//! The health of a real vehicle's devices.

use leadline_protocol::DeviceHealth;
use leptos::prelude::*;

use super::icon::*;
use crate::state::App;

/// Nothing for a simulation or a recording.
#[component]
pub fn Devices() -> impl IntoView {
    let fleet = App::get().fleet;
    let devices = Memo::new(move |_| fleet.reading(|now| Some(now.devices.clone())).unwrap_or_default());
    let row = |DeviceHealth { name, fault }| {
        let (tone, path, verdict) = if fault.is_some() { ("warning", ALERT, "Fault") } else { ("", CHECK, "OK") };
        let cause = fault.map(|fault| view! { <p>{fault}</p> });
        view! { <li class=tone>{icon(path)} <span>{name}</span> <small>{verdict}</small> {cause}</li> }
    };
    view! {
        <section hidden=move || devices.read().is_empty()>
            <h2>"Devices"</h2>
            <ul class="checklist ages" aria-label="Devices">
                {move || devices.get().into_iter().map(row).collect_view()}
            </ul>
        </section>
    }
    .into_any()
}
