//! The mosaic's links, and what the operator has picked or measured.

use leadline_protocol::{LatLon, mosaic::FrameAtPlace};
use leptos::prelude::*;
use serde::Serialize;

use super::redraw;
use crate::{
    bridge::MapView,
    model::{format, links, measure::Leg},
    state::{App, habitats::Search, workspace::MapTool},
};

/// Its mirror is in frontend/bridge/src/annotations.ts.
#[derive(Serialize)]
struct Annotation {
    look: &'static str,
    lon_lat: Vec<f64>,
    label: Option<String>,
}

fn annotation(look: &'static str, places: &[LatLon]) -> Annotation {
    Annotation { look, lon_lat: places.iter().flat_map(|place| [place.lon, place.lat]).collect(), label: None }
}

fn footprint(of: &FrameAtPlace) -> Option<Annotation> {
    let [a, b, c, d] = of.frame.footprint?;
    Some(annotation("footprint", &[a, b, c, d, a]))
}

pub fn keep(App { mosaic, inspector, habitats, workspace, .. }: App, map: &MapView) {
    redraw(map, move |map| {
        let links = mosaic.links.read();
        let lon_lat = links.iter().flat_map(|link| link.ends).flat_map(|end| [end.lon, end.lat]).collect();
        map.set_links(lon_lat, links.iter().map(|link| links::look(link) as u8).collect());
    });
    redraw(map, move |map| {
        let mut shown = Vec::new();
        shown.extend(mosaic.chosen_link.get().map(|link| annotation("chosen", &link.ends)));
        shown.extend(inspector.ends.read().iter().filter_map(|end| footprint(&end.chosen)));
        shown.extend(inspector.outlined.get().and_then(|index| footprint(&inspector.frame(index)?)));
        shown.extend(inspector.place.get().map(|place| annotation("place", &[place])));
        if let Some(Search { like, found: Some(Ok(patches)) }) = habitats.search.get() {
            shown.push(annotation("measure-end", &[like]));
            shown.extend(patches.iter().zip(1..).map(|(patch, number): (_, u32)| Annotation {
                label: Some(number.to_string()),
                ..annotation("similar", &[patch.place])
            }));
        }
        if workspace.tool.get() == Some(MapTool::Measure) {
            let points = workspace.measured.read();
            shown.extend(points.windows(2).map(|ends| Annotation {
                label: Some(format::leg(Leg::between(ends[0], ends[1]))),
                ..annotation("measure", ends)
            }));
            shown.extend(points.iter().map(|&point| annotation("measure-end", &[point])));
        }
        map.set_annotations(&serde_json::to_string(&shown).unwrap_or_default());
    });
}
