//! The forms of waypoints, rules and variables.

use leadline_protocol::{
    program::{Program, ProgramWaypoint, Rule},
    state::Variable,
};
use leptos::prelude::*;

use super::{code::code_editor, fields::*, region_form::region_form};
use crate::{
    components::{icon::*, plan_result::remark},
    model::program::{edits, items::Item},
    state::program::{Programs, editor::Editor},
};

/// One part of the draft, which may be gone by the time that its form is.
pub struct Lens<T: 'static> {
    editor: Editor,
    item: StoredValue<Item>,
    get: for<'a> fn(&'a Program, &Item) -> Option<&'a T>,
    get_mut: for<'a> fn(&'a mut Program, &Item) -> Option<&'a mut T>,
}

impl<T> Clone for Lens<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Lens<T> {}

impl<T> Lens<T> {
    pub fn new(
        editor: Editor,
        item: Item,
        get: for<'a> fn(&'a Program, &Item) -> Option<&'a T>,
        get_mut: for<'a> fn(&'a mut Program, &Item) -> Option<&'a mut T>,
    ) -> Self {
        Self { editor, item: StoredValue::new(item), get, get_mut }
    }

    pub fn read<Value: Default>(self, read: impl FnOnce(&T) -> Value) -> Value {
        let program = self.editor.program.read();
        self.item.try_get_value().and_then(|item| (self.get)(&program, &item)).map(read).unwrap_or_default()
    }

    /// Changes to one `field` in quick succession are undone together.
    pub fn write(self, field: &str, mut write: impl FnMut(&mut T)) {
        let Some(item) = self.item.try_get_value() else { return };
        self.editor
            .type_in(&(item.path() + field), |program| (self.get_mut)(program, &item).into_iter().for_each(&mut write));
    }
}

fn index(item: &Item) -> usize {
    if let Item::Waypoint(index) | Item::Rule(index) = item { *index } else { usize::MAX }
}

pub fn form(programs: Programs, item: Item) -> AnyView {
    let editor = programs.editor;
    let mut parts = match &item {
        Item::Start => vec![help("Runs once, before the first waypoint.")],
        Item::Waypoint(_) => waypoint_form(editor, item.clone()),
        Item::Region(name) => region_form(editor, name.clone()),
        Item::Rule(_) => rule_form(editor, item.clone()),
        Item::Variable(name) => variable_form(editor, name.clone()),
    };
    if !matches!(item, Item::Region(_) | Item::Variable(_)) {
        parts.push(code_editor(programs, item.clone()));
    }
    let mut buttons = Vec::new();
    if let Item::Waypoint(from) = item {
        buttons.push(button("", "Earlier", move || move_waypoint(editor, from, from.wrapping_sub(1))));
        buttons.push(button("", "Later", move || move_waypoint(editor, from, from + 1)));
    }
    if item != Item::Start {
        buttons.push(button("", "Delete", move || editor.remove(&item)));
        parts.push(group("row", buttons));
    }
    group("item-form", parts)
}

fn move_waypoint(editor: Editor, from: usize, to: usize) {
    if from.max(to) < editor.program.read().waypoints.len() {
        editor.edit(|program| program.waypoints.swap(from, to));
        editor.chosen.set(Some(Item::Waypoint(to)));
    }
}

/// The name of a region or a variable, by which others know it.
pub fn key_field(editor: Editor, item: Item) -> AnyView {
    let refusal = RwSignal::new(None);
    let name = Signal::stored(item.title(&editor.program.read_untracked()));
    let rename = move |new: String| {
        let mut renamed = Ok(item.clone());
        editor.edit(|program| renamed = edits::rename(program, &item, new.trim()));
        refusal.set(renamed.clone().err());
        if editor.chosen.read().as_ref() == Some(&item) {
            editor.chosen.set(Some(renamed.unwrap_or(item.clone())));
        }
    };
    let refused = move || refusal.get().map(|text| remark("alarm", text));
    view! { <div>{text_field("Name", name, false, Box::new(rename))} {refused}</div> }.into_any()
}

fn variable_form(editor: Editor, name: String) -> Vec<AnyView> {
    let (item, read_name) = (Item::Variable(name.clone()), name.clone());
    let usage = help(format!("Code reads it as {name}, and changes it with set(\"{name}\", 1)."));
    let first = number_field(
        "First value",
        "",
        move || editor.program.read().variables.get(&read_name).copied(),
        move |value| {
            editor.type_in(&name, |program| program.variables.extend(value.map(|value| (name.clone(), value))))
        },
    );
    vec![group("fields", vec![key_field(editor, item), first]), usage]
}

fn rule_form(editor: Editor, item: Item) -> Vec<AnyView> {
    let rule =
        Lens::<Rule>::new(editor, item, |it, item| it.rules.get(index(item)), |it, item| it.rules.get_mut(index(item)));
    let name = Signal::derive(move || rule.read(|it| it.name.clone()));
    let when = Signal::derive(move || {
        (editor.program.read().regions.keys().cloned().collect(), rule.read(|it| it.when.clone()))
    });
    let set_when = move |when: String| rule.write("when", |it| it.when.clone_from(&when));
    let priority = number_field(
        "Priority (higher wins)",
        "0",
        move || rule.read(|it| Some(it.priority.into())),
        move |value| rule.write("priority", |it| it.priority = value.map_or(it.priority, |value| value as i32)),
    );
    vec![
        text_field("Name", name, true, Box::new(move |name| rule.write("name", |it| it.name.clone_from(&name)))),
        group("fields", vec![name_field("When it enters", None, when, Box::new(set_when)), priority]),
    ]
}

fn waypoint_form(editor: Editor, item: Item) -> Vec<AnyView> {
    let waypoint: Lens<ProgramWaypoint> =
        Lens::new(editor, item, |it, item| it.waypoints.get(index(item)), |it, item| it.waypoints.get_mut(index(item)));
    let name = Signal::derive(move || waypoint.read(|it| it.name.clone()));
    let rename = move |name: String| waypoint.write("name", |it| it.name.clone_from(&name));
    let priority = number_field(
        "Priority (higher wins)",
        "0",
        move || waypoint.read(|it| Some(it.priority.into())),
        move |value| waypoint.write("priority", |it| it.priority = value.map_or(it.priority, |value| value as i32)),
    );
    let set_names = move || waypoint.read(|it| it.at.keys().cloned().collect::<Vec<_>>());
    let unset = Signal::derive(move || {
        let mut names = edits::variable_names(&editor.program.read());
        names.retain(|name| Variable::named(name).is_none_or(Variable::is_writable) && !set_names().contains(name));
        (names, String::new())
    });
    let add = move |name: String| waypoint.write(&name, |it| it.at.extend([(name.clone(), 0.0)]));
    let within = number_field(
        "Place within (m)",
        "default",
        move || waypoint.read(|it| it.within_m),
        move |value| waypoint.write("within_m", |it| it.within_m = value),
    );
    vec![
        group("fields", vec![text_field("Name", name, true, Box::new(rename)), priority]),
        keyed(set_names, move |names| group("targets", names.into_iter().map(|name| target(waypoint, name)).collect())),
        group("fields", vec![within, name_field("Also set", Some("Choose…"), unset, Box::new(add))]),
    ]
}

/// One variable that a waypoint sets. East and north share a tolerance, and a row.
fn target(waypoint: Lens<ProgramWaypoint>, label: String) -> AnyView {
    let name = StoredValue::new(label.clone());
    let is_place = label == "east_m" || label == "north_m";
    let mut parts = vec![number_field(
        label.clone(),
        "",
        move || waypoint.read(|it| it.at.get(&*name.read_value()).copied()),
        move |value| waypoint.write(&name.get_value(), |it| it.at.extend(value.map(|value| (name.get_value(), value)))),
    )];
    if !is_place {
        let set = move |value: Option<f64>| {
            waypoint.write("within", |it| {
                it.within.remove(&*name.read_value());
                it.within.extend(value.map(|value| (name.get_value(), value)));
            });
        };
        parts.push(number_field(
            "Within",
            "default",
            move || waypoint.read(|it| it.within.get(&*name.read_value()).copied()),
            set,
        ));
    }
    let remove = move || {
        waypoint.write("remove", |it| {
            it.at.remove(&*name.read_value());
            it.within.remove(&*name.read_value());
        });
    };
    parts.push(icon_button(CROSS, format!("Do not set {label}"), Box::new(remove)));
    group(if is_place { "line half" } else { "line" }, parts)
}
