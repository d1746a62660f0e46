//! CSV files that the commands write.

use std::path::Path;

use leadline_formats::table;

use crate::export::write_whole;

/// A name that a spreadsheet would take for a formula gets `./` before it, and so still names the same file.
pub fn as_text(name: &str) -> String {
    let folder = if table::is_formula(name) || name.starts_with(['\t', '\r']) { "./" } else { "" };
    table::as_text(&format!("{folder}{name}"))
}

pub fn write(path: &Path, header: &str, rows: impl IntoIterator<Item = Vec<String>>) -> anyhow::Result<()> {
    write_whole(path, |partial| {
        let mut table = csv::Writer::from_path(partial)?;
        table.write_record(header.split(','))?;
        rows.into_iter().try_for_each(|row| table.write_record(row))?;
        Ok(table.flush()?)
    })
}
