use leptos::prelude::*;
use web_sys::DragEvent;

use super::{
    command_bar::CommandBar, drive_keys, frame_view::FrameView, helm_bar::HelmBar, link_sheet::LinkSheet,
    map_pane::MapPane, replay_bar::ReplayBar, search::CropSheet, shortcuts, sidebar::Sidebar, status_bar::StatusBar,
};
use crate::state::App;

/// The whole page. A file dropped anywhere on it is read as an area, or as a program if it is TOML.
#[component]
pub fn Shell() -> impl IntoView {
    let app = App::start();
    shortcuts::listen(app);
    drive_keys::listen(app.driving);
    let on_drop = move |event: DragEvent| {
        if let Some(file) = event.data_transfer().and_then(|data| data.files()?.get(0)) {
            event.prevent_default();
            app.replay.close();
            if file.name().ends_with(".toml") {
                app.programs.library.open_file(file)
            } else {
                app.draft.load_file(file)
            }
        }
    };
    let enlarged = Memo::new(move |_| app.inspector.enlarged.read().is_some());
    let linking = Memo::new(move |_| app.inspector.ends.read().len() >= 2);
    view! {
        <div
            class="shell"
            class:replaying=app.replay.is_open
            class:scene-stale=move || app.scene.is_stale()
            on:dragover=|event| event.prevent_default()
            on:drop=on_drop
        >
            <StatusBar />
            <HelmBar />
            <Sidebar />
            <MapPane />
            {move || enlarged.get().then(FrameView)}
            {move || app.library.cropping.get().map(|frame| view! { <CropSheet frame /> })}
            {move || linking.get().then(LinkSheet)}
            {move || if app.replay.is_open.get() { ReplayBar().into_any() } else { CommandBar().into_any() }}
        </div>
    }
}
