//! A survey that shows off the simulated seabed.

use leadline_planning::{Point, geodesy::heading_vector};
use leadline_protocol::{Area, Behaviour, Plan, PlanOptions, Polygon, Zone, api::PlanRequest};
use leadline_sim::seabed::{Reef, Seabed};

use super::{NOMINAL_DEPTH_M, SimulatorDriver};

/// Line spacing as a share of the swath. The rest is overlap, for shallows and for wandering off the line.
const SPACING_SHARE: f64 = 0.77;
/// Likewise for the ROV, which needs each pass to match the last.
const ROV_SPACING_SHARE: f64 = 0.5;
/// A larger picture is surveyed only in its corner, so that the battery lasts.
const LARGEST_SIDE_M: f64 = 120.0;
/// What the route keeps from the shoal.
const CLEARANCE_M: f64 = 1.0;
/// A corner of the reef that stands for ground of no interest.
const REEF_SKIP_M: [[f64; 2]; 4] = [[42.0, 32.0], [60.0, 32.0], [60.0, 44.0], [36.0, 44.0]];
const REEF_OUTLINE_M: [[f64; 2]; 6] = [[0.0, 0.0], [52.0, 0.0], [60.0, 12.0], [60.0, 44.0], [8.0, 44.0], [0.0, 32.0]];
const WRECK_OUTLINE_M: [[f64; 2]; 4] = [[30.0, 9.0], [50.0, 9.0], [50.0, 25.0], [30.0, 25.0]];

impl SimulatorDriver {
    /// The whole picture, or the part of the generated reef that has the wreck, with a hole round the shoal and a
    /// skip zone. The water outside is open, so the turns are made there. The ROV takes only the wreck, on one heading.
    /// Among walls it is their whole rectangle.
    pub fn suggested_survey(&self) -> PlanRequest {
        let hull = self.vessel.particulars();
        let (share, altitude_m) = match &self.dive {
            Some(dive) => (ROV_SPACING_SHARE, dive.altitude_m.min(NOMINAL_DEPTH_M)),
            None => (SPACING_SHARE, NOMINAL_DEPTH_M),
        };
        let spacing_m = (share * self.camera.swath_m(altitude_m) * 10.0).round() / 10.0;
        let ring =
            |corners: &[[f64; 2]]| corners.iter().map(|corner| self.frame.to_lat_lon(Point::from(*corner))).collect();
        let mut skip_zones = Vec::new();
        if let Some(size_m) = self.walls().map(|walls| walls.size_m()) {
            let outline = ring(&[[0.0, 0.0], [size_m.x, 0.0], size_m.into(), [0.0, size_m.y]]);
            return PlanRequest {
                name: "Unknown waters".to_owned(),
                area: Area::of(vec![Polygon { outline, holes: Vec::new() }]),
                options: PlanOptions {
                    turn_radius_m: hull.turn_radius_m,
                    speed_m_s: hull.cruise_speed_m_s,
                    ..PlanOptions::with_spacing(spacing_m)
                },
                ..PlanRequest::default()
            };
        }
        let (name, polygon) = match &*self.seabed {
            Seabed::Picture(picture) => {
                let room_to_turn_m = (6.0 * hull.turn_radius_m).max(2.0 * spacing_m);
                let size_m = picture.size_m().map(|side_m| side_m.min(LARGEST_SIDE_M).max(room_to_turn_m));
                let outline = ring(&[[0.0, 0.0], [size_m.x, 0.0], size_m.into(), [0.0, size_m.y]]);
                ("Seabed survey", Polygon { outline, holes: Vec::new() })
            }
            Seabed::Reef(_) if self.dive.is_some() => {
                ("Wreck survey", Polygon { outline: ring(&WRECK_OUTLINE_M), holes: Vec::new() })
            }
            Seabed::Reef(_) => {
                let corner = |index: usize| {
                    Reef::SHOAL + heading_vector(60.0 * index as f64 + 30.0) * (Reef::SHOAL_RADIUS_M + 0.6)
                };
                let hole: [[f64; 2]; 6] = std::array::from_fn(|index| corner(index).into());
                skip_zones.push(Polygon { outline: ring(&REEF_SKIP_M), holes: Vec::new() });
                ("Reef survey", Polygon { outline: ring(&REEF_OUTLINE_M), holes: vec![ring(&hole)] })
            }
        };
        let options = PlanOptions {
            turn_radius_m: hull.turn_radius_m,
            clearance_m: CLEARANCE_M,
            speed_m_s: hull.cruise_speed_m_s,
            constant_heading: self.dive.is_some(),
            ..PlanOptions::with_spacing(spacing_m)
        };
        let start = Some(self.frame.to_lat_lon(DEFAULT_START));
        PlanRequest {
            name: name.to_owned(),
            area: Area { skip_zones, outside: Zone::Skip, ..Area::of(vec![polygon]) },
            options,
            start: start.filter(|_| self.at_default_start && self.dive.is_none()),
            ..PlanRequest::default()
        }
    }
}

/// A behaviour in the area of a survey, with no end.
pub fn exploration_of(survey: PlanRequest, behaviour: Behaviour) -> Plan {
    let PlanRequest { name, area, options, .. } = survey;
    let name = name.replace("survey", "exploration");
    Plan { name, area, options, behaviour: Some(behaviour), ..Plan::default() }
}

/// Inside every suggested survey, with room to turn.
pub(super) const DEFAULT_START: Point = Point::new(5.0, 5.0);
