use leptos::prelude::*;

use crate::{model::plan_form::Field, state::App};

#[component]
pub fn PlanOptions() -> impl IntoView {
    let draft = App::get().draft;
    let fields = Field::ALL.map(|field| {
        view! {
            <label class="field">
                {field.label()}
                <input
                    type="text"
                    inputmode="decimal"
                    autocomplete="off"
                    prop:value=move || draft.form.read().text(field, &draft.defaults.read())
                    on:input=move |event| drop(draft.form.write().typed.insert(field, event_target_value(&event)))
                />
                <span class="unit">{field.unit()}</span>
            </label>
        }
    });
    view! {
        <section>
            <h2>
                "Survey"
                <button class="link" title="Suit the selected vehicle's hull and camera" on:click=move |_| draft.restore_defaults()>
                    "Use vehicle's defaults"
                </button>
            </h2>
            <div class="fields">
                <label class="field wide">
                    "Name"
                    <input
                        type="text"
                        maxlength="120"
                        autocomplete="off"
                        placeholder="Optional"
                        prop:value=move || draft.form.read().name.clone()
                        on:input=move |event| draft.form.write().name = event_target_value(&event)
                    />
                </label>
                {fields}
            </div>
        </section>
    }
    .into_any()
}
