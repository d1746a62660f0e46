//! The plan's options as the operator types them.

use std::collections::BTreeMap;

use leadline_protocol::{
    Area, Behaviour, Current, Direction, Method, Pattern, Plan, PlanOptions, Swath, Turns, api::Vehicle,
};
use serde::{Deserialize, Serialize};

const SPACING_WITHOUT_CAMERA_M: f64 = 5.0;
const USUAL_SWATH: Swath = Swath { fov_deg: 60.0, altitude_m: 5.0, overlap_pct: 30.0, cross_track_m: 0.0 };
/// The plan is worked out again when the battery has changed by this much.
const BATTERY_STEP_PCT: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Field {
    Spacing,
    Speed,
    TurnRadius,
    Clearance,
    FieldOfView,
    Altitude,
    Overlap,
    CrossTrack,
    Heading,
    CurrentSet,
    CurrentDrift,
    Duration,
    Deadline,
    Footprint,
}

impl Field {
    pub fn label_and_unit(self) -> (&'static str, &'static str) {
        match self {
            Self::Spacing => ("Line spacing", "m"),
            Self::Speed => ("Speed", "m/s"),
            Self::TurnRadius => ("Turn radius", "m"),
            Self::Clearance => ("Clearance", "m"),
            Self::FieldOfView => ("Field of view", "°"),
            Self::Altitude => ("Least altitude", "m"),
            Self::Overlap => ("Overlap", "%"),
            Self::CrossTrack => ("Cross-track allowance", "m"),
            Self::Heading => ("Heading of the lines", "°"),
            Self::CurrentSet => ("Set (flows towards)", "°"),
            Self::CurrentDrift => ("Drift", "m/s"),
            Self::Duration => ("Duration (0 for no end)", "min"),
            Self::Deadline => ("Deadline (0 for none)", "min"),
            Self::Footprint => ("Footprint width", "m"),
        }
    }
}

/// What the fields hold until they are typed in. One that is absent holds zero.
#[derive(Debug, Clone, PartialEq)]
pub struct Defaults {
    numbers: BTreeMap<Field, f64>,
    /// Whether the hull can move sideways. With no vehicle to plan for, it may.
    pub can_hold_heading: bool,
}

impl Defaults {
    /// Suits a vehicle's hull, and its camera at its present altitude.
    pub fn suited_to(vehicle: Option<&Vehicle>) -> Self {
        let tenths = |value: f64| (value * 10.0).round() / 10.0;
        let hull = vehicle.map(|vehicle| &vehicle.info.hull);
        let fov_deg = vehicle.and_then(|vehicle| Some(vehicle.info.camera?.fov_deg));
        let altitude_m = vehicle.and_then(|vehicle| vehicle.telemetry.as_ref()?.telemetry.altitude_m);
        let swath = Swath {
            fov_deg: fov_deg.unwrap_or(USUAL_SWATH.fov_deg),
            altitude_m: altitude_m.unwrap_or(USUAL_SWATH.altitude_m),
            ..USUAL_SWATH
        };
        let spacing_m = fov_deg.and(altitude_m).map(|_| tenths(swath.spacing_m()).max(0.1));
        let numbers = BTreeMap::from([
            (Field::Spacing, spacing_m.unwrap_or(SPACING_WITHOUT_CAMERA_M)),
            (Field::Speed, hull.map(|hull| hull.cruise_speed_m_s).filter(|&speed| speed > 0.0).unwrap_or(1.0)),
            (Field::TurnRadius, hull.map_or(0.0, |hull| hull.turn_radius_m)),
            (Field::Clearance, hull.map_or(0.0, |hull| tenths(hull.length_m / 2.0))),
            (Field::FieldOfView, tenths(swath.fov_deg)),
            (Field::Altitude, tenths(swath.altitude_m)),
            (Field::Overlap, swath.overlap_pct),
            (Field::CurrentDrift, 0.2),
            (Field::Duration, 10.0),
            (Field::Deadline, 20.0),
            (Field::Footprint, spacing_m.unwrap_or(SPACING_WITHOUT_CAMERA_M)),
        ]);
        Self { numbers, can_hold_heading: hull.is_none_or(|hull| hull.moves_sideways) }
    }
}

/// The battery reading to plan with: the one held, until the battery has moved a step from it.
pub fn steadied_battery_pct(held: Option<f64>, now: Option<f64>) -> Option<f64> {
    now.map(|now| held.filter(|held| (held - now).abs() < BATTERY_STEP_PCT).unwrap_or(now))
}

/// Reads a number as people type it, with a decimal point or comma.
pub fn number(label: &str, text: &str) -> Result<f64, String> {
    let number = text.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("{label} needs a number, such as 2.5."))
}

/// What has been typed and chosen. A field that has not been touched takes its default.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PlanForm {
    pub name: String,
    /// Where the tour begins and ends, as it was typed. Blank leaves that to the vehicle's place.
    pub start: String,
    /// Absent for a survey of the whole area.
    pub behaviour: Option<Behaviour>,
    pub typed: BTreeMap<Field, String>,
    pub spacing_from_camera: bool,
    pub adaptive_spacing: bool,
    pub constant_heading: bool,
    pub pattern: Pattern,
    pub method: Method,
    pub turns: Turns,
    pub sweep: Sweep,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sweep {
    Planned(Direction),
    /// Along [`Field::Heading`].
    Given,
}

impl Default for Sweep {
    fn default() -> Self {
        Self::Planned(Direction::default())
    }
}

impl PlanForm {
    pub fn text(&self, field: Field, defaults: &Defaults) -> String {
        self.typed.get(&field).cloned().unwrap_or_else(|| defaults.numbers.get(&field).unwrap_or(&0.0).to_string())
    }

    fn number(&self, field: Field, defaults: &Defaults) -> Result<f64, String> {
        number(field.label_and_unit().0, &self.text(field, defaults))
    }

    pub fn swath(&self, defaults: &Defaults) -> Result<Swath, String> {
        Ok(Swath {
            fov_deg: self.number(Field::FieldOfView, defaults)?,
            altitude_m: self.number(Field::Altitude, defaults)?,
            overlap_pct: self.number(Field::Overlap, defaults)?,
            cross_track_m: self.number(Field::CrossTrack, defaults)?,
        })
    }

    /// The plan that explores an area, if a behaviour is chosen. It has no route for the station to work out.
    pub fn exploration(&self, area: &Area, defaults: &Defaults) -> Option<Result<Plan, String>> {
        let not_negative = |field: Field| match self.number(field, defaults)? {
            ..0.0 => Err(format!("{} cannot be negative.", field.label_and_unit().0)),
            number => Ok(number),
        };
        let positive = |field: Field| match self.number(field, defaults)? {
            ..=0.0 => Err(format!("{} must be more than 0.", field.label_and_unit().0)),
            number => Ok(number),
        };
        let plan = || {
            let (spacing_m, limit) = match self.behaviour.is_some_and(Behaviour::is_sweep) {
                true => (positive(Field::Footprint)?, Field::Deadline),
                // The spacing is for a follow-up over what the exploration leaves unseen.
                false => (*defaults.numbers.get(&Field::Spacing).unwrap_or(&SPACING_WITHOUT_CAMERA_M), Field::Duration),
            };
            let options = PlanOptions {
                speed_m_s: positive(Field::Speed)?,
                clearance_m: not_negative(Field::Clearance)?,
                turn_radius_m: defaults.numbers.get(&Field::TurnRadius).copied().unwrap_or(0.0),
                ..PlanOptions::with_spacing(spacing_m)
            };
            let duration_s = 60.0 * not_negative(limit)?;
            Ok(Plan { area: area.clone(), behaviour: self.behaviour, options, duration_s, ..Plan::default() })
        };
        self.behaviour.map(|_| plan())
    }

    /// Takes on the footprint and speed of a sweep. Not its clearance, which may be none, as a sweep keeps its own.
    pub fn carry_on_from(&mut self, PlanOptions { spacing_m, speed_m_s, .. }: &PlanOptions) {
        let numbers = [(Field::Footprint, spacing_m), (Field::Spacing, spacing_m), (Field::Speed, speed_m_s)];
        self.typed.extend(numbers.map(|(field, number)| (field, ((number * 1e3).round() / 1e3).to_string())));
        self.spacing_from_camera = false;
    }

    /// Only reads the numbers, and only those that are on show. The station judges them.
    pub fn options(&self, defaults: &Defaults) -> Result<PlanOptions, String> {
        let number = |field| self.number(field, defaults);
        let swath = self.spacing_from_camera.then(|| self.swath(defaults)).transpose()?;
        let spacing_m = swath.map_or_else(|| number(Field::Spacing), |swath| Ok(swath.spacing_m()))?;
        let mut options = PlanOptions {
            swath,
            adaptive_spacing: self.adaptive_spacing,
            speed_m_s: number(Field::Speed)?,
            turn_radius_m: number(Field::TurnRadius)?,
            clearance_m: number(Field::Clearance)?,
            pattern: self.pattern,
            method: self.method,
            turns: self.turns,
            constant_heading: self.constant_heading && defaults.can_hold_heading,
            ..PlanOptions::with_spacing(spacing_m)
        };
        match self.sweep {
            Sweep::Planned(direction) => options.direction = direction,
            Sweep::Given => options.direction_deg = Some(number(Field::Heading)?),
        }
        if options.direction == Direction::Current {
            let ((east, north), drift_m_s) =
                (number(Field::CurrentSet)?.to_radians().sin_cos(), number(Field::CurrentDrift)?);
            options.current = Some(Current { east_m_s: drift_m_s * east, north_m_s: drift_m_s * north });
        }
        Ok(options)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(form: PlanForm, typed: &[(Field, &str)]) -> Result<PlanOptions, String> {
        let typed = typed.iter().map(|&(field, text)| (field, text.to_owned())).collect();
        PlanForm { typed, ..form }.options(&Defaults::suited_to(None))
    }

    #[test]
    fn a_decimal_comma_is_read() {
        assert_eq!(read(PlanForm::default(), &[(Field::Spacing, " 2,5 ")]), Ok(PlanOptions::with_spacing(2.5)));
    }

    #[test]
    fn text_that_is_no_number_names_its_field() {
        for text in ["", "wide", "NaN", "1e999"] {
            let refusal = read(PlanForm::default(), &[(Field::Spacing, text)]).unwrap_err();
            assert!(refusal.starts_with("Line spacing"), "{text:?}");
        }
    }

    #[test]
    fn the_camera_gives_the_spacing_whatever_the_hidden_fields_hold() {
        let form = PlanForm { spacing_from_camera: true, ..PlanForm::default() };
        let typed =
            [(Field::Spacing, "?"), (Field::Heading, "?"), (Field::FieldOfView, "90"), (Field::CrossTrack, "1")];
        assert!((read(form, &typed).unwrap().line_spacing_m() - 5.0).abs() < 1e-9);
    }

    #[test]
    fn a_current_that_sets_090_flows_east() {
        let form = PlanForm { sweep: Sweep::Planned(Direction::Current), ..PlanForm::default() };
        let current = read(form, &[(Field::CurrentSet, "090"), (Field::CurrentDrift, "0.5")]).unwrap().current.unwrap();
        assert!((current.east_m_s - 0.5).abs() < 1e-9 && current.north_m_s.abs() < 1e-9);
    }

    #[test]
    fn a_constant_heading_is_not_asked_of_a_hull_that_cannot_hold_one() {
        let form = PlanForm { constant_heading: true, ..PlanForm::default() };
        for can_hold_heading in [false, true] {
            let defaults = Defaults { can_hold_heading, ..Defaults::suited_to(None) };
            assert_eq!(form.options(&defaults).unwrap().constant_heading, can_hold_heading);
        }
    }

    #[test]
    fn an_exploration_reads_only_its_own_fields() {
        let explore = |typed: &[(Field, &str)]| {
            let typed = typed.iter().map(|&(field, text)| (field, text.to_owned())).collect();
            let form = PlanForm { behaviour: Some(Behaviour::Curiosity), typed, ..PlanForm::default() };
            form.exploration(&Area::default(), &Defaults::suited_to(None)).unwrap()
        };
        let plan = explore(&[(Field::Spacing, "?"), (Field::Duration, "1,5")]).unwrap();
        assert_eq!((plan.behaviour, plan.duration_s), (Some(Behaviour::Curiosity), 90.0));
        assert!(explore(&[(Field::Duration, "-1")]).unwrap_err().starts_with("Duration"));
        assert!(explore(&[(Field::Speed, "0")]).unwrap_err().starts_with("Speed"));
    }

    #[test]
    fn a_sweep_has_a_deadline_and_a_footprint() {
        let sweep = |typed: &[(Field, &str)]| {
            let typed = typed.iter().map(|&(field, text)| (field, text.to_owned())).collect();
            let form = PlanForm { behaviour: Some(Behaviour::Amax), typed, ..PlanForm::default() };
            form.exploration(&Area::default(), &Defaults::suited_to(None)).unwrap()
        };
        let plan = sweep(&[(Field::Duration, "?"), (Field::Deadline, "3"), (Field::Footprint, "0,5")]).unwrap();
        assert_eq!((plan.duration_s, plan.options.spacing_m), (180.0, 0.5));
        assert!(sweep(&[(Field::Deadline, "-1")]).unwrap_err().starts_with("Deadline"));
        assert!(sweep(&[(Field::Footprint, "0")]).unwrap_err().starts_with("Footprint"));
    }

    #[test]
    fn a_second_pass_takes_the_width_of_the_sweep_and_keeps_its_own_clearance() {
        let mut form = PlanForm { typed: [(Field::Clearance, "1".into())].into(), ..PlanForm::default() };
        form.carry_on_from(&PlanOptions::with_spacing(4.0));
        let options = form.options(&Defaults::suited_to(None)).unwrap();
        assert_eq!((options.spacing_m, options.clearance_m), (4.0, 1.0));
    }

    #[test]
    fn the_battery_to_plan_with_moves_in_steps() {
        let steadied = [79.0, 76.0, 74.0, 100.0].map(|now| steadied_battery_pct(Some(80.0), Some(now)));
        assert_eq!(steadied, [80.0, 80.0, 74.0, 100.0].map(Some));
    }
}
