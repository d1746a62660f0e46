//! The options of an import, as they are typed.

use leadline_protocol::{LatLon, import_api::ImportOptions};

use super::plan_form::number;

pub struct Field {
    pub label: &'static str,
    pub unit: &'static str,
    /// What happens when it is left empty.
    pub hint: &'static str,
}

const fn field(label: &'static str, unit: &'static str, hint: &'static str) -> Field {
    Field { label, unit, hint }
}

pub const FIELDS: [Field; 11] = [
    field("Mission name", "", "That of the folder or file"),
    field("Field of view", "°", "Automatic"),
    field("Altitude", "m", "Automatic"),
    field("Clock offset", "s", "0"),
    field("Frames a second", "", "1"),
    field("Start time, UTC", "", "Automatic, or like 2024-05-01 12:00:00"),
    field("Heading", "°", "Automatic"),
    field("Camera turned by", "°", "0"),
    field("Origin latitude", "°", "0"),
    field("Origin longitude", "°", "0"),
    field("EPSG code", "", "None"),
];

/// `typed` is in the order of [`FIELDS`].
pub fn options(typed: &[String]) -> Result<ImportOptions, String> {
    let text = |index: usize| typed.get(index).map(|text| text.trim()).filter(|text| !text.is_empty());
    let value = |index: usize| text(index).map(|text| number(FIELDS[index].label, text)).transpose();
    let origin = match (value(8)?, value(9)?) {
        (Some(lat), Some(lon)) => Some(LatLon::new(lat, lon)),
        (None, None) => None,
        _ => return Err("The origin needs both a latitude and a longitude.".to_owned()),
    };
    Ok(ImportOptions {
        name: text(0).map(str::to_owned),
        fov_deg: value(1)?,
        altitude_m: value(2)?,
        clock_offset_s: value(3)?,
        frames_per_s: value(4)?,
        start_time: text(5).map(str::to_owned),
        heading_deg: value(6)?,
        rotation_deg: value(7)?,
        origin,
        epsg: value(10)?.map(|code| code as u32),
    })
}
