use leadline_protocol::{Action, autopilot::AutopilotOrder, program::ProgramStage, safety::Authority};
use leptos::prelude::*;

use super::{icon::*, inputs::icon_button};
use crate::{model::format, state::App};

/// Who has the helm and why, unless it is plainly the operator. Like the top bar, it is live in a replay too.
#[component]
pub fn HelmBar() -> impl IntoView {
    let App { fleet, commands, replay, .. } = App::get();
    let suspended =
        Memo::new(move |_| fleet.reading(|now| Some(now.program.as_ref()?.stage)) == Some(ProgramStage::Suspended));
    // The reason may change several times a second, which must not rebuild the buttons under a finger.
    let holder = Memo::new(move |_| {
        let authority = fleet.reading(|now| Some(now.helm.as_ref()?.authority)).unwrap_or(Authority::Operator);
        (authority != Authority::Operator || suspended.get()).then(|| (authority, fleet.selected_id.get()))
    });
    let has_autopilot = Memo::new(move |_| fleet.reading(|now| Some(now.autopilot.is_some())) == Some(true));
    let reason = move || format::sentence(fleet.reading(|now| Some(now.helm.as_ref()?.reason.clone())));
    move || {
        let (authority, _) = holder.get()?;
        let (tone, path, title) = look(authority);
        let is_autopilot = authority == Authority::RemoteControl && has_autopilot.get();
        let title = if is_autopilot { "The autopilot has the helm." } else { title };
        let take_helm = is_autopilot.then(|| {
            let take = move || commands.send(Action::Autopilot { order: AutopilotOrder::TakeHelm });
            icon_button(HELM, "Take it back", Signal::derive(move || !replay.is_open.get()), take)
        });
        let is_latched = authority == Authority::EmergencyStop;
        let reason = move || if is_latched { "The motors cannot run until it is released.".into() } else { reason() };
        let waits_for_operator =
            matches!(authority, Authority::Operator | Authority::LinkLost | Authority::OperatorGone);
        let resume = move || {
            (waits_for_operator && suspended.get() && !replay.is_open.get()).then(|| {
                view! { <button on:click=move |_| commands.send(Action::Resume)>{icon(RESUME)} "Resume program"</button> }
            })
        };
        let bar = view! {
            <div class=format!("helm-bar {tone}") role=if tone.is_empty() { "status" } else { "alert" }>
                {icon(path)}
                <p>
                    {move || fleet.selected_is_stale().then_some("Last known: ")}
                    <strong>{title}</strong> " " {reason}
                </p>
                {resume}
                {take_helm}
                {is_latched.then(Release)}
            </div>
        };
        Some(bar.into_any())
    }
}

fn look(authority: Authority) -> (&'static str, &'static str, &'static str) {
    match authority {
        Authority::EmergencyStop => ("latched", LOCKED, "Emergency stop latched."),
        Authority::RemoteControl => ("failsafe", ALERT, "The hand-held transmitter has the helm."),
        Authority::Geofence => ("failsafe", ALERT, "The geofence has the helm."),
        Authority::PositionLost => ("failsafe", ALERT, "The lost-position failsafe has the helm."),
        Authority::Battery => ("failsafe", ALERT, "The battery failsafe has the helm."),
        Authority::LinkLost => ("failsafe", ALERT, "The lost-link failsafe has the helm."),
        Authority::OperatorGone => ("failsafe", ALERT, "The no-operator failsafe has the helm."),
        Authority::Operator => ("", PAUSE, "The program is suspended. You have the helm."),
        Authority::Program => ("", HELM, "Under program control."),
    }
}

/// It takes two presses in two places, so a double click releases nothing.
#[component]
fn Release() -> impl IntoView {
    let commands = App::get().commands;
    let asking = RwSignal::new(false);
    let release = move |_| {
        asking.set(false);
        commands.send(Action::ReleaseStop);
    };
    view! {
        <span class="question" hidden=move || !asking.get()>"Is everyone clear of the vehicle?"</span>
        <button hidden=move || !asking.get() on:click=release>{icon(UNLOCKED)} "Release stop"</button>
        <button class="ask" on:click=move |_| asking.update(|asking| *asking = !*asking)>
            {move || if asking.get() { "Keep latched" } else { "Release…" }}
        </button>
    }
    .into_any()
}
