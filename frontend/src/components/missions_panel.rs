use leadline_protocol::{MissionId, api::Mission};
use leptos::{html::Input, prelude::*};
use web_sys::{KeyboardEvent, SubmitEvent};

use super::{icon::*, import::ImportSection, shape_export::mission_export};
use crate::{browser, model::format, state::App};

#[component]
pub fn MissionsPanel() -> impl IntoView {
    let missions = App::get().missions;
    view! {
        <ImportSection />
        <section>
            <h2>"Missions"</h2>
            <p class="help" hidden=move || !missions.list.read().is_empty()>
                "None yet. A mission begins when a vehicle first reports."
            </p>
            <ol class="missions">
                <For each=move || missions.list.get() key=|mission| mission.id.clone() let:first>
                    <MissionCard first />
                </For>
            </ol>
        </section>
    }
}

#[component]
fn MissionCard(first: Mission) -> impl IntoView {
    let App { missions, replay, fleet, .. } = App::get();
    let mission = Memo::new(move |_| missions.find(&first.id).unwrap_or_else(|| first.clone()));
    let is_this = move |id: &MissionId| mission.read().id == *id;
    let renaming = Memo::new(move |_| missions.renaming.read().as_ref().is_some_and(|(id, _)| is_this(id)));
    let replayed = move || replay.mission.read().as_ref().is_some_and(|open| is_this(&open.id));
    let summary = move || {
        let (mission, known) = (mission.read(), fleet.vehicles.read());
        let names = mission.vehicles.iter().map(|id| {
            known.iter().find(|vehicle| vehicle.info.id == *id).map_or(id.as_str(), |vehicle| &vehicle.info.name)
        });
        let length = format::duration((mission.ended_ms - mission.started_ms) as f64 / 1000.0);
        format!("{} · {length} · {}", names.collect::<Vec<_>>().join(", "), format::count(mission.frame_count, "frame"))
    };
    let rename = move |_| missions.renaming.set(Some((mission.get().id, mission.get().name)));
    let exporting = RwSignal::new(false);
    let buttons = move || {
        view! {
            <div class="row">
                <button on:click=move |_| replay.open(&mission.get())>{icon(PLAY)} "Replay"</button>
                <button class="quiet" on:click=rename>{icon(PENCIL)} "Rename"</button>
                <button class="quiet" aria-expanded=move || exporting.get().to_string() on:click=move |_| exporting.set(!exporting.get())>
                    {icon(DOWNLOAD)} "Export"
                </button>
            </div>
            {move || exporting.get().then(|| mission_export(mission))}
        }
    };
    view! {
        <li class:replayed=replayed>
            <h3>
                <span>{move || mission.get().name}</span>
                <span class="badge" hidden=move || !mission.read().live || fleet.online_epoch().is_none()>"Live"</span>
            </h3>
            <p>{move || browser::date_and_time(mission.read().started_ms)}</p>
            <p>{summary}</p>
            {move || if renaming.get() { RenameForm().into_any() } else { buttons().into_any() }}
        </li>
    }
}

#[component]
fn RenameForm() -> impl IntoView {
    let missions = App::get().missions;
    let input = NodeRef::<Input>::new();
    input.on_load(|input| drop(input.focus()));
    let typed = move |event| {
        if let Some((_, name)) = missions.renaming.write().as_mut() {
            *name = event_target_value(&event);
        }
    };
    let save = move |event: SubmitEvent| {
        event.prevent_default();
        missions.save_name();
    };
    let escape = move |event: KeyboardEvent| {
        if event.key() == "Escape" {
            missions.renaming.set(None);
        }
    };
    let name = move || missions.renaming.get().map(|(_, name)| name).unwrap_or_default();
    view! {
        <form class="row rename" on:submit=save on:keydown=escape>
            <input type="text" aria-label="Mission name" node_ref=input prop:value=name on:input=typed />
            <button class="primary">"Save"</button>
            <button type="button" on:click=move |_| missions.renaming.set(None)>"Cancel"</button>
        </form>
    }
}
