//! The parts of a program that can be chosen, in an operator's words.

use leadline_protocol::program::{Problem, Program, Region};
use serde::{Deserialize, Serialize};

use super::edits::Role;
use crate::model::format;

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Item {
    /// The code that runs before the first waypoint.
    Start,
    Waypoint(usize),
    Region(String),
    Rule(usize),
    Variable(String),
}

impl Item {
    pub fn all(program: &Program) -> Vec<Self> {
        let route = std::iter::once(Self::Start).chain((0..program.waypoints.len()).map(Self::Waypoint));
        let regions = program.regions.keys().cloned().map(Self::Region);
        let variables = program.variables.keys().cloned().map(Self::Variable);
        route.chain(regions).chain((0..program.rules.len()).map(Self::Rule)).chain(variables).collect()
    }

    /// As in a [`Problem`].
    pub fn path(&self) -> String {
        match self {
            Self::Start => "code".into(),
            Self::Waypoint(index) => format!("waypoints[{index}]"),
            Self::Region(name) => format!("regions.{name}"),
            Self::Rule(index) => format!("rules[{index}]"),
            Self::Variable(name) => format!("variables.{name}"),
        }
    }

    /// The item that a path leads into. Of regions `a` and `a.b`, the longer match counts.
    pub fn at(path: &str, program: &Program) -> Option<Self> {
        let leads_into = |item: &Self| {
            path.strip_prefix(&item.path()).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        Self::all(program).into_iter().rfind(leads_into)
    }

    pub fn title(&self, program: &Program) -> String {
        let numbered = |noun: &str, index: usize, name: Option<&String>| match name.filter(|name| !name.is_empty()) {
            Some(name) => format!("{noun} {}: {name}", index + 1),
            None => format!("{noun} {}", index + 1),
        };
        match self {
            Self::Start => "At the start".into(),
            Self::Waypoint(index) => numbered("Waypoint", *index, program.waypoints.get(*index).map(|it| &it.name)),
            Self::Rule(index) => numbered("Rule", *index, program.rules.get(*index).map(|it| &it.name)),
            Self::Region(name) | Self::Variable(name) => name.clone(),
        }
    }

    pub fn summary(&self, program: &Program) -> Option<String> {
        Some(match self {
            Self::Start => program.code.lines().find(|line| !line.trim().is_empty()).unwrap_or("no code").into(),
            Self::Waypoint(index) => {
                let values = program.waypoints.get(*index)?.at.iter();
                values.map(|(name, value)| format!("{name} {value}")).collect::<Vec<_>>().join(", ")
            }
            Self::Region(name) => match Role::of(program, name) {
                Role::Plain => describe(program.regions.get(name)?),
                role => format!("{}: {}", role.label().to_lowercase(), describe(program.regions.get(name)?)),
            },
            Self::Rule(index) => {
                let rule = program.rules.get(*index)?;
                format!("when {}, priority {}", rule.when, rule.priority)
            }
            Self::Variable(name) => format!("starts at {}", program.variables.get(name)?),
        })
    }

    pub fn code<'a>(&self, program: &'a Program) -> Option<&'a String> {
        match self {
            Self::Start => Some(&program.code),
            Self::Waypoint(index) => program.waypoints.get(*index).map(|waypoint| &waypoint.code),
            Self::Rule(index) => program.rules.get(*index).map(|rule| &rule.code),
            Self::Region(_) | Self::Variable(_) => None,
        }
    }

    pub fn code_mut<'a>(&self, program: &'a mut Program) -> Option<&'a mut String> {
        match self {
            Self::Start => Some(&mut program.code),
            Self::Waypoint(index) => program.waypoints.get_mut(*index).map(|waypoint| &mut waypoint.code),
            Self::Rule(index) => program.rules.get_mut(*index).map(|rule| &mut rule.code),
            Self::Region(_) | Self::Variable(_) => None,
        }
    }
}

/// Such as `Rule 2, line 3`.
pub fn place_of(problem: &Problem, program: &Program) -> String {
    let place = match Item::at(&problem.path, program) {
        Some(Item::Region(name)) => format!("Region {name}"),
        Some(Item::Variable(name)) => format!("Variable {name}"),
        Some(item) => item.title(program),
        None => problem.path.clone(),
    };
    place + &problem.line.map(|line| format!(", line {line}")).unwrap_or_default()
}

pub fn describe(region: &Region) -> String {
    let on = region.axes.as_ref().map(|[across, up]| format!(" on {across}, {up}")).unwrap_or_default();
    let mut parts = Vec::new();
    parts.extend((!region.polygon.is_empty()).then(|| format::count(region.polygon.len() as u64, "corner") + &on));
    parts.extend(region.circle.map(|circle| format!("circle of radius {}{on}", circle.radius)));
    parts.extend(region.limits.iter().map(|(name, limit)| match (limit.min, limit.max) {
        (Some(min), Some(max)) => format!("{name} {min} to {max}"),
        (Some(min), None) => format!("{name} ≥ {min}"),
        (None, Some(max)) => format!("{name} ≤ {max}"),
        (None, None) => format!("any {name}"),
    }));
    let is_alone = parts.is_empty() && region.all.is_empty() && region.not.is_none();
    let either = region.any.join(" or ");
    parts.extend((!either.is_empty()).then(|| if is_alone { either } else { format!("({either})") }));
    parts.extend(region.all.iter().cloned());
    parts.extend(region.not.iter().map(|name| format!("not {name}")));
    if parts.is_empty() { "nothing yet".into() } else { parts.join(" and ") }
}
