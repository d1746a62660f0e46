//! Writing a program as TOML that a person would want to edit.

use std::collections::BTreeMap;

use leadline_protocol::program::{Circle, Limit, Program, ProgramWaypoint, Region, Rule};

const LINE_CHARS: usize = 100;

/// A key, and its value as TOML if it has one.
type Entry<'a> = (&'a str, Option<String>);

pub fn write(program: &Program) -> String {
    let origin = program.origin.map(|origin| inline([("lat", number(origin.lat)), ("lon", number(origin.lon))]));
    let mut sections = vec![lines([
        ("version", Some(program.version.to_string())),
        ("name", text(&program.name)),
        ("origin", origin),
        ("fence", program.fence.as_deref().map(quoted)),
        ("keep_out", names(&program.keep_out)),
        ("code", code(&program.code)),
    ])];
    if !program.variables.is_empty() {
        sections.push(format!("[variables]\n{}", lines(numbers(&program.variables))));
    }
    sections.extend(program.waypoints.iter().map(waypoint));
    let is_short = |(_, region): &(&String, &Region)| inline(region_entries(region)).len() <= LINE_CHARS;
    let (short, long): (Vec<_>, Vec<_>) = program.regions.iter().partition(is_short);
    if !short.is_empty() {
        let entries = short.into_iter().map(|(name, region)| (name.as_str(), Some(inline(region_entries(region)))));
        sections.push(format!("[regions]\n{}", lines(entries)));
    }
    sections.extend(
        long.into_iter().map(|(name, region)| format!("[regions.{}]\n{}", key(name), lines(region_entries(region)))),
    );
    sections.extend(program.rules.iter().map(rule));
    sections.join("\n")
}

fn waypoint(waypoint: &ProgramWaypoint) -> String {
    let entries = lines([
        ("name", text(&waypoint.name)),
        ("at", Some(inline(numbers(&waypoint.at)))),
        ("within_m", waypoint.within_m.and_then(number)),
        ("within", (!waypoint.within.is_empty()).then(|| inline(numbers(&waypoint.within)))),
        ("priority", (waypoint.priority != 0).then(|| waypoint.priority.to_string())),
        ("code", code(&waypoint.code)),
    ]);
    format!("[[waypoints]]\n{entries}")
}

fn rule(rule: &Rule) -> String {
    let entries = lines([
        ("name", text(&rule.name)),
        ("when", Some(quoted(&rule.when))),
        ("priority", Some(rule.priority.to_string())),
        ("code", code(&rule.code).or(Some(quoted("")))),
    ]);
    format!("[[rules]]\n{entries}")
}

fn region_entries(region: &Region) -> impl Iterator<Item = Entry<'_>> {
    let point = |point: &[f64; 2]| list(point.iter().copied().filter_map(number));
    let circle = |Circle { centre, radius }| inline([("centre", Some(point(&centre))), ("radius", number(radius))]);
    let limit = |&Limit { min, max, hysteresis }| {
        inline(
            [("min", min), ("max", max), ("hysteresis", hysteresis)].map(|(key, value)| (key, value.and_then(number))),
        )
    };
    let own = [
        ("any", names(&region.any)),
        ("all", names(&region.all)),
        ("not", region.not.as_deref().map(quoted)),
        ("axes", region.axes.as_ref().and_then(|axes| names(axes))),
        ("polygon", (!region.polygon.is_empty()).then(|| list(region.polygon.iter().map(point)))),
        ("circle", region.circle.map(circle)),
        ("hysteresis", region.hysteresis.and_then(number)),
    ];
    own.into_iter().chain(region.limits.iter().map(move |(name, bounds)| (name.as_str(), Some(limit(bounds)))))
}

fn pairs<'a>(entries: impl IntoIterator<Item = Entry<'a>>) -> impl Iterator<Item = String> {
    entries.into_iter().filter_map(|(name, value)| Some(format!("{} = {}", key(name), value?)))
}

fn lines<'a>(entries: impl IntoIterator<Item = Entry<'a>>) -> String {
    pairs(entries).map(|pair| pair + "\n").collect()
}

fn inline<'a>(entries: impl IntoIterator<Item = Entry<'a>>) -> String {
    let pairs: Vec<String> = pairs(entries).collect();
    if pairs.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", pairs.join(", ")) }
}

fn list(items: impl Iterator<Item = String>) -> String {
    let items: Vec<String> = items.collect();
    let line = items.join(", ");
    if line.len() <= LINE_CHARS { format!("[{line}]") } else { format!("[\n    {},\n]", items.join(",\n    ")) }
}

fn numbers(values: &BTreeMap<String, f64>) -> impl Iterator<Item = Entry<'_>> {
    values.iter().map(|(name, value)| (name.as_str(), number(*value)))
}

fn number(value: f64) -> Option<String> {
    Some(format!("{value:?}").to_lowercase())
}

fn names(names: &[String]) -> Option<String> {
    (!names.is_empty()).then(|| list(names.iter().map(|name| quoted(name))))
}

fn text(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| quoted(text))
}

fn key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-'));
    if is_bare { name.to_owned() } else { quoted(name) }
}

/// TOML has JSON's escapes, and also forbids a bare DEL.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

/// With no escapes wherever TOML allows.
fn code(code: &str) -> Option<String> {
    let has_controls = code.contains(|c: char| c.is_control() && c != '\n' && c != '\t');
    if code.is_empty() || has_controls || code.contains("'''") || code.ends_with('\'') {
        text(code)
    } else if code.contains(['\n', '\'']) {
        Some(format!("'''\n{code}'''"))
    } else {
        Some(format!("'{code}'"))
    }
}
