//! The mosaic's links, and what the operator has picked or measured.

use leadline_protocol::{
    LatLon,
    mosaic::FrameAtPlace,
    shapes::{ShapePart, Vertex},
};
use leptos::prelude::*;
use serde::Serialize;

use super::redraw;
use crate::{
    bridge::MapView,
    model::{format, links, measure::Leg},
    state::{App, habitats::Search, picker::Picker, workspace::MapTool},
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

/// The shapes of the file on offer that are ticked or pass the filter, with few enough points to draw quickly.
fn offered(picker: Picker, shown: &mut Vec<Annotation>) {
    const MOST_SHAPES: usize = 2000;
    const MOST_POINTS_IN_A_LINE: usize = 500;
    let (Some(set), ticked) = (picker.set.get(), picker.ticked.get()) else { return };
    let listed = picker.shown.get().into_iter().take(MOST_SHAPES).map(|index| (index, false));
    for (index, is_ticked) in listed.chain(ticked.into_iter().take(MOST_SHAPES).map(|index| (index, true))) {
        let Some(shape) = set.shapes.get(index) else { continue };
        for ring in shape.parts.iter().flat_map(ShapePart::rings) {
            let end = if shape.kind.is_polygon() { ring.first() } else { ring.last() };
            let points = ring.iter().step_by(ring.len() / MOST_POINTS_IN_A_LINE + 1);
            if shape.kind.is_polygon() || shape.kind.is_line() {
                let places: Vec<LatLon> = points.chain(end).map(Vertex::position).collect();
                shown.push(annotation(if is_ticked { "ticked" } else { "offered" }, &places));
            } else {
                shown.extend(
                    points.map(|point| {
                        annotation(if is_ticked { "measure-end" } else { "midpoint" }, &[point.position()])
                    }),
                );
            }
        }
    }
}

pub fn keep(app: App, map: &MapView) {
    let App { mosaic, inspector, habitats, workspace, picker, .. } = app;
    let is_planning = Memo::new(move |_| app.is_planning());
    redraw(map, move |map| {
        let links = mosaic.links.read();
        let lon_lat = links.iter().flat_map(|link| link.ends).flat_map(|end| [end.lon, end.lat]).collect();
        map.set_links(lon_lat, links.iter().map(|link| links::look(link) as u8).collect());
    });
    redraw(map, move |map| {
        let mut shown = Vec::new();
        if is_planning.get() {
            offered(picker, &mut shown);
        }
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
