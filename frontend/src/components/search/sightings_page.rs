//! Sightings, each with its picture to confirm or reject.

use leadline_protocol::{Bounds, objects_api::Verdict};
use leptos::prelude::*;

use crate::{
    components::{export_buttons::export_buttons, icon::*, notices::dismiss},
    model::format,
    state::{App, export::SIGHTING_FORMATS},
};

const PAGE: usize = 30;

/// How many sightings wait for a verdict.
#[component]
pub fn ReviewBadge() -> impl IntoView {
    let sightings = App::get().sightings;
    let waiting = Memo::new(move |_| sightings.count(Verdict::Unreviewed));
    view! { <span class="badge" aria-hidden="true" title="Sightings to review" hidden=move || waiting.get() == 0>{waiting}</span> }
        .into_any()
}

#[component]
pub fn SightingsPage() -> impl IntoView {
    let app = App::get();
    let sightings = app.sightings;
    let limit = RwSignal::new(PAGE);
    // Oldest first, so that a new one moves no button from under a finger.
    let listed = Memo::new(move |_| sightings.list.read().iter().take(limit.get()).map(|it| it.id).collect::<Vec<_>>());
    let is_empty = Signal::derive(move || listed.read().is_empty());
    let counts = move || {
        format!("{} to review, {} confirmed", sightings.count(Verdict::Unreviewed), sightings.count(Verdict::Confirmed))
    };
    view! {
        <section>
            <h2>"Sightings" <small>{counts}</small></h2>
            <p class="help" hidden=move || !is_empty.get()>"None yet. Under Objects, say what to look for and where."</p>
            <ul class="sightings" aria-label="Sightings">
                {move || listed.get().into_iter().map(|id| view! { <li>{card(app, id)}</li> }).collect_view()}
            </ul>
            <button class="quiet" hidden=move || { sightings.list.read().len() <= limit.get() } on:click=move |_| *limit.write() *= 4>
                "Show more"
            </button>
        </section>
        <section>{export_buttons(&SIGHTING_FORMATS, is_empty)}</section>
    }
    .into_any()
}

/// The card of the sighting that was pressed, over the map.
#[component]
pub fn ChosenSighting() -> impl IntoView {
    let app = App::get();
    let chosen = app.sightings.chosen;
    let shown = Memo::new(move |_| chosen.get().filter(|&id| app.sightings.find(id).is_some()));
    move || {
        let card = card(app, shown.get()?);
        Some(view! { <section class="chosen-sighting" aria-label="Sighting">{card} {dismiss(move || chosen.set(None))}</section> }.into_any())
    }
}

fn card(App { sightings, company, inspector, workspace, .. }: App, id: i64) -> AnyView {
    let it = Memo::new(move |_| sightings.find(id));
    let verdict = move || it.read().as_ref().map(|it| it.verdict);
    let facts = move || {
        let it = it.get()?;
        let names: Vec<_> = it.vehicles.iter().map(|id| company.name_of(id)).collect();
        let place = it.place.map_or("No position".into(), |at| workspace.position(at));
        Some(format!("{} UTC by {}\n{} matches\n{place}", format::clock(it.time_ms), names.join(", "), it.matches))
    };
    let show = move |_| {
        inspector.close();
        sightings.chosen.set(Some(id));
        if let Some(bounds) = Bounds::around(it.get().and_then(|it| it.place)) {
            workspace.following.set(false);
            workspace.in_3d.set(false);
            workspace.look_at.set(Some(bounds));
        }
    };
    let open_frame = move |_| {
        if let Some((frame, place)) = it.get().and_then(|it| Some((it.frame?, it.place))) {
            sightings.chosen.set(None);
            inspector.feature_by_id(frame, place);
        }
    };
    // A second press takes the verdict back.
    let judge = move |given: Verdict, path, labels: [&'static str; 2]| {
        let is_given = move || verdict() == Some(given);
        let press = move |_| sightings.judge(id, if is_given() { Verdict::Unreviewed } else { given });
        let label = move || labels[usize::from(is_given())];
        view! { <button aria-pressed=move || is_given().to_string() on:click=press>{icon(path)} {label}</button> }
    };
    view! {
        <div class="sighting" class:rejected=move || verdict() == Some(Verdict::Rejected)>
            <button class="look" aria-label="Show on the map" on:click=show>
                <img alt="" src=move || it.get().map(|it| it.picture_url) />
            </button>
            <h3>{move || it.get().map(|it| it.object_name)}</h3>
            <p>{facts}</p>
            <div class="row">
                {judge(Verdict::Confirmed, CHECK, ["Confirm", "Confirmed"])}
                {judge(Verdict::Rejected, CROSS, ["Reject", "Rejected"])}
                <button title="The whole frame, once it has reached the station" disabled=move || it.get().is_none_or(|it| it.frame.is_none()) on:click=open_frame>
                    "Frame"
                </button>
            </div>
        </div>
    }
    .into_any()
}
