//! The messages that Leadline uses. Fields are in the order of the wire, and stop at the last that is needed.

use leadline_protocol::LatLon;

/// A little-endian field. MAVLink 2 leaves out a payload's last zeros, so bytes past the end read as zero.
trait Field: Copy {
    const ZERO: Self;
    fn read(bytes: &mut dyn Iterator<Item = u8>) -> Self;
    fn write(self, bytes: &mut Vec<u8>);
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Field for $number {
            const ZERO: Self = 0 as $number;
            fn read(bytes: &mut dyn Iterator<Item = u8>) -> Self {
                Self::from_le_bytes(std::array::from_fn(|_| bytes.next().unwrap_or(0)))
            }
            fn write(self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_le_bytes());
            }
        }
    )*};
}
numbers!(u8, i8, u16, i16, u32, i32, u64, f32);

impl<T: Field, const N: usize> Field for [T; N] {
    const ZERO: Self = [T::ZERO; N];
    fn read(bytes: &mut dyn Iterator<Item = u8>) -> Self {
        std::array::from_fn(|_| T::read(bytes))
    }
    fn write(self, bytes: &mut Vec<u8>) {
        self.into_iter().for_each(|field| field.write(bytes));
    }
}

macro_rules! messages {
    ($($id:literal $name:ident { $($field:ident: $kind:ty),* })*) => {
        $(
            #[derive(Debug, Clone, Copy, PartialEq)]
            pub struct $name { $(pub $field: $kind),* }

            impl Default for $name {
                fn default() -> Self {
                    Self { $($field: Field::ZERO),* }
                }
            }

            impl From<$name> for Message {
                fn from(message: $name) -> Self {
                    Self::$name(message)
                }
            }
        )*

        #[derive(Debug, Clone, Copy, PartialEq)]
        pub enum Message { $($name($name)),* }

        impl Message {
            pub(super) fn read(id: u32, payload: &[u8]) -> Option<Self> {
                let bytes = &mut payload.iter().copied();
                match id {
                    $($id => Some(Self::$name($name { $($field: Field::read(bytes)),* })),)*
                    _ => None,
                }
            }

            /// Its id and its payload.
            pub(super) fn write(&self) -> (u32, Vec<u8>) {
                let mut payload = Vec::new();
                match self {
                    $(Self::$name(message) => {
                        $(message.$field.write(&mut payload);)*
                        ($id, payload)
                    })*
                }
            }
        }
    };
}

// A `target` is a system and a component, where zero means any. A `list` is 0 for the mission and 1 for the fence.
messages! {
    0 Heartbeat { custom_mode: u32, kind: u8, autopilot: u8, base_mode: u8, system_status: u8, version: u8 }
    1 SysStatus {
        present: u32, enabled: u32, healthy: u32, load: u16, battery_mv: u16, battery_ca: i16, errors: [u16; 6],
        battery_pct: i8
    }
    20 ParamRequestRead { index: i16, target: [u8; 2], name: [u8; 16] }
    22 ParamValue { value: f32, count: u16, index: u16, name: [u8; 16], kind: u8 }
    24 GpsRawInt {
        time_us: u64, lat_e7: i32, lon_e7: i32, height_mm: i32, dilutions: [u16; 2], speed_cm_s: u16, course_cdeg: u16,
        fix_type: u8, satellites: u8
    }
    30 Attitude { boot_ms: u32, roll_rad: f32, pitch_rad: f32, yaw_rad: f32, rates_rad_s: [f32; 3] }
    33 GlobalPositionInt {
        boot_ms: u32, lat_e7: i32, lon_e7: i32, height_mm: i32, above_home_mm: i32, north_cm_s: i16, east_cm_s: i16,
        down_cm_s: i16, heading_cdeg: u16
    }
    40 MissionRequest { seq: u16, target: [u8; 2], list: u8 }
    43 MissionRequestList { target: [u8; 2], list: u8 }
    44 MissionCount { count: u16, target: [u8; 2], list: u8 }
    47 MissionAck { target: [u8; 2], result: u8, list: u8 }
    51 MissionRequestInt { seq: u16, target: [u8; 2], list: u8 }
    73 MissionItemInt {
        params: [f32; 4], lat_e7: i32, lon_e7: i32, height_m: f32, seq: u16, command: u16, target: [u8; 2], frame: u8,
        is_current: u8, continues: u8, list: u8
    }
    76 CommandLong { params: [f32; 7], command: u16, target: [u8; 2], confirmation: u8 }
    77 CommandAck { command: u16, result: u8, progress: u8, detail: i32, target: [u8; 2] }
    84 SetPositionTargetLocalNed {
        boot_ms: u32, position_m: [f32; 3], velocity_m_s: [f32; 3], acceleration_m_s2: [f32; 3], yaw_rad: f32,
        yaw_rate_rad_s: f32, ignored: u16, target: [u8; 2], frame: u8
    }
    132 DistanceSensor {
        boot_ms: u32, least_cm: u16, most_cm: u16, distance_cm: u16, kind: u8, id: u8, orientation: u8, covariance: u8,
        view: [f32; 6], quality_pct: u8
    }
    173 Rangefinder { distance_m: f32, voltage_v: f32 }
    193 EkfStatusReport { variances: [f32; 5], flags: u16 }
    253 StatusText { severity: u8, text: [u8; 50], id: u16, chunk: u8 }
}

impl Message {
    /// Whom it is for, if it is of the mission protocol.
    pub fn mission_target(&self) -> Option<[u8; 2]> {
        match self {
            Self::MissionRequest(MissionRequest { target, .. })
            | Self::MissionRequestList(MissionRequestList { target, .. })
            | Self::MissionCount(MissionCount { target, .. })
            | Self::MissionAck(MissionAck { target, .. })
            | Self::MissionRequestInt(MissionRequestInt { target, .. })
            | Self::MissionItemInt(MissionItemInt { target, .. }) => Some(*target),
            _ => None,
        }
    }

    /// The checksum's seed, for the messages above that are not of the common dialect.
    pub(super) fn ardupilot_seed(id: u32) -> Option<u8> {
        match id {
            173 => Some(83),
            193 => Some(71),
            _ => None,
        }
    }
}

/// The text of a field that ends at its first zero.
pub fn text_of(field: &[u8]) -> String {
    String::from_utf8_lossy(field.split(|byte| *byte == 0).next().unwrap_or_default()).into_owned()
}

/// An autopilot that does not know where it is says 0, 0.
pub fn position_of(lat_e7: i32, lon_e7: i32) -> Option<LatLon> {
    let position = LatLon::new(f64::from(lat_e7) / 1e7, f64::from(lon_e7) / 1e7);
    ((lat_e7, lon_e7) != (0, 0) && position.lat.abs() <= 90.0 && position.lon.abs() <= 180.0).then_some(position)
}

fn degrees(angle_rad: f32) -> Option<f64> {
    angle_rad.is_finite().then(|| f64::from(angle_rad).to_degrees())
}

fn bearing_deg(bearing_cdeg: u16) -> Option<f64> {
    (bearing_cdeg <= 36_000).then(|| f64::from(bearing_cdeg % 36_000) / 100.0)
}

impl Heartbeat {
    pub const GROUND_STATION: u8 = 6;
    pub const SUBMARINE: u8 = 12;
    pub const NO_AUTOPILOT: u8 = 8;

    /// Not a camera, a companion computer or a station.
    pub fn is_autopilot(&self) -> bool {
        self.autopilot != Self::NO_AUTOPILOT && self.kind != Self::GROUND_STATION
    }

    pub fn is_armed(&self) -> bool {
        self.base_mode & 128 != 0
    }
}

impl SysStatus {
    pub fn charge_pct(&self) -> Option<f64> {
        (0..=100).contains(&self.battery_pct).then(|| f64::from(self.battery_pct))
    }
}

impl GpsRawInt {
    pub fn position(&self) -> Option<LatLon> {
        position_of(self.lat_e7, self.lon_e7).filter(|_| self.fix_type >= 2)
    }

    pub fn speed_m_s(&self) -> Option<f64> {
        (self.speed_cm_s != u16::MAX).then(|| f64::from(self.speed_cm_s) / 100.0)
    }

    pub fn course_deg(&self) -> Option<f64> {
        bearing_deg(self.course_cdeg)
    }
}

impl Attitude {
    pub fn roll_deg(&self) -> Option<f64> {
        degrees(self.roll_rad)
    }

    pub fn pitch_deg(&self) -> Option<f64> {
        degrees(self.pitch_rad)
    }

    pub fn heading_deg(&self) -> Option<f64> {
        degrees(self.yaw_rad).map(|yaw_deg| yaw_deg.rem_euclid(360.0))
    }
}

impl GlobalPositionInt {
    pub fn position(&self) -> Option<LatLon> {
        position_of(self.lat_e7, self.lon_e7)
    }

    pub fn heading_deg(&self) -> Option<f64> {
        bearing_deg(self.heading_cdeg)
    }

    /// East and north.
    pub fn velocity_m_s(&self) -> [f64; 2] {
        [self.east_cm_s, self.north_cm_s].map(|speed_cm_s| f64::from(speed_cm_s) / 100.0)
    }

    /// Of a submarine, whose home is at the surface.
    pub fn depth_m(&self) -> f64 {
        (-i64::from(self.above_home_mm)).max(0) as f64 / 1000.0
    }
}

impl DistanceSensor {
    pub fn looks_down(&self) -> bool {
        self.orientation == 25
    }

    /// A quality of 1 means no signal, and one of 0 that the quality is not known.
    pub fn range_m(&self) -> Option<f64> {
        let is_in_range = (self.least_cm.max(1)..=self.most_cm).contains(&self.distance_cm);
        (is_in_range && self.quality_pct != 1).then(|| f64::from(self.distance_cm) / 100.0)
    }
}

impl Rangefinder {
    pub fn range_m(&self) -> Option<f64> {
        Some(f64::from(self.distance_m)).filter(|range_m| range_m.is_finite() && *range_m > 0.0)
    }
}

impl EkfStatusReport {
    /// Whether its horizontal position is measured, and not merely held or guessed.
    pub fn has_position(&self) -> bool {
        const RELATIVE_OR_ABSOLUTE: u16 = 8 | 16;
        const HELD_OR_UNINITIALISED: u16 = 128 | 1024;
        self.flags & RELATIVE_OR_ABSOLUTE != 0 && self.flags & HELD_OR_UNINITIALISED == 0
    }
}
