use leadline_protocol::objects_api::SeekProgress;
use leptos::prelude::*;

use crate::{
    components::{icon::*, inputs::icon_button, plan_result::remark},
    model::format,
    state::App,
};

/// Looking for the ticked objects: on board, and in the frames that the station has stored.
#[component]
pub fn Looking() -> impl IntoView {
    let App { library, sightings, scene, replay, .. } = App::get();
    let has_sought = Memo::new(move |_| !library.sought().is_empty());
    let running = Memo::new(move |_| sightings.progress.read().running);
    let can_begin = Signal::derive(move || has_sought.get() && scene.subject.read().is_some());
    let control = move || match running.get() {
        true => icon_button(SQUARE, "Cancel", true.into(), move || sightings.stop_seeking()),
        false => icon_button(SEARCH, "Look through its frames", can_begin, move || sightings.seek(library.sought())),
    };
    let told = move || match *sightings.progress.read() {
        SeekProgress { frames: 0, .. } => "The mission on the map. Replay another to look in that.".to_owned(),
        SeekProgress { frames, frames_done, .. } => {
            let found = format::count(sightings.list.read().len() as u64, "sighting");
            format!("Looked at {frames_done} of {}: {found}.", format::count(frames, "frame"))
        }
    };
    view! {
        {move || (!replay.is_open.get()).then(|| on_board(has_sought))}
        <section class="stored-search">
            <h2>"Look in this mission"</h2>
            <div class="row fill">{control}</div>
            <p class="help" role="status">{told}</p>
            {move || sightings.progress.get().problem.map(|cause| remark("warning", format::sentence(Some(cause))))}
        </section>
    }
    .into_any()
}

fn on_board(has_sought: Memo<bool>) -> AnyView {
    let App { library, orders, fleet, company, .. } = App::get();
    let seekers = Memo::new(move |_| {
        let vehicles = fleet.vehicles.read();
        let is_seeking = |it: &&leadline_protocol::api::Vehicle| {
            it.connected && it.telemetry.as_ref().is_some_and(|sample| !sample.telemetry.seeking.is_empty())
        };
        vehicles.iter().filter(is_seeking).map(|it| it.info.id.clone()).collect::<Vec<_>>()
    });
    let told = move || match seekers.read().iter().map(|id| fleet.name_of(id)).collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => "No connected vehicle is looking.".to_owned(),
        names => format!("Looking: {names}. Send again after changing an object."),
    };
    let one = Signal::derive(move || has_sought.get() && fleet.selected_id.read().is_some());
    let all = Signal::derive(move || has_sought.get() && fleet.is_several.get());
    let any = Signal::derive(move || !seekers.read().is_empty());
    view! {
        <section class="on-board">
            <h2>"Look on board"</h2>
            <div class="tools">
                {icon_button(FOLLOW, "This vehicle", one, move || orders.seek(Vec::from_iter(fleet.selected_id.get()), library.sought()))}
                {icon_button(FLEET, "All vehicles", all, move || orders.seek(company.addressees(), library.sought()))}
                {icon_button(SQUARE, "Stop looking", any, move || orders.seek(seekers.get(), Vec::new()))}
            </div>
            <p class="help">{told}</p>
        </section>
    }
    .into_any()
}
