//! How ArduPilot Rover and Sub differ.

use leadline_formats::mavlink::messages::Heartbeat;
use serde::Deserialize;

const ARDUPILOT: u8 = 3;
const ROVER_OR_BOAT: [u8; 2] = [10, 11];

const ROVER_MODES: &[(u32, &str)] = &[
    (0, "MANUAL"),
    (1, "ACRO"),
    (3, "STEERING"),
    (4, "HOLD"),
    (5, "LOITER"),
    (6, "FOLLOW"),
    (7, "SIMPLE"),
    (8, "DOCK"),
    (9, "CIRCLE"),
    (10, "AUTO"),
    (11, "RTL"),
    (12, "SMART_RTL"),
    (15, "GUIDED"),
    (16, "INITIALISING"),
];
const SUB_MODES: &[(u32, &str)] = &[
    (0, "STABILIZE"),
    (1, "ACRO"),
    (2, "ALT_HOLD"),
    (3, "AUTO"),
    (4, "GUIDED"),
    (7, "CIRCLE"),
    (9, "SURFACE"),
    (16, "POSHOLD"),
    (19, "MANUAL"),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Firmware {
    Rover,
    Sub,
}

impl Firmware {
    pub(super) fn of(heartbeat: &Heartbeat) -> Option<Self> {
        match (heartbeat.autopilot, heartbeat.kind) {
            (ARDUPILOT, Heartbeat::SUBMARINE) => Some(Self::Sub),
            (ARDUPILOT, kind) if ROVER_OR_BOAT.contains(&kind) => Some(Self::Rover),
            _ => None,
        }
    }

    fn either<T>(self, rover: T, sub: T) -> T {
        if self == Self::Rover { rover } else { sub }
    }

    /// As the configuration spells it.
    pub(super) fn key(self) -> &'static str {
        self.either("rover", "sub")
    }

    pub(super) fn guided(self) -> u32 {
        self.either(15, 4)
    }

    pub(super) fn auto(self) -> u32 {
        self.either(10, 3)
    }

    /// The mode in which the motors are still. In its guided mode a boat would keep station, and a submarine its depth.
    pub(super) fn parked(self) -> u32 {
        self.either(4, 19)
    }

    /// The modes that an operator may choose.
    pub(super) fn offered(self) -> &'static [&'static str] {
        self.either(
            &["HOLD", "LOITER", "AUTO", "RTL", "SMART_RTL", "MANUAL", "ACRO", "STEERING"][..],
            &["POSHOLD", "ALT_HOLD", "AUTO", "SURFACE", "MANUAL", "STABILIZE", "ACRO"],
        )
    }

    pub(super) fn mode_name(self, mode: u32) -> String {
        let known = self.either(ROVER_MODES, SUB_MODES).iter().find(|(number, _)| *number == mode);
        known.map_or_else(|| format!("MODE_{mode}"), |(_, name)| (*name).to_owned())
    }

    pub(super) fn offered_mode(self, name: &str) -> Option<u32> {
        let name = self.offered().iter().find(|offered| offered.eq_ignore_ascii_case(name))?;
        self.either(ROVER_MODES, SUB_MODES).iter().find(|(_, known)| known == name).map(|(number, _)| *number)
    }
}
