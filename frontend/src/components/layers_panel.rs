use leptos::prelude::*;

use super::{base_maps::BaseMaps, coverage_figures::CoverageFigures, positions::Positions};
use crate::state::{App, workspace::Layer};

/// Each key's class and meaning.
type Legend = &'static [(&'static str, &'static str)];

const LAYERS: [(Layer, &str, Legend); 14] = [
    (Layer::Mosaic, "Mosaic", &[]),
    (
        Layer::Links,
        "Links between frames",
        &[
            ("link-along", "Along track"),
            ("link-side", "Side"),
            ("link-forced", "Forced"),
            ("link-rejected", "Rejected"),
            ("link-navigation", "Navigation only"),
        ],
    ),
    (Layer::Bathymetry, "Bathymetry", &[("depth-scale", "Shallow to deep")]),
    (Layer::Habitats, "Habitat map", &[]),
    (Layer::Perplexity, "Perplexity", &[("perplexity-scale", "Usual to novel")]),
    (Layer::Coverage, "Coverage", &[("seen", "Seen"), ("repeated", "Repeated"), ("missed", "Missed")]),
    (Layer::Occupancy, "Occupancy", &[("free", "Free"), ("occupied", "Obstacle"), ("unknown", "Unknown")]),
    (Layer::Rectangles, "Rectangles", &[("rectangle", "Now"), ("rectangle-next", "May be next")]),
    (Layer::Remaining, "What remains", &[("remaining", "Known, and not yet covered")]),
    (
        Layer::Plan,
        "Plan on board",
        &[
            ("survey", "Survey line"),
            ("transit", "Transit"),
            ("flown", "Flown"),
            ("area", "Area"),
            ("skip", "Skip"),
            ("keep-out", "Keep out"),
            ("unseen", "Unreachable"),
            ("only", "To see"),
        ],
    ),
    (Layer::Cells, "Cells, in the order worked", &[]),
    (Layer::Track, "Track", &[("track", "Where the vehicle has been")]),
    (Layer::Fleet, "Fleet", &[("regions", "Regions"), ("hearing", "In touch")]),
    (Layer::Sightings, "Sightings of objects", &[]),
];

#[component]
pub fn LayersPanel() -> impl IntoView {
    let workspace = App::get().workspace;
    let layers = LAYERS.map(|(layer, label, legend)| {
        let keys =
            legend.iter().map(|&(class, meaning)| view! { <li><i class=format!("key {class}")></i>{meaning}</li> });
        view! {
            <div class="layer">
                <label>
                    <input
                        type="checkbox"
                        prop:checked=move || workspace.shows(layer)
                        on:change=move |_| workspace.toggle_layer(layer)
                    />
                    {label}
                </label>
                <ul class="legend">{keys.collect_view()}</ul>
            </div>
        }
    });
    view! {
        <BaseMaps />
        <section><h2>"Layers"</h2>{layers}</section>
        <Positions />
        <CoverageFigures />
    }
}
