use leadline_protocol::api::Mission;
use leptos::prelude::*;

use super::{
    icon::DOWNLOAD,
    inputs::{icon_button, select},
    plan_result::remark,
};
use crate::state::App;

/// In the order of `ShapeFormat::ALL`.
const FORMATS: [&str; 6] = ["GeoJSON", "KML", "GPX", "QGC .plan", ".waypoints", "CSV"];

pub fn format_choice() -> AnyView {
    let export = App::get().shape_export;
    select("File format", FORMATS.to_vec(), export.chosen.into(), move |index| {
        export.chosen.set(index);
        export.notes.set(Vec::new());
    })
}

/// What a file that is saved from here on could not hold.
pub fn export_notes() -> AnyView {
    let notes = App::get().shape_export.notes;
    notes.set(Vec::new());
    (move || notes.get().into_iter().map(|note| remark("warning", note)).collect_view()).into_any()
}

pub fn mission_export(mission: Memo<Mission>) -> AnyView {
    let (export, whose) = (App::get().shape_export, RwSignal::new(0_usize));
    let ids = mission.get_untracked().vehicles.iter().map(ToString::to_string).collect::<Vec<_>>();
    let vehicles = (ids.len() > 1).then(|| {
        select("Vehicle", [vec!["All".to_owned()], ids].concat(), whose.into(), move |index| whose.set(index))
    });
    let button = move |label, what| {
        let save = move || export.save_of_mission(mission.get(), what, whose.get().checked_sub(1));
        icon_button(DOWNLOAD, label, Signal::stored(true), save)
    };
    view! {
        <div class="fields mission-export">{format_choice()} {vehicles} {button("Save track", "track")} {button("Save plan", "plan")}</div>
        {export_notes()}
    }
    .into_any()
}
