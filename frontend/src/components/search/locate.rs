use leadline_protocol::{
    Action, Bounds,
    places_api::{LocateRequest, LocateStage},
};
use leptos::prelude::*;

use crate::{
    browser,
    components::{
        icon::*,
        inputs::{checkbox, icon_button, select},
        plan_result::remark,
    },
    model::format,
    state::App,
};

/// Finds a vehicle that has lost its position by matching its camera against an earlier mission.
#[component]
pub fn LocateSection() -> impl IntoView {
    let locator = App::get().locator;
    let is_running = Memo::new(move |_| locator.locating.read().is_some());
    let body = move || locator.is_open.get().then(|| if is_running.get() { progress() } else { form() });
    view! {
        <section class="locate">
            <button class="quiet unfold" aria-expanded=move || locator.is_open.get().to_string() on:click=move |_| locator.is_open.set(!locator.is_open.get())>
                {icon(FORWARD)} "Locate on an earlier map"
            </button>
            {body}
            {move || locator.refusal.get().map(|cause| remark("alarm", format::sentence(Some(cause))))}
        </section>
    }
    .into_any()
}

fn form() -> AnyView {
    let App { locator, missions, fleet, .. } = App::get();
    let maps = Memo::new(move |_| {
        let (list, own) = (missions.list.read(), fleet.selected.read().as_ref().and_then(|it| it.mission.clone()));
        let maps = list.iter().filter(|it| it.frame_count > 0 && Some(&it.id) != own.as_ref());
        maps.map(|it| (it.id.clone(), format!("{}, {}", it.name, browser::date_and_time(it.started_ms))))
            .collect::<Vec<_>>()
    });
    let (chosen, set_position) = (RwSignal::new(0), RwSignal::new(false));
    let map = move || maps.read().get(chosen.get()).map(|(id, _)| id.clone());
    let begin = move || {
        map().into_iter().for_each(|map| locator.begin(LocateRequest { map, set_position: set_position.get() }))
    };
    let choices = move || match maps.get().into_iter().map(|(_, label)| label).collect::<Vec<_>>() {
        labels if labels.is_empty() => remark("warning", "No other mission has frames to serve as a map.".into()),
        labels => select("Map", labels, chosen.into(), move |index| chosen.set(index)),
    };
    view! {
        <p class="help">"For a vehicle with no position, over seabed that another mission has seen."</p>
        {choices}
        {checkbox("Tell the vehicle as soon as it is sure", set_position.into(), move |on| set_position.set(on))}
        <div class="row fill">{icon_button(SEARCH, "Locate", Signal::derive(move || map().is_some()), begin)}</div>
    }
    .into_any()
}

fn progress() -> AnyView {
    let App { locator, commands, workspace, .. } = App::get();
    let stage = move || locator.locating.read().as_ref().map(|it| it.stage);
    let told = move || {
        let it = locator.locating.get()?;
        let fix = it.fix.map(|fix| {
            let (place, time) = (workspace.position(fix.position), format::clock(fix.time_ms));
            format!("\n{place}\n{:.0}% sure, at {time} UTC", 100.0 * fix.probability)
        });
        Some(it.message + &fix.unwrap_or_default())
    };
    let show = move || workspace.look_at.set(Bounds::around(locator.fix().map(|fix| fix.position)));
    let tell = move || {
        if let Some(fix) = locator.fix() {
            commands.send(Action::SetPosition { position: fix.position, time_ms: Some(fix.time_ms) });
        }
    };
    view! {
        <p class="told" role="status" class:alarm=move || stage() == Some(LocateStage::Failed)>{told}</p>
        <div class="tools">
            {icon_button(TARGET, "Show", Signal::derive(move || locator.fix().is_some()), show)}
            {icon_button(SEND, "Set position", Signal::derive(move || stage() == Some(LocateStage::Located)), tell)}
            {icon_button(CROSS, "End locating", true.into(), move || locator.end())}
        </div>
    }
    .into_any()
}
