//! Keeps users' text from running as a formula when a table is opened in a spreadsheet.

/// Where a spreadsheet may begin a cell, whatever delimiter the table really has.
const CELL_BREAKS: [char; 4] = [';', '\t', '\r', '\n'];

pub fn is_formula(text: &str) -> bool {
    let start = text.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"');
    start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// Puts an apostrophe before whatever could be taken for a formula.
pub fn as_text(text: &str) -> String {
    text.split_inclusive(CELL_BREAKS).flat_map(|cell| [if is_formula(cell) { "'" } else { "" }, cell]).collect()
}

/// Undoes [`as_text`].
pub fn from_text(text: &str) -> String {
    let cells = text.split_inclusive(CELL_BREAKS);
    cells.map(|cell| cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_begins_a_formula_even_where_semicolons_part_them() {
        let cases =
            [("=1+1", "'=1+1"), (" @SUM(A1)", "' @SUM(A1)"), ("\t-2", "\t'-2"), ("a;=b", "a;'=b"), ("a-b", "a-b")];
        for (text, written) in cases {
            assert_eq!((as_text(text), from_text(written)), (written.to_owned(), text.to_owned()));
        }
    }
}
