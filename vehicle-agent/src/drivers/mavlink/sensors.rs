//! The autopilot's telemetry, as readings and as the health of its devices.

use leadline_formats::mavlink::{
    Message,
    messages::{Attitude, EkfStatusReport, GlobalPositionInt, GpsRawInt, SysStatus},
};
use leadline_planning::{Point, Vector, geodesy::LocalFrame};
use leadline_protocol::Positioning;

use crate::drivers::{Device, Need, Readings};

/// How long what is steered by stays good, and how long the rest does.
const MOTION_S: f64 = 1.0;
const RANGE_S: f64 = 2.0;
const STATUS_S: f64 = 6.0;
const FIX_3D: u8 = 3;
/// By their bits in SYS_STATUS.
const SENSORS: [(u32, &str); 9] = [
    (0, "gyroscope"),
    (1, "accelerometer"),
    (2, "compass"),
    (3, "pressure sensor"),
    (5, "GPS"),
    (8, "rangefinder"),
    (15, "motor outputs"),
    (21, "attitude estimate"),
    (25, "battery"),
];

/// A value and when it came.
type Timed<T> = Option<(T, f64)>;

fn fresh<T>(timed: Timed<T>, now_s: f64, life_s: f64) -> Option<T> {
    timed.filter(|(_, heard_s)| now_s - heard_s <= life_s).map(|(value, _)| value)
}

#[derive(Default)]
pub struct Sensors {
    fused: Timed<GlobalPositionInt>,
    attitude: Timed<Attitude>,
    gps: Timed<GpsRawInt>,
    estimator: Timed<EkfStatusReport>,
    status: Timed<SysStatus>,
    range_m: Timed<Option<f64>>,
}

/// Whether a message was overtaken on its way. A larger step back is a restart.
fn is_late(boot_ms: u32, newest_ms: u32) -> bool {
    (1..2_000).contains(&newest_ms.wrapping_sub(boot_ms))
}

impl Sensors {
    pub fn hear(&mut self, message: Message, now_s: f64) {
        match message {
            Message::GlobalPositionInt(new) if self.fused.is_none_or(|(old, _)| !is_late(new.boot_ms, old.boot_ms)) => {
                self.fused = Some((new, now_s));
            }
            Message::Attitude(new) if self.attitude.is_none_or(|(old, _)| !is_late(new.boot_ms, old.boot_ms)) => {
                self.attitude = Some((new, now_s));
            }
            Message::GpsRawInt(gps) => self.gps = Some((gps, now_s)),
            Message::EkfStatusReport(estimator) => self.estimator = Some((estimator, now_s)),
            Message::SysStatus(status) => self.status = Some((status, now_s)),
            Message::DistanceSensor(range) if range.looks_down() => self.range_m = Some((range.range_m(), now_s)),
            _ => {}
        }
    }

    pub fn is_streaming(&self, now_s: f64) -> bool {
        let has_motion =
            fresh(self.fused, now_s, MOTION_S).is_some() && fresh(self.attitude, now_s, MOTION_S).is_some();
        has_motion && fresh(self.estimator, now_s, STATUS_S).is_some() && fresh(self.status, now_s, STATUS_S).is_some()
    }

    /// The autopilot goes on reporting its last position when it has none, so its estimator is asked.
    pub fn readings(&self, now_s: f64, dives: bool) -> Readings {
        let (fused, attitude) = (fresh(self.fused, now_s, MOTION_S), fresh(self.attitude, now_s, MOTION_S));
        let has_gps = fresh(self.gps, now_s, STATUS_S).is_some_and(|gps| gps.fix_type >= FIX_3D);
        let is_sound = fresh(self.estimator, now_s, STATUS_S).map_or(has_gps, |estimator| estimator.has_position());
        let placed = fused.filter(|_| is_sound).and_then(|fused| {
            let velocity_m_s = Vector::from(fused.velocity_m_s());
            let moved = Point::from(velocity_m_s * (now_s - self.fused?.1));
            Some((LocalFrame::new(fused.position()?).to_lat_lon(moved), velocity_m_s))
        });
        Readings {
            position: placed.map(|(position, _)| position),
            positioning: placed.map(|_| match (has_gps, dives) {
                (true, _) => Positioning::Gps,
                (false, true) => Positioning::Dvl,
                (false, false) => Positioning::Coasting,
            }),
            reckoned_since_ms: None,
            velocity_m_s: placed.map(|(_, velocity_m_s)| velocity_m_s),
            heading_deg: attitude.and_then(|attitude| attitude.heading_deg()).or_else(|| fused?.heading_deg()),
            pitch_deg: attitude.and_then(|attitude| attitude.pitch_deg()),
            roll_deg: attitude.and_then(|attitude| attitude.roll_deg()),
            depth_m: fused.filter(|_| dives).map(|fused| fused.depth_m()),
            altitude_m: fresh(self.range_m, now_s, RANGE_S).flatten(),
            battery_pct: fresh(self.status, now_s, STATUS_S).and_then(|status| status.charge_pct()),
        }
    }

    /// A rangefinder is listed once it has been heard, or if the vehicle `needs_range`.
    pub fn devices(&self, now_s: f64, readings: &Readings, needs_range: bool) -> Vec<Device> {
        let device = |name: &str, fault: Option<String>, parts: &[Option<String>]| {
            let reading = parts.iter().flatten().cloned().collect::<Vec<_>>().join(", ");
            Device { name: name.to_owned(), fault, need: Need::Optional, reading }
        };
        let unless = |is_sound: bool, fault: &str| (!is_sound).then(|| fault.to_owned());
        let navigation = [
            readings.position.map(|position| format!("{:.7}, {:.7}", position.lat, position.lon)),
            readings.heading_deg.map(|heading_deg| format!("heading {heading_deg:.0}°")),
            readings.depth_m.map(|depth_m| format!("depth {depth_m:.2} m")),
            fresh(self.gps, now_s, STATUS_S)
                .filter(|gps| gps.satellites != u8::MAX)
                .map(|gps| format!("{} satellites", gps.satellites)),
        ];
        let status = fresh(self.status, now_s, STATUS_S);
        let failing = status.map_or(0, |status| status.present & status.enabled & !status.healthy);
        let failing: Vec<_> =
            SENSORS.iter().filter(|(bit, _)| failing >> bit & 1 == 1).map(|(_, name)| *name).collect();
        let fault =
            (!failing.is_empty()).then(|| format!("The autopilot finds fault with its {}.", failing.join(", ")));
        let volts =
            status.filter(|status| status.battery_mv != u16::MAX).map(|status| f64::from(status.battery_mv) / 1e3);
        let battery =
            [volts.map(|volts| format!("battery {volts:.1} V")), readings.battery_pct.map(|pct| format!("{pct:.0}%"))];

        let mut devices = vec![
            device("navigation", unless(readings.position.is_some(), "The autopilot has no position."), &navigation),
            device("sensors", fault.or(unless(status.is_some(), "The autopilot has not reported on them.")), &battery),
        ];
        if needs_range || self.range_m.is_some() {
            let fault =
                unless(fresh(self.range_m, now_s, STATUS_S).is_some(), "No rangefinder that looks down is heard.");
            let range = readings.altitude_m.map_or("no bottom".to_owned(), |range_m| format!("{range_m:.2} m"));
            devices.push(device("rangefinder", fault, &[Some(range)]));
        }
        devices
    }
}
