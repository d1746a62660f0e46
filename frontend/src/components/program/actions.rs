//! The draft's problems, and the buttons that stay in view.

use leadline_protocol::program::{Problem, ProgramStage};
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
                    <strong>{place + "."}</strong> " " {format::sentence(Some(message))}
                </button>
            </li>
        }
    };
    let has_no_vehicle = move || fleet.selected_id.read().is_none();
    let has_begun = Memo::new(move |_| {
        let stage = fleet.reading(|now| Some(now.program.as_ref()?.stage));
        dispatch.is_sent.get() && stage.is_some_and(|stage| stage != ProgramStage::Loaded)
    });
    let run_hint = move || match dispatch.is_sent.get() {
        true => "Run it from its beginning",
        false => "Send it first: the vehicle does not hold this program",
    };
    view! {
        <section class="plan-result program-actions">
            {move || dispatch.refusal.get().map(|text| remark("alarm", text))}
            <ul class="problems" aria-label="Problems" hidden=move || !editor.is_editing.get() && dispatch.refusal.read().is_none()>
                {move || dispatch.problems.get().into_iter().map(problem).collect_view()}
            </ul>
            <div class="row">
                <button disabled=rehearsals.under_way on:click=move |_| rehearsals.start()>
                    {icon(CLOCK)} {move || if rehearsals.under_way.get() { "Rehearsing…" } else { "Rehearse" }}
                </button>
                <button class:primary=move || !dispatch.is_sent.get() disabled=has_no_vehicle on:click=move |_| dispatch.send()>
                    {icon(SEND)} "Send"
                </button>
                <button class:primary=move || !has_begun.get() title=run_hint disabled=move || !dispatch.is_sent.get() on:click=move |_| dispatch.run()>
                    {icon(PLAY)} {move || if has_begun.get() { "Restart" } else { "Run" }}
                </button>
            </div>
        </section>
    }
    .into_any()
}
