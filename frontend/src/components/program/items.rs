//! The draft's parts as lists. The chosen one is unfolded.

use leadline_protocol::program::{Limit, Program, Region};
use leptos::{html::Li, prelude::*};

use super::{fields::*, forms};
use crate::{
    bridge,
    components::{icon::*, inputs::checkbox},
    model::program::{edits, items::Item},
    state::{App, program::Programs},
};

#[component]
pub fn Items() -> impl IntoView {
    let programs = App::get().programs;
    let editor = programs.editor;
    let list = move |title: &'static str, belongs: fn(&Item) -> bool, empty: &'static str, adders: Vec<AnyView>| {
        let items =
            Memo::new(move |_| Item::all(&editor.program.read()).into_iter().filter(belongs).collect::<Vec<_>>());
        view! {
            <section>
                <h2>{title} <span class="adders">{adders}</span></h2>
                <ul class="program-items" aria-label=title>
                    <For each=move || items.get() key=Item::clone children=move |item| row(programs, item) />
                </ul>
                <p class="help" hidden=move || items.read().iter().any(|item| *item != Item::Start)>{empty}</p>
            </section>
        }
        .into_any()
    };
    let adder = move |label, add: fn(&mut Program) -> Item| button("link", label, move || editor.add(add));
    let add_rule = move || {
        let region = editor.chosen.get().and_then(|it| if let Item::Region(name) = it { Some(name) } else { None });
        editor.add(|program| edits::add_rule(program, region.clone()));
    };
    let is_fixed = Signal::derive(move || editor.program.read().origin.is_some());
    let fix = move |fixed: bool| {
        let origin = fixed.then(|| editor.origin.get_untracked());
        editor.edit(|program| program.origin = origin);
    };
    vec![
        list(
            "Route",
            |it| matches!(it, Item::Start | Item::Waypoint(_)),
            "Draw waypoints on the map or the plot.",
            vec![],
        ),
        list(
            "Regions",
            |it| matches!(it, Item::Region(_)),
            "Draw a polygon or a circle, or set limits on any variable.",
            vec![
                adder("Add limit", add_limit),
                adder("Combine", |it| edits::add_region(it, "combined", Region::default())),
            ],
        ),
        list(
            "Rules",
            |it| matches!(it, Item::Rule(_)),
            "A rule runs its code when the vehicle enters a region.",
            vec![button("link", "Add rule", add_rule)],
        ),
        list(
            "Variables",
            |it| matches!(it, Item::Variable(_)),
            "Your own numbers, for code to set and regions to watch.",
            vec![adder("Add variable", edits::add_variable)],
        ),
        section(
            "Origin",
            vec![checkbox("Fixed to the ground (otherwise it moves with the vehicle's home)", is_fixed, fix)],
        ),
    ]
}

fn add_limit(program: &mut Program) -> Item {
    let limits = [("battery_pct".into(), Limit { max: Some(25.0), ..Limit::default() })].into();
    edits::add_region(program, "limit", Region { limits, ..Region::default() })
}

fn row(programs: Programs, item: Item) -> AnyView {
    let Programs { editor, dispatch, .. } = programs;
    let (item, element) = (StoredValue::new(item), NodeRef::<Li>::new());
    let is_chosen = Memo::new(move |_| editor.chosen.read().as_ref() == Some(&*item.read_value()));
    let has_problem = Memo::new(move |_| {
        let is_here = |path: &str| Item::at(path, &editor.program.read_untracked()) == Some(item.get_value());
        dispatch.problems.read().iter().any(|problem| is_here(&problem.path))
    });
    Effect::new(move || {
        if let Some(element) = element.get().filter(|_| is_chosen.get()) {
            bridge::reveal(&element);
        }
    });
    let form = move |is_chosen: bool| is_chosen.then(|| forms::form(programs, item.get_value())).into_any();
    view! {
        <li node_ref=element class:faulty=has_problem>
            <button
                class="item"
                aria-expanded=move || is_chosen.get().to_string()
                on:click=move |_| editor.chosen.set((!is_chosen.get()).then(|| item.get_value()))
            >
                {move || has_problem.get().then(|| icon(ALERT))}
                <strong>{move || item.read_value().title(&editor.program.read())}</strong>
                <span>{move || item.read_value().summary(&editor.program.read())}</span>
            </button>
            {keyed(move || is_chosen.get(), form)}
        </li>
    }
    .into_any()
}
