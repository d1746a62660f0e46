//! A track as CSV.

use jiff::Timestamp;

use super::Track;

const HEADER: &str = "time,lat,lon,heading_deg,pitch_deg,roll_deg,speed_m_s,course_deg,depth_m,altitude_m,battery_pct";

/// The time is ISO 8601 in UTC, or `hh:mm:ss.sss` in a track with no dates, where the hours may pass 23.
pub fn to_csv(track: &Track) -> String {
    let mut text = format!("{HEADER}\n");
    for sample in &track.samples {
        let time_ms = sample.time_ms.max(0);
        let (hours, minutes, seconds) = (time_ms / 3_600_000, time_ms / 60_000 % 60, (time_ms % 60_000) as f64 / 1e3);
        text += &match Timestamp::from_millisecond(sample.time_ms) {
            Ok(time) if track.is_dated => format!("{time:.3}"),
            _ => format!("{hours:02}:{minutes:02}:{seconds:06.3}"),
        };
        let place = [sample.position.map(|at| at.lat), sample.position.map(|at| at.lon)].map(|degrees| (degrees, 9));
        let attitude = [sample.heading_deg, sample.pitch_deg, sample.roll_deg];
        let rest = [sample.speed_m_s, sample.course_deg, sample.depth_m, sample.altitude_m, sample.battery_pct];
        for (figure, decimals) in place.into_iter().chain(attitude.into_iter().chain(rest).map(|figure| (figure, 3))) {
            text.push(',');
            text.extend(figure.map(|figure| format!("{figure:.decimals$}")));
        }
        text.push('\n');
    }
    text
}
