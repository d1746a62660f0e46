//! A MAVLink mission item, as mission files hold it. The numbers are those of MAV_CMD and MAV_FRAME.

use leadline_protocol::shapes::AltitudeBase;

pub const WAYPOINT: u16 = 16;
pub const CHANGE_SPEED: u16 = 178;
pub const INCLUSION_CORNER: u16 = 5001;
pub const EXCLUSION_CORNER: u16 = 5002;
pub const INCLUSION_CIRCLE: u16 = 5003;
pub const EXCLUSION_CIRCLE: u16 = 5004;
pub const RALLY_POINT: u16 = 5100;
/// The frame of an item that has no position.
pub const NO_FRAME: u8 = 2;

#[derive(Debug, Clone, Copy)]
pub struct Item {
    pub command: u16,
    pub frame: u8,
    /// The last three are latitude, longitude and altitude. One that is not given is zero.
    pub params: [f64; 7],
}

impl Item {
    /// `None` unless the frame is in latitude and longitude.
    pub fn base(&self) -> Option<AltitudeBase> {
        match self.frame {
            0 | 5 => Some(AltitudeBase::Sea),
            3 | 6 => Some(AltitudeBase::Home),
            10 | 11 => Some(AltitudeBase::Ground),
            _ => None,
        }
    }
}

pub fn frame(base: AltitudeBase) -> u8 {
    match base {
        AltitudeBase::Sea => 0,
        AltitudeBase::Home => 3,
        AltitudeBase::Ground => 10,
    }
}
