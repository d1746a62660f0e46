use leptos::prelude::*;
use web_sys::DragEvent;

use super::{
    command_bar::CommandBar, drive_keys, frame_view::FrameView, helm_bar::HelmBar, link_sheet::LinkSheet,
    map_pane::MapPane, replay_bar::ReplayBar, search::CropSheet, shortcuts, sidebar::Sidebar, status_bar::StatusBar,
};
use crate::state::App;

/// The whole page. Files can be dropped anywhere on it.
#[component]
pub fn Shell() -> impl IntoView {
    let app = App::start();
    shortcuts::listen(app);
    drive_keys::listen(app.driving);
    let dropping = RwSignal::new(false);
    let with_files = |event: &DragEvent| event.data_transfer().filter(|data| data.types().includes(&"Files".into(), 0));
    let on_drag = move |event: DragEvent| {
        event.prevent_default();
        dropping.set(with_files(&event).is_some());
    };
    let on_drop = move |event: DragEvent| {
        dropping.set(false);
        if let Some(data) = with_files(&event) {
            event.prevent_default();
            app.take_drop(&data);
        }
    };
    let enlarged = Memo::new(move |_| app.inspector.enlarged.read().is_some());
    let linking = Memo::new(move |_| app.inspector.ends.read().len() >= 2);
    view! {
        <div
            class="shell"
            class:replaying=app.replay.is_open
            class:scene-stale=move || app.scene.is_stale()
            class:dropping=dropping
            on:dragover=on_drag
            on:dragleave=move |_| dropping.set(false)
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
