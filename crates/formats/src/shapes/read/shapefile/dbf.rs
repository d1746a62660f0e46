//! The name and role of each shape, from a shapefile's dBASE table.

use std::collections::HashSet;
use std::ops::Range;

use encoding_rs::{Encoding, WINDOWS_1252};

const FIELD_BYTES: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;

#[derive(Default)]
pub struct Row {
    pub name: String,
    pub role: String,
    pub is_deleted: bool,
}

struct Field {
    /// In lower case.
    name: String,
    is_text: bool,
    span: Range<usize>,
}

/// `None` if the table is damaged. `code_page` is the content of the `.cpg` file.
pub fn rows(bytes: &[u8], code_page: Option<&[u8]>) -> Option<Vec<Row>> {
    let header: &[u8; 32] = bytes.first_chunk()?;
    let count = u32::from_le_bytes([header[4], header[5], header[6], header[7]]) as usize;
    let [header_bytes, row_bytes] = [8, 10].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
    // A row begins with its mark of deletion.
    let (mut fields, mut end) = (Vec::new(), 1);
    let descriptions = bytes.get(header.len()..header_bytes)?.as_chunks::<FIELD_BYTES>().0;
    for field in descriptions.iter().take_while(|field| field[0] != END_OF_FIELDS) {
        let name = String::from_utf8_lossy(field[..11].split(|&byte| byte == 0).next()?).to_lowercase();
        fields.push(Field { name, is_text: field[11] == b'C', span: end..end + usize::from(field[16]) });
        end += usize::from(field[16]);
    }
    if end > row_bytes {
        return None;
    }
    let rows: Vec<&[u8]> =
        bytes[header_bytes..].chunks_exact(row_bytes).take(count.min(crate::shapes::MAX_POINTS)).collect();
    let encoding = code_page.and_then(encoding);
    let text = |row: &[u8], field: Option<&Field>| {
        let bytes = field.map_or(&[][..], |field| &row[field.span.clone()]);
        let guess = if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { WINDOWS_1252 };
        encoding.unwrap_or(guess).decode_without_bom_handling(bytes).0.trim_matches([' ', '\0']).to_owned()
    };
    let (name, role) = (name_field(&fields, &rows), fields.iter().find(|field| field.name == "role"));
    Some(
        rows.iter()
            .map(|row| Row { name: text(row, name), role: text(row, role), is_deleted: row[0] == b'*' })
            .collect(),
    )
}

/// A field called "name", or else one with that in its name, or else any text: whichever best tells the rows apart.
fn name_field<'a>(fields: &'a [Field], rows: &[&[u8]]) -> Option<&'a Field> {
    let merit = |field: &'a Field| {
        let values = rows.iter().take(1000).map(|row| row[field.span.clone()].trim_ascii());
        let distinct = values.filter(|value| !value.is_empty()).collect::<HashSet<_>>().len();
        let is_called_so = ["name", "title", "label"].contains(&field.name.as_str());
        let is_fit = distinct > 0 && field.name != "role" && (field.is_text || is_called_so);
        is_fit.then(|| ((is_called_so, field.name.contains("name"), distinct), field))
    };
    fields.iter().rev().filter_map(merit).max_by_key(|(merit, _)| *merit).map(|(_, field)| field)
}

/// ESRI writes `1252`, `ANSI 1251` and `88591` as well as proper labels.
fn encoding(code_page: &[u8]) -> Option<&'static Encoding> {
    let label = str::from_utf8(code_page).ok()?.split_whitespace().last()?;
    let spellings = [label.to_owned(), format!("windows-{label}"), format!("iso{label}")];
    spellings.iter().find_map(|label| Encoding::for_label(label.as_bytes()))
}
