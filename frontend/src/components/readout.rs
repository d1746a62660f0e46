use leptos::prelude::*;

/// A labelled figure, for use in a `<dl>`.
#[component]
pub fn Readout(
    label: &'static str,
    #[prop(into)] value: Signal<String>,
    #[prop(optional)] class: &'static str,
) -> impl IntoView {
    view! {
        <div class=format!("readout {class}") data-readout=label>
            <dt>{label}</dt>
            <dd>{value}</dd>
        </div>
    }
    .into_any()
}
