//! A region's form: its shape, its limits, and the regions that it combines.

use leadline_protocol::program::{Circle, Limit, Region};
use leptos::prelude::*;

use super::{
    fields::*,
    forms::{Lens, key_field},
};
use crate::{
    components::{icon::*, inputs::select},
    model::program::{
        edits::{self, Role},
        items::Item,
        map_axes,
    },
    state::program::editor::Editor,
};

fn key(item: &Item) -> &str {
    if let Item::Region(name) = item { name } else { "" }
}

pub fn region_form(editor: Editor, name: String) -> Vec<AnyView> {
    let item = Item::Region(name.clone());
    let region: Lens<Region> =
        Lens::new(editor, item.clone(), |it, item| it.regions.get(key(item)), |it, item| it.regions.get_mut(key(item)));
    let name = StoredValue::new(name);
    let role = Signal::derive(move || Role::of(&editor.program.read(), &name.read_value()) as usize);
    let role_field = keyed(
        move || region.read(Region::is_on_map) || role.get() != Role::Plain as usize,
        move |has_role| {
            let give = move |index: usize| editor.edit(|program| Role::ALL[index].give(program, &name.read_value()));
            has_role.then(|| select("Use as", Role::ALL.map(Role::label).into(), role, give)).into_any()
        },
    );
    let limited = move || region.read(|it| it.limits.keys().cloned().collect::<Vec<_>>());
    let unlimited = Signal::derive(move || {
        let mut names = edits::variable_names(&editor.program.read());
        names.retain(|name| !limited().contains(name));
        (names, String::new())
    });
    let add_limit = move |name: String| region.write(&name, |it| it.limits.extend([(name.clone(), Limit::default())]));
    let others = Signal::derive(move || {
        editor.program.read().regions.keys().filter(|other| **other != *name.read_value()).cloned().collect::<Vec<_>>()
    });
    let not = Signal::derive(move || (others.get(), region.read(|it| it.not.clone()).unwrap_or_default()));
    let set_not = move |name: String| region.write("not", |it| it.not = (!name.is_empty()).then(|| name.clone()));
    let combine = vec![
        members("Inside any of", region, others, |it| &it.any, |it| &mut it.any),
        members("Inside all of", region, others, |it| &it.all, |it| &mut it.all),
        name_field("Not inside", Some("–"), not, Box::new(set_not)),
    ];
    let is_combination =
        untrack(|| region.read(|it| it.polygon.is_empty() && it.circle.is_none() && it.limits.is_empty()));
    vec![
        group("fields", vec![key_field(editor, item), role_field]),
        keyed(move || region.read(|it| (it.circle.is_some(), !it.polygon.is_empty())), move |has| shape(region, has)),
        keyed(limited, move |names| group("limits", names.into_iter().map(|name| limit(region, name)).collect())),
        name_field("Limit a variable", Some("Choose…"), unlimited, Box::new(add_limit)),
        view! {
            <details class="more" open=is_combination>
                <summary>"Combine with other regions"</summary>
                {combine}
            </details>
        }
        .into_any(),
    ]
}

fn shape(region: Lens<Region>, (has_circle, has_polygon): (bool, bool)) -> AnyView {
    let mut fields = Vec::new();
    if has_circle {
        let [across, up] = region.read(|it| it.axes.clone()).unwrap_or_else(map_axes);
        let mut add = |label: String, part: fn(&mut Circle) -> &mut f64| {
            let read = move || region.read(|it| it.circle).map(|mut circle| *part(&mut circle));
            fields.push(number_field(label.clone(), "", read, move |value| {
                region.write(&label, |it| it.circle.iter_mut().zip(value).for_each(|(it, value)| *part(it) = value));
            }));
        };
        add(format!("Centre, {across}"), |it| &mut it.centre[0]);
        add(format!("Centre, {up}"), |it| &mut it.centre[1]);
        add("Radius".into(), |it| &mut it.radius);
    }
    if has_circle || has_polygon {
        let set = move |value| region.write("hysteresis", |it| it.hysteresis = value);
        fields.push(number_field("Hysteresis of the edge", "default", move || region.read(|it| it.hysteresis), set));
    }
    group("fields", fields)
}

fn limit(region: Lens<Region>, variable: String) -> AnyView {
    let name = StoredValue::new(variable.clone());
    let field = move |label: &'static str, hint, part: fn(&mut Limit) -> &mut Option<f64>| {
        let read = move || *part(&mut region.read(|it| it.limits.get(&*name.read_value()).copied())?);
        number_field(label, hint, read, move |value| {
            region.write(label, |it| *part(it.limits.entry(name.get_value()).or_default()) = value);
        })
    };
    let remove = move || region.write("remove", |it| it.limits.retain(|each, _| *each != *name.read_value()));
    let fields = vec![
        field("At least", "open", |it| &mut it.min),
        field("At most", "open", |it| &mut it.max),
        field("Hysteresis", "default", |it| &mut it.hysteresis),
        icon_button(CROSS, format!("Do not limit {variable}"), Box::new(remove)),
    ];
    view! { <fieldset><legend>{variable}</legend>{group("line", fields)}</fieldset> }.into_any()
}

/// A button for each region that could be in a list. One that is in it but does not exist has a button too.
fn members(
    label: &'static str,
    region: Lens<Region>,
    others: Signal<Vec<String>>,
    list: fn(&Region) -> &Vec<String>,
    list_mut: fn(&mut Region) -> &mut Vec<String>,
) -> AnyView {
    let names = move || {
        let mut names = others.get();
        names.extend(region.read(|it| list(it).clone()));
        names.sort();
        names.dedup();
        names
    };
    let chip = move |text: String| {
        let name = StoredValue::new(text.clone());
        let is_in = move || region.read(|it| list(it).contains(&name.read_value()));
        let toggle = move |_| {
            let (name, was_in) = (name.get_value(), untrack(is_in));
            region.write(&name, |it| match was_in {
                true => list_mut(it).retain(|each| *each != name),
                false => list_mut(it).push(name.clone()),
            });
        };
        view! { <button aria-pressed=move || is_in().to_string() on:click=toggle>{text}</button> }.into_any()
    };
    let chips = keyed(names, move |names| match names.is_empty() {
        true => help("There is no other region yet."),
        false => group("chips", names.into_iter().map(chip).collect()),
    });
    view! { <fieldset><legend>{label}</legend>{chips}</fieldset> }.into_any()
}
