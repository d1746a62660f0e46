//! The program on the vehicle: who has the helm, which blocks run and which regions hold.

use leadline_protocol::{
    Action,
    program::{BlockStatus, ProgramStage},
    safety::{Authority, HelmHolder},
};
use leptos::prelude::*;

use super::fields::*;
use crate::{
    components::{icon::*, readout::Readout},
    model::format,
    state::{App, program::Programs},
};

pub fn helm_sentence(helm: Option<&HelmHolder>) -> String {
    let Some(HelmHolder { authority, reason }) = helm else { return "The operator has the helm.".into() };
    let who = match authority {
        Authority::Program => "The program",
        Authority::Operator => "The operator",
        Authority::EmergencyStop => "The emergency stop",
        _ => "A failsafe",
    };
    format!("{who} has the helm. {reason}")
}

#[component]
pub fn LiveTab() -> impl IntoView {
    let app = App::get();
    keyed(
        move || app.scene.reading(|now| now.program.as_ref().map(drop)).is_some(),
        move |has_program| match has_program {
            true => status(app),
            false => section("On board", vec![help("The vehicle holds no program.")]),
        },
    )
}

fn status(App { programs: Programs { dispatch, library, .. }, scene, replay, commands, .. }: App) -> AnyView {
    let status = Memo::new(move |_| scene.reading(|now| now.program.clone()).unwrap_or_default());
    let held = move || dispatch.held.get().filter(|_| !replay.is_open.get());
    let stage = Signal::derive(move || {
        String::from(match status.read().stage {
            ProgramStage::Loaded => "Loaded",
            ProgramStage::Running => "Running",
            ProgramStage::Suspended => "Suspended",
            ProgramStage::Finished => "Finished",
        })
    });
    let done = Signal::derive(move || {
        let of = held().map(|held| format!(" of {}", held.waypoints.len())).unwrap_or_default();
        format!("{}{of}", status.read().next_waypoint)
    });
    let regions = move || {
        let holding = status.read().regions.clone();
        let names = held().map_or_else(|| holding.clone(), |held| held.regions.keys().cloned().collect());
        let chip = |name: String| match holding.contains(&name) {
            true => view! { <li class="holds">{icon(CHECK)} {name}</li> }.into_any(),
            false => view! { <li>{name}</li> }.into_any(),
        };
        names.into_iter().map(chip).collect_view()
    };
    let state = move || {
        let row = |(name, value)| view! { <dt>{name}</dt><dd>{format::reading(Some(value), 2, "")}</dd> };
        status.get().state.into_iter().map(row).collect_view()
    };
    view! {
        <section class="ages">
            <h2>{move || Some(status.get().name).filter(|name| !name.is_empty()).unwrap_or("Unnamed program".into())}</h2>
            <dl class="figures"><Readout label="Stage" value=stage /><Readout label="Waypoints done" value=done /></dl>
            <p class="program-helm">{move || helm_sentence(scene.reading(|now| now.helm.clone()).as_ref())}</p>
        </section>
        <section class="ages">
            <h2>"Blocks" <small>"started and not ended"</small></h2>
            <ul class="blocks" aria-label="Blocks">{move || status.get().blocks.into_iter().map(block).collect_view()}</ul>
        </section>
        <section class="ages">
            <h2>"Regions" <small>"ticked while they hold"</small></h2>
            <ul class="chips" aria-label="Regions on board">{regions}</ul>
            <details class="more terms"><summary>"State variables"</summary><dl>{state}</dl></details>
        </section>
        <section hidden=replay.is_open>
            <p class="help" hidden=dispatch.is_sent>"The draft differs from the program on board."</p>
            <div class="row">
                <button
                    hidden=move || dispatch.is_sent.get() || held().is_none()
                    on:click=move |_| held().iter().for_each(|held| library.open((**held).clone()))
                >
                    "Edit this one"
                </button>
                {button("", "Unload program", move || commands.send(Action::UnloadProgram))}
            </div>
        </section>
    }
    .into_any()
}

fn block(BlockStatus { path, name, priority, doing, preempted, line }: BlockStatus) -> AnyView {
    let line = line.map(|line| format!(", line {line}")).unwrap_or_default();
    view! {
        <li class:preempted=preempted>
            {icon(if preempted { PAUSE } else { PLAY })}
            <p>
                <strong>{if name.is_empty() { path } else { name }}</strong>
                <span>{format!("{}{doing}{line}", if preempted { "Pre-empted: " } else { "" })}</span>
            </p>
            <small>{format!("priority {priority}")}</small>
        </li>
    }
    .into_any()
}
