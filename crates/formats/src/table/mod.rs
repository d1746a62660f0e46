//! CSV tables as people save them: any usual delimiter and encoding, title rows, blank rows and decimal commas.

mod formula;
mod number;

pub use self::formula::{as_text, from_text, is_formula};
use crate::{FormatError, text};

pub const MAX_TABLE_BYTES: usize = 256_000_000;
const DELIMITERS: [u8; 5] = *b",;\t| ";
/// The header must come within this many rows.
const HEADER_ROWS: usize = 100;
const NO_VALUE: [&str; 9] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\u{2014}"];

/// A column that a reader looks for, by its names, best first. Case, spaces and punctuation do not count.
pub type Names = &'static [&'static str];

#[derive(Debug)]
pub struct Row {
    pub line: usize,
    cells: csv::StringRecord,
}

impl Row {
    /// Whether it is a line of text under the table, or a row of units.
    pub fn is_remark(&self) -> bool {
        self.cells.iter().filter(|cell| !cell.is_empty()).count() == 1
            || !self.cells.as_slice().contains(char::is_numeric)
    }
}

#[derive(Debug)]
pub struct Table {
    file: String,
    header: Row,
    /// The header's names, simplified.
    keys: Vec<String>,
    decimal_mark: Option<char>,
    pub rows: Vec<Row>,
    /// What had to be assumed or left out, as sentences.
    pub notes: Vec<String>,
}

/// One value, which knows where it is for the sake of errors.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    table: &'a Table,
    line: usize,
    column: usize,
    pub text: &'a str,
}

impl Table {
    /// The header is the row that names most of `columns`, the first of which must be among them.
    pub fn read(file: &str, bytes: &[u8], columns: &[Names]) -> Result<Self, FormatError> {
        let failed = |cause: String| FormatError::new(file, "", cause);
        if bytes.len() > MAX_TABLE_BYTES {
            return Err(failed(format!("it is over the limit of {} MB; split it", MAX_TABLE_BYTES / 1_000_000)));
        }
        let text::Decoded { text, mut notes } = text::decode(bytes).map_err(|error| error.in_file(file))?;
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let Some((delimiter, header)) = find_header(&text, columns) else {
            let name = columns.first().and_then(|names| names.first()).unwrap_or(&"");
            return Err(failed(format!("it has no header row with a column named {name}; add one")));
        };
        let keys: Vec<String> = header.cells.iter().map(simplified).collect();
        let (comments, rows): (Vec<Row>, Vec<Row>) = rows(&text, delimiter)
            .filter(|row| row.line > header.line && row.cells != header.cells)
            .partition(|row| row.cells.get(0).is_some_and(|cell| cell.starts_with('#')));
        // A buoy may well be named #3.
        let mut like_data = comments.iter().filter(|row| row.cells.len() == keys.len() && !row.is_remark());
        if let Some(Row { line, .. }) = like_data.next() {
            let count = 1 + like_data.count();
            notes.push(format!("Rows that begin with # were left out as comments: {count}, from line {line}."));
        }
        let usual_mark = if delimiter == b';' { ',' } else { '.' };
        let decimal_mark = number::decimal_mark(rows.iter().flat_map(|row| &row.cells), usual_mark);

        let is_known = |key: &String| columns.iter().any(|names| names.iter().any(|name| simplified(name) == *key));
        let unused = header.cells.iter().zip(&keys).filter(|(name, key)| !name.is_empty() && !is_known(key));
        let unused: Vec<&str> = unused.map(|(name, _)| name).take(20).collect();
        if !unused.is_empty() {
            notes.push(format!("These columns are not used: {}.", unused.join(", ")));
        }
        if let Some(twice) = (0..keys.len()).find(|&at| is_known(&keys[at]) && keys[..at].contains(&keys[at])) {
            let cause = format!("two columns are named {}; rename one", &header.cells[twice]);
            return Err(FormatError::new(file, format!("line {}", header.line), cause));
        }
        let table = Self { file: file.to_owned(), header, keys, decimal_mark, rows, notes };
        table.rows.iter().try_for_each(|row| table.check_shape(row, delimiter))?;
        Ok(table)
    }

    /// A row that does not line up with the header would be read as the wrong values.
    fn check_shape(&self, row: &Row, delimiter: u8) -> Result<(), FormatError> {
        let has_unmarked_gap = delimiter == b' ' && row.cells.len() < self.keys.len();
        if has_unmarked_gap || row.cells.iter().skip(self.keys.len()).any(|cell| !cell.is_empty()) {
            let (found, expected) = (row.cells.len(), self.keys.len());
            let cause =
                format!("it has {found} values but the header has {expected}; look for a stray or missing delimiter");
            return Err(self.error(row, cause));
        }
        Ok(())
    }

    /// The last row, if the file's `bytes` seem to end in the middle of it.
    pub fn cut_row(&self, bytes: &[u8]) -> Option<&Row> {
        let is_short = |row: &Row| row.cells.len() < self.keys.len();
        let ends_in_mid_line = !matches!(bytes.iter().rfind(|&&byte| byte != 0), Some(b'\n' | b'\r'));
        let [before, last] = self.rows.last_chunk()?;
        (ends_in_mid_line && is_short(last) && !is_short(before)).then_some(last)
    }

    pub fn column(&self, names: Names) -> Option<usize> {
        names.iter().map(|name| simplified(name)).find_map(|name| self.keys.iter().position(|key| *key == name))
    }

    /// `None` where the column is absent or the cell holds no value.
    pub fn cell<'a>(&'a self, row: &'a Row, column: Option<usize>) -> Option<Cell<'a>> {
        let text = row.cells.get(column?)?.trim();
        let has_value = !NO_VALUE.iter().any(|blank| text.eq_ignore_ascii_case(blank));
        has_value.then_some(Cell { table: self, line: row.line, column: column?, text })
    }

    pub fn error(&self, row: &Row, cause: impl Into<String>) -> FormatError {
        FormatError::new(&self.file, format!("line {}", row.line), cause)
    }

    pub fn header_error(&self, cause: impl Into<String>) -> FormatError {
        self.error(&self.header, cause)
    }
}

impl Cell<'_> {
    /// A number that may be followed by its unit.
    pub fn number_of(self, unit: char) -> Result<f64, FormatError> {
        self.number_in(self.text.strip_suffix(unit).unwrap_or(self.text))
    }

    /// A number that is only part of the cell.
    pub fn number_in(self, part: &str) -> Result<f64, FormatError> {
        number::parse(part.trim(), self.table.decimal_mark).map_err(|cause| self.error(cause))
    }

    /// `cause` completes a sentence that begins with the cell's text.
    pub fn error(self, cause: &str) -> FormatError {
        let name = self.table.header.cells.get(self.column).unwrap_or_default();
        let place = format!("line {}, column {} ({name})", self.line, self.column + 1);
        let text: String = self.text.chars().take(60).collect();
        FormatError::new(&self.table.file, place, format!("{text:?} {cause}"))
    }
}

/// Whether one of the first rows names all of `columns`, whatever is wrong with the rows after it.
pub fn has_header(bytes: &[u8], columns: &[Names]) -> bool {
    let header = text::decode(bytes).ok().and_then(|decoded| find_header(&decoded.text.replace('\r', "\n"), columns));
    let keys: Vec<String> = header.iter().flat_map(|(_, row)| row.cells.iter().map(simplified)).collect();
    columns.iter().all(|names| names.iter().any(|name| keys.contains(&simplified(name))))
}

fn simplified(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn find_header(text: &str, columns: &[Names]) -> Option<(u8, Row)> {
    let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
        rows(text, delimiter).take(HEADER_ROWS).filter_map(move |mut row| {
            // A header written as a comment has one word more than its rows.
            if delimiter == b' ' && row.cells.get(0) == Some("#") {
                row.cells = row.cells.iter().skip(1).collect();
            }
            // The words of `Lat (local),Lon (local)` are not its columns.
            if delimiter == b' ' && row.cells.iter().any(|cell| cell.trim_end_matches([',', ';']).contains([',', ';']))
            {
                return None;
            }
            let keys: Vec<String> = row.cells.iter().map(simplified).collect();
            let has = |names: &&Names| names.iter().any(|name| keys.contains(&simplified(name)));
            has(&columns.first()?).then(|| (columns.iter().filter(has).count(), delimiter, row))
        })
    });
    candidates.min_by_key(|(found, ..)| std::cmp::Reverse(*found)).map(|(_, delimiter, row)| (delimiter, row))
}

/// The rows that are not blank. Lines end in `\n`.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> + '_ {
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).delimiter(delimiter).trim(csv::Trim::All);
    reader.from_reader(text.as_bytes()).into_records().map_while(Result::ok).filter_map(move |cells| {
        // A record's position is before the empty lines that lead up to it.
        let position = cells.position()?;
        let empty_lines = text.bytes().skip(position.byte() as usize).take_while(|&byte| byte == b'\n').count();
        let line = position.line() as usize + empty_lines;
        // Columns lined up with spaces have runs of them, and a quote after a space is left in its cell.
        let cells = cells.iter().filter(|cell| delimiter != b' ' || !cell.is_empty());
        let cells: csv::StringRecord = cells.map(unquoted).collect();
        cells.iter().any(|cell| !cell.is_empty()).then_some(Row { line, cells })
    })
}

fn unquoted(cell: &str) -> &str {
    ['"', '\''].into_iter().find_map(|quote| cell.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(cell)
}
