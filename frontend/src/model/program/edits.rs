//! Changes to a program that touch more than one field.

use std::collections::BTreeMap;

use leadline_protocol::{
    program::{Program, Region, Rule},
    state::Variable,
};

use super::items::Item;

/// What a shape on the map is for, beside setting off rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    KeepOut,
    Fence,
}

impl Role {
    pub const ALL: [Self; 3] = [Self::Plain, Self::KeepOut, Self::Fence];

    pub fn of(program: &Program, region: &str) -> Self {
        match program.fence.as_deref() {
            _ if program.keep_out.iter().any(|name| name == region) => Self::KeepOut,
            Some(name) if name == region => Self::Fence,
            _ => Self::Plain,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Plain => "Region",
            Self::KeepOut => "Keep-out",
            Self::Fence => "Fence",
        }
    }

    pub fn give(self, program: &mut Program, region: &str) {
        program.keep_out.retain(|name| name != region);
        program.fence.take_if(|name| name == region);
        match self {
            Self::Plain => {}
            Self::KeepOut => program.keep_out.push(region.into()),
            Self::Fence => program.fence = Some(region.into()),
        }
    }
}

/// The built-in variables, then the user's.
pub fn variable_names(program: &Program) -> Vec<String> {
    Variable::ALL.iter().map(|each| each.name().to_owned()).chain(program.variables.keys().cloned()).collect()
}

fn fresh_name<T>(stem: &str, taken: &BTreeMap<String, T>) -> String {
    (1..).map(|number| format!("{stem}_{number}")).find(|name| !taken.contains_key(name)).unwrap_or_default()
}

pub fn add_region(program: &mut Program, stem: &str, region: Region) -> Item {
    let name = fresh_name(stem, &program.regions);
    program.regions.insert(name.clone(), region);
    Item::Region(name)
}

pub fn add_variable(program: &mut Program) -> Item {
    let name = fresh_name("count", &program.variables);
    program.variables.insert(name.clone(), 0.0);
    Item::Variable(name)
}

/// A rule that outranks the route and the rules before it, on the given region or else the first.
pub fn add_rule(program: &mut Program, region: Option<String>) -> Item {
    let when = region.or_else(|| program.regions.keys().next().cloned()).unwrap_or_default();
    let priorities = program.rules.iter().map(|it| it.priority).chain(program.waypoints.iter().map(|it| it.priority));
    let priority = priorities.max().unwrap_or(0).saturating_add(10);
    program.rules.push(Rule { when, priority, ..Rule::default() });
    Item::Rule(program.rules.len() - 1)
}

/// Rules and regions that name a removed region keep the name, so the check points to them and none changes its meaning
/// unnoticed.
pub fn remove(program: &mut Program, item: &Item) {
    match item {
        Item::Start => program.code.clear(),
        Item::Waypoint(index) if *index < program.waypoints.len() => drop(program.waypoints.remove(*index)),
        Item::Rule(index) if *index < program.rules.len() => drop(program.rules.remove(*index)),
        Item::Region(name) => {
            Role::Plain.give(program, name);
            program.regions.remove(name);
        }
        Item::Variable(name) => drop(program.variables.remove(name)),
        Item::Waypoint(_) | Item::Rule(_) => {}
    }
}

fn rekey<T>(map: &mut BTreeMap<String, T>, old: &str, new: &str) {
    if let Some(value) = map.remove(old) {
        map.insert(new.into(), value);
    }
}

fn replace<'a>(names: impl IntoIterator<Item = &'a mut String>, old: &str, new: &str) {
    names.into_iter().filter(|name| *name == old).for_each(|name| *name = new.into());
}

/// Renames a region or a variable, with its uses outside code. The check finds those in code.
pub fn rename(program: &mut Program, item: &Item, new: &str) -> Result<Item, String> {
    match item {
        _ if new.is_empty() => Err("It needs a name.".into()),
        Item::Region(old) if old != new => {
            if program.regions.contains_key(new) {
                return Err(format!("There is already a region called {new}."));
            }
            rekey(&mut program.regions, old, new);
            replace(program.keep_out.iter_mut().chain(&mut program.fence), old, new);
            replace(program.rules.iter_mut().map(|rule| &mut rule.when), old, new);
            for region in program.regions.values_mut() {
                replace(region.any.iter_mut().chain(&mut region.all).chain(&mut region.not), old, new);
            }
            Ok(Item::Region(new.into()))
        }
        Item::Variable(old) if old != new => {
            if variable_names(program).iter().any(|name| name == new) {
                return Err(format!("There is already a variable called {new}."));
            }
            // A limit is stored under its variable's name, beside these.
            if ["any", "all", "not", "polygon", "circle", "axes", "hysteresis"].contains(&new) {
                return Err(format!("Regions use the word {new}. Choose another name."));
            }
            rekey(&mut program.variables, old, new);
            for region in program.regions.values_mut() {
                rekey(&mut region.limits, old, new);
                replace(region.axes.iter_mut().flatten(), old, new);
            }
            for waypoint in &mut program.waypoints {
                rekey(&mut waypoint.at, old, new);
                rekey(&mut waypoint.within, old, new);
            }
            Ok(Item::Variable(new.into()))
        }
        _ => Ok(item.clone()),
    }
}
