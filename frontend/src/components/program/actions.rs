//! The draft's problems, and the buttons that stay in view.

use leadline_protocol::program::Problem;
use leptos::prelude::*;

use crate::{
    components::{icon::*, plan_result::remark},
    model::{format, program::items::place_of},
    state::{App, program::Programs},
};

#[component]
pub fn Actions() -> impl IntoView {
    let App { programs: Programs { editor, dispatch, rehearsals, .. }, fleet, .. } = App::get();
    let problem = move |problem: Problem| {
        let place = place_of(&problem, &editor.program.read_untracked());
        let Problem { path, line, message, .. } = problem;
        view! {
            <li>
                <button on:click=move |_| editor.go_to(&path, line)>
                    <strong>{place}</strong> " " {format::sentence(Some(message))}
                </button>
            </li>
        }
    };
    let has_no_vehicle = move || fleet.selected_id.read().is_none();
    let run_hint = move || match dispatch.is_sent.get() {
        true => "Run it from its beginning",
        false => "Send it first: the vehicle does not hold this program",
    };
    view! {
        <section class="plan-result program-actions">
            {move || dispatch.refusal.get().map(|text| remark("alarm", text))}
            <ul class="problems" aria-label="Problems" hidden=move || !editor.is_editing.get()>
                {move || dispatch.problems.get().into_iter().map(problem).collect_view()}
            </ul>
            <div class="row">
                <button disabled=rehearsals.under_way on:click=move |_| rehearsals.start()>
                    {icon(CLOCK)} {move || if rehearsals.under_way.get() { "Rehearsing…" } else { "Rehearse" }}
                </button>
                <button class:primary=move || !dispatch.is_sent.get() disabled=has_no_vehicle on:click=move |_| dispatch.send()>
                    {icon(SEND)} "Send"
                </button>
                <button class="primary" title=run_hint disabled=move || !dispatch.is_sent.get() on:click=move |_| dispatch.run()>
                    {icon(PLAY)} "Run"
                </button>
            </div>
        </section>
    }
    .into_any()
}
