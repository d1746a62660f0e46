use leadline_protocol::{Action, Behaviour, Mode, program::ProgramStage, safety::Authority};
use leptos::prelude::*;

use super::{checklist::ChecksButton, drive_pad::DrivePad, icon::*};
use crate::{
    model::{behaviours, format},
    state::App,
};

/// The steering commands and the plan's progress. The vehicle judges each command, and says why it refuses one.
#[component]
pub fn CommandBar() -> impl IntoView {
    let App { fleet, commands, driving, workspace, .. } = App::get();
    let no_vehicle = move || fleet.selected_id.read().is_none();
    let suggested = Memo::new(move |_| {
        if fleet.reading(|now| Some(now.helm.as_ref()?.authority)) == Some(Authority::EmergencyStop) {
            return None;
        }
        if fleet.reading(|now| Some(now.program.as_ref()?.stage)) == Some(ProgramStage::Suspended) {
            return Some(Action::Resume);
        }
        let (mode, progress) = fleet.reading(|now| Some((now.mode, now.progress?)))?;
        let waiting = matches!(mode, Mode::Stopped | Mode::Holding | Mode::Paused);
        let begun = mode == Mode::Paused || progress.next_waypoint > 0;
        (waiting && progress.next_waypoint < progress.waypoints).then_some(if begun {
            Action::Resume
        } else {
            Action::Start
        })
    });
    let button = move |action: Action, path, title: &'static str| {
        let label = action.label();
        let is_suggested = move || suggested.read().as_ref().is_some_and(|action| action.label() == label);
        let send = move |_| {
            workspace.picking_target.set(false);
            commands.send(action.clone());
        };
        view! { <button title=title class:primary=is_suggested disabled=no_vehicle on:click=send>{icon(path)} {label}</button> }
    };
    let picking_go_to = move || workspace.picking_target.get() && !workspace.picking_home.get();
    let go_to = move |_| {
        workspace.picking_target.set(!picking_go_to());
        workspace.picking_home.set(false);
    };
    on_cleanup(move || workspace.picking_target.set(false));
    view! {
        <footer class="dock command-bar" aria-label="Commands">
            {move || driving.is_on.get().then(DrivePad)}
            <ChecksButton />
            {button(Action::Start, PLAY, "Fly the plan from its first waypoint")}
            {button(Action::Pause, PAUSE, "Hold position")}
            {button(Action::Resume, RESUME, "Go on with the program or plan from where it was left")}
            <button
                title="Pick a point on the map"
                disabled=no_vehicle
                aria-pressed=move || picking_go_to().to_string()
                on:click=go_to
            >
                {icon(TARGET)}
                "Go to"
            </button>
            {button(Action::ReturnHome, HOME, "Go home and hold there")}
            <button
                title=move || match fleet.selected_is_on_radio() {
                    true => "The radio is too slow to drive by hand",
                    false => "Drive by keyboard, gamepad or touch",
                }
                disabled=move || no_vehicle() || (fleet.selected_is_on_radio() && !driving.is_on.get())
                aria-pressed=move || driving.is_on.get().to_string()
                on:click=move |_| if driving.is_on.get() { driving.end() } else { driving.begin() }
            >
                {icon(HELM)}
                "Drive"
            </button>
            {button(Action::Stop, SQUARE, "Cut the motors until the next command")}
            <PlanProgress />
        </footer>
    }
}

#[component]
fn PlanProgress() -> impl IntoView {
    let scene = App::get().scene;
    let progress = Memo::new(move |_| scene.reading(|now| now.progress));
    let share = move || progress.get().map_or(0.0, |at| at.done_m / (at.done_m + at.remaining_m).max(f64::EPSILON));
    let is_endless =
        move || scene.plan.read().as_ref().is_some_and(|it| it.behaviour.is_some() && it.duration_s == 0.0);
    let name = move || match scene.plan.read().as_ref() {
        Some(plan) => match (plan.name.as_str(), plan.behaviour.map(behaviours::name)) {
            ("", behaviour) => behaviour.unwrap_or("Unnamed plan").to_owned(),
            (name, Some(behaviour)) => format!("{name} · {behaviour}"),
            (name, None) => name.to_owned(),
        },
        None => "No plan on board".to_owned(),
    };
    let left = move || {
        let (at, plan) = (progress.get()?, scene.plan.get()?);
        if at.next_waypoint >= at.waypoints {
            return Some("Finished".to_owned());
        }
        if is_endless() {
            let ends_by_itself = plan.behaviour.is_some_and(|it| it.is_sweep() && it != Behaviour::Random);
            return Some(if ends_by_itself { "Until all is covered" } else { "Until stopped" }.to_owned());
        }
        // A share of the time would pass for a share of the ground.
        if let Some(left_s) = scene.reading(|now| now.sweep.as_ref()?.left_s) {
            return Some(format!("{} left", format::duration(left_s)));
        }
        let planned = plan.duration_s > 0.0 && plan.length_m > 0.0;
        let speed_m_s = if planned { plan.length_m / plan.duration_s } else { plan.options.speed_m_s };
        Some(format!("{:.0}% · {} left", (share() * 100.0).floor(), format::duration(at.remaining_m / speed_m_s)))
    };
    view! {
        <div class="progress ages">
            <span class="name">{name}</span>
            <span class="left">{left}</span>
            <progress aria-label="Plan progress" max="1" value=share hidden=is_endless></progress>
        </div>
    }
}
