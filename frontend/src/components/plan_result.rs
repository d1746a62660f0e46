use leadline_protocol::{Action, Behaviour, Mode, Plan, Zone, api::CommandStatus};
use leptos::prelude::*;

use super::{
    icon::*,
    readout::Readout,
    search::{SearchButtons, shares},
    shape_export::{export_notes, format_choice},
};
use crate::{
    model::{behaviours, format},
    state::{App, commands::Fate, workspace::Panel},
};

/// Words of the planner's warning about parts that it cannot join.
const PARTED: &str = "the outside is keep-out";

pub fn remark(tone: &'static str, text: String) -> AnyView {
    view! { <p class=format!("remark {tone}") role=(tone == "alarm").then_some("alert")>{icon(ALERT)} <span>{text}</span></p> }
        .into_any()
}

pub fn figures_and_warnings(plan: &Plan) -> AnyView {
    if plan.behaviour.is_some_and(Behaviour::is_sweep) {
        let has_deadline = plan.duration_s > 0.0;
        let deadline = if has_deadline { format::duration(plan.duration_s) } else { "None".into() };
        let most = format::area(plan.options.speed_m_s * plan.options.spacing_m * plan.duration_s);
        return view! {
            <dl class="figures">
                <Readout label="Deadline" value=deadline />
                {has_deadline.then(|| view! { <Readout label="Can cover at most" value=most /> })}
            </dl>
        }
        .into_any();
    }
    if let Some(behaviour) = plan.behaviour {
        let duration = if plan.duration_s > 0.0 { format::duration(plan.duration_s) } else { "No end".into() };
        return view! {
            <dl class="figures">
                <Readout label="Explores by" value=behaviours::name(behaviour) />
                <Readout label="Duration" value=duration />
            </dl>
        }
        .into_any();
    }
    let (length, duration) = (format::length(plan.length_m), format::duration(plan.duration_s));
    let waypoints = plan.waypoints.len().to_string();
    view! {
        <dl class="figures">
            <Readout label="Length" value=length />
            <Readout label="Duration" value=duration />
            <Readout label="Waypoints" value=waypoints />
        </dl>
        {plan.warnings.iter().map(|warning| remark("warning", warning.clone())).collect_view()}
    }
    .into_any()
}

#[component]
pub fn Interruption() -> impl IntoView {
    let fleet = App::get().fleet;
    let under_way = move || match fleet.reading(|now| Some(now.mode))? {
        Mode::Surveying => Some("Sending ends the survey that is under way."),
        Mode::Exploring => Some("Sending ends the exploration that is under way."),
        _ => None,
    };
    view! { <p class="help" hidden=move || under_way().is_none()>{under_way}</p> }
}

/// The draft's plan or what is wrong with it, and the buttons that send and save it.
#[component]
pub fn PlanResult() -> impl IntoView {
    let App { planner, commands, fleet, workspace, draft, shape_export, .. } = App::get();
    let outcome = move || {
        Some(match planner.outcome.get()? {
            Ok(plan) => {
                planner.shared.get().map_or_else(|| figures_and_warnings(&plan), |shared| shares(&shared, fleet))
            }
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
    let has_plan = Memo::new(move |_| planner.plan().is_some());
    let explores = Memo::new(move |_| draft.form.read().behaviour.is_some() && !draft.has_route());
    let is_parted =
        Memo::new(move |_| planner.plan().is_some_and(|plan| plan.warnings.iter().any(|it| it.contains(PARTED))));
    let open_the_outside = move |_| draft.edit(|drawing| drawing.area.outside = Zone::Skip);
    view! {
        <section class="plan-result" aria-busy=move || planner.working.get().to_string()>
            <h2>"Plan" <small>{move || planner.working.get().then_some("Planning…")}</small></h2>
            <div class="outcome">{outcome} {move || planner.outcome.with(|_| export_notes())}</div>
            <button class="remedy" hidden=move || !is_parted.get() on:click=open_the_outside>
                "Join them: outside is open water"
            </button>
            {move || has_plan.get().then(Interruption)}
            {move || planner.is_sharing.get().then(SearchButtons)}
            <div class="row" hidden=planner.is_sharing>
                <button class="primary" disabled=move || !planner.is_ready() || fleet.selected_id.read().is_none() on:click=send>
                    {icon(SEND)} "Send plan"
                </button>
                {move || (!explores.get()).then(format_choice)}
                <button
                    class="download"
                    title="Download"
                    aria-label="Download"
                    hidden=explores
                    disabled=move || !planner.is_ready()
                    on:click=move |_| planner.named_plan().into_iter().for_each(|plan| shape_export.save_plan(plan))
                >
                    {icon(DOWNLOAD)}
                </button>
            </div>
        </section>
    }
    .into_any()
}
