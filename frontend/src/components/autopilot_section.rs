use leadline_protocol::{
    Action,
    autopilot::{AutopilotOrder, AutopilotStatus},
};
use leptos::prelude::*;

use super::{
    event_list::event_row,
    icon::*,
    inputs::{icon_button, select},
    readout::Readout,
};
use crate::{model::format::ABSENT, state::App};

/// The events that tell what came of an order, which is accepted long before the autopilot has answered.
const RESULTS: [&str; 10] = [
    "armed",
    "disarmed",
    "helm_granted",
    "helm_yielded",
    "autopilot_mode",
    "autopilot_refused",
    "mission_uploaded",
    "upload_failed",
    "mission_downloaded",
    "download_failed",
];

/// What is asked before an order that starts motors or replaces something.
fn question(order: &AutopilotOrder, mode: &str) -> String {
    match order {
        AutopilotOrder::Arm => format!("The propellers may turn at once, in {mode}. Is everyone clear?"),
        AutopilotOrder::Upload => "Replace the autopilot's mission and fence with the plan on board?".into(),
        _ => "Replace the plan on board with the autopilot's mission and fence?".into(),
    }
}

/// The state of a hull's own autopilot, and the orders for it.
#[component]
pub fn AutopilotSection() -> impl IntoView {
    let App { fleet, commands, scene, .. } = App::get();
    let status = Memo::new(move |_| fleet.reading(|now| now.autopilot.as_deref().cloned()).unwrap_or_default());
    let figure = move |text: fn(&AutopilotStatus) -> &str| {
        Signal::derive(move || status.with(|it| if it.mode.is_some() { text(it) } else { ABSENT }.to_owned()))
    };
    let when = move |holds: fn(&AutopilotStatus) -> bool| Signal::derive(move || status.with(holds));
    let asking = RwSignal::new(None::<AutopilotOrder>);
    let send = move |order| {
        asking.set(None);
        commands.send(Action::Autopilot { order });
    };
    let button =
        move |path, label, holds, order: AutopilotOrder, asks: bool| {
            icon_button(path, label, when(holds), move || {
                if asks { asking.set(Some(order.clone())) } else { send(order.clone()) }
            })
        };
    // It is below every other button, so a double click confirms nothing.
    let confirmation = move || {
        let order = asking.get()?;
        let (label, always) = (if order == AutopilotOrder::Arm { "Arm now" } else { "Replace" }, when(|_| true));
        let asked = order.clone();
        let text = move || status.with(|it| question(&asked, it.mode.as_deref().unwrap_or(ABSENT)));
        let view = view! {
            <p class="question" role="alert">{text}</p>
            <div class="row">
                {icon_button(CHECK, label, always, move || send(order.clone()))}
                {icon_button(CROSS, "Cancel", always, move || asking.set(None))}
            </div>
        };
        Some(view.into_any())
    };
    let (modes, chosen) = (status.get_untracked().modes, RwSignal::new(0));
    let set_mode = move || {
        status.get_untracked().modes.get(chosen.get_untracked()).cloned().map(AutopilotOrder::SetMode).map_or((), send)
    };
    let transfer = move || {
        let transfer = status.read().transfer?;
        let (doing, share) = (
            if transfer.is_upload { "Uploading" } else { "Downloading" },
            f64::from(transfer.done) / f64::from(transfer.total.max(1)),
        );
        Some(view! { <label class="transfer">{doing} <progress max="1" value=share></progress></label> }.into_any())
    };
    let result = Memo::new(move |_| {
        scene.events.read().values().rev().find(|logged| RESULTS.contains(&logged.event.code.as_str())).cloned()
    });
    let can_transfer: fn(&AutopilotStatus) -> bool = |it| it.mode.is_some() && it.transfer.is_none();
    view! {
        <section class="autopilot">
            <h2>"Autopilot" <small>{move || status.read().mode.is_none().then_some("Not heard")}</small></h2>
            <dl class="figures ages">
                <Readout label="Mode" value=figure(|it| it.mode.as_deref().unwrap_or_default()) />
                <Readout label="Motors" value=figure(|it| if it.is_armed { "Armed" } else { "Disarmed" }) />
                <Readout label="Helm" value=figure(|it| if it.has_helm { "Leadline" } else { "Autopilot" }) />
            </dl>
            <div class="row">
                {button(HELM, "Take the helm", |it| it.mode.is_some() && !it.has_helm, AutopilotOrder::TakeHelm, false)}
            </div>
            <div class="row">
                {button(UNLOCKED, "Arm…", |it| it.mode.is_some() && !it.is_armed, AutopilotOrder::Arm, true)}
                {button(LOCKED, "Disarm", |it| it.is_armed, AutopilotOrder::Disarm, false)}
            </div>
            <div class="row">
                {select("Hand over in", modes, chosen.into(), move |index| chosen.set(index))}
                {icon_button(SWITCH, "Set mode", when(|it| it.mode.is_some()), set_mode)}
            </div>
            <div class="row">
                {button(UPLOAD, "Upload…", can_transfer, AutopilotOrder::Upload, true)}
                {button(DOWNLOAD, "Download…", can_transfer, AutopilotOrder::Download, true)}
            </div>
            {transfer}
            {confirmation}
            <ol class="log" aria-live="polite" hidden=move || result.read().is_none()>{move || result.get().map(event_row)}</ol>
        </section>
    }
    .into_any()
}
