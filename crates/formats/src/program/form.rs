//! The keys and kinds of value that a program has. Serde would pass over a misspelt key, and lose the place in a region.

use leadline_protocol::program::{PROGRAM_VERSION, Problem};
use serde_json::{Map, Value};

use self::Form::{List, Named, Number, Pair, Table, Text, Whole};
use super::places::child;

enum Form {
    Text,
    Number,
    Whole,
    List(&'static Form),
    Pair(&'static Form),
    /// Any keys.
    Named(&'static Form),
    Table {
        keys: &'static [(&'static str, Form)],
        needed: &'static [&'static str],
    },
    /// Its own keys, and a limit under any other.
    Region,
}

const PROGRAM: Form = Table {
    keys: &[
        ("version", Whole),
        ("name", Text),
        ("origin", Table { keys: &[("lat", Number), ("lon", Number)], needed: &["lat", "lon"] }),
        ("code", Text),
        ("keep_out", List(&Text)),
        ("fence", Text),
        ("variables", Named(&Number)),
        ("waypoints", List(&WAYPOINT)),
        ("regions", Named(&Form::Region)),
        ("rules", List(&RULE)),
    ],
    needed: &[],
};
const WAYPOINT: Form = Table {
    keys: &[
        ("name", Text),
        ("at", Named(&Number)),
        ("within_m", Number),
        ("within", Named(&Number)),
        ("priority", Whole),
        ("code", Text),
    ],
    needed: &[],
};
const RULE: Form =
    Table { keys: &[("name", Text), ("when", Text), ("priority", Whole), ("code", Text)], needed: &["when", "code"] };
const REGION: &[(&str, Form)] = &[
    ("any", List(&Text)),
    ("all", List(&Text)),
    ("not", Text),
    ("polygon", List(&Pair(&Number))),
    ("circle", Table { keys: &[("centre", Pair(&Number)), ("radius", Number)], needed: &["centre", "radius"] }),
    ("axes", Pair(&Text)),
    ("hysteresis", Number),
];
const LIMIT: Form = Table { keys: &[("min", Number), ("max", Number), ("hysteresis", Number)], needed: &[] };
const ALIASES: [(&str, &str); 2] = [("center", "centre"), ("radius_m", "radius")];

/// The same program, in the form that serde takes.
pub fn checked(mut program: Value) -> Result<Value, Problem> {
    // A later version may well have keys that this one lacks.
    if let Some(version) = program["version"].as_i64().filter(|version| *version != i64::from(PROGRAM_VERSION)) {
        return Err(problem(
            "version",
            format!("The file is of version {version}. This Leadline reads {PROGRAM_VERSION}."),
        ));
    }
    check(&mut program, &PROGRAM, "").map(|()| program)
}

fn problem(path: &str, message: impl Into<String>) -> Problem {
    Problem { path: path.to_owned(), line: None, column: None, message: message.into() }
}

fn check(value: &mut Value, form: &Form, path: &str) -> Result<(), Problem> {
    let whole = value.as_f64().filter(|number| number.fract() == 0.0 && number.abs() <= f64::from(i32::MAX));
    if let (Whole, Some(whole)) = (form, whole) {
        *value = Value::from(whole as i32);
        return Ok(());
    }
    match (form, value) {
        (Text, Value::String(_)) | (Number, Value::Number(_)) => Ok(()),
        (List(item) | Pair(item), Value::Array(items)) if items.len() == 2 || matches!(form, List(_)) => {
            items.iter_mut().enumerate().try_for_each(|(index, value)| check(value, item, &format!("{path}[{index}]")))
        }
        (Named(item), Value::Object(table)) => {
            table.iter_mut().try_for_each(|(key, value)| check(value, item, &child(path, key)))
        }
        (Table { keys, needed }, Value::Object(table)) => {
            check_table(table, keys, None, path)?;
            let missing = needed.iter().find(|key| !table.contains_key(**key));
            missing.map_or(Ok(()), |key| Err(problem(path, format!("The key \"{key}\" is missing."))))
        }
        (Form::Region, Value::Object(table)) => check_table(table, REGION, Some(&LIMIT), path),
        _ => Err(problem(path, format!("This must be {}.", describe(form)))),
    }
}

fn check_table(
    table: &mut Map<String, Value>,
    keys: &[(&str, Form)],
    others: Option<&Form>,
    path: &str,
) -> Result<(), Problem> {
    let form_of = |key: &str| keys.iter().find(|(known, _)| *known == key).map(|(_, form)| form);
    table.retain(|_, value| !value.is_null());
    for (alias, key) in ALIASES {
        if form_of(key).is_some() && !table.contains_key(key) {
            table.remove(alias).and_then(|value| table.insert(key.to_owned(), value));
        }
    }
    table.iter_mut().try_for_each(|(key, value)| {
        let path = child(path, key);
        if let Some(form) = form_of(key).or(others.filter(|_| value.is_object())) {
            return check(value, form, &path);
        }
        let known = keys.iter().map(|(known, _)| *known).collect::<Vec<_>>().join(", ");
        let belongs_on_top = matches!(key.as_str(), "keep_out" | "fence" | "origin" | "version");
        let advice = match others {
            _ if belongs_on_top => "It goes at the top of the file, before any [table].".to_owned(),
            Some(_) => format!("A region has {known}, or a limit such as battery_pct = {{ max = 25 }}."),
            None => format!("The keys here are {known}."),
        };
        Err(problem(&path, format!("The key \"{key}\" is not known here. {advice}")))
    })
}

fn describe(form: &Form) -> &'static str {
    match form {
        Text => "text in quotes",
        Number => "a number, with no quotes",
        Whole => "a whole number of at most 9 digits, with no quotes",
        Pair(Text) => "two names, such as [\"time_s\", \"depth_m\"]",
        Pair(_) => "two numbers, such as [10, -5]",
        List(Text) => "a list of names, such as [\"low\", \"far\"]",
        List(Table { .. }) => "a list of tables. In TOML each has a heading in double brackets, such as [[rules]]",
        List(_) => "a list of corners, such as [[0, 0], [10, 0], [0, 10]]",
        Form::Region => "a table, such as { battery_pct = { max = 25 } }",
        Named(_) | Table { .. } => "a table, such as { key = value }",
    }
}
