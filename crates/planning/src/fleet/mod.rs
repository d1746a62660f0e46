//! Shares an area among a fleet, and plans a tour for each vehicle so that they finish together.
//!
//! [`plan`] and [`share`] work in metres, and [`plan_fleet`] and [`share_ground`] in degrees.

mod balance;
mod basin;
mod cutoff;
mod fronts;
mod growth;
mod mesh;
mod on_earth;
mod outlines;
mod partition;
mod potts;
mod shares;

use leadline_protocol::PlanOptions;
pub use mesh::Grain;
pub use on_earth::{plan_fleet, plan_fleet_balancing, share_ground};
pub use partition::{Claim, Opening, Partitioner};

use crate::coverage::{self, Site, Survey};
use crate::geometry::Region;
use crate::{PlanError, Point};

/// The region that a cell belongs to.
type Label = u16;

/// No start may be further from the ground than a flat map reaches.
const MAX_START_M: f64 = 2_000_000.0;

/// One vehicle. What it leaves out comes from the site and the options.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Member {
    pub start: Option<Point>,
    pub speed_m_s: Option<f64>,
    pub endurance_s: Option<f64>,
    /// Counts only if it is wider than the options'.
    pub turn_radius_m: Option<f64>,
}

impl Member {
    fn options(&self, common: &PlanOptions) -> PlanOptions {
        PlanOptions {
            speed_m_s: self.speed_m_s.unwrap_or(common.speed_m_s),
            endurance_s: self.endurance_s.or(common.endurance_s),
            turn_radius_m: common.turn_radius_m.max(self.turn_radius_m.unwrap_or_default()),
            ..common.clone()
        }
    }

    fn check(&self, common: &PlanOptions, ground: Point) -> Result<(), PlanError> {
        let turn_radius_m = self.turn_radius_m.unwrap_or_default();
        coverage::check_options(&PlanOptions { turn_radius_m, ..self.options(common) })?;
        match self.start.filter(|start| !(0.0..MAX_START_M).contains(&(start - ground).norm())) {
            Some(start) => {
                let cause = format!("the start is more than {} km from the area", MAX_START_M / 1000.0);
                Err(PlanError::at_point(cause, start))
            }
            None => Ok(()),
        }
    }
}

/// What is to come out even.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Balance {
    /// The finishing times, with turns and the way from the start counted.
    #[default]
    Time,
    /// The areas, weighted by speed and endurance.
    Area,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Settings {
    pub seed: u64,
    /// As [`coverage::preview`].
    pub quick: bool,
    pub balance: Balance,
}

/// One vehicle's part.
#[derive(Debug, Clone, PartialEq)]
pub struct Tour {
    /// Empty for a vehicle that is not needed.
    pub region: Region,
    pub options: PlanOptions,
    /// `None` if it has no region, or can reach none of it.
    pub survey: Option<Survey>,
}

impl Tour {
    pub fn duration_s(&self) -> f64 {
        self.survey.as_ref().map_or(0.0, |survey| survey.duration_s)
    }

    fn unseen_m2(&self) -> f64 {
        self.survey.as_ref().map_or(&self.region, |survey| &survey.unseen).area_m2()
    }

    /// What the operator should know of this vehicle, as sentences.
    pub fn warnings(&self) -> Vec<String> {
        match &self.survey {
            Some(survey) => {
                survey.warnings.iter().map(|text| text.replace("% of the area", "% of its region")).collect()
            }
            None if self.region.is_empty() => {
                vec!["It gets no ground: there is too little, or it is too far for its speed and battery.".to_owned()]
            }
            None => vec![format!("It finds no route to its region, so {:.0} m² will not be seen.", self.unseen_m2())],
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct FleetSurvey {
    /// In the order of the fleet.
    pub tours: Vec<Tour>,
    /// Ground in water that no vehicle is in.
    pub unshared: Region,
}

impl FleetSurvey {
    /// Every vehicle's warnings, each after the names of those that it is true of, and the fleet's own.
    pub fn warnings(&self, name: impl Fn(usize) -> String) -> Vec<String> {
        let mut told: Vec<(Vec<String>, String)> = Vec::new();
        for (vehicle, tour) in self.tours.iter().enumerate() {
            for text in tour.warnings() {
                match told.iter_mut().find(|(_, earlier)| *earlier == text) {
                    Some((names, _)) => names.push(name(vehicle)),
                    None => told.push((vec![name(vehicle)], text)),
                }
            }
        }
        let sentence = |(names, text): (Vec<String>, String)| match names.len() {
            count if count > 1 && count == self.tours.len() => format!("Every vehicle: {text}"),
            _ => format!("{}: {text}", names.join(", ")),
        };
        let mut warnings: Vec<String> = told.into_iter().map(sentence).collect();
        if !self.unshared.is_empty() {
            warnings.push(format!(
                "{:.0} m² lie in separate water with no vehicle in it, and will not be seen. Start a vehicle there, or \
                 let the outside be crossed.",
                self.unshared.area_m2()
            ));
        }
        warnings
    }
}

/// A region and a tour for each vehicle. The same input always gives the same plans.
pub fn plan(
    site: &Site,
    options: &PlanOptions,
    fleet: &[Member],
    settings: Settings,
) -> Result<FleetSurvey, PlanError> {
    let basins = basin::basins(site, options, fleet)?;
    let idle = |member: &Member| Tour { region: Region::default(), options: member.options(options), survey: None };
    let mut tours: Vec<Tour> = fleet.iter().map(idle).collect();
    let (worked, empty): (Vec<_>, Vec<_>) = basins.into_iter().partition(|basin| !basin.crew.is_empty());
    if worked.is_empty() {
        return Err(PlanError::new("no vehicle starts in the same water as the ground to see; move the starts"));
    }
    for basin in worked {
        for (&vehicle, tour) in basin.crew.iter().zip(basin.tours(site, settings)?) {
            tours[vehicle] = tour;
        }
    }
    Ok(FleetSurvey { tours, unshared: Region::unite(empty.into_iter().map(|basin| basin.ground)) })
}

/// Regions alone, weighted by speed and endurance, and cut to suit few long lines. One may be empty.
pub fn share(site: &Site, options: &PlanOptions, fleet: &[Member], seed: u64) -> Result<Vec<Region>, PlanError> {
    let mut regions = vec![Region::default(); fleet.len()];
    for basin in basin::basins(site, options, fleet)?.iter().filter(|basin| !basin.crew.is_empty()) {
        let mut partitioner = Partitioner::new(&basin.ground, basin.grain(basin.axes[0]));
        let shared = basin.divide(&mut partitioner, &basin.paces(), Opening::Halved, seed);
        basin.crew.iter().zip(shared).for_each(|(&vehicle, region)| regions[vehicle] = region);
    }
    Ok(regions)
}
