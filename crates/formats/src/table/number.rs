//! Numbers as spreadsheets and people write them.

/// What the marks in a number say about its decimal mark.
enum Marks {
    Whole,
    Decimal(char),
    /// As in `1,234`, where the mark may part the thousands.
    Either(char),
}

fn marks(text: &str) -> Marks {
    let Some((whole, rest)) = text.rsplit_once(['.', ',']) else { return Marks::Whole };
    let mark = if text[whole.len()..].starts_with('.') { '.' } else { ',' };
    let digits = whole.trim_start_matches(['-', '+', '\u{2212}']);
    let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let could_be_grouped = (1..=3).contains(&digits.len()) && !digits.starts_with('0') && rest.len() == 3;
    if whole.contains(mark) {
        Marks::Whole
    } else if could_be_grouped && all_digits(digits) && all_digits(rest) {
        Marks::Either(mark)
    } else {
        Marks::Decimal(mark)
    }
}

/// The decimal mark of a whole table, or `None` if it has both. `usual` settles a table that does not show it.
pub fn decimal_mark<'a>(cells: impl Iterator<Item = &'a str>, usual: char) -> Option<char> {
    let (mut sure, mut unsure) = (Vec::new(), Vec::new());
    for cell in cells.filter(|cell| parse(cell, Some('.')).or_else(|_| parse(cell, Some(','))).is_ok()) {
        match marks(cell) {
            Marks::Decimal(mark) if !sure.contains(&mark) => sure.push(mark),
            Marks::Either(mark) if !unsure.contains(&mark) => unsure.push(mark),
            _ => {}
        }
    }
    match (sure.as_slice(), unsure.as_slice()) {
        (&[mark], _) => Some(mark),
        ([], ['.']) => Some('.'),
        ([], _) => Some(usual),
        _ => None,
    }
}

/// The error completes a sentence that begins with the cell's text.
pub fn parse(text: &str, decimal_mark: Option<char>) -> Result<f64, &'static str> {
    const NOT_A_NUMBER: &str = "is not a number";
    let (whole, fraction) = match marks(text) {
        Marks::Either(mark) if Some(mark) != decimal_mark => {
            return Err("may hold a decimal mark or a thousands mark; write it with a point and no grouping");
        }
        Marks::Either(mark) | Marks::Decimal(mark) => text.rsplit_once(mark).ok_or(NOT_A_NUMBER)?,
        Marks::Whole => (text, ""),
    };
    let mut groups = whole.split([',', '.', ' ', '\'', '\u{2019}', '\u{a0}', '\u{202f}']);
    let mut plain = groups.next().unwrap_or_default().replace('\u{2212}', "-");
    for group in groups {
        if group.len() != 3 || plain.is_empty() {
            return Err(NOT_A_NUMBER);
        }
        plain.push_str(group);
    }
    if !fraction.is_empty() {
        plain = format!("{plain}.{}", fraction.replace('\u{2212}', "-"));
    }
    plain.parse().ok().filter(|number: &f64| number.is_finite()).ok_or(NOT_A_NUMBER)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_reads_the_same_in_every_country() {
        for text in ["-1234.5", "-1234,5", "-1,234.5", "-1.234,5", "\u{2212}1\u{a0}234,5", "-1'234.5", "-1,2345E+03"] {
            assert_eq!(parse(text, None), Ok(-1234.5), "{text}");
        }
    }

    #[test]
    fn the_rest_of_the_table_settles_an_ambiguous_number_or_it_is_refused() {
        assert_eq!(parse("1,234", decimal_mark(["1,234", "0,5"].into_iter(), '.')), Ok(1.234));
        assert!(parse("1,234", decimal_mark(["1,234", "0.5"].into_iter(), ',')).is_err());
    }

    #[test]
    fn what_is_not_a_number_is_never_taken_for_one() {
        for text in ["1.2.3", "1 2", "inf", "1e999", "12 ft", ".", "-", "1,2,3"] {
            assert!(parse(text, Some('.')).is_err(), "{text}");
        }
    }
}
