//! The Rust side of frontend/bridge, which wraps OpenLayers, uPlot and three.js.

use leadline_protocol::{Bounds, LatLon};
use serde::Deserialize;
use wasm_bindgen::prelude::*;
use web_sys::HtmlElement;

use crate::model::drawing::Corner;

/// What the operator did on the map.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MapEvent {
    Click {
        at: LatLon,
        corner: Option<Corner>,
        closes_sketch: bool,
        link: Option<usize>,
        target: Option<usize>,
        sighting: Option<i64>,
    },
    Drag {
        at: LatLon,
        corner: Corner,
        first: bool,
        inserts: bool,
    },
    Drop,
    Remove(Corner),
    Pointer(Option<LatLon>),
    Pan,
    View {
        centre: LatLon,
        bounds: Bounds,
    },
    Program(ProgramGesture),
}

/// `target` is an index of the points given to `set_program_targets`.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ProgramGesture {
    Drag { at: LatLon, target: usize },
    Drop,
    Remove(usize),
}

// Arrays go by value: the bridge keeps them, and a slice would be a view of memory that is soon reused.
#[wasm_bindgen(raw_module = "./bridge.js")]
extern "C" {
    #[derive(Clone)]
    pub type MapView;

    #[wasm_bindgen(constructor)]
    pub fn new(target: &HtmlElement, scale_target: &HtmlElement, on_event: &JsValue) -> MapView;
    #[wasm_bindgen(method, js_name = setTiles)]
    pub fn set_tiles(this: &MapView, name: &str, depth: usize, series: &str, path: &str, query: &str, revision: u32);
    #[wasm_bindgen(method, js_name = setBaseMaps)]
    pub fn set_base_maps(this: &MapView, json: &str);
    #[wasm_bindgen(method, js_name = setGraticuleParts)]
    pub fn set_graticule_parts(this: &MapView, parts: u8);
    #[wasm_bindgen(method, js_name = setHeldArea)]
    pub fn set_held_area(this: &MapView, lon_lat: Vec<f64>, ends: Vec<u32>, kinds: Vec<u8>, faint: bool);
    #[wasm_bindgen(method, js_name = setPatches)]
    pub fn set_patches(this: &MapView, role: &str, lon_lat: Vec<f64>, ends: Vec<u32>, kinds: Vec<u8>);
    #[wasm_bindgen(method, js_name = setRoute)]
    pub fn set_route(this: &MapView, role: &str, lon_lat: Vec<f64>, is_transit: Vec<u8>);
    #[wasm_bindgen(method, js_name = setReachedWaypoint)]
    pub fn set_reached_waypoint(this: &MapView, index: u32);
    #[wasm_bindgen(method, js_name = setTracks)]
    pub fn set_tracks(this: &MapView, lon_lat: Vec<f64>, ends: Vec<u32>);
    #[wasm_bindgen(method, js_name = setMarkers)]
    pub fn set_markers(this: &MapView, json: &str);
    #[wasm_bindgen(method, js_name = setRegions)]
    pub fn set_regions(this: &MapView, json: &str);
    #[wasm_bindgen(method, js_name = setHearing)]
    pub fn set_hearing(this: &MapView, lon_lat: Vec<f64>);
    #[wasm_bindgen(method, js_name = setSightings)]
    pub fn set_sightings(this: &MapView, json: &str);
    #[wasm_bindgen(method, js_name = setLinks)]
    pub fn set_links(this: &MapView, lon_lat: Vec<f64>, looks: Vec<u8>);
    #[wasm_bindgen(method, js_name = setAnnotations)]
    pub fn set_annotations(this: &MapView, json: &str);
    #[wasm_bindgen(method, js_name = setDrawnArea)]
    pub fn set_drawn_area(this: &MapView, lon_lat: Vec<f64>, ends: Vec<u32>, kinds: Vec<u8>, mode: &str);
    #[wasm_bindgen(method, js_name = setSketch)]
    pub fn set_sketch(this: &MapView, lon_lat: Vec<f64>);
    #[wasm_bindgen(method, js_name = setProgram)]
    pub fn set_program(this: &MapView, role: &str, json: &str);
    #[wasm_bindgen(method, js_name = setProgramTargets)]
    pub fn set_program_targets(this: &MapView, lon_lat: Vec<f64>, can_drag: bool);
    #[wasm_bindgen(method)]
    pub fn fit(this: &MapView, west: f64, south: f64, east: f64, north: f64);
    #[wasm_bindgen(method, js_name = centreOn)]
    pub fn centre_on(this: &MapView, lon: f64, lat: f64);
    #[wasm_bindgen(method)]
    pub fn uncover(this: &MapView, lon: f64, lat: f64);
    #[wasm_bindgen(method, js_name = zoomBy)]
    pub fn zoom_by(this: &MapView, steps: f64);
    #[wasm_bindgen(method)]
    pub fn restyle(this: &MapView);

    #[derive(Clone)]
    pub type ReliefView;

    #[wasm_bindgen(constructor)]
    pub fn new(target: &HtmlElement, report: &JsValue) -> ReliefView;
    #[wasm_bindgen(method, js_name = setGrid)]
    pub fn set_grid(this: &ReliefView, header: &str, depths_m: Vec<f32>);
    #[wasm_bindgen(method)]
    pub fn drape(this: &ReliefView, path: &str, query: &str);
    #[wasm_bindgen(method)]
    pub fn exaggerate(this: &ReliefView, factor: f64);
    #[wasm_bindgen(method, js_name = resetView)]
    pub fn reset_view(this: &ReliefView);
    #[wasm_bindgen(method)]
    pub fn destroy(this: &ReliefView);

    pub type Plot;

    #[wasm_bindgen(constructor)]
    pub fn new(target: &HtmlElement, least_span: f64) -> Plot;
    #[wasm_bindgen(method, js_name = setData)]
    pub fn set_data(this: &Plot, times_s: Vec<f64>, values: Vec<f64>, from_s: f64, until_s: f64);
    #[wasm_bindgen(method)]
    pub fn destroy(this: &Plot);

    pub type CoveragePlot;

    #[wasm_bindgen(constructor)]
    pub fn new(target: &HtmlElement) -> CoveragePlot;
    #[wasm_bindgen(method, js_name = setData)]
    pub fn set_data(this: &CoveragePlot, times_s: Vec<f64>, covered_m2: Vec<f64>, known_m2: Vec<f64>, until_s: f64);
    #[wasm_bindgen(method)]
    pub fn destroy(this: &CoveragePlot);

    pub fn reveal(element: &HtmlElement);

    /// An array of every file of a drop that holds a folder.
    #[wasm_bindgen(js_name = filesInFolders)]
    pub fn files_in_folders(drop: &web_sys::DataTransfer) -> Option<js_sys::Promise>;

    pub type SurprisePlot;

    #[wasm_bindgen(constructor)]
    pub fn new(target: &HtmlElement, on_click: &JsValue) -> SurprisePlot;
    #[wasm_bindgen(method, js_name = setData)]
    pub fn set_data(this: &SurprisePlot, times_s: Vec<f64>, surprises: Vec<f64>, thresholds: Vec<f64>, picked: Vec<u8>);
    #[wasm_bindgen(method)]
    pub fn destroy(this: &SurprisePlot);
}
