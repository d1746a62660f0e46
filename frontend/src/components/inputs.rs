//! Labelled inputs.

use leptos::prelude::*;

pub fn number_input(
    (label, unit): (&'static str, &'static str),
    text: Signal<String>,
    on_input: impl Fn(String) + 'static,
) -> AnyView {
    view! {
        <label class="field">
            {label}
            <input
                type="text"
                inputmode="decimal"
                autocomplete="off"
                prop:value=text
                on:input=move |event| on_input(event_target_value(&event))
            />
            <span class="unit">{unit}</span>
        </label>
    }
    .into_any()
}

pub fn checkbox(label: &'static str, checked: Signal<bool>, on_change: impl Fn(bool) + 'static) -> AnyView {
    view! {
        <label class="check">
            <input type="checkbox" prop:checked=checked on:change=move |event| on_change(event_target_checked(&event)) />
            {label}
        </label>
    }
    .into_any()
}

pub fn select(
    label: &'static str,
    choices: Vec<&'static str>,
    chosen: Signal<usize>,
    on_change: impl Fn(usize) + 'static,
) -> AnyView {
    let options = choices.into_iter().enumerate().map(|(index, text)| {
        view! { <option value=index.to_string() prop:selected=move || chosen.get() == index>{text}</option> }
    });
    view! {
        <label class="field">
            {label}
            <select aria-label=label on:change=move |event| on_change(event_target_value(&event).parse().unwrap_or(0))>
                {options.collect_view()}
            </select>
        </label>
    }
    .into_any()
}
