//! The Plan panel's part in a search: who shares the area, by what rules, and sending it.

use leadline_protocol::{VehicleId, fleet_api::FleetPlan};
use leptos::prelude::*;

use crate::{
    components::{
        icon::*,
        inputs::{checkbox, icon_button, number_input},
        plan_result::remark,
    },
    model::{
        format,
        roster::TINTS,
        search_form::{SearchForm, set_listed},
    },
    state::{App, fleet::Fleet, workspace::MapTool},
};

/// Shown once the station knows of more than one vehicle.
#[component]
pub fn ShareForm() -> impl IntoView {
    let App { planner, fleet, draft, .. } = App::get();
    view! {
        <section class="share-form" hidden=move || !fleet.is_several.get() || draft.form.read().behaviour.is_some()>
            {checkbox("Share the area among several vehicles", planner.is_sharing.into(), move |on| planner.share(on))}
            {move || planner.is_sharing.get().then(Sharing)}
        </section>
    }
    .into_any()
}

#[component]
fn Sharing() -> impl IntoView {
    let App { planner, fleet, workspace, .. } = App::get();
    let form = planner.search_form;
    // A ticked vehicle stays listed when its link drops, so that it can be unticked.
    let choices = Memo::new(move |_| {
        let (vehicles, steerable, form) = (fleet.vehicles.read(), fleet.steerable(), form.read());
        let listed =
            vehicles.iter().filter(|it| steerable.contains(&it.info.id) || form.vehicles.contains(&it.info.id));
        let label = |name, connected| format!("{name}{}", if connected { "" } else { " (no link)" });
        listed.map(|it| (it.info.id.clone(), label(&it.info.name, it.connected))).collect::<Vec<_>>()
    });
    let choice = move |(id, label): (VehicleId, String)| {
        let id = StoredValue::new(id);
        let is_ticked = Signal::derive(move || form.read().vehicles.contains(&id.read_value()));
        checkbox(label, is_ticked, move |on| set_listed(&mut form.write().vehicles, id.get_value(), on))
    };
    let length = move |label, part: fn(&mut SearchForm) -> &mut String| {
        let text = Signal::derive(move || part(&mut form.get()).clone());
        number_input((label, "m"), text, move |text| *part(&mut form.write()) = text)
    };
    let (beyond_link, has_muster) =
        (Signal::derive(move || form.read().beyond_link), Signal::derive(move || form.read().muster.is_some()));
    view! {
        <div class="fields">
            {move || choices.get().into_iter().map(choice).collect_view()}
        </div>
        <div class="fields">
            {length("Radio range", |form| &mut form.radio_range_m)}
            {length("Separation", |form| &mut form.separation_m)}
        </div>
        <p class="help">"Left empty, they hear one another everywhere and keep four hull lengths apart."</p>
        {checkbox("Search on with no link to the station", beyond_link, move |on| form.write().beyond_link = on)}
        <div class="row fill">
            {icon_button(PIN, "Pick muster", true.into(), move || workspace.toggle_tool(MapTool::Muster))}
            {icon_button(CROSS, "Clear muster", has_muster, move || form.write().muster = None)}
        </div>
    }
    .into_any()
}

/// Each vehicle's tour, and the planner's warnings.
pub fn shares(shared: &FleetPlan, fleet: Fleet) -> AnyView {
    let tours = shared.plans.iter().enumerate().map(|(index, tour)| {
        let figures = format!("{} · {}", format::length(tour.plan.length_m), format::duration(tour.plan.duration_s));
        view! { <li style=format!("--tint:var(--fleet-{})", index % TINTS)><strong>{fleet.name_of(&tour.vehicle)}</strong> {figures}</li> }
    });
    // The planner knows a vehicle only by its id.
    let by_name = |warning: &String| {
        let mut ids = shared.plans.iter().map(|tour| &tour.vehicle);
        let named =
            ids.find_map(|id| Some(format!("{}:{}", fleet.name_of(id), warning.strip_prefix(&format!("{id}:"))?)));
        named.unwrap_or_else(|| warning.clone())
    };
    view! {
        <ul class="shares" aria-label="Tours">{tours.collect_view()}</ul>
        {shared.warnings.iter().map(|warning| remark("warning", by_name(warning))).collect_view()}
    }
    .into_any()
}

#[component]
pub fn SearchButtons() -> impl IntoView {
    let App { planner, orders, .. } = App::get();
    let is_ready = Signal::derive(move || planner.is_ready() && !orders.is_sending());
    let send = move |start| planner.named_search(start).into_iter().for_each(|search| orders.send_search(search));
    view! {
        <div class="row">
            <button class="primary" disabled=move || !is_ready.get() on:click=move |_| send(true)>{icon(PLAY)} "Send and start"</button>
            {icon_button(SEND, "Send only", is_ready, move || send(false))}
        </div>
    }
    .into_any()
}
