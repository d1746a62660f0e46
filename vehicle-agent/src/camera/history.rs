//! The vehicle's recent navigation, for pictures that arrive after their moment.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use leadline_planning::geodesy::turn_deg;
use leadline_protocol::{Frame, LatLon};
use nalgebra::Rotation3;

use crate::drivers::Readings;

const KEPT: Duration = Duration::from_secs(120);
/// How far before the first readings they still hold.
const HELD: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct History(VecDeque<(Instant, Readings)>);

impl History {
    pub fn push(&mut self, now: Instant, readings: Readings) {
        while self.0.pop_front_if(|(then, _)| now - *then > KEPT).is_some() {}
        self.0.push_back((now, readings));
    }

    /// A frame with the navigation of a moment, and nothing else.
    pub fn frame_at(&self, moment: Instant) -> Option<Frame> {
        let next = self.0.partition_point(|(then, _)| *then <= moment);
        let (start, from) = self.0.get(next.saturating_sub(1)).filter(|(start, _)| *start <= moment + HELD)?;
        // Across a new start of dead reckoning, the two positions have nothing to do with each other.
        let after = self.0.get(next).filter(|(end, to)| end > start && to.reckoned_since_ms == from.reckoned_since_ms);
        let (share, to) =
            after.map_or((0.0, from), |(end, to)| ((moment - *start).div_duration_f64(*end - *start), to));
        let level = |read: fn(&Readings) -> Option<f64>| read(from).map(|a| a + share * (read(to).unwrap_or(a) - a));
        let angle =
            |read: fn(&Readings) -> Option<f64>| read(from).map(|a| a + share * turn_deg(a, read(to).unwrap_or(a)));
        Some(Frame {
            position: from.position.map(|start| place_between(start, to.position.unwrap_or(start), share)),
            positioning: from.positioning,
            reckoned_since_ms: from.reckoned_since_ms,
            heading_deg: angle(|readings| readings.heading_deg).map(|heading_deg| heading_deg.rem_euclid(360.0)),
            pitch_deg: level(|readings| readings.pitch_deg),
            roll_deg: angle(|readings| readings.roll_deg),
            depth_m: level(|readings| readings.depth_m),
            altitude_m: level(|readings| readings.altitude_m),
            ..Frame::default()
        })
    }
}

/// For places that are near each other, on whichever side of the antimeridian.
pub fn place_between(from: LatLon, to: LatLon, share: f64) -> LatLon {
    let to = to.unwrapped_near(from.lon);
    LatLon::new(from.lat + share * (to.lat - from.lat), from.lon + share * (to.lon - from.lon)).unwrapped_near(0.0)
}

/// From the vehicle's attitude to that of a camera whose picture's top is turned clockwise from the bow.
pub fn mount(frame: &mut Frame, rotation_deg: f64) {
    if rotation_deg == 0.0 {
        return;
    }
    let [roll, pitch, heading] =
        [frame.roll_deg, frame.pitch_deg, frame.heading_deg].map(|angle| angle.unwrap_or(0.0).to_radians());
    let turn = Rotation3::from_euler_angles(0.0, 0.0, rotation_deg.to_radians());
    let (roll, pitch, heading) = (Rotation3::from_euler_angles(roll, pitch, heading) * turn).euler_angles();
    frame.heading_deg = frame.heading_deg.map(|_| heading.to_degrees().rem_euclid(360.0));
    if frame.roll_deg.or(frame.pitch_deg).is_some() {
        (frame.roll_deg, frame.pitch_deg) = (Some(roll.to_degrees()), Some(pitch.to_degrees()));
    }
}
