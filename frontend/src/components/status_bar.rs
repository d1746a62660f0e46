use leadline_protocol::{Action, Telemetry, api::Link};
use leptos::prelude::*;

use super::{icon::*, readout::Readout};
use crate::{
    model::format::{self, ABSENT},
    state::App,
};

const LOW_BATTERY_PCT: f64 = 25.0;

/// The selected vehicle as it is now, and the emergency stop. It is the same in a replay.
#[component]
pub fn StatusBar() -> impl IntoView {
    let App { fleet, commands, replay, orders, .. } = App::get();
    let stale = Memo::new(move |_| fleet.selected_is_stale());
    let on_radio = Memo::new(move |_| fleet.selected_is_on_radio());
    let link_label = move || match (stale.get(), on_radio.get()) {
        (true, _) => "Link lost",
        (_, true) => "Radio only",
        _ => "Link age",
    };
    let link_icon = move || stale.get().then_some(ALERT).or(on_radio.get().then_some(RADIO)).map(icon);
    let battery = Memo::new(move |_| fleet.reading(|now| now.battery_pct));
    let battery_low = move || battery.get().is_some_and(|percent| percent < LOW_BATTERY_PCT);
    let figure = move |read: fn(&Telemetry) -> Option<f64>, unit: &'static str| {
        Signal::derive(move || format::reading(fleet.reading(read), 1, unit))
    };
    let mode = move || fleet.reading(|now| Some(format::state(now))).unwrap_or(ABSENT);
    let link_age = move || fleet.selected.read().as_ref().map_or(ABSENT.into(), |it| format::age(fleet.link_age_s(it)));

    view! {
        <header class="status-bar" class:stale=stale>
            <button
                class="stop"
                title="Cut the motors, and keep them off until released (Shift+S)"
                disabled=move || fleet.selected_id.read().is_none()
                on:click=move |_| commands.send(Action::EmergencyStop)
            >
                {icon(STOP)}
                <span><small>"Emergency"</small> " stop"</span>
            </button>
            <button
                class="stop-all"
                aria-label="Emergency stop all"
                title="Emergency stop for every vehicle that has a link"
                hidden=move || !fleet.is_several.get()
                on:click=move |_| orders.emergency_stop()
            >
                <span>"E-stop"</span>
                <span>"all"</span>
            </button>
            <img class="logo" src="icon.svg" alt="Leadline" />
            <div class="vehicle">
                <label for="vehicle">{move || if replay.is_open.get() { "Live vehicle" } else { "Vehicle" }}</label>
                <VehiclePicker />
            </div>
            <dl class="readouts">
                <div class="readout state ages" data-readout="State">
                    <dt>{move || if stale.get() { "Last known state" } else { "State" }}</dt>
                    <dd>{mode}</dd>
                </div>
                <div class="readout battery ages" class:alarm=battery_low data-readout="Battery">
                    <dt>{move || if battery_low() { "Battery low" } else { "Battery" }}</dt>
                    <dd>
                        <span class="gauge" style=move || format!("--level:{:.0}%", battery.get().unwrap_or(0.0))></span>
                        {move || format::reading(battery.get(), 0, "%")}
                    </dd>
                </div>
                <div class="readout link" class:alarm=stale class:on-radio=on_radio data-readout="Link age">
                    <dt>{link_label}</dt>
                    <dd>{link_icon} {link_age}</dd>
                </div>
                <Readout label="Speed" class="ages extra" value=figure(|now| now.speed_m_s, " m/s") />
                <Readout
                    label="Heading"
                    class="ages extra"
                    value=Signal::derive(move || format::heading(fleet.reading(|now| now.heading_deg)))
                />
                <Readout label="Altitude" class="ages extra wide-only" value=figure(|now| now.altitude_m, " m") />
            </dl>
        </header>
    }
    .into_any()
}

#[component]
fn VehiclePicker() -> impl IntoView {
    let fleet = App::get().fleet;
    // The options are rebuilt only when they change, or an open list would close under the operator's finger.
    let choices = Memo::new(move |_| {
        let vehicles = fleet.vehicles.read();
        let choices = vehicles.iter().map(|vehicle| {
            let note = match vehicle.link {
                _ if !vehicle.connected => " (no link)",
                Some(Link::Radio) => " (radio)",
                _ => "",
            };
            (vehicle.info.id.clone(), format!("{}{note}", vehicle.info.name))
        });
        choices.collect::<Vec<_>>()
    });
    let options = move || {
        let selected = fleet.selected_id.get();
        let options = choices.get().into_iter().map(|(id, name)| {
            view! { <option value=id.to_string() prop:selected=selected.as_ref() == Some(&id)>{name}</option> }
        });
        options.collect_view()
    };
    let pick = move |event| {
        if let Ok(id) = event_target_value(&event).parse() {
            fleet.select(id);
        }
    };
    view! {
        <select id="vehicle" on:change=pick>
            {move || choices.read().is_empty().then(|| view! { <option>"None yet"</option> })}
            {options}
        </select>
    }
}
