//! Times as navigation logs write them.

use std::ops::Range;

use jiff::{civil::Date, tz::Offset};

use crate::{FormatError, table::Cell};

const DAY_S: f64 = 86_400.0;
/// As seconds this would be after the year 5000, so it is a count of milliseconds or less.
const LEAST_UNIX_MS: f64 = 1e11;
/// Ten years. No recording is this long, so it counts from 1970.
const LEAST_UNIX_S: f64 = 3e8;
/// 1954 to 2119, as spreadsheets count days.
const SERIAL_DAYS: Range<f64> = 20_000.0..80_000.0;
const SERIAL_DAY_OF_1970: f64 = 25_569.0;
/// Steps of under this are those of days, as no navigation is logged 500 times a second.
const MOST_SERIAL_STEP: f64 = 0.002;
const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// What a table's times count from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Clock {
    /// 1970, in UTC.
    Dated,
    /// The midnight before the first. There is no date, or one like 01/02/2024 that can be read in two ways.
    OfDay,
    /// Some moment that the table does not name.
    Elapsed,
}

/// A row's time, and its date if that has a column to itself.
pub type TimeCells<'a> = (Cell<'a>, Option<Cell<'a>>);

/// How one table writes its times.
pub struct Times {
    /// `None` where the dates do not show it, or there are none.
    day_first: Option<bool>,
    has_clock_times: bool,
    /// Whether its numbers are a spreadsheet's dates that have lost their format.
    is_serial: bool,
}

impl Times {
    pub fn of<'a>(rows: impl Iterator<Item = TimeCells<'a>> + Clone) -> Self {
        let numbers: Vec<f64> = rows.clone().filter_map(|(cell, _)| cell.number_in(cell.text).ok()).collect();
        let steps = || numbers.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|&step| step > 0.0);
        let is_serial = numbers.iter().all(|number| SERIAL_DAYS.contains(number))
            && 2 * steps().filter(|&step| step < MOST_SERIAL_STEP).count() > steps().count();
        let (mut can_be, mut differs, mut has_clock_times) = ([true; 2], false, false);
        for written in rows.filter_map(|cells| Written::read(&joined(cells))) {
            let days = [true, false].map(|day_first| midnight_s(&written.date, day_first));
            can_be = [0, 1].map(|order| can_be[order] && days[order].is_some());
            (differs, has_clock_times) = (differs || days[0] != days[1], true);
        }
        let day_first = match can_be {
            [true, true] => (!differs).then_some(true),
            [day_first, month_first] => (day_first || month_first).then_some(day_first),
        };
        Self { day_first, has_clock_times, is_serial }
    }

    pub fn clock(&self, first_s: Option<f64>) -> Clock {
        match first_s {
            _ if self.has_clock_times && self.day_first.is_none() => Clock::OfDay,
            Some(first_s) if self.has_clock_times || first_s >= LEAST_UNIX_S => Clock::Dated,
            _ => Clock::Elapsed,
        }
    }

    /// `previous_s` tells the day of a time that has none.
    pub fn seconds(&self, cells: TimeCells, previous_s: Option<f64>) -> Result<f64, FormatError> {
        let (cell, _) = cells;
        if self.is_serial {
            return cell
                .number_in(cell.text)
                .map(|days| ((days - SERIAL_DAY_OF_1970) * DAY_S * 1000.0).round() / 1000.0);
        }
        if !cell.text.contains(':') {
            let thousandth = |time: f64| if time >= LEAST_UNIX_MS { time / 1000.0 } else { time };
            return cell.number_of('s').map(|time| thousandth(thousandth(thousandth(time))));
        }
        let Written { date, of_day_s } =
            Written::read(&joined(cells)).ok_or_else(|| cell.error("is not a time; use seconds or ISO 8601"))?;
        let nearest_day = || DAY_S * previous_s.map_or(0.0, |previous_s| ((previous_s - of_day_s) / DAY_S).round());
        Ok(of_day_s + self.day_first.and_then(|day_first| midnight_s(&date, day_first)).unwrap_or_else(nearest_day))
    }
}

/// Seconds since 1970, from a date and time that can be read in only one way. With no zone it is UTC.
pub fn moment_s(text: &str) -> Option<f64> {
    let Written { date, of_day_s } = Written::read(text).or_else(|| Written::read(&format!("{text} 0:00")))?;
    match [true, false].map(|day_first| midnight_s(&date, day_first)) {
        [Some(one), Some(other)] if one != other => None,
        [one, other] => Some(one.or(other)? + of_day_s),
    }
}

fn joined((time, date): TimeCells) -> String {
    let has_own_date = Written::read(time.text).is_some_and(|written| !written.date.is_empty());
    // A spreadsheet may give a date a time of midnight.
    let date = date.map(|date| Written::read(date.text).map_or(date.text.to_owned(), |written| written.date));
    date.filter(|_| !has_own_date).map_or(time.text.to_owned(), |date| format!("{date} {}", time.text))
}

struct Written {
    date: String,
    /// In UTC, and so perhaps outside the day.
    of_day_s: f64,
}

impl Written {
    fn read(text: &str) -> Option<Self> {
        let mut text = text.trim().to_lowercase().replace('\u{2212}', "-");
        // Cameras write 2024:05:01.
        if text.find(':') == Some(4) && text.bytes().take(4).all(|byte| byte.is_ascii_digit()) {
            text = text.replacen(':', "-", 2);
        }
        let is_digit = |letter: char| letter.is_ascii_digit();
        let (date, rest) = text.split_at(text[..text.find(':')?].trim_end_matches(is_digit).len());
        let (clock, after) = rest.split_at(rest.find(|it| !is_digit(it) && !":.,".contains(it)).unwrap_or(rest.len()));
        let part = |part: &str| part.replace(',', ".").parse().ok().filter(|part| (0.0..61.0).contains(part));
        let (hours, minutes, seconds) = match clock.split(':').map(part).collect::<Option<Vec<f64>>>()?[..] {
            [hours, minutes] => (hours, minutes, 0.0),
            [hours, minutes, seconds] => (hours, minutes, seconds),
            _ => return None,
        };
        let after = after.replace('.', "");
        let hours = match after.trim_start().get(..2) {
            Some("am") => hours % 12.0,
            Some("pm") => hours % 12.0 + 12.0,
            _ => hours,
        };
        let zone_s = match after.find(['+', '-']) {
            Some(at) => zone_s(&after[at..])?,
            None => 0.0,
        };
        // As in "Wed May 1 12:00:00 2024".
        let year = after.split_whitespace().find(|word| word.len() == 4 && word.chars().all(is_digit));
        let date = format!("{} {}", date.trim_end_matches(['t', ' ', ',', '_']), year.unwrap_or_default());
        Some(Self { date: date.trim().to_owned(), of_day_s: 3600.0 * hours + 60.0 * minutes + seconds - zone_s })
    }
}

/// From the like of `+02:00`, `-0330` or `+2`.
fn zone_s(text: &str) -> Option<f64> {
    let digits: String = text[1..].chars().filter(|&letter| letter != ':').take_while(char::is_ascii_digit).collect();
    let number: u16 = digits.parse().ok()?;
    let (hours, minutes) = if digits.len() > 2 { (number / 100, number % 100) } else { (number, 0) };
    let ahead_s = 3600.0 * f64::from(hours) + 60.0 * f64::from(minutes);
    (hours <= 14).then_some(if text.starts_with('-') { -ahead_s } else { ahead_s })
}

/// `day_first` matters only to a date that does not show its own order.
fn midnight_s(date: &str, day_first: bool) -> Option<f64> {
    let date = date.to_lowercase();
    let runs: Vec<&str> = date.split(|letter: char| !letter.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
    let named = MONTHS.iter().position(|month| date.contains(month)).map(|index| (index + 1).to_string());
    let (year, month, day) = match (runs.as_slice(), named.as_deref()) {
        (&[year, day], Some(month)) if year.len() == 4 => (year, month, day),
        (&[day, year], Some(month)) => (year, month, day),
        (&[compact], None) if compact.len() == 8 => (&compact[..4], &compact[4..6], &compact[6..]),
        (&[year, month, day], None) if year.len() == 4 => (year, month, day),
        (&[day, month, year], None) if day_first || date.contains('.') => (year, month, day),
        (&[month, day, year], None) => (year, month, day),
        _ => return None,
    };
    let year = match year.parse().ok()? {
        year @ 0..70 => year + 2000,
        year @ 70..100 => year + 1900,
        year => year,
    };
    let midnight = Date::new(year, month.parse().ok()?, day.parse().ok()?).ok()?.at(0, 0, 0, 0);
    Some(Offset::UTC.to_timestamp(midnight).ok()?.as_second() as f64)
}
