//! The panel's inputs. They take closures behind `Signal` and `Callback`, so that each is compiled once.

use leptos::{html::Input, prelude::*};

use crate::{components::icon::icon, model::plan_form::number};

pub fn button(class: &'static str, label: &'static str, on_click: impl Fn() + 'static) -> AnyView {
    fn inner(class: &'static str, label: &'static str, on_click: Box<dyn Fn()>) -> AnyView {
        view! { <button class=class on:click=move |_| untrack(&on_click)>{label}</button> }.into_any()
    }
    inner(class, label, Box::new(on_click))
}

pub fn icon_button(path: &'static str, label: String, on_click: Box<dyn Fn()>) -> AnyView {
    view! { <button class="quiet small" aria-label=label.clone() title=label on:click=move |_| untrack(&on_click)>{icon(path)}</button> }
        .into_any()
}

pub fn group(class: &'static str, children: Vec<AnyView>) -> AnyView {
    view! { <div class=class>{children}</div> }.into_any()
}

pub fn section(title: &'static str, children: Vec<AnyView>) -> AnyView {
    view! { <section><h2>{title}</h2>{children}</section> }.into_any()
}

pub fn help(text: impl Into<String>) -> AnyView {
    view! { <p class="help">{text.into()}</p> }.into_any()
}

/// Builds a view again only when its key changes, so that an input in it keeps its focus while it is typed in.
pub fn keyed<Key: Clone + PartialEq + Send + Sync + 'static>(
    key: impl Fn() -> Key + Send + Sync + 'static,
    build: impl Fn(Key) -> AnyView + Send + 'static,
) -> AnyView {
    let key = Memo::new(move |_| key());
    dynamic(Box::new(move || {
        let key = key.get();
        untrack(|| build(key))
    }))
}

pub fn dynamic(build: Box<dyn Fn() -> AnyView + Send>) -> AnyView {
    // A keyed list of one, because a plain closure would patch the old elements and leave their old effects in place.
    let builds = StoredValue::new(0_u32);
    let each = move || {
        builds.update_value(|count| *count += 1);
        [(builds.get_value(), build())]
    };
    view! { <For each key=|(count, _)| *count children=|(_, view)| view /> }.into_any()
}

/// `on_change` comes with every keystroke if `is_live`, and otherwise once the text is left or entered.
pub fn text_field(label: &'static str, text: Signal<String>, is_live: bool, on_change: Box<dyn Fn(String)>) -> AnyView {
    let on_change = StoredValue::new_local(on_change);
    let report = move |event: web_sys::Event| {
        if (event.type_() == "input") == is_live {
            untrack(|| on_change.try_with_value(|on_change| on_change(event_target_value(&event))));
        }
    };
    view! {
        <label class="field">
            {label}
            <input type="text" autocomplete="off" spellcheck="false" prop:value=text on:input=report on:change=report />
        </label>
    }
    .into_any()
}

/// Text that is not yet a number stays as typed, and is marked. An empty field reports `None`.
pub fn number_field(
    label: impl Into<String>,
    placeholder: &'static str,
    value: impl Fn() -> Option<f64> + Send + Sync + 'static,
    on_input: impl Fn(Option<f64>) + 'static,
) -> AnyView {
    fn inner(
        label: String,
        hint: &'static str,
        value: Memo<Option<f64>>,
        on_input: Box<dyn Fn(Option<f64>)>,
    ) -> AnyView {
        let (input, is_invalid) = (NodeRef::<Input>::new(), RwSignal::new(false));
        let show = move || {
            let (Some(value), Some(Some(input))) = (value.try_get(), input.try_get()) else { return };
            if number("", &input.value()).ok() != value || is_invalid.get_untracked() {
                input.set_value(&value.map(|value| value.to_string()).unwrap_or_default());
                is_invalid.set(false);
            }
        };
        Effect::new(show);
        let typed = move |event| {
            let text = event_target_value(&event);
            let parsed = number("", &text).ok();
            let is_valid = parsed.is_some() || text.trim().is_empty();
            is_invalid.set(!is_valid);
            if is_valid {
                untrack(|| on_input(parsed));
            }
        };
        view! {
            <label class="field">
                {label}
                <input
                    type="text"
                    inputmode="decimal"
                    autocomplete="off"
                    placeholder=hint
                    aria-invalid=move || is_invalid.get().to_string()
                    node_ref=input
                    on:input=typed
                    on:change=move |_| untrack(show)
                />
            </label>
        }
        .into_any()
    }
    inner(label.into(), placeholder, Memo::new(move |_| value()), Box::new(on_input))
}

/// A choice among names. `blank` stands for the empty name. A name that is not among them is shown all the same.
pub fn name_field(
    label: &'static str,
    blank: Option<&'static str>,
    names_and_chosen: Signal<(Vec<String>, String)>,
    on_change: Box<dyn Fn(String)>,
) -> AnyView {
    let state = Memo::new(move |_| names_and_chosen.get());
    let options = move || {
        let (mut names, chosen) = state.get();
        names.splice(..0, blank.map(|_| String::new()));
        if !names.contains(&chosen) {
            names.insert(0, chosen.clone());
        }
        let option = |name: String| {
            let text = if name.is_empty() { blank.unwrap_or_default().into() } else { name.clone() };
            view! { <option prop:selected={name == chosen} value=name.clone()>{text}</option> }
        };
        names.into_iter().map(option).collect_view().into_any()
    };
    view! {
        <label class="field">
            <span>{label}</span>
            <select aria-label=label on:change=move |event| untrack(|| on_change(event_target_value(&event)))>
                {dynamic(Box::new(options))}
            </select>
        </label>
    }
    .into_any()
}
