use leadline_protocol::{Action, VehicleId, safety::Authority};
use leptos::prelude::*;

use crate::{
    components::{icon::*, inputs::icon_button},
    model::{
        format,
        roster::{Contact, Standing},
    },
    state::{App, workspace::Panel},
};

const COMMANDS: [(Action, &str, &str); 5] = [
    (Action::Start, PLAY, "Start all"),
    (Action::Pause, PAUSE, "Pause all"),
    (Action::Resume, RESUME, "Resume all"),
    (Action::ReturnHome, HOME, "All home"),
    (Action::Stop, SQUARE, "Stop all"),
];

/// The search's progress, commands to all, and every vehicle.
#[component]
pub fn FleetPage() -> impl IntoView {
    let app = App::get();
    let App { company, replay, workspace, planner, fleet, .. } = app;
    let seen = Memo::new(move |_| company.view.read().seen_share);
    let plan = move || {
        planner.share(true);
        workspace.panel.set(Some(Panel::Plan));
    };
    let can_plan = Signal::derive(move || fleet.is_several.get() && !replay.is_open.get());
    // A row is rebuilt only when the list changes, or a press on it would be lost.
    let listed = Memo::new(move |_| company.roster.read().iter().map(|it| it.id.clone()).collect::<Vec<_>>());
    view! {
        <section class="search-progress" hidden=move || !company.is_search.get()>
            <h2>"Ground seen" <span data-readout="Ground seen">{move || format::reading(seen.get().map(|it| (100.0 * it).floor()), 0, "%")}</span></h2>
            <progress aria-label="Search progress" max="1" value=move || seen.get().unwrap_or(0.0)></progress>
        </section>
        {move || (!replay.is_open.get()).then(CommandsToAll)}
        <section>
            <h2>"Vehicles" <small>"Press one to command it alone"</small></h2>
            <ul class="roster" aria-label="Vehicles">
                {move || listed.get().into_iter().enumerate().map(|(index, id)| row(app, index, id)).collect_view()}
            </ul>
            <p class="help" hidden=fleet.is_several>"With a second vehicle connected, they can share an area."</p>
            <div class="row fill spaced">{icon_button(ROUTE, "Plan a search", can_plan, plan)}</div>
        </section>
    }
    .into_any()
}

#[component]
fn CommandsToAll() -> impl IntoView {
    let App { company, orders, fleet, .. } = App::get();
    let count = Memo::new(move |_| company.addressees().len());
    let has_any = Signal::derive(move || count.get() > 0);
    let buttons = COMMANDS.map(|(action, path, label)| {
        icon_button(path, label, has_any, move || orders.command(action.clone(), company.addressees()))
    });
    let whom = move || {
        let which = if company.is_search.get() { "of this search" } else { "with a link" };
        format!("{} {which}", format::count(count.get() as u64, "vehicle"))
    };
    let latched = Memo::new(move |_| {
        let vehicles = fleet.vehicles.read();
        let latched = vehicles.iter().filter(|it| {
            let helm = it.telemetry.as_ref().and_then(|sample| sample.telemetry.helm.as_ref());
            it.connected && helm.is_some_and(|helm| helm.authority == Authority::EmergencyStop)
        });
        latched.map(|it| it.info.id.clone()).collect::<Vec<_>>()
    });
    // As for one vehicle, a release takes two presses in two places.
    let asking = RwSignal::new(false);
    let release = move || {
        asking.set(false);
        orders.command(Action::ReleaseStop, latched.get());
    };
    view! {
        <section>
            <h2>"Command all" <small>{whom}</small></h2>
            <div class="tools to-all">{buttons}</div>
            <div class="remark alarm latched" hidden=move || latched.read().is_empty()>
                <span>{move || format!("Emergency stop latched on {}.", format::count(latched.read().len() as u64, "vehicle"))}</span>
                <button on:click=move |_| asking.set(!asking.get())>
                    {move || if asking.get() { "Keep latched" } else { "Release all…" }}
                </button>
                <span hidden=move || !asking.get()>"Is everyone clear of them?"</span>
                {move || asking.get().then(|| icon_button(UNLOCKED, "Release all", true.into(), release))}
            </div>
        </section>
    }
    .into_any()
}

/// A row's tone, and its lines: name, battery, activity, link and peers.
fn describe(app: App, it: &Standing) -> (&'static str, [String; 5]) {
    let caveat = it.caveat().unwrap_or_default();
    let (tone, link) = match it.contact {
        Contact::Direct => ("", String::new()),
        Contact::Relayed(_) => ("warning", format!("Relayed {caveat}")),
        Contact::Silent => ("alarm", format!("No link, {caveat}")),
        Contact::Lost => ("alarm", format::sentence(Some(caveat))),
    };
    let names: Vec<_> = it.hears.iter().flatten().map(|id| app.company.name_of(id)).collect();
    let peers = match names.len() {
        0 if it.search.is_some() && it.hears.is_some() => "Hears no other vehicle".to_owned(),
        0 => String::new(),
        1..=5 => format!("Hears {}", names.join(", ")),
        count => format!("Hears {count} vehicles"),
    };
    let battery = it.battery_pct.map(|percent| format!("Battery {percent:.0}%")).unwrap_or_default();
    (tone, [it.name.clone(), battery, it.activity(), link, peers])
}

fn row(app: App, index: usize, id: VehicleId) -> AnyView {
    let App { company, fleet, orders, scene, replay, .. } = app;
    let id = StoredValue::new(id);
    let standing = Memo::new(move |_| company.roster.read().get(index).cloned());
    let words = Memo::new(move |_| standing.read().as_ref().map(|it| describe(app, it)).unwrap_or_default());
    let line = move |number: usize| move || words.read().1[number].clone();
    let tint = move || standing.read().as_ref()?.tint.map(|tint| format!("--tint:var(--fleet-{tint})"));
    let done = move || standing.read().as_ref()?.search.as_ref().map(|search| search.done_share);
    let can_join = Memo::new(move |_| {
        let is_outside = !company.is_in_mission(&id.read_value());
        is_outside && company.is_search.get() && !replay.is_open.get() && fleet.steerable().contains(&id.read_value())
    });
    let join = move || scene.subject.get().into_iter().for_each(|subject| orders.join(subject.mission, id.get_value()));
    view! {
        <li class=move || words.read().0 style=tint>
            <button
                class="standing"
                aria-current=move || (fleet.selected_id.get() == Some(id.get_value())).to_string()
                disabled=move || fleet.vehicles.read().iter().all(|it| it.info.id != *id.read_value())
                on:click=move |_| fleet.select(id.get_value())
            >
                <strong>{line(0)}</strong>
                <small>{line(1)}</small>
                <span class="activity">{line(2)}</span>
                <progress aria-hidden="true" max="1" value=move || done().unwrap_or(0.0) hidden=move || done().is_none()></progress>
                <span class="contact">{line(3)}</span>
                <small class="peers">{line(4)}</small>
            </button>
            {move || can_join.get().then(|| icon_button(PLUS, "Join the search", true.into(), join))}
        </li>
    }
    .into_any()
}
