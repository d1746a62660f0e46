//! Angles as navigation logs write them.

use leadline_protocol::position::{Axis, parse_angle};

use crate::{FormatError, table::Cell};

/// Decimal degrees, or degrees, minutes and seconds, with a sign or one of the hemispheres' letters.
pub fn degrees(cell: Cell, letters: [char; 2], most: f64) -> Result<f64, FormatError> {
    let axis = if letters == ['N', 'S'] { Axis::Latitude } else { Axis::Longitude };
    if cell.text.starts_with('(') {
        return Err(cell.error("is in brackets, which may stand for a minus; write it with its sign"));
    }
    // A plain number goes by the table's decimal mark, and may have an exponent.
    let is_plain = cell.text.chars().all(|it| it.is_ascii_digit() || "+-\u{2212}.,".contains(it))
        || cell.text.replace(',', ".").parse::<f64>().is_ok();
    let degrees = if is_plain || !cell.text.contains(char::is_numeric) {
        cell.number_in(cell.text)?
    } else {
        parse_angle(cell.text, axis).map_err(|_| cell.error("is not an angle; use decimal degrees"))?
    };
    if degrees.abs() > most {
        return Err(
            cell.error(&format!("is beyond {most} degrees; check that the columns are not swapped or in metres"))
        );
    }
    Ok(degrees)
}
