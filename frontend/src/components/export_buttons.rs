use leptos::prelude::*;

use crate::state::{App, export::Format};

/// A heading and a button for each format, which give way to the progress while a file is made.
pub fn export_buttons(formats: &[Format], is_empty: Signal<bool>) -> AnyView {
    let export = App::get().export;
    let busy = move || export.under_way.read().is_some();
    let button = move |&format: &Format| {
        view! { <button disabled=is_empty on:click=move |_| export.start(format)>{format.label}</button> }
    };
    view! {
        <h2>"Export" <small role="status">{move || export.under_way.get().map(|it| format!("Making the {}…", it.label))}</small></h2>
        <div class="row fill" hidden=busy>{formats.iter().map(button).collect_view()}</div>
        <div class="row fill" hidden=move || !busy()>
            <progress aria-label="Export"></progress>
            <button on:click=move |_| export.cancel()>"Cancel"</button>
        </div>
    }
    .into_any()
}
