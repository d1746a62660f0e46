//! The fields of each NMEA sentence that Leadline uses.

use jiff::{civil::Date, tz::TimeZone};
use leadline_protocol::{LatLon, UnixMs};

use super::{nmea::Sentence, number};

const KNOT_M_S: f64 = 1852.0 / 3600.0;
const FOOT_M: f64 = 0.3048;

/// The address is field 0.
#[derive(Clone, Copy)]
struct Fields<'a>(&'a [&'a str]);

impl<'a> Fields<'a> {
    fn text(self, index: usize) -> &'a str {
        self.0.get(index).map_or("", |field| field.trim())
    }

    fn number(self, index: usize) -> Option<f64> {
        number(self.text(index))
    }

    fn bearing(self, index: usize) -> Option<f64> {
        self.number(index).filter(|degrees| (0.0..=360.0).contains(degrees)).map(|degrees| degrees % 360.0)
    }

    fn tilt(self, index: usize) -> Option<f64> {
        self.number(index).filter(|degrees| degrees.abs() <= 180.0)
    }

    /// A depth, a voltage or a dilution.
    fn positive(self, index: usize) -> Option<f64> {
        self.number(index).filter(|value| *value > 0.0 && *value < 1e5)
    }

    fn knots(self, index: usize) -> Option<f64> {
        self.number(index).filter(|knots| (0.0..1000.0).contains(knots)).map(|knots| knots * KNOT_M_S)
    }

    /// With the sign that the next field gives.
    fn signed(self, index: usize, [positive, negative]: [&str; 2]) -> Option<f64> {
        let (size, side) = (self.number(index)?, self.text(index + 1));
        (side == positive).then_some(size).or((side == negative).then_some(-size))
    }

    fn easterly(self, index: usize) -> Option<f64> {
        self.signed(index, ["E", "W"]).filter(|degrees| degrees.abs() <= 180.0)
    }

    fn position(self, index: usize) -> Option<LatLon> {
        let degrees = |index, sides, most: f64| {
            let packed = self.signed(index, sides)?;
            let (whole, minutes) = ((packed / 100.0).trunc(), packed % 100.0);
            Some(whole + minutes / 60.0).filter(|degrees| minutes.abs() <= 60.0 && degrees.abs() <= most)
        };
        let position = LatLon::new(degrees(index, ["N", "S"], 90.0)?, degrees(index + 2, ["E", "W"], 180.0)?);
        // Receivers fill the fields with zeros until they know better.
        (position != LatLon::default()).then_some(position)
    }

    fn time_of_day_ms(self, index: usize) -> Option<i64> {
        let packed = self.number(index).filter(|packed| (0.0..240_000.0).contains(packed))?;
        let (hours, minutes, seconds) = ((packed / 1e4).trunc(), (packed / 100.0).trunc() % 100.0, packed % 100.0);
        (minutes < 60.0 && seconds < 61.0).then(|| ((3600.0 * hours + 60.0 * minutes + seconds) * 1e3).round() as i64)
    }

    /// With the position at `place`, and its time at `time`.
    fn fix(self, is_valid: bool, place: usize, time: usize) -> Sentence {
        let position = self.position(place).filter(|_| is_valid);
        // The clock of a receiver with no fix may say anything.
        let time_of_day_ms = position.and(self.time_of_day_ms(time));
        Sentence { position, has_no_fix: position.is_none(), time_of_day_ms, ..Sentence::default() }
    }
}

fn midnight_ms(year: &str, month: &str, day: &str) -> Option<UnixMs> {
    let year = match year.parse().ok()? {
        short @ 0..80 => short + 2000,
        short @ 80..100 => short + 1900,
        year => year,
    };
    let date = Date::new(year, month.parse().ok()?, day.parse().ok()?).ok().filter(|date| date.year() >= 1980)?;
    Some(date.to_zoned(TimeZone::UTC).ok()?.timestamp().as_millisecond())
}

/// Not a fix, an estimate or a position that was typed in.
fn is_measured(mode: char) -> bool {
    !matches!(mode, 'N' | 'E' | 'M')
}

/// `None` if it has too few fields. One that is of no use says nothing.
pub fn parse(fields: &[&str]) -> Option<Sentence> {
    let (address, count, fields) = (*fields.first()?, fields.len(), Fields(fields));
    let kind = if address.starts_with('P') { address } else { address.get(2..)? };
    let (least, sentence) = match (kind, fields.text(1)) {
        ("GGA", _) => (9, gga(fields)),
        ("GNS", _) => (7, fields.fix(fields.text(6).chars().any(is_measured), 2, 1)),
        ("GLL", _) => (5, fields.fix(fields.text(6) != "V" && fields.text(7).chars().all(is_measured), 1, 5)),
        ("RMC", _) => (10, rmc(fields)),
        ("VTG", _) => (5, vtg(fields)),
        ("ZDA", _) => (5, zda(fields)),
        ("HDT", _) => (2, heading(fields.bearing(1), false)),
        ("THS", _) => (3, heading(fields.bearing(1).filter(|_| fields.text(2) != "V"), false)),
        ("HDM", _) => (2, heading(fields.bearing(1), true)),
        ("HDG", _) => (2, hdg(fields)),
        ("XDR", _) => (5, xdr(fields)),
        ("PASHR", _) if fields.text(3) == "T" => (6, attitude(fields, [2, 5, 4])),
        ("PFEC", "GPatt") => (5, attitude(fields, [2, 3, 4])),
        ("PSAT", "HPR") => (6, attitude(fields, [3, 4, 5])),
        ("DPT", _) => (2, dpt(fields)),
        ("DBT" | "DBS" | "DBK", _) => {
            let sounding_m = fields.positive(3).or(fields.positive(1).map(|feet| feet * FOOT_M));
            (5, Sentence { sounding_m, is_from_surface: kind == "DBS", ..Sentence::default() })
        }
        _ => (1, Sentence::default()),
    };
    (count >= least).then_some(sentence)
}

fn gga(fields: Fields) -> Sentence {
    let dilution = fields.positive(8).unwrap_or(1.0).clamp(0.5, 50.0);
    let error_m = match fields.text(6) {
        "" | "0" | "6" | "7" => None,
        "4" => Some(0.03),
        "5" => Some(0.4),
        "2" | "9" => Some(dilution),
        _ => Some(2.0 * dilution),
    };
    let has_satellites = fields.number(7) != Some(0.0);
    let fix = fields.fix(error_m.is_some() && has_satellites, 2, 1);
    Sentence { error_m: fix.position.and(error_m), ..fix }
}

fn rmc(fields: Fields) -> Sentence {
    let fix = fields.fix(fields.text(2) == "A" && fields.text(12).chars().all(is_measured), 3, 1);
    if fix.has_no_fix {
        return fix;
    }
    let date = |text: &str| midnight_ms(text.get(4..)?, text.get(2..4)?, text.get(..2)?);
    let (speed_m_s, course_deg) = (fields.knots(7), fields.bearing(8));
    Sentence { date_ms: date(fields.text(9)), speed_m_s, course_deg, variation_deg: fields.easterly(10), ..fix }
}

fn vtg(fields: Fields) -> Sentence {
    // The oldest form has no letters between its figures.
    let speed_m_s = fields.knots(if fields.0.len() <= 5 { 3 } else { 5 });
    let is_valid = fields.text(9).chars().all(is_measured);
    let [speed_m_s, course_deg] = [speed_m_s, fields.bearing(1)].map(|figure| figure.filter(|_| is_valid));
    Sentence { speed_m_s, course_deg, ..Sentence::default() }
}

fn zda(fields: Fields) -> Sentence {
    let date_ms = midnight_ms(fields.text(4), fields.text(3), fields.text(2));
    Sentence { date_ms, time_of_day_ms: date_ms.and(fields.time_of_day_ms(1)), ..Sentence::default() }
}

fn heading(heading_deg: Option<f64>, is_magnetic: bool) -> Sentence {
    Sentence { heading_deg, is_magnetic, ..Sentence::default() }
}

fn hdg(fields: Fields) -> Sentence {
    let magnetic_deg =
        fields.bearing(1).map(|read_deg| (read_deg + fields.easterly(2).unwrap_or(0.0)).rem_euclid(360.0));
    // A compass that does not know the variation often gives zero.
    Sentence { variation_deg: fields.easterly(4).filter(|degrees| *degrees != 0.0), ..heading(magnetic_deg, true) }
}

fn attitude(fields: Fields, [yaw, pitch, roll]: [usize; 3]) -> Sentence {
    Sentence { pitch_deg: fields.tilt(pitch), roll_deg: fields.tilt(roll), ..heading(fields.bearing(yaw), false) }
}

/// Groups of kind, value, unit and name. Some instruments put in a stray field, so every place is tried.
fn xdr(fields: Fields) -> Sentence {
    let mut sentence = Sentence::default();
    for at in 1..fields.0.len() {
        match (fields.text(at), fields.text(at + 2), fields.text(at + 3).to_ascii_uppercase().as_str()) {
            ("A", "D", "PTCH" | "PITCH" | "TRIM") => sentence.pitch_deg = fields.tilt(at + 1),
            ("A", "D", "ROLL" | "HEEL") => sentence.roll_deg = fields.tilt(at + 1),
            ("U", "V", _) => sentence.volts = sentence.volts.or(fields.positive(at + 1)),
            _ => {}
        }
    }
    sentence
}

/// A positive offset is from the transducer up to the waterline, and a negative one down to the keel.
fn dpt(fields: Fields) -> Sentence {
    let draught_m = fields.positive(2);
    let sounding_m = fields.positive(1).map(|below_m| below_m + draught_m.unwrap_or(0.0));
    Sentence { sounding_m, is_from_surface: draught_m.is_some(), ..Sentence::default() }
}
