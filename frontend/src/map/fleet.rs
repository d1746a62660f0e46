//! The fleet's regions and tours, who hears whom, and the sightings.

use leadline_protocol::{LatLon, Leg, Polygon, objects_api::Verdict};
use leptos::prelude::*;
use serde::Serialize;

use super::redraw;
use crate::{
    bridge::MapView,
    model::roster::{TINTS, hearing},
    state::{App, workspace::Layer},
};

/// One vehicle's ground. Its mirror is in frontend/bridge/src/fleet.ts.
#[derive(PartialEq, Serialize)]
struct Allotted {
    name: String,
    tint: usize,
    /// Polygons, each as its rings.
    region: Vec<Vec<Vec<f64>>>,
    /// The survey lines of a tour that is not yet sent.
    lines: Vec<Vec<f64>>,
}

/// Its mirror is in frontend/bridge/src/sightings.ts.
#[derive(PartialEq, Serialize)]
struct Pin {
    id: i64,
    place: LatLon,
    picture_url: String,
    confirmed: bool,
    chosen: bool,
}

fn lon_lat(places: &[LatLon]) -> Vec<f64> {
    places.iter().flat_map(|place| [place.lon, place.lat]).collect()
}

fn allotted(index: usize, name: String, region: &[Polygon], lines: Vec<Vec<f64>>) -> Allotted {
    let rings = |it: &Polygon| std::iter::once(&it.outline).chain(&it.holes).map(|ring| lon_lat(ring)).collect();
    Allotted { name, tint: index % TINTS, region: region.iter().map(rings).collect(), lines }
}

fn previewed(App { planner, fleet, .. }: App) -> Vec<Allotted> {
    let shared = planner.shared.get();
    let tours = shared.iter().flat_map(|shared| &shared.plans).enumerate().map(|(index, tour)| {
        let legs = tour.plan.waypoints.windows(2).filter(|ends| ends[1].leg != Leg::Transit);
        let lines = legs.map(|ends| vec![ends[0].lon, ends[0].lat, ends[1].lon, ends[1].lat]).collect();
        allotted(index, fleet.name_of(&tour.vehicle), &tour.plan.only, lines)
    });
    tours.collect()
}

pub fn keep(app: App, map: &MapView) {
    let App { company, sightings, workspace, .. } = app;
    let previewing = Memo::new(move |_| app.is_planning() && app.draft.has_area());
    let shown = Memo::new(move |_| workspace.shows(Layer::Fleet) && !previewing.get());
    let regions = Memo::new(move |_| {
        if previewing.get() {
            return previewed(app);
        }
        let view = company.view.read();
        let members = view.members.iter().enumerate().filter(|_| shown.get());
        members.map(|(index, member)| allotted(index, member.name.clone(), &member.region, Vec::new())).collect()
    });
    redraw(map, move |map| map.set_regions(&serde_json::to_string(&*regions.read()).unwrap_or_default()));

    let lines = Memo::new(move |_| if shown.get() { hearing(&company.roster.read()).concat() } else { Vec::new() });
    redraw(map, move |map| map.set_hearing(lon_lat(&lines.read())));

    let pins = Memo::new(move |_| {
        let (list, chosen) = (sightings.list.read(), sightings.chosen.get());
        let is_shown = workspace.shows(Layer::Sightings) && !app.is_planning();
        let pins = list.iter().filter_map(|it| {
            let (chosen, confirmed) = (chosen == Some(it.id), it.verdict == Verdict::Confirmed);
            let place = it.place.filter(|_| chosen || is_shown && it.verdict != Verdict::Rejected)?;
            Some(Pin { id: it.id, place, picture_url: it.picture_url.clone(), confirmed, chosen })
        });
        pins.collect::<Vec<_>>()
    });
    redraw(map, move |map| map.set_sightings(&serde_json::to_string(&*pins.read()).unwrap_or_default()));
}
