//! Vehicles and places on the map.

use leadline_protocol::{LatLon, Telemetry};
use leptos::prelude::*;
use serde::Serialize;

use super::redraw;
use crate::{bridge::MapView, model::format, state::App};

#[derive(PartialEq, Serialize)]
struct Marker {
    kind: &'static str,
    lat: f64,
    lon: f64,
    heading_deg: Option<f64>,
    label: String,
}

impl Marker {
    fn place(kind: &'static str, at: Option<LatLon>, label: &str) -> Option<Self> {
        at.map(|LatLon { lat, lon }| Self { kind, lat, lon, heading_deg: None, label: label.to_owned() })
    }

    fn vehicle(kind: &'static str, telemetry: &Telemetry, label: &str) -> Option<Self> {
        Some(Self { heading_deg: telemetry.heading_deg, ..Self::place(kind, telemetry.position, label)? })
    }
}

pub fn keep(app: App, map: &MapView) {
    let markers = Memo::new(move |_| {
        let (home, target) = (app.scene.reading(|now| now.home), app.scene.reading(|now| now.target));
        let fault = app.planner.error().filter(|_| app.is_planning()).and_then(|error| error.at);
        let mut markers = vec![
            Marker::place("home", home, "Home"),
            Marker::place("target", target.filter(|_| target != home), "Go to"),
        ];
        markers.extend(if app.replay.is_open.get() { replayed_vehicles(app) } else { live_vehicles(app) });
        markers.push(Marker::place("fault", fault, "Problem here"));
        markers.into_iter().flatten().collect::<Vec<_>>()
    });
    redraw(map, move |map| map.set_markers(&serde_json::to_string(&*markers.read()).unwrap_or_default()));
}

fn live_vehicles(App { fleet, .. }: App) -> Vec<Option<Marker>> {
    let selected = fleet.selected_id.get();
    let vehicles = fleet.vehicles.read();
    let markers = vehicles.iter().map(|vehicle| {
        let (telemetry, name) = (&vehicle.telemetry.as_ref()?.telemetry, &vehicle.info.name);
        if fleet.is_stale(vehicle) {
            let label = format!("{name}, {} ago", format::duration(fleet.link_age_s(vehicle)));
            return Marker::vehicle("stale_vehicle", telemetry, &label);
        }
        let kind = if selected.as_ref() == Some(&vehicle.info.id) { "vehicle" } else { "other_vehicle" };
        Marker::vehicle(kind, telemetry, name)
    });
    markers.collect()
}

fn replayed_vehicles(App { fleet, scene, .. }: App) -> Vec<Option<Marker>> {
    let (vehicles, snapshots) = (fleet.vehicles.read(), scene.snapshots.read());
    let markers = snapshots.iter().map(|snapshot| {
        let known = vehicles.iter().find(|vehicle| vehicle.info.id == snapshot.vehicle);
        let name = known.map_or(snapshot.vehicle.as_str(), |vehicle| &vehicle.info.name);
        Marker::vehicle("replayed_vehicle", &snapshot.telemetry.as_ref()?.telemetry, &format!("{name} (replay)"))
    });
    markers.collect()
}
