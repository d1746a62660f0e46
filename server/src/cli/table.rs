//! CSV files that the commands write.

use std::path::Path;

use crate::export::write_whole;

/// A name that a spreadsheet would take for a formula gets `./` before it, and so still names the same file.
pub fn as_text(name: &str) -> String {
    let is_formula = name.trim_start().starts_with(['=', '+', '-', '@']) || name.starts_with(['\t', '\r']);
    if is_formula { format!("./{name}") } else { name.to_owned() }
}

pub fn write(path: &Path, header: &str, rows: impl IntoIterator<Item = Vec<String>>) -> anyhow::Result<()> {
    write_whole(path, |partial| {
        let mut table = csv::Writer::from_path(partial)?;
        table.write_record(header.split(','))?;
        rows.into_iter().try_for_each(|row| table.write_record(row))?;
        Ok(table.flush()?)
    })
}
