use leadline_protocol::mosaic::{Mosaic, RefinementStatus};
use leptos::prelude::*;

use super::{
    export_buttons::export_buttons,
    icon::*,
    inputs::{checkbox, number_input},
    mosaic_frames::{JoinedDives, UnplacedFrames},
    plan_result::remark,
    readout::Readout,
};
use crate::{
    model::format,
    state::{
        App,
        export::MOSAIC_FORMATS,
        workspace::{Layer, MapTool},
    },
};

#[component]
pub fn MosaicPanel() -> impl IntoView {
    let App { mosaic, workspace, .. } = App::get();
    let figure = move |label, read: fn(&Mosaic) -> u64| {
        let value = move || mosaic.summary.read().as_ref().map_or(format::ABSENT.into(), |it| read(it).to_string());
        view! { <Readout label value=Signal::derive(value) /> }
    };
    let links_shown = Signal::derive(move || workspace.shows(Layer::Links));
    view! {
        <section>
            <h2>"Frames"</h2>
            <dl class="figures thirds ages">
                {figure("Placed", |it| it.placed_frames)}
                {figure("Waiting", |it| it.waiting_frames)}
                {figure("Unplaced", |it| it.unplaced_frames)}
            </dl>
            <p class="help">"Click the seabed for its original frames."</p>
            <UnplacedFrames />
        </section>
        <section>
            <h2>"Links"</h2>
            <dl class="figures thirds ages">
                {figure("Along track", |it| it.along_links)}
                {figure("Side", |it| it.side_links)}
                {figure("Rejected", |it| it.rejected_links)}
            </dl>
            <div class="row spaced">
                {checkbox("Show links", links_shown, move |_| workspace.toggle_layer(Layer::Links))}
                <button
                    disabled=move || { mosaic.figure(|it| it.placed_frames) < 2 || mosaic.is_refined() }
                    aria-pressed=move || (workspace.tool.get() == Some(MapTool::Link)).to_string()
                    on:click=move |_| workspace.toggle_tool(MapTool::Link)
                >
                    {icon(LINK)} "Force a link"
                </button>
            </div>
            <p class="help" hidden=move || !mosaic.is_refined()>"Undo the refinement to change links."</p>
        </section>
        <Refine />
        <Export />
        <JoinedDives />
    }
    .into_any()
}

#[component]
fn Refine() -> impl IntoView {
    let mosaic = App::get().mosaic;
    let refinement = Memo::new(move |_| mosaic.summary.read().as_ref()?.refinement.clone());
    let is = move |status| refinement.read().as_ref().is_some_and(|it| it.status == status);
    let (running, done) = (move || is(RefinementStatus::Running), move || is(RefinementStatus::Done));
    let progress = move || refinement.get().map_or(0.0, |it| it.progress);
    let outcome = move || match refinement.get() {
        Some(it) if done() => format!("Refined {}.", format::count(it.frames, "frame")),
        Some(it) if running() => format!("Refining… {:.0}%", 100.0 * it.progress),
        _ => "Aligns the frames by their features, and evens out the lighting.".into(),
    };
    let failure = move || Some(remark("alarm", format::sentence(Some(refinement.get()?.error?))));
    let too_few = move || mosaic.figure(|it| it.placed_frames + it.unplaced_frames) < 2;
    view! {
        <section class="refine">
            <h2>"Refinement"</h2>
            <p class="help">{outcome}</p>
            <div class="row fill">
                <progress aria-label="Refinement" hidden=move || !running() value=progress></progress>
                <button hidden=running disabled=move || mosaic.changing.get() || too_few() on:click=move |_| mosaic.refine()>
                    {move || if done() { "Refine again" } else { "Refine" }}
                </button>
                <button
                    hidden=move || !running() && !done()
                    disabled=mosaic.changing
                    on:click=move |_| mosaic.undo_refinement()
                >
                    {move || if running() { "Cancel" } else { "Undo" }}
                </button>
            </div>
            {failure}
        </section>
    }
    .into_any()
}

#[component]
fn Export() -> impl IntoView {
    let App { mosaic, export, .. } = App::get();
    let is_empty = Signal::derive(move || mosaic.figure(|it| it.placed_frames) == 0);
    let pixel_size = export.pixel_size_m;
    view! {
        <section>
            {export_buttons(&MOSAIC_FORMATS, is_empty)}
            <div class="spaced">
                {number_input(("Pixel size (empty for the camera's own)", "m"), pixel_size.into(), move |text| pixel_size.set(text))}
            </div>
        </section>
    }
    .into_any()
}
