use leadline_protocol::{Action, Mode, api::FollowUp};
use leptos::{html::Div, prelude::*};

use super::{
    icon::*,
    plan_result::{Interruption, figures_and_warnings, remark},
};
use crate::{model::format, state::App};

/// Ways to see what the live mission has not: a new plan over that ground, or the rest of the one on board.
#[component]
pub fn FollowUpTools() -> impl IntoView {
    let follow_ups = App::get().follow_ups;
    let button = move |ground, label: &'static str, title: &'static str| {
        let is_proposed = move || follow_ups.proposal.read().as_ref().is_some_and(|it| it.ground == ground);
        view! {
            <button title=title aria-pressed=move || is_proposed().to_string() on:click=move |_| follow_ups.propose(ground)>
                {label}
            </button>
        }
    };
    let discard = move || view! { <button on:click=move |_| follow_ups.discard()>"Discard"</button> };
    let proposal = move || {
        Some(match follow_ups.proposal.get()?.outcome {
            None => view! { <p class="help" role="status">"Planning…"</p> }.into_any(),
            Some(Err(failure)) => remark("warning", format::sentence(Some(failure.error))),
            Some(Ok(plan)) => view! {
                {figures_and_warnings(&plan)}
                <Interruption />
                <div class="row">
                    <button class="primary" on:click=move |_| follow_ups.send()>{icon(SEND)} "Send plan"</button>
                    {discard()}
                </div>
            }
            .into_any(),
        })
    };
    // On a short screen the proposal would open below the fold.
    let block = NodeRef::<Div>::new();
    Effect::new(move || {
        if let Some(block) = block.get().filter(|_| follow_ups.proposal.read().is_some()) {
            request_animation_frame(move || block.scroll_into_view_with_bool(false));
        }
    });
    view! {
        <div class="follow-up" node_ref=block hidden=move || follow_ups.basis.read().is_none()>
            <div class="row">
                {button(FollowUp::Gaps, "Fill the gaps", "Plan a pass over the missed ground")}
                {button(FollowUp::Remainder, "Plan the rest", "Plan a pass over all that is not yet seen")}
            </div>
            {proposal}
            <ResumeOffer />
        </div>
    }
    .into_any()
}

/// Shown to a vehicle that lies stopped or holding part of the way through its plan, as after a change of battery.
#[component]
fn ResumeOffer() -> impl IntoView {
    let App { fleet, commands, follow_ups, .. } = App::get();
    let done_pct = Memo::new(move |_| {
        let (mode, at) = fleet.reading(|now| Some((now.mode, now.progress?)))?;
        let is_broken_off =
            matches!(mode, Mode::Stopped | Mode::Holding) && (1..at.waypoints).contains(&at.next_waypoint);
        let done_pct = 100.0 * at.done_m / (at.done_m + at.remaining_m).max(f64::EPSILON);
        // An exploration with no end has no share done.
        (is_broken_off && at.remaining_m > 0.0 && follow_ups.proposal.read().is_none()).then_some(done_pct as u32)
    });
    move || {
        let done_pct = done_pct.get()?;
        Some(view! {
            <p class="help">"The vehicle keeps its place in the plan, through a battery change too."</p>
            <button class="primary" on:click=move |_| commands.send(Action::Resume)>
                {icon(RESUME)} {format!("Resume from {done_pct}%")}
            </button>
        })
    }
}
