//! The base maps that are on show.

use leptos::prelude::*;
use serde::Serialize;

use super::redraw;
use crate::{api, bridge::MapView, state::App};

#[derive(PartialEq, Serialize)]
struct Shown {
    path: String,
    min_zoom: u32,
    max_zoom: u32,
    opacity: f64,
    is_remote: bool,
}

pub fn keep(App { charts, .. }: App, map: &MapView) {
    let json = Memo::new(move |_| {
        let shown = charts.shown().into_iter().map(|it| Shown {
            path: api::base_maps::tiles_path(&it.id),
            min_zoom: it.contents.min_zoom,
            max_zoom: it.contents.max_zoom,
            opacity: f64::from(charts.opacity_pct(&it.id)) / 100.0,
            is_remote: it.server.is_some(),
        });
        serde_json::to_string(&shown.collect::<Vec<_>>()).unwrap_or_default()
    });
    redraw(map, move |map| map.set_base_maps(&json.read()));
}
