use leadline_protocol::{Action, Mode, api::CommandStatus};
use leptos::prelude::*;

use super::{icon::*, readout::Readout};
use crate::{
    model::format,
    state::{App, commands::Fate, workspace::Panel},
};

pub fn remark(tone: &'static str, text: String) -> AnyView {
    view! { <p class=format!("remark {tone}") role=(tone == "alarm").then_some("alert")>{icon(ALERT)} <span>{text}</span></p> }
        .into_any()
}

/// The draft's plan or what is wrong with it, and the buttons that send and save it.
#[component]
pub fn PlanResult() -> impl IntoView {
    let App { planner, commands, fleet, workspace, .. } = App::get();
    let outcome = move || {
        Some(match planner.outcome.get()? {
            Ok(plan) => view! {
                <dl class="figures">
                    <Readout label="Length" value=format::length(plan.length_m) />
                    <Readout label="Duration" value=format::duration(plan.duration_s) />
                    <Readout label="Waypoints" value=plan.waypoints.len().to_string() />
                </dl>
                {plan.warnings.iter().map(|warning| remark("warning", warning.clone())).collect_view()}
            }
            .into_any(),
            Err(failure) => remark("alarm", format::sentence(Some(failure.error))),
        })
    };
    let send = move |_| {
        if let Some(plan) = planner.named_plan() {
            commands.send(Action::LoadPlan { plan: Box::new(plan), mission: None });
        }
    };
    // Once the vehicle has the plan, the next thing to see is the plan on board.
    let turn_to_monitor = move |given: &Option<_>, _: Option<&_>, _| {
        if *given == Some((true, Fate::Known(CommandStatus::Accepted, None))) {
            workspace.panel.set(Some(Panel::Monitor));
        }
    };
    Effect::watch(move || commands.given.get().map(|given| (given.is_plan, given.fate)), turn_to_monitor, false);
    let interrupts = move || planner.plan().is_some() && fleet.reading(|now| Some(now.mode)) == Some(Mode::Surveying);
    view! {
        <section class="plan-result" aria-busy=move || planner.working.get().to_string()>
            <h2>"Plan" <small>{move || planner.working.get().then_some("Planning…")}</small></h2>
            <div class="outcome">{outcome}</div>
            <p class="help" hidden=move || !interrupts()>"Sending ends the survey that is under way."</p>
            <div class="row">
                <button class="primary" disabled=move || !planner.is_ready() || fleet.selected_id.read().is_none() on:click=send>
                    {icon(SEND)} "Send plan"
                </button>
                <button title="Save as GeoJSON" disabled=move || !planner.is_ready() on:click=move |_| planner.download()>
                    {icon(DOWNLOAD)} "Download"
                </button>
            </div>
        </section>
    }
    .into_any()
}
