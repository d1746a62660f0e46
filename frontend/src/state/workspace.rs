//! How the operator has arranged the screen.

use leadline_protocol::{Bounds, LatLon, position::PositionFormat};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::{search::SearchPage, stored::stored};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Panel {
    Monitor,
    Plan,
    Program,
    Search,
    Safety,
    Mosaic,
    Summary,
    Habitats,
    Layers,
    Missions,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Layer {
    Mosaic,
    Bathymetry,
    Habitats,
    Perplexity,
    Links,
    Coverage,
    Occupancy,
    Rectangles,
    Remaining,
    Plan,
    Cells,
    Track,
    Fleet,
    Sightings,
}

/// What a click on the map is for, other than drawing and looking.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum MapTool {
    Measure,
    Link,
    Muster,
}

#[derive(Clone, Copy)]
pub struct Workspace {
    pub panel: RwSignal<Option<Panel>>,
    pub search_page: RwSignal<SearchPage>,
    pub night: RwSignal<bool>,
    pub following: RwSignal<bool>,
    /// The next click on the map sends the vehicle there.
    pub picking_target: RwSignal<bool>,
    /// That click sets its home instead.
    pub picking_home: RwSignal<bool>,
    /// A position is being typed in place of the click that the map awaits.
    pub typing: RwSignal<bool>,
    /// A typed position, which the map centres on and marks.
    pub sought: RwSignal<Option<LatLon>>,
    pub position_format: RwSignal<PositionFormat>,
    pub pointer: RwSignal<Option<LatLon>>,
    pub centre: RwSignal<LatLon>,
    /// The ground that the map shows.
    pub view: RwSignal<Option<Bounds>>,
    pub tool: RwSignal<Option<MapTool>>,
    /// The points of the measuring tool.
    pub measured: RwSignal<Vec<LatLon>>,
    pub in_3d: RwSignal<bool>,
    /// Whether the 3-D view wears the mosaic, or the colours of depth.
    pub draped: RwSignal<bool>,
    /// Set it to bring a box into view.
    pub look_at: RwSignal<Option<Bounds>>,
    /// A failure that has no better place to be shown.
    pub problem: RwSignal<Option<String>>,
    shown_layers: RwSignal<Vec<Layer>>,
}

impl Workspace {
    pub fn new() -> Self {
        let dark = window().match_media("(prefers-color-scheme: dark)").ok().flatten();
        let night = stored("night", dark.is_some_and(|query| query.matches()));
        apply_theme(night.get_untracked());
        Self {
            panel: stored("panel", Some(Panel::Monitor)),
            search_page: stored("search_page", SearchPage::Fleet),
            night,
            following: stored("following", false),
            picking_target: RwSignal::new(false),
            picking_home: RwSignal::new(false),
            typing: RwSignal::new(false),
            sought: RwSignal::new(None),
            position_format: stored("position_format", PositionFormat::default()),
            pointer: RwSignal::new(None),
            centre: RwSignal::default(),
            view: RwSignal::new(None),
            tool: stored("tool", None),
            measured: stored("measured", Vec::new()),
            in_3d: RwSignal::new(false),
            draped: stored("draped", true),
            look_at: RwSignal::new(None),
            problem: RwSignal::new(None),
            shown_layers: stored(
                "shown_layers",
                vec![
                    Layer::Mosaic,
                    Layer::Occupancy,
                    Layer::Rectangles,
                    Layer::Plan,
                    Layer::Track,
                    Layer::Fleet,
                    Layer::Sightings,
                ],
            ),
        }
    }

    /// In the format that the operator has chosen.
    pub fn position(self, place: LatLon) -> String {
        self.position_format.get().show(place)
    }

    pub fn is_planning(self) -> bool {
        self.panel.get() == Some(Panel::Plan)
    }

    pub fn shows_page(self, page: SearchPage) -> bool {
        self.panel.get() == Some(Panel::Search) && self.search_page.get() == page
    }

    pub fn open_page(self, page: SearchPage) {
        self.search_page.set(page);
        self.panel.set(Some(Panel::Search));
    }

    pub fn toggle_theme(self) {
        // The page changes first, because the map and the plots read their colours from it.
        let night = !self.night.get_untracked();
        apply_theme(night);
        self.night.set(night);
    }

    pub fn shows(self, layer: Layer) -> bool {
        self.shown_layers.read().contains(&layer)
    }

    pub fn toggle_layer(self, layer: Layer) {
        self.shown_layers.update(|shown| match shown.iter().position(|&each| each == layer) {
            Some(place) => drop(shown.remove(place)),
            None => shown.push(layer),
        });
    }

    pub fn show(self, layer: Layer) {
        if !untrack(|| self.shows(layer)) {
            self.toggle_layer(layer);
        }
    }

    pub fn take_up(self, tool: MapTool) {
        self.in_3d.set(false);
        self.picking_target.set(false);
        self.tool.set(Some(tool));
    }

    pub fn toggle_tool(self, tool: MapTool) {
        if self.tool.get_untracked() == Some(tool) { self.tool.set(None) } else { self.take_up(tool) }
    }

    pub fn toggle_3d(self) {
        self.tool.set(None);
        self.picking_target.set(false);
        self.in_3d.update(|in_3d| *in_3d = !*in_3d);
    }

    /// A double click adds one point.
    pub fn measure(self, to: LatLon) {
        if self.measured.read_untracked().last() != Some(&to) {
            self.measured.write().push(to);
        }
    }

    pub fn unmeasure(self) {
        self.measured.write().pop();
    }
}

fn apply_theme(night: bool) {
    if let Some(root) = document().document_element() {
        let _ = root.set_attribute("data-theme", if night { "night" } else { "day" });
    }
}
