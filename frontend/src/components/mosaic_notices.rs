//! What floats over the map while the operator measures, works on links or picks a muster.

use leptos::prelude::*;

use super::{
    icon::*,
    notices::{dismiss, notice},
};
use crate::{
    model::{format, links, measure},
    state::{App, mosaic::MOST_LINKS, workspace::MapTool},
};

#[component]
pub fn MapToolHint() -> impl IntoView {
    let App { workspace, inspector, .. } = App::get();
    let measured = workspace.measured;
    let put_down = move |label| view! { <button on:click=move |_| workspace.tool.set(None)>{label}</button> };
    move || {
        Some(match workspace.tool.get()? {
            MapTool::Measure => {
                let legs: Vec<_> = measure::legs(&measured.read()).collect();
                let total = format::distance(legs.iter().map(|leg| leg.length_m).sum());
                let (title, detail) = match legs.as_slice() {
                    [] => ("Measure.".into(), "Click each point.".into()),
                    [leg] => (total, format!("bearing {}", format::heading(Some(leg.bearing_deg)))),
                    _ => (total, format!("in {} legs", legs.len())),
                };
                let is_empty = measured.read().is_empty();
                let buttons = view! {
                    <button aria-label="Undo" disabled=is_empty on:click=move |_| workspace.unmeasure()>{icon(UNDO)}</button>
                    <button disabled=is_empty on:click=move |_| measured.set(Vec::new())>"Clear"</button>
                    {put_down("Done")}
                };
                notice("hint measure", RULER, title, detail, buttons.into_any())
            }
            MapTool::Muster => {
                let detail = "Click where the vehicles are to meet when they have finished.";
                notice("hint", PIN, "Muster.".into(), detail.into(), put_down("Cancel").into_any())
            }
            MapTool::Link => {
                let which = if inspector.ends.read().is_empty() { "first" } else { "second" };
                let detail = format!("Click the seabed, then choose the {which} frame.");
                notice("hint", LINK, "Force a link.".into(), detail, put_down("Cancel").into_any())
            }
        })
    }
}

/// The link that was clicked.
#[component]
pub fn LinkNotice() -> impl IntoView {
    let mosaic = App::get().mosaic;
    // The button outlives changes to the figures, or it would be replaced under the operator's finger.
    let title =
        Memo::new(move |_| mosaic.chosen_link.read().as_ref().map(|it| (links::title(it), links::can_be_deleted(it))));
    let detail = move || {
        let link = mosaic.chosen_link.get()?;
        let (sigma, residual) = (format::distance(link.sigma_m), format::distance(link.residual_m));
        Some(format!("Frames {} and {}. Uncertainty {sigma}, misfit {residual}.", link.from, link.to))
    };
    let chosen = move || {
        let (title, can_be_deleted) = title.get()?;
        Some(view! {
            <div class="notice link-notice" role="status">
                {icon(LINK)}
                <p><strong>{title}</strong> " " {detail}</p>
                <button hidden=!can_be_deleted disabled=mosaic.changing on:click=move |_| mosaic.delete_chosen_link()>
                    "Delete link"
                </button>
                {dismiss(move || mosaic.chosen_link.set(None))}
            </div>
        })
    };
    let crowded = Memo::new(move |_| mosaic.links.read().len() >= MOST_LINKS);
    let crowding = move || {
        let title = format!("Only {MOST_LINKS} links are drawn.");
        crowded.get().then(|| notice("", LINK, title, "Zoom in to see them all.".into(), ().into_any()))
    };
    (crowding, chosen).into_any()
}
