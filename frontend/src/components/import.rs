use leadline_protocol::import_api::SurveyFile;
use leptos::{html::Input, prelude::*};
use web_sys::{Event, HtmlInputElement, SubmitEvent};

use super::{icon::*, inputs::icon_button, plan_result::remark};
use crate::{
    model::{format, import_form::FIELDS},
    state::{App, imports::Imports},
};

/// Those after these are under "More options".
const USUAL_FIELDS: usize = 6;
const TEXT_FIELDS: [usize; 2] = [0, 5];

/// Choosing the files of a past survey, then its options, its progress and its notes.
#[component]
pub fn ImportSection() -> impl IntoView {
    let imports = App::get().imports;
    let [files, folder] = [NodeRef::<Input>::new(), NodeRef::new()];
    folder.on_load(|input| drop(input.set_attribute("webkitdirectory", "")));
    let chosen = move |event: Event| {
        let input: HtmlInputElement = event_target(&event);
        if let Some(list) = input.files() {
            imports.offer((0..list.length()).filter_map(|index| list.get(index)).collect());
        }
        // So that the same file can be chosen again.
        input.set_value("");
    };
    let busy = Memo::new(move |_| imports.progress.read().is_some());
    let has_files = Memo::new(move |_| !imports.files.read().is_empty());
    let chooser = |label, input: NodeRef<Input>| {
        icon_button(UPLOAD, label, Signal::derive(move || !busy.get()), move || {
            input.get().iter().for_each(|it| it.click())
        })
    };
    let body = move || match (busy.get(), has_files.get()) {
        (true, _) => progress(imports),
        (_, true) => form(imports),
        _ => notes(imports),
    };
    view! {
        <section class="import">
            <h2>"Import a past survey"</h2>
            <div class="row fill">{chooser("Files", files)} {chooser("Folder", folder)}</div>
            <input type="file" hidden multiple aria-label="Files of a survey" node_ref=files on:change=chosen />
            <input type="file" hidden aria-label="Folder of a survey" node_ref=folder on:change=chosen />
            {move || imports.refusal.get().map(|refusal| remark("alarm", refusal))}
            {body}
        </section>
    }
    .into_any()
}

/// Such as `120 pictures, 1 log or table · 35 MB`.
fn contents(imports: Imports) -> String {
    let files = imports.files.read();
    let kinds = [(SurveyFile::Picture, "picture"), (SurveyFile::Video, "video"), (SurveyFile::Log, "log")];
    let counts = kinds.into_iter().filter_map(|(kind, noun)| {
        let count = files.iter().filter(|(path, _)| SurveyFile::of(path).unwrap_or(SurveyFile::Log) == kind).count();
        (count > 0).then(|| format::count(count as u64, noun))
    });
    let megabytes = files.iter().map(|(_, file)| file.size()).sum::<f64>() / 1e6;
    let passed_over = match imports.passed_over.get() {
        0 => String::new(),
        count => format!(" · {} left out", format::count(count, "other file")),
    };
    format!("{} · {} MB{passed_over}", counts.collect::<Vec<_>>().join(", "), megabytes.ceil() as u64)
}

fn form(imports: Imports) -> AnyView {
    let start = move |event: SubmitEvent| {
        event.prevent_default();
        imports.start();
    };
    let fields = |indices: std::ops::Range<usize>| indices.map(|index| field(imports, index)).collect::<Vec<_>>();
    let has_more = imports.typed.read_untracked().iter().skip(USUAL_FIELDS).any(|text| !text.is_empty());
    view! {
        <form aria-label="Import options" on:submit=start>
            <p class="contents">{move || contents(imports)}</p>
            <div class="row fill">
                <button class="primary">"Import"</button>
                <button type="button" on:click=move |_| imports.clear()>"Clear"</button>
            </div>
            <div class="fields">{fields(0..USUAL_FIELDS)}</div>
            <p class="help">"All may be left empty. The clock offset is added to the camera’s time to give the log’s."</p>
            <details class="more" open=has_more>
                <summary>"More options"</summary>
                <div class="fields">{fields(USUAL_FIELDS..FIELDS.len())}</div>
            </details>
        </form>
    }
    .into_any()
}

fn field(imports: Imports, index: usize) -> AnyView {
    let field = &FIELDS[index];
    view! {
        <label class=if TEXT_FIELDS.contains(&index) { "field wide" } else { "field" }>
            {field.label}
            <input
                type="text"
                autocomplete="off"
                placeholder=field.hint
                prop:value=move || imports.typed.read()[index].clone()
                on:input=move |event| imports.typed.write()[index] = event_target_value(&event)
            />
            <span class="unit">{field.unit}</span>
        </label>
    }
    .into_any()
}

fn progress(imports: Imports) -> AnyView {
    let now = move || imports.progress.get().unwrap_or_default();
    view! {
        <p class="contents" role="status">{move || now().0}</p>
        <div class="row fill">
            <progress aria-label="Import" max="1" value=move || now().1></progress>
            <button on:click=move |_| imports.cancel()>"Cancel"</button>
        </div>
    }
    .into_any()
}

fn notes(imports: Imports) -> AnyView {
    let list = move || {
        let notes = imports.notes.get();
        if notes.is_empty() {
            let help =
                "Or drop them here: pictures or video, with a navigation CSV, NMEA log or .tlog, or a log alone.";
            return view! { <p class="help">{help}</p> }.into_any();
        }
        view! {
            <p class="contents" role="status">"Imported, with " {format::count(notes.len() as u64, "note")}</p>
            <div class="import-notes" tabindex="0">{notes.into_iter().map(|note| remark("warning", note)).collect::<Vec<_>>()}</div>
            <button on:click=move |_| imports.clear()>"Dismiss notes"</button>
        }
        .into_any()
    };
    list.into_any()
}
