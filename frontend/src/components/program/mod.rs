//! The Program panel, and the plot and hints that it puts over the map.

mod actions;
mod code;
mod fields;
mod forms;
mod items;
mod library;
mod live;
mod plot;
mod region_form;
mod rehearsal;
mod tools;

use leptos::prelude::*;
pub use plot::StatePlot;
pub use tools::ProgramHint;

use crate::state::{App, program::editor::Tab};

const TABS: [(Tab, &str); 4] =
    [(Tab::Edit, "Edit"), (Tab::Library, "Library"), (Tab::Rehearsal, "Rehearsal"), (Tab::Live, "On board")];

#[component]
pub fn ProgramPanel() -> impl IntoView {
    let app = App::get();
    let (editor, replay) = (app.programs.editor, app.replay);
    tools::listen_to_keys(app);
    let open = Memo::new(move |_| editor.tab.get());
    let tab = move |(tab, label): (Tab, &'static str)| {
        view! {
            <button aria-current=move || (open.get() == tab).to_string() on:click=move |_| editor.tab.set(tab)>{label}</button>
        }
    };
    let body = move || match open.get() {
        Tab::Edit => (tools::Tools(), items::Items()).into_any(),
        Tab::Library => library::LibraryTab().into_any(),
        Tab::Rehearsal => rehearsal::RehearsalTab().into_any(),
        Tab::Live => live::LiveTab().into_any(),
    };
    move || match replay.is_open.get() {
        true => view! {
            <live::LiveTab />
            <section class="program">
                <p class="help">"Programs are written on the live map. Your draft is kept."</p>
                <button on:click=move |_| replay.close()>"Leave the replay"</button>
            </section>
        }
        .into_any(),
        false => view! {
            <nav class="program-tabs" aria-label="Program">{TABS.map(tab)}</nav>
            <div class="program">{body}</div>
            <actions::Actions />
        }
        .into_any(),
    }
}
