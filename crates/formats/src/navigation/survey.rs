//! The navigation of a past survey, which may name its pictures or only give times, and may be cut short.

use super::{
    Columns, EAST, FILE, Fix, LAT, LON, NAMED, NORTH, Navigation, SUMMARIES, TIME_COLUMNS, TRANSFORM, forget_zeros,
    named, times::Times, values::PARTS,
};
use crate::FormatError;
use crate::table::{self, Names, Table};

#[derive(Debug, Clone, PartialEq)]
pub enum Refusal {
    /// Some other table or text, as a survey's folder often holds.
    NotNavigation(FormatError),
    /// Navigation with a mistake in it.
    Unsound(FormatError),
}

/// A row for each picture.
pub fn read_by_name(file: &str, bytes: &[u8]) -> Result<Navigation, Refusal> {
    named(&table(file, bytes, FILE)?).map_err(Refusal::Unsound)
}

/// A row for each moment, in order. Every fix has a time and none has a file.
pub fn read_by_time(file: &str, bytes: &[u8]) -> Result<Navigation, Refusal> {
    timed(&table(file, bytes, &TIME_COLUMNS)?).map_err(Refusal::Unsound)
}

fn table(file: &str, bytes: &[u8], key: Names) -> Result<Table, Refusal> {
    let refusal = |error| {
        let is_navigation = [[key, LAT, LON], [key, EAST, NORTH]].iter().any(|names| table::has_header(bytes, names));
        if is_navigation { Refusal::Unsound(error) } else { Refusal::NotNavigation(error) }
    };
    let mut table =
        Table::read(file, bytes, &[&[key], NAMED.as_slice(), &TRANSFORM, &PARTS].concat()).map_err(refusal)?;
    Columns::find(&table).map_err(Refusal::NotNavigation)?;
    if let Some(line) = table.cut_row(bytes).map(|row| row.line) {
        table.notes.push(format!("It is cut short in line {line}. All before that was read."));
        table.rows.pop();
    }
    Ok(table)
}

fn timed(table: &Table) -> Result<Navigation, FormatError> {
    let columns = Columns::find(table)?;
    let times = Times::of(table.rows.iter().filter_map(|row| columns.time_cells(table, row)));
    let (mut fixes, mut notes, mut left_out) = (Vec::<Fix>::new(), table.notes.clone(), Vec::new());
    for row in &table.rows {
        let is_summary =
            table.cell(row, Some(0)).is_some_and(|it| SUMMARIES.contains(&it.text.to_lowercase().as_str()));
        let previous_s = fixes.last().and_then(|fix| fix.time_s);
        let fix = (!is_summary && !row.is_remark()).then(|| columns.read(table, row, "", &times, previous_s));
        match fix.transpose()?.filter(|fix| fix.time_s.is_some()) {
            Some(fix) => fixes.push(fix),
            None => left_out.push(row.line),
        }
    }
    if let Some(first) = left_out.first() {
        notes.push(format!("Rows with no time or no readings were left out: {}, from line {first}.", left_out.len()));
    }
    forget_zeros(&mut fixes, &mut notes);
    let first = fixes.first().ok_or_else(|| table.header_error("no row under the header has a time"))?;
    let clock = times.clock(first.time_s);
    fixes.sort_by(|a, b| a.time_s.unwrap_or(0.0).total_cmp(&b.time_s.unwrap_or(0.0)));
    Ok(Navigation { fixes, clock, notes })
}
