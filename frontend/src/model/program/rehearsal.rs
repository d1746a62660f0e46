//! What a rehearsal is asked for, and how its track is drawn.

use leadline_protocol::{
    Current, VehicleId,
    program::Program,
    program_api::{RehearsalPoint, RehearsalRequest},
    safety::Authority,
};
use serde::{Deserialize, Serialize};

use super::{Point, figures::Figure};

/// The station's name for each, and ours.
pub const FAULTS: [(&str, &str); 4] =
    [("link", "Link lost"), ("operator", "Operator gone"), ("position", "Position lost"), ("battery", "Battery fault")];
pub const HULLS: [(Option<&str>, &str); 3] =
    [(None, "The vehicle's"), (Some("airboat"), "Airboat"), (Some("rov"), "ROV")];

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Fault {
    pub is_on: bool,
    pub from_s: Option<f64>,
    pub duration_s: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Conditions {
    /// An index of [`HULLS`].
    pub hull: usize,
    pub current_m_s: [Option<f64>; 2],
    /// Without it the run ends with the program.
    pub minutes: Option<f64>,
    /// In the order of [`FAULTS`].
    pub faults: [Fault; 4],
}

impl Default for Conditions {
    fn default() -> Self {
        let fault = Fault { from_s: Some(30.0), ..Fault::default() };
        Self { hull: 0, current_m_s: [Some(0.0); 2], minutes: None, faults: [fault; 4] }
    }
}

impl Conditions {
    pub fn request(&self, program: Program, vehicle: Option<VehicleId>) -> RehearsalRequest {
        let faults = FAULTS.iter().zip(self.faults).filter(|(_, fault)| fault.is_on).map(|((kind, _), fault)| {
            let lasting = fault.duration_s.map(|seconds| format!("+{seconds}")).unwrap_or_default();
            format!("{kind}@{}{lasting}", fault.from_s.unwrap_or(0.0))
        });
        let [east_m_s, north_m_s] = self.current_m_s.map(Option::unwrap_or_default);
        RehearsalRequest {
            program,
            vehicle,
            hull: HULLS.get(self.hull).and_then(|hull| hull.0).map(Into::into),
            current: Some(Current { east_m_s, north_m_s }),
            faults: faults.collect(),
            duration_s: self.minutes.map(|minutes| minutes * 60.0),
            ..RehearsalRequest::default()
        }
    }
}

/// The track as lines, which break where `place` has no value and change where a failsafe takes or leaves the helm.
pub fn track_figures(track: &[RehearsalPoint], place: &dyn Fn(&RehearsalPoint) -> Option<Point>) -> Vec<Figure> {
    let mut lines: Vec<Figure> = Vec::new();
    let mut last = None;
    for sample in track {
        let before = std::mem::replace(&mut last, place(sample));
        let Some((from, to)) = before.zip(last) else { continue };
        let look = match sample.helm.as_ref().map(|helm| helm.authority) {
            None | Some(Authority::Program | Authority::Operator) => "rehearsed",
            Some(_) => "rehearsed-failsafe",
        };
        match lines.last_mut() {
            Some(line) if line.look == look && line.points.last() == Some(&from) => line.points.push(to),
            _ => lines.push(Figure::line(look, vec![from, to])),
        }
    }
    lines
}
