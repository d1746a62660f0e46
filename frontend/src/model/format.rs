//! Readings in an operator's words. Times are UTC.

use leadline_protocol::{Mode, Positioning, Telemetry, UnixMs};

use super::measure::Leg;

/// Stands for a reading that is absent.
pub const ABSENT: &str = "–";

pub fn reading(value: Option<f64>, decimals: usize, unit: &str) -> String {
    let Some(value) = value else { return ABSENT.to_owned() };
    let rounds_to_zero = value.abs() < 0.5 / 10_f64.powi(decimals as i32);
    format!("{:.decimals$}{unit}", if rounds_to_zero { 0.0 } else { value })
}

pub fn heading(degrees: Option<f64>) -> String {
    degrees.map_or_else(|| ABSENT.to_owned(), |degrees| format!("{:03}°", (degrees.round() as i64).rem_euclid(360)))
}

pub fn length(metres: f64) -> String {
    match metres {
        ..999.5 => format!("{metres:.0} m"),
        ..99_995.0 => format!("{:.2} km", metres / 1e3),
        _ => format!("{:.0} km", metres / 1e3),
    }
}

/// A length to the millimetre while it is short.
pub fn distance(metres: f64) -> String {
    match metres {
        ..0.9995 => format!("{metres:.3} m"),
        ..999.995 => format!("{metres:.2} m"),
        _ => length(metres),
    }
}

pub fn leg(leg: Leg) -> String {
    format!("{} · {}", distance(leg.length_m), heading(Some(leg.bearing_deg)))
}

pub fn area(square_metres: f64) -> String {
    match square_metres {
        ..99.95 => format!("{square_metres:.1} m²"),
        ..1e5 => format!("{square_metres:.0} m²"),
        _ => format!("{:.2} km²", square_metres / 1e6),
    }
}

pub fn duration(seconds: f64) -> String {
    let whole = seconds.max(0.0).round() as u64;
    match whole {
        0..60 => format!("{whole} s"),
        60..3600 => format!("{} min {:02} s", whole / 60, whole % 60),
        3600..172_800 => format!("{} h {:02} min", whole / 3600, whole / 60 % 60),
        _ => format!("{} d {} h", whole / 86_400, whole / 3600 % 24),
    }
}

/// A duration with tenths while it is short.
pub fn age(seconds: f64) -> String {
    if seconds < 9.95 { format!("{:.1} s", seconds.max(0.0)) } else { duration(seconds) }
}

pub fn clock(time_ms: UnixMs) -> String {
    let second = time_ms.div_euclid(1000).rem_euclid(86_400);
    format!("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60)
}

pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A reason, begun with a capital.
pub fn sentence(reason: Option<String>) -> String {
    let mut text = reason.unwrap_or_default();
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    text
}

/// The mode, except that nobody need be driving an autopilot that has the helm.
pub fn state(telemetry: &Telemetry) -> &'static str {
    let is_handed_over = telemetry.autopilot.as_ref().is_some_and(|autopilot| !autopilot.has_helm);
    if is_handed_over && telemetry.mode == Mode::Manual { "Autopilot" } else { mode(telemetry.mode) }
}

pub fn mode(mode: Mode) -> &'static str {
    match mode {
        Mode::Stopped => "Stopped",
        Mode::Holding => "Holding",
        Mode::Surveying => "Surveying",
        Mode::Steering => "Steering",
        Mode::Manual => "Manual",
        Mode::Exploring => "Exploring",
        Mode::Paused => "Paused",
        Mode::GoingTo => "Going to point",
        Mode::ReturningHome => "Returning home",
        Mode::Replaying => "Playing recording",
    }
}

pub fn positioning(positioning: Positioning) -> &'static str {
    match positioning {
        Positioning::Gps => "GPS",
        Positioning::Dvl => "DVL",
        Positioning::Coasting => "Coasting",
        Positioning::Slam => "Scan matching",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_carries_into_the_next_unit() {
        assert_eq!(duration(59.6), "1 min 00 s");
        assert_eq!(duration(3599.7), "1 h 00 min");
        assert_eq!(length(999.7), "1.00 km");
        assert_eq!(heading(Some(359.8)), "000°");
    }

    #[test]
    fn an_absent_reading_is_never_shown_as_zero() {
        assert_eq!(reading(None, 1, " m"), ABSENT);
    }

    #[test]
    fn zero_has_no_minus_sign() {
        assert_eq!(reading(Some(-0.004), 2, " m"), "0.00 m");
    }
}
