use leadline_protocol::{Behaviour, Direction, Method, Pattern, Turns};
use leptos::prelude::*;

use super::inputs::{checkbox, number_input, select, text_input};
use crate::{
    model::{
        behaviours, format,
        plan_form::{Field, PlanForm, Sweep},
    },
    state::{App, draft::Draft},
};

/// The default comes first in each.
type Choices<T> = &'static [(T, &'static str)];

const PATTERNS: Choices<Pattern> =
    &[(Pattern::Lines, "Lines"), (Pattern::Crosshatch, "Crosshatch"), (Pattern::Spiral, "Spiral")];
const METHODS: Choices<Method> = &[(Method::Fastest, "Fastest"), (Method::Postman, "Cell by cell")];
const TURNS: Choices<Turns> = &[(Turns::Dubins, "Shortest"), (Turns::Curlicue, "Curlicue"), (Turns::Greedy, "Greedy")];
const SWEEPS: Choices<Sweep> = &[
    (Sweep::Planned(Direction::Searched), "Searched"),
    (Sweep::Planned(Direction::Boundary), "Boundary"),
    (Sweep::Planned(Direction::MainAxis), "Main axis"),
    (Sweep::Planned(Direction::Current), "Current"),
    (Sweep::Given, "Given heading"),
];

fn field(draft: Draft, field: Field) -> AnyView {
    let text = Signal::derive(move || draft.form.read().text(field, &draft.defaults.read()));
    number_input(field.label_and_unit(), text, move |text| drop(draft.form.write().typed.insert(field, text)))
}

fn switch(draft: Draft, label: &'static str, part: fn(&mut PlanForm) -> &mut bool) -> AnyView {
    checkbox(label, Signal::derive(move || *part(&mut draft.form.get())), move |on| *part(&mut draft.form.write()) = on)
}

fn index_of<T: PartialEq>(choices: Choices<T>, value: &T) -> usize {
    choices.iter().position(|(choice, _)| choice == value).unwrap_or(0)
}

fn choice<T: Copy + PartialEq + Sync>(
    draft: Draft,
    label: &'static str,
    choices: Choices<T>,
    part: fn(&mut PlanForm) -> &mut T,
) -> AnyView {
    let chosen = Signal::derive(move || index_of(choices, part(&mut draft.form.get())));
    select(label, choices.iter().map(|&(_, text)| text).collect(), chosen, move |index| {
        if let Some(&(value, _)) = choices.get(index) {
            *part(&mut draft.form.write()) = value;
        }
    })
}

/// What has been changed under the disclosure, so that a closed one hides no surprise.
fn unusual_choices(form: &PlanForm, can_hold_heading: bool) -> String {
    fn unusual<T: PartialEq>(choices: Choices<T>, value: T) -> Option<&'static str> {
        Some(index_of(choices, &value)).filter(|&index| index > 0).map(|index| choices[index].1)
    }
    let typed = |field: Field| form.typed.contains_key(&field).then(|| field.label_and_unit().0);
    let choices = [
        (!form.start.trim().is_empty()).then_some("Typed start"),
        typed(Field::TurnRadius),
        typed(Field::Clearance),
        unusual(PATTERNS, form.pattern),
        unusual(METHODS, form.method),
        unusual(TURNS, form.turns),
        unusual(SWEEPS, form.sweep),
        form.adaptive_spacing.then_some("Adaptive"),
        (form.constant_heading && can_hold_heading).then_some("Constant heading"),
    ];
    choices.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn name_field(draft: Draft) -> AnyView {
    view! {
        <label class="field">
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
    }
    .into_any()
}

/// An imported route is not planned, so it has few options.
#[component]
pub fn RouteOptions() -> impl IntoView {
    let draft = App::get().draft;
    view! {
        <section>
            <h2>"Route" <button class="link" on:click=move |_| draft.edit(|drawing| drawing.route.clear())>"Remove route"</button></h2>
            <div class="fields">{field(draft, Field::Speed)} {name_field(draft)}</div>
            <p class="help">"It is flown as imported, at this speed and with no change of depth. Remove it to plan a survey."</p>
        </section>
    }
    .into_any()
}

#[component]
pub fn PlanOptions() -> impl IntoView {
    let App { draft, fleet, .. } = App::get();
    let from_camera = Memo::new(move |_| draft.form.read().spacing_from_camera);
    let camera_spacing = move || {
        let spacing_m = draft.form.read().swath(&draft.defaults.read()).ok().map(|swath| swath.spacing_m());
        format::reading(spacing_m.filter(|&spacing_m| spacing_m > 0.0), 2, " m")
    };
    let spacing = move || match from_camera.get() {
        true => view! { <label class="field">"Line spacing" <output>{camera_spacing}</output></label> }.into_any(),
        false => field(draft, Field::Spacing),
    };
    let camera_fields = [Field::FieldOfView, Field::Altitude, Field::Overlap, Field::CrossTrack];
    let chosen = Memo::new(move |_| behaviours::index_of(draft.form.read().behaviour));
    let exploring = Memo::new(move |_| chosen.get() > 0);
    let choose = move |index: usize| draft.form.write().behaviour = behaviours::CHOICES.get(index).and_then(|it| it.0);
    let sweeping = Memo::new(move |_| draft.form.read().behaviour.is_some_and(Behaviour::is_sweep));
    let help = move || {
        let chart = match fleet.selected.read().as_ref().map(|vehicle| vehicle.info.range_sensor) {
            Some(Some(_)) if sweeping.get() => " It maps obstacles as it goes.",
            Some(None) if sweeping.get() => " This vehicle has no range sensor, so draw every obstacle.",
            _ => "",
        };
        format!("{}{chart}", behaviours::CHOICES[chosen.get()].2)
    };
    let own_fields = move || match exploring.get() {
        true if sweeping.get() => {
            [Field::Deadline, Field::Footprint, Field::Clearance].map(|it| field(draft, it)).into_any()
        }
        true => (field(draft, Field::Duration), field(draft, Field::Clearance)).into_any(),
        false => view! {
            {spacing}
            {switch(draft, "From camera", |form| &mut form.spacing_from_camera)}
            {move || from_camera.get().then(|| camera_fields.map(|each| field(draft, each)))}
        }
        .into_any(),
    };
    view! {
        <section>
            <h2>
                {move || if exploring.get() && !sweeping.get() { "Exploration" } else { "Survey" }}
                <button class="link" title="Suit the selected vehicle's hull and camera" on:click=move |_| draft.restore_defaults()>
                    "Use vehicle's defaults"
                </button>
            </h2>
            <div class="fields">
                <div class="wide">
                    {select("Behaviour", behaviours::CHOICES.map(|it| it.1).to_vec(), chosen.into(), choose)}
                    <p class="help" hidden=move || !exploring.get()>{help}</p>
                </div>
                {own_fields}
                {field(draft, Field::Speed)}
                {name_field(draft)}
            </div>
            {move || (!exploring.get()).then(MoreOptions)}
        </section>
    }
    .into_any()
}

#[component]
fn MoreOptions() -> impl IntoView {
    let App { draft, planner, .. } = App::get();
    let start = Signal::derive(move || draft.form.read().start.clone());
    let sweep = Memo::new(move |_| draft.form.read().sweep);
    let can_hold_heading = Memo::new(move |_| draft.defaults.read().can_hold_heading);
    let sweep_fields = move || {
        let fields: &[Field] = match sweep.get() {
            Sweep::Given => &[Field::Heading],
            Sweep::Planned(Direction::Current) => &[Field::CurrentSet, Field::CurrentDrift],
            Sweep::Planned(_) => &[],
        };
        fields.iter().map(|&each| field(draft, each)).collect_view()
    };
    view! {
        <details class="more">
            <summary>"More options " <small>{move || unusual_choices(&draft.form.read(), can_hold_heading.get())}</small></summary>
            <div class="fields">
                {field(draft, Field::TurnRadius)}
                {field(draft, Field::Clearance)}
                {choice(draft, "Pattern", PATTERNS, |form| &mut form.pattern)}
                {choice(draft, "Method", METHODS, |form| &mut form.method)}
                {choice(draft, "Turns", TURNS, |form| &mut form.turns)}
                {choice(draft, "Direction", SWEEPS, |form| &mut form.sweep)}
                {sweep_fields}
                <div class="wide" hidden=planner.is_sharing>
                    {text_input("Start at", "The vehicle, or a position", start, move |text| draft.form.write().start = text)}
                </div>
            </div>
            {switch(draft, "Tighten the spacing if it strays", |form| &mut form.adaptive_spacing)}
            {move || can_hold_heading.get().then(|| switch(draft, "Constant heading", |form| &mut form.constant_heading))}
        </details>
    }
    .into_any()
}
