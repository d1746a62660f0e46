use leadline_protocol::Action;
use leptos::prelude::*;

use super::{checklist::Checklist, devices::Devices, failsafe_settings::FailsafeSettings, search::LocateSection};
use crate::state::App;

#[component]
pub fn SafetyPanel() -> impl IntoView {
    view! { <Checklist /> <Devices /> <Home /> <LocateSection /> <FailsafeSettings /> }
}

#[component]
fn Home() -> impl IntoView {
    let App { fleet, commands, workspace, replay, .. } = App::get();
    let cannot_set = move || fleet.selected_id.read().is_none() || replay.is_open.get();
    let place = move || fleet.reading(|now| now.home).map_or("Not known yet".to_owned(), |at| workspace.position(at));
    let pick = move |_| {
        let picking = !workspace.picking_home.get();
        workspace.picking_home.set(picking);
        workspace.picking_target.set(picking);
    };
    let type_in = move |_| {
        [workspace.picking_home, workspace.picking_target, workspace.typing].iter().for_each(|it| it.set(true));
    };
    view! {
        <section class="home">
            <h2>"Home" <small class="ages">{place}</small></h2>
            <div class="row">
                <button
                    title="Make the vehicle's present position its home"
                    disabled=cannot_set
                    on:click=move |_| commands.send(Action::SetHome { home: None })
                >
                    "Set at vehicle"
                </button>
                <button disabled=cannot_set aria-pressed=move || workspace.picking_home.get().to_string() on:click=pick>
                    "Set on map"
                </button>
                <button disabled=cannot_set title="Type the position of home" on:click=type_in>"Type it"</button>
            </div>
        </section>
    }
    .into_any()
}
