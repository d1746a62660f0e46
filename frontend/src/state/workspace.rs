//! How the operator has arranged the screen.

use leadline_protocol::{Bounds, LatLon};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::stored::stored;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Panel {
    Monitor,
    Plan,
    Layers,
    Missions,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Layer {
    Mosaic,
    Coverage,
    Plan,
    Cells,
    Track,
}

#[derive(Clone, Copy)]
pub struct Workspace {
    pub panel: RwSignal<Option<Panel>>,
    pub night: RwSignal<bool>,
    pub following: RwSignal<bool>,
    /// The next click on the map sends the vehicle there.
    pub picking_target: RwSignal<bool>,
    pub pointer: RwSignal<Option<LatLon>>,
    pub centre: RwSignal<LatLon>,
    /// Set it to bring a box into view.
    pub look_at: RwSignal<Option<Bounds>>,
    /// A failure that has no better place to be shown.
    pub problem: RwSignal<Option<String>>,
    hidden_layers: RwSignal<Vec<Layer>>,
}

impl Workspace {
    pub fn new() -> Self {
        let dark = window().match_media("(prefers-color-scheme: dark)").ok().flatten();
        let night = stored("night", dark.is_some_and(|query| query.matches()));
        apply_theme(night.get_untracked());
        Self {
            panel: stored("panel", Some(Panel::Monitor)),
            night,
            following: stored("following", false),
            picking_target: RwSignal::new(false),
            pointer: RwSignal::new(None),
            centre: RwSignal::default(),
            look_at: RwSignal::new(None),
            problem: RwSignal::new(None),
            hidden_layers: stored("hidden_layers", vec![Layer::Coverage, Layer::Cells]),
        }
    }

    pub fn is_planning(self) -> bool {
        self.panel.get() == Some(Panel::Plan)
    }

    pub fn toggle_theme(self) {
        // The page changes first, because the map and the plots read their colours from it.
        let night = !self.night.get_untracked();
        apply_theme(night);
        self.night.set(night);
    }

    pub fn shows(self, layer: Layer) -> bool {
        !self.hidden_layers.read().contains(&layer)
    }

    pub fn toggle_layer(self, layer: Layer) {
        self.hidden_layers.update(|hidden| match hidden.iter().position(|&each| each == layer) {
            Some(place) => drop(hidden.remove(place)),
            None => hidden.push(layer),
        });
    }
}

fn apply_theme(night: bool) {
    if let Some(root) = document().document_element() {
        let _ = root.set_attribute("data-theme", if night { "night" } else { "day" });
    }
}
