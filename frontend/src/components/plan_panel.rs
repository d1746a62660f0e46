use leptos::prelude::*;

use super::{
    area_tools::AreaTools,
    plan_options::{PlanOptions, RouteOptions},
    plan_result::PlanResult,
    search::ShareForm,
    shape_picker::shape_picker,
};
use crate::state::App;

#[component]
pub fn PlanPanel() -> impl IntoView {
    let App { replay, picker, draft, .. } = App::get();
    let has_route = Memo::new(move |_| draft.has_route());
    move || match replay.is_open.get() {
        true => view! {
            <section>
                <h2>"Plan"</h2>
                <p class="help">"Plans are made on the live map. Your drawing is kept."</p>
                <button on:click=move |_| replay.close()>"Leave the replay"</button>
            </section>
        }
        .into_any(),
        false => view! {
            {move || picker.set.get().map(shape_picker)}
            <AreaTools />
            {move || if has_route.get() { RouteOptions().into_any() } else { (ShareForm(), PlanOptions()).into_any() }}
            <PlanResult />
        }
        .into_any(),
    }
}
