//! The plan's options as the operator types them.

use std::collections::BTreeMap;

use leadline_protocol::{PlanOptions, api::Vehicle};
use serde::{Deserialize, Serialize};

/// The share of the camera's swath that lies between two lines. The rest is overlap.
const SWATH_SHARE: f64 = 0.7;
const SPACING_WITHOUT_CAMERA_M: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Field {
    Spacing,
    Speed,
    TurnRadius,
    Clearance,
}

impl Field {
    pub const ALL: [Self; 4] = [Self::Spacing, Self::Speed, Self::TurnRadius, Self::Clearance];

    pub fn label(self) -> &'static str {
        match self {
            Self::Spacing => "Line spacing",
            Self::Speed => "Speed",
            Self::TurnRadius => "Turn radius",
            Self::Clearance => "Clearance",
        }
    }

    pub fn unit(self) -> &'static str {
        if self == Self::Speed { "m/s" } else { "m" }
    }

    fn of(self, options: &mut PlanOptions) -> &mut f64 {
        match self {
            Self::Spacing => &mut options.spacing_m,
            Self::Speed => &mut options.speed_m_s,
            Self::TurnRadius => &mut options.turn_radius_m,
            Self::Clearance => &mut options.clearance_m,
        }
    }
}

/// Options that suit a vehicle's hull, and its camera at its present altitude.
pub fn suited_to(vehicle: Option<&Vehicle>) -> PlanOptions {
    let mut options = PlanOptions::with_spacing(SPACING_WITHOUT_CAMERA_M);
    let Some(Vehicle { info, telemetry, .. }) = vehicle else { return options };
    let tenths = |value: f64| (value * 10.0).round() / 10.0;
    if let (Some(camera), Some(altitude_m)) = (info.camera, telemetry.as_ref().and_then(|at| at.telemetry.altitude_m)) {
        let swath_m = 2.0 * altitude_m * (camera.fov_deg.to_radians() / 2.0).tan();
        options.spacing_m = tenths(swath_m * SWATH_SHARE).max(0.1);
    }
    if info.hull.cruise_speed_m_s > 0.0 {
        options.speed_m_s = info.hull.cruise_speed_m_s;
    }
    options.turn_radius_m = info.hull.turn_radius_m;
    options.clearance_m = tenths(info.hull.length_m / 2.0);
    options
}

/// What has been typed. A field that has not been touched takes its default.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct PlanForm {
    pub name: String,
    pub typed: BTreeMap<Field, String>,
}

impl PlanForm {
    pub fn text(&self, field: Field, defaults: &PlanOptions) -> String {
        self.typed.get(&field).cloned().unwrap_or_else(|| field.of(&mut defaults.clone()).to_string())
    }

    /// Only reads the numbers. The station judges them.
    pub fn options(&self, defaults: &PlanOptions) -> Result<PlanOptions, String> {
        let mut options = defaults.clone();
        for (field, text) in &self.typed {
            let number = text.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
            *field.of(&mut options) =
                number.ok_or_else(|| format!("{} needs a number in {}, such as 2.5.", field.label(), field.unit()))?;
        }
        Ok(options)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_spacing(text: &str) -> Result<PlanOptions, String> {
        PlanForm { name: String::new(), typed: [(Field::Spacing, text.to_owned())].into() }.options(&suited_to(None))
    }

    #[test]
    fn a_decimal_comma_is_read() {
        assert_eq!(with_spacing(" 2,5 "), Ok(PlanOptions::with_spacing(2.5)));
    }

    #[test]
    fn text_that_is_no_number_names_its_field() {
        for text in ["", "wide", "NaN", "1e999"] {
            assert!(with_spacing(text).unwrap_err().starts_with("Line spacing"), "{text:?}");
        }
    }
}
