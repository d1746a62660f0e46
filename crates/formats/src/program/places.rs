//! Where in a TOML file each path of a program is.

use std::collections::BTreeMap;

use leadline_protocol::program::Problem;
use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::FormatError;

/// A program's deepest value is a corner's coordinate, five levels down.
const DEEPEST: usize = 16;
/// More than a program within its limits has.
const MOST_PLACES: usize = 50_000;

#[derive(Debug, Clone, Default)]
pub struct Places(BTreeMap<String, Place>);

#[derive(Debug, Clone, Copy)]
struct Place {
    line: usize,
    /// The line and column where a string's text starts, if it stands in the file with no escapes.
    verbatim: Option<(usize, usize)>,
}

pub fn child(path: &str, key: &str) -> String {
    if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") }
}

impl Places {
    pub fn locate(&self, problem: &Problem) -> FormatError {
        let Problem { path, line, column, message } = problem;
        let mut enclosing = [path.len()].into_iter().chain(path.rmatch_indices(['.', '[']).map(|(end, _)| end));
        let found = enclosing.find_map(|end| self.0.get(&path[..end]));
        let place = match (found, line.map(|line| line.max(1) as usize)) {
            (Some(Place { verbatim: Some((first_line, first_column)), .. }), Some(line)) => {
                let indent = if line == 1 { first_column - 1 } else { 0 };
                let column = column.map(|column| format!(", column {}", column as usize + indent)).unwrap_or_default();
                format!("line {}{column} ({path})", first_line + line - 1)
            }
            (Some(place), Some(line)) => format!("line {} ({path}, its line {line})", place.line),
            (Some(place), None) => format!("line {} ({path})", place.line),
            (None, Some(line)) => format!("{path}, its line {line}"),
            (None, None) => path.clone(),
        };
        FormatError::new("", place, message)
    }
}

pub fn read_toml(text: &str) -> Result<(Value, Places), FormatError> {
    let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect();
    let mut reader = Reader { text, line_starts, places: Places::default() };
    let table = DeTable::parse(text).map_err(|error| {
        let place = error.span().map(|span| reader.position(span.start));
        let place = place.map(|(line, column)| format!("line {line}, column {column}")).unwrap_or_default();
        FormatError::new("", place, format!("this is not valid TOML: {}", error.message().trim()))
    })?;
    let value = reader.table(table.get_ref(), "", 0)?;
    Ok((value, reader.places))
}

struct Reader<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
    places: Places,
}

impl Reader<'_> {
    fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset)
    }

    fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.line(offset);
        (line, 1 + self.text.get(self.line_starts[line - 1]..offset).map_or(0, |before| before.chars().count()))
    }

    fn table(&mut self, table: &DeTable, path: &str, depth: usize) -> Result<Value, FormatError> {
        let mut entries = Map::new();
        for (key, value) in table.iter() {
            if key.get_ref().len() > 400 {
                return Err(FormatError::new(
                    "",
                    format!("line {}", self.line(key.span().start)),
                    "the key is too long",
                ));
            }
            entries.insert(key.get_ref().to_string(), self.value(value, child(path, key.get_ref()), depth + 1)?);
        }
        Ok(Value::Object(entries))
    }

    fn value(&mut self, value: &Spanned<DeValue>, path: String, depth: usize) -> Result<Value, FormatError> {
        let mut place = Place { line: self.line(value.span().start), verbatim: None };
        let refuse = |cause: &str| FormatError::new("", format!("line {} ({path})", place.line), cause);
        let number = |number: Option<f64>| {
            number
                .filter(|number| number.is_finite())
                .map(Value::from)
                .ok_or_else(|| refuse("This must be a finite number."))
        };
        let converted = match value.get_ref() {
            _ if depth > DEEPEST => return Err(refuse("This is nested more deeply than anything in a program.")),
            DeValue::String(text) => {
                place.verbatim = if path.ends_with("code") { self.verbatim(value.span(), text) } else { None };
                Value::from(text.as_ref())
            }
            DeValue::Integer(whole) => Value::from(
                i64::from_str_radix(whole.as_str(), whole.radix()).map_err(|_| refuse("This is too large."))?,
            ),
            DeValue::Float(float) => number(float.as_str().parse().ok())?,
            DeValue::Boolean(flag) => Value::from(*flag),
            DeValue::Datetime(_) => return Err(refuse("A program has no dates or times. Put text in quotes.")),
            DeValue::Array(items) => {
                let items =
                    items.iter().enumerate().map(|(i, item)| self.value(item, format!("{path}[{i}]"), depth + 1));
                items.collect::<Result<_, _>>()?
            }
            DeValue::Table(table) => self.table(table, &path, depth)?,
        };
        // No problem names anything deeper than a corner.
        if depth <= 4 && self.places.0.len() < MOST_PLACES {
            self.places.0.insert(path, place);
        }
        Ok(converted)
    }

    fn verbatim(&self, span: std::ops::Range<usize>, text: &str) -> Option<(usize, usize)> {
        let quoted = self.text.get(span.clone())?;
        let quotes = if quoted.starts_with("'''") || quoted.starts_with("\"\"\"") { 3 } else { 1 };
        let inside = quoted.get(..quoted.len().checked_sub(quotes)?)?;
        let start = inside.strip_suffix(text)?.len();
        (start <= quotes + 1).then(|| self.position(span.start + start))
    }
}
