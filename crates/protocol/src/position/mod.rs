//! Positions as people type, paste and read them.

#[cfg(test)]
mod tests;
mod tokens;

use serde::{Deserialize, Serialize};

use self::tokens::{Number, Token};
use crate::LatLon;

/// A place this near to the work, in degrees, is more likely meant than one far from it.
const NEAR_DEG: f64 = 1.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Latitude,
    Longitude,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum PositionError {
    #[error("{0:?} is no part of a position. Use numbers, and N, S, E or W.")]
    Unknown(String),
    #[error("That is too long for a position.")]
    TooLong,
    #[error("Give a latitude and a longitude, with a space between them.")]
    Incomplete,
    #[error("It is not clear where the latitude ends and the longitude begins. Add N or S, and E or W.")]
    Ambiguous,
    #[error("Give degrees, then minutes, then seconds, with decimals only in the last.")]
    Parts,
    #[error("Minutes and seconds must be under 60.")]
    Sixty,
    #[error("Give N or S to the latitude and E or W to the longitude, or use signs for both.")]
    Letters,
    #[error("A minus sign with N or E could mean either side. Use the sign or the letter.")]
    SignAndLetter,
    #[error("A latitude is at most 90°, and a longitude 180°.")]
    OffEarth,
    #[error("Latitude and longitude look swapped. Put the latitude first, or add N or S, and E or W.")]
    Swapped,
}

/// Reads decimal degrees, degrees and minutes, or degrees, minutes and seconds.
///
/// The latitude comes first unless letters or labels say otherwise. `near` is where the work is, if that is known: bare
/// numbers that lie far from it, but beside it when swapped, are refused.
///
/// ```
/// # use leadline_protocol::{LatLon, position::parse_position};
/// assert_eq!(parse_position("147°15'E 43 30,0 S", None), Ok(LatLon::new(-43.5, 147.25)));
/// ```
pub fn parse_position(text: &str, near: Option<LatLon>) -> Result<LatLon, PositionError> {
    let [first, second] = halves(&tokens::read(text)?)?;
    if first.has_letter != second.has_letter || (first.axis.is_some() && first.axis == second.axis) {
        return Err(PositionError::Letters);
    }
    if first.contradicts_itself || second.contradicts_itself {
        return Err(PositionError::SignAndLetter);
    }
    let (in_order, swapped) = (LatLon::new(first.degrees, second.degrees), LatLon::new(second.degrees, first.degrees));
    let is_reversed = first.axis == Some(Axis::Longitude) || second.axis == Some(Axis::Latitude);
    let place = if is_reversed { swapped } else { in_order };
    let exists = |place: LatLon| place.lat.abs() <= 90.0 && place.lon.abs() <= 180.0;
    let within = |place: LatLon, reach_deg: f64| {
        near.is_some_and(|near| {
            (place.lat - near.lat).abs().max((place.unwrapped_near(near.lon).lon - near.lon).abs()) < reach_deg
        })
    };
    let is_bare = first.axis.is_none() && second.axis.is_none();
    if is_bare && exists(swapped) && (!exists(place) || (within(swapped, NEAR_DEG) && !within(place, 2.0 * NEAR_DEG))) {
        return Err(PositionError::Swapped);
    }
    if exists(place) { Ok(place) } else { Err(PositionError::OffEarth) }
}

/// One latitude or longitude, in signed degrees. Its range is the caller's to check.
pub fn parse_angle(text: &str, axis: Axis) -> Result<f64, PositionError> {
    let angle = Angle::of(&tokens::read(text)?)?;
    if angle.axis.is_some_and(|given| given != axis) { Err(PositionError::Letters) } else { Ok(angle.degrees) }
}

/// Tries every place to cut, and accepts only if all that make sense agree.
fn halves(tokens: &[Token]) -> Result<[Angle; 2], PositionError> {
    let count = |tokens: &[Token]| tokens.iter().filter(|token| matches!(token, Token::Number(_))).count();
    let mut found = Err(if count(tokens) < 2 { PositionError::Incomplete } else { PositionError::Ambiguous });
    for cut in 1..tokens.len() {
        let (left, right) = tokens.split_at(cut);
        let is_marked = match (&tokens[cut - 1], &tokens[cut]) {
            (Token::Number(_), Token::Number(next)) => next.is_negative.is_some() || next.unit == Some(0),
            _ => true,
        };
        if count(left) == 0 || count(right) == 0 || !(is_marked || count(left) == count(right)) {
            continue;
        }
        let pair = Angle::of(left).and_then(|first| Ok([first, Angle::of(right)?]));
        let pair = pair.and_then(|[first, second]| {
            if first.has_letter == second.has_letter { Ok([first, second]) } else { Err(PositionError::Letters) }
        });
        match (&found, pair) {
            (Ok(earlier), Ok(pair)) if *earlier != pair => return Err(PositionError::Ambiguous),
            (Ok(_), _) | (Err(PositionError::Sixty), Err(_)) => {}
            (Err(_), pair) => found = pair,
        }
    }
    found
}

#[derive(Clone, Copy, PartialEq)]
struct Angle {
    degrees: f64,
    axis: Option<Axis>,
    has_letter: bool,
    contradicts_itself: bool,
}

impl Angle {
    fn of(tokens: &[Token]) -> Result<Self, PositionError> {
        let (mut parts, mut axis, mut letter, mut is_closed) = (Vec::<Number>::new(), None, None, false);
        for token in tokens {
            match *token {
                Token::Number(_) if is_closed => return Err(PositionError::Ambiguous),
                Token::Number(number) => parts.push(number),
                Token::Label(_) if !parts.is_empty() => return Err(PositionError::Ambiguous),
                Token::Label(named) | Token::Letter(named, _) if axis.is_some_and(|axis| axis != named) => {
                    return Err(PositionError::Letters);
                }
                Token::Letter(..) if letter.is_some() => return Err(PositionError::Letters),
                Token::Label(named) => axis = Some(named),
                Token::Letter(named, is_negative) => (axis, letter) = (Some(named), Some(is_negative)),
                Token::Separator => {}
            }
            is_closed |= !parts.is_empty() && !matches!(token, Token::Number(_));
        }
        let first = *parts.first().ok_or(PositionError::Incomplete)?;
        let is_misplaced = |(index, part): (usize, &Number)| {
            part.unit.is_some_and(|unit| unit != index)
                || (index > 0 && part.is_negative.is_some())
                || (index + 1 < parts.len() && part.has_fraction)
        };
        if parts.len() > 3 || parts.iter().enumerate().any(is_misplaced) {
            return Err(PositionError::Parts);
        }
        // NMEA and notices to mariners run the parts together, as in 4330.5N 07015.2W.
        let degree_digits = if axis == Some(Axis::Longitude) { 3 } else { 2 };
        let is_packed = letter.is_some() && parts.len() == 1 && first.unit.is_none();
        let part = |index: usize| parts.get(index).map_or(0.0, |part| part.size);
        let [degrees, minutes, seconds] = match first.whole_digits.checked_sub(degree_digits) {
            Some(2) if is_packed => [(first.size / 100.0).floor(), first.size % 100.0, 0.0],
            Some(4) if is_packed => {
                [(first.size / 1e4).floor(), (first.size / 100.0).floor() % 100.0, first.size % 100.0]
            }
            _ => [part(0), part(1), part(2)],
        };
        // Programs that round carelessly write 60 seconds.
        if minutes >= 60.0 || seconds > 60.0 {
            return Err(PositionError::Sixty);
        }
        let size = degrees + minutes / 60.0 + seconds / 3600.0;
        Ok(Self {
            degrees: if first.is_negative == Some(true) || letter == Some(true) { -size } else { size },
            axis,
            has_letter: letter.is_some(),
            contradicts_itself: first.is_negative == Some(true) && letter == Some(false),
        })
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PositionFormat {
    #[default]
    Degrees,
    Minutes,
    Seconds,
}

impl PositionFormat {
    /// To a few millimetres.
    pub fn show(self, place: LatLon) -> String {
        let LatLon { lat, lon } = place.unwrapped_near(0.0);
        let (north, east) = (if lat < 0.0 { 'S' } else { 'N' }, if lon < 0.0 { 'W' } else { 'E' });
        format!("{}{north}  {}{east}", self.angle(lat.abs()), self.angle(lon.abs()))
    }

    /// Rounds before it divides, so that 59.9999999 minutes carry into the degrees.
    fn angle(self, degrees: f64) -> String {
        match self {
            Self::Degrees => format!("{degrees:.8}°"),
            Self::Minutes => {
                let millionths = (degrees * 60e6).round() as u64;
                let minutes = millionths / 1_000_000;
                format!("{}°{:02}.{:06}′", minutes / 60, minutes % 60, millionths % 1_000_000)
            }
            Self::Seconds => {
                let parts = (degrees * 3600e4).round() as u64;
                let seconds = parts / 10_000;
                format!("{}°{:02}′{:02}.{:04}″", seconds / 3600, seconds / 60 % 60, seconds % 60, parts % 10_000)
            }
        }
    }
}
