//! Labelled inputs and buttons.

use leptos::prelude::*;

use super::icon::icon;

pub fn icon_button(
    path: &'static str,
    label: &'static str,
    enabled: Signal<bool>,
    on_press: impl Fn() + 'static,
) -> AnyView {
    // Boxed, so that every button shares one copy of the view's code.
    fn view(path: &'static str, label: &'static str, enabled: Signal<bool>, on_press: Box<dyn Fn()>) -> AnyView {
        view! { <button disabled=move || !enabled.get() on:click=move |_| on_press()>{icon(path)} {label}</button> }
            .into_any()
    }
    view(path, label, enabled, Box::new(on_press))
}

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

pub fn text_input(
    label: &'static str,
    example: &'static str,
    text: Signal<String>,
    on_input: impl Fn(String) + 'static,
) -> AnyView {
    boxed_text_input(label, example, text, Box::new(on_input))
}

fn boxed_text_input(
    label: &'static str,
    example: &'static str,
    text: Signal<String>,
    on_input: Box<dyn Fn(String)>,
) -> AnyView {
    view! {
        <label class="field">
            {label}
            <input
                type="text"
                autocomplete="off"
                spellcheck="false"
                placeholder=example
                prop:value=text
                on:input=move |event| on_input(event_target_value(&event))
            />
        </label>
    }
    .into_any()
}

pub fn checkbox(label: impl Into<String>, checked: Signal<bool>, on_change: impl Fn(bool) + 'static) -> AnyView {
    boxed_checkbox(label.into(), checked, Box::new(on_change))
}

fn boxed_checkbox(label: String, checked: Signal<bool>, on_change: Box<dyn Fn(bool)>) -> AnyView {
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
    choices: Vec<impl Into<String>>,
    chosen: Signal<usize>,
    on_change: impl Fn(usize) + 'static,
) -> AnyView {
    boxed_select(label, choices.into_iter().map(Into::into).collect(), chosen, Box::new(on_change))
}

fn boxed_select(
    label: &'static str,
    choices: Vec<String>,
    chosen: Signal<usize>,
    on_change: Box<dyn Fn(usize)>,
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
