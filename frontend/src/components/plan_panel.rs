use leptos::prelude::*;

use super::{area_tools::AreaTools, plan_options::PlanOptions, plan_result::PlanResult, search::ShareForm};
use crate::state::App;

#[component]
pub fn PlanPanel() -> impl IntoView {
    let replay = App::get().replay;
    move || match replay.is_open.get() {
        true => view! {
            <section>
                <h2>"Plan"</h2>
                <p class="help">"Plans are made on the live map. Your drawing is kept."</p>
                <button on:click=move |_| replay.close()>"Leave the replay"</button>
            </section>
        }
        .into_any(),
        false => view! { <AreaTools /><ShareForm /><PlanOptions /><PlanResult /> }.into_any(),
    }
}
