//! Vehicles and places on the map.

use leadline_protocol::LatLon;
use leptos::prelude::*;
use serde::Serialize;

use super::redraw;
use crate::{bridge::MapView, model::roster::Contact, state::App};

#[derive(PartialEq, Serialize)]
struct Marker {
    kind: &'static str,
    lat: f64,
    lon: f64,
    heading_deg: Option<f64>,
    label: String,
    tint: Option<usize>,
}

impl Marker {
    fn place(kind: &'static str, at: Option<LatLon>, label: &str) -> Option<Self> {
        at.map(|LatLon { lat, lon }| Self { kind, lat, lon, heading_deg: None, label: label.to_owned(), tint: None })
    }
}

pub fn keep(app: App, map: &MapView) {
    let markers = Memo::new(move |_| {
        let (home, target) = (app.scene.reading(|now| now.home), app.scene.reading(|now| now.target));
        let fault = app.planner.error().filter(|_| app.is_planning()).and_then(|error| error.at);
        let mut markers = vec![
            Marker::place("home", home, "Home"),
            Marker::place("target", target.filter(|_| target != home), "Go to"),
            Marker::place("muster", muster(app), "Muster"),
            Marker::place("target", app.locator.fix().map(|fix| fix.position), "Located here"),
            Marker::place("target", app.workspace.sought.get(), "Typed position"),
            Marker::place("target", app.planner.start.get().ok().flatten().filter(|_| app.is_planning()), "Start"),
        ];
        markers.extend(vehicles(app));
        markers.push(Marker::place("fault", fault, "Problem here"));
        markers.into_iter().flatten().collect::<Vec<_>>()
    });
    redraw(map, move |map| map.set_markers(&serde_json::to_string(&*markers.read()).unwrap_or_default()));
}

fn muster(app: App) -> Option<LatLon> {
    match app.is_planning() {
        true => app.planner.search_form.read().muster.filter(|_| app.planner.is_sharing.get()),
        false => app.scene.plan.read().as_ref()?.search.as_ref()?.rules.muster,
    }
}

fn vehicles(App { fleet, company, replay, .. }: App) -> Vec<Option<Marker>> {
    let (selected, is_replay, roster) = (fleet.selected_id.get(), replay.is_open.get(), company.roster.read());
    let markers = roster.iter().map(|it| {
        let kind = match it.contact {
            Contact::Relayed(_) => "relayed_vehicle",
            Contact::Silent => "stale_vehicle",
            Contact::Lost => "lost_vehicle",
            Contact::Direct if is_replay => "replayed_vehicle",
            Contact::Direct if selected.as_ref() == Some(&it.id) => "vehicle",
            Contact::Direct => "other_vehicle",
        };
        let caveat = it.caveat().map(|caveat| format!(", {caveat}")).unwrap_or_default();
        let label = format!("{}{caveat}{}", it.name, if is_replay { " (replay)" } else { "" });
        Some(Marker { heading_deg: it.heading_deg, tint: it.tint, ..Marker::place(kind, it.position, &label)? })
    });
    markers.collect()
}
