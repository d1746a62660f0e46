//! Saved versions, templates and files.

use leadline_protocol::{
    program::Program,
    program_api::{ProgramTemplate, ProgramVersion},
};
use leptos::{html::Input, prelude::*};

use super::{fields::*, tools::name_input};
use crate::{
    browser,
    components::{icon::*, plan_result::remark},
    state::{App, program::library::Library},
};

#[component]
pub fn LibraryTab() -> impl IntoView {
    let App { programs, fleet, .. } = App::get();
    let library = programs.library;
    Effect::new(move || {
        if fleet.online_epoch().is_some() {
            library.refresh();
        }
    });
    let chooser = NodeRef::<Input>::new();
    let chosen = move |_| {
        let Some(chooser) = chooser.get() else { return };
        if let Some(file) = chooser.files().and_then(|files| files.get(0)) {
            library.open_file(file);
        }
        // So that the same file, once mended, can be chosen again.
        chooser.set_value("");
    };
    let outcome = move || match library.outcome.get() {
        Ok(note) => view! { <p class="help" role="status">{note}</p> }.into_any(),
        Err(cause) => remark("alarm", cause),
    };
    let saved = keyed(
        move || library.saved.get(),
        move |all| match all.is_empty() {
            true => help("None yet. Each save keeps a new version on the station."),
            false => group("cards", all.into_iter().map(|newest| saved_card(library, newest)).collect()),
        },
    );
    let template = move |ProgramTemplate { name, description, program }| {
        card(name, description, Box::new(move || library.open(program.clone())))
    };
    let templates =
        keyed(move || library.templates.get(), move |all| group("cards", all.into_iter().map(template).collect()));
    view! {
        <section>
            {name_input(programs)}
            <div class="tools">
                <button title="Keep a new version on the station" on:click=move |_| library.save()>{icon(CHECK)} "Save version"</button>
                <button title="A TOML file" on:click=move |_| chooser.get().iter().for_each(|it| it.click())>{icon(UPLOAD)} "Open file"</button>
                <button title="As a TOML file" on:click=move |_| library.download()>{icon(DOWNLOAD)} "Save file"</button>
                <button on:click=move |_| library.open(Program::default())>{icon(PLUS)} "New"</button>
            </div>
            <input type="file" accept=".toml,.json" hidden node_ref=chooser on:change=chosen />
            {outcome}
            {help("What you open takes the draft's place. Undo brings the draft back.")}
        </section>
        {section("Saved", vec![saved])}
        {section("Templates", vec![templates])}
    }
    .into_any()
}

fn card(title: String, detail: String, open: Box<dyn Fn()>) -> AnyView {
    view! { <button class="card" on:click=move |_| untrack(&open)><strong>{title}</strong> <span>{detail}</span></button> }
        .into_any()
}

fn saved_card(library: Library, newest: ProgramVersion) -> AnyView {
    let name = StoredValue::new(newest.name.clone());
    let version_card = move |title: String, saved: ProgramVersion| {
        let detail = format!("Version {}, {}", saved.version, browser::date_and_time(saved.saved_ms));
        card(title, detail, Box::new(move || library.open_saved(saved.clone())))
    };
    let versions =
        move || library.versions.read().iter().filter(|it| it.name == *name.read_value()).cloned().collect::<Vec<_>>();
    let delete = move || {
        let name = name.get_value();
        if window().confirm_with_message(&format!("Delete every version of {name}?")).unwrap_or(false) {
            library.delete(name);
        }
    };
    let unfolded = keyed(versions, move |all| {
        let earlier = all.iter().skip(1).map(|saved| version_card(String::new(), saved.clone()));
        group("cards earlier", earlier.collect())
    });
    let toggle = move || match versions().is_empty() {
        true => library.unfold(name.get_value()),
        false => library.versions.set(Vec::new()),
    };
    let history = (newest.version > 1)
        .then(|| icon_button(CLOCK, format!("Earlier versions of {}", newest.name), Box::new(toggle)));
    let remove = icon_button(CROSS, format!("Delete {}", newest.name), Box::new(delete));
    let line = [Some(version_card(newest.name.clone(), newest)), history, Some(remove)];
    group("", vec![group("line", line.into_iter().flatten().collect()), unfolded])
}
