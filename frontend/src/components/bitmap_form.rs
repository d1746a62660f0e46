use leptos::prelude::*;

use super::inputs::number_input;
use crate::{
    api::BitmapPlacement,
    model::plan_form::number,
    state::{App, stored::stored},
};

const FIELDS: [(&str, &str); 3] = [("Latitude", "°N"), ("Longitude", "°E"), ("Pixel size", "m")];

/// Asks where an obstacle bitmap lies, which the picture does not say.
#[component]
pub fn BitmapForm(file_name: String) -> impl IntoView {
    let App { draft, workspace, .. } = App::get();
    let centre = workspace.centre.get_untracked();
    let degrees = |value: f64| RwSignal::new(format!("{value:.6}"));
    let texts = [degrees(centre.lat), degrees(centre.lon), stored("bitmap_scale", "1".to_owned())];
    let input = move |at: usize| number_input(FIELDS[at], texts[at].into(), move |text| texts[at].set(text));
    let placement = move || {
        let read = |at: usize| number(FIELDS[at].0, &texts[at].read_untracked());
        Ok(BitmapPlacement { lat: read(0)?, lon: read(1)?, scale_m_px: read(2)? })
    };
    let place = move |_| match placement() {
        Ok(placement) => draft.place_bitmap(placement),
        Err(sentence) => draft.import.set(Err(sentence)),
    };
    view! {
        <div class="bitmap" role="group" aria-label="Obstacle bitmap">
            <strong>{file_name}</strong>
            <p class="help">"White is free water. Give the place of the lower left corner, and the size of a pixel."</p>
            <div class="fields">{input(0)} {input(1)} {input(2)}</div>
            <div class="row">
                <button class="primary" on:click=place>"Place bitmap"</button>
                <button on:click=move |_| draft.bitmap.set(None)>"Cancel"</button>
            </div>
        </div>
    }
    .into_any()
}
