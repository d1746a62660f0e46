//! A body of water, with the ground to see in it and the vehicles that can get there.

use std::f64::consts::PI;

use leadline_protocol::{PlanOptions, fleet::MAX_FLEET};

use super::Member;
use super::mesh::Grain;
use super::partition::{Claim, Opening, Partitioner};
use super::shares::{self, Pace};
use crate::coverage::{self, Site};
use crate::geometry::{Axis, Region};
use crate::{PlanError, Point};

/// Enough to meet a share to a tenth of a percent.
const CELLS_PER_VEHICLE: usize = 1500;
const MIN_CELLS: usize = 6000;
/// Less ground than this many squares one spacing wide is not worth sending another vehicle for.
const LEAST_SQUARES: f64 = 2.0;
/// A border along the lines wastes about this share of a line.
const LINE_WASTE: f64 = 0.3;
/// Longer regions than this save few more turns, and put the vehicles side by side all the way.
const MAX_STRETCH: f64 = 12.0;

pub struct Basin<'a> {
    pub ground: Region,
    /// The vehicles' places in the fleet.
    pub crew: Vec<usize>,
    pub members: Vec<Member>,
    pub options: &'a PlanOptions,
    /// Directions for the lines, those that need the fewest first.
    pub axes: Vec<Axis>,
}

/// Checks the request, and finds the basins. One that no vehicle can reach has no crew.
pub fn basins<'a>(site: &Site, options: &'a PlanOptions, fleet: &[Member]) -> Result<Vec<Basin<'a>>, PlanError> {
    if !(1..=MAX_FLEET).contains(&fleet.len()) {
        return Err(PlanError::new(format!(
            "a fleet has from 1 to {MAX_FLEET} vehicles, and this has {}",
            fleet.len()
        )));
    }
    let (target, axes) = coverage::checked_target(site, options)?;
    let fleet: Vec<Member> =
        fleet.iter().map(|member| Member { start: member.start.or(site.start), ..*member }).collect();
    for (vehicle, member) in fleet.iter().enumerate() {
        member.check(options, target.shapes()[0].outline[0]).map_err(|error| error.of_vehicle(vehicle))?;
    }
    let water = site.free_water(options.line_spacing_m());
    let mut bodies: Vec<(Region, Region)> = match water.shapes() {
        [_, _, ..] => water.into_parts().map(|water| (target.intersection(&water), water)).collect(),
        _ => vec![(target, water)],
    };
    let mut crews = vec![Vec::new(); bodies.len()];
    for (vehicle, start) in fleet.iter().enumerate().filter_map(|(vehicle, member)| Some((vehicle, member.start?))) {
        let nearest = (0..bodies.len()).min_by_key(|&body| gap_m(&bodies[body].1, start).to_bits());
        crews[nearest.unwrap_or_default()].push(vehicle);
    }
    for vehicle in (0..fleet.len()).filter(|&vehicle| fleet[vehicle].start.is_none()) {
        let load = |body: usize| (bodies[body].0.area_m2().abs() / (crews[body].len() as f64 + 0.01)).to_bits();
        let neediest = (0..bodies.len()).max_by_key(|&body| load(body));
        crews[neediest.unwrap_or_default()].push(vehicle);
    }
    let basin = |((ground, _), crew): ((Region, Region), Vec<usize>)| {
        let members = crew.iter().map(|&vehicle| fleet[vehicle]).collect();
        Basin { ground, crew, members, options, axes: axes.clone() }
    };
    Ok(bodies.drain(..).zip(crews).map(basin).filter(|basin| !basin.ground.is_empty()).collect())
}

pub fn gap_m(region: &Region, point: Point) -> f64 {
    region.shapes().iter().map(|shape| shape.distance_m(point)).fold(f64::INFINITY, f64::min)
}

impl Basin<'_> {
    /// Regions are stretched along the lines by as much as a turn costs.
    pub fn grain(&self, axis: Axis) -> Grain {
        let spacing_m = self.options.line_spacing_m();
        let turns_m = self.members.iter().map(|member| turn_m(&member.options(self.options)));
        let turn_m = turns_m.sum::<f64>() / self.members.len() as f64;
        Grain {
            axis,
            cells: MIN_CELLS.max(CELLS_PER_VEHICLE * self.members.len()),
            spacing_m: Some(spacing_m),
            stretch: (turn_m / spacing_m / LINE_WASTE).clamp(1.0, MAX_STRETCH),
        }
    }

    /// Before any tour is known: by speed, less the way to the ground and back.
    pub fn paces(&self) -> Vec<Pace> {
        let pace = |member: &Member| {
            let options = member.options(self.options);
            Pace {
                rate_m2_s: options.speed_m_s * options.line_spacing_m(),
                transit_s: member.start.map_or(0.0, |start| 2.0 * gap_m(&self.ground, start) / options.speed_m_s),
                endurance_s: options.endurance_s.unwrap_or(f64::INFINITY),
            }
        };
        self.members.iter().map(pace).collect()
    }

    /// A region for each member, which is empty for one that is not needed.
    pub fn divide(&self, partitioner: &mut Partitioner, paces: &[Pace], opening: Opening, seed: u64) -> Vec<Region> {
        let total_m2 = self.ground.area_m2();
        let least_m2 = LEAST_SQUARES * self.options.line_spacing_m().powi(2);
        let areas_m2 = shares::areas_m2(paces, total_m2, least_m2);
        let claims = areas_m2.iter().zip(&self.members).map(|(&share, member)| Claim { share, start: member.start });
        let claims: Vec<Claim> = claims.filter(|claim| claim.share > 0.0).collect();
        let mut regions = partitioner.divide(&claims, opening, seed).into_iter();
        areas_m2.iter().map(|&area_m2| (area_m2 > 0.0).then(|| regions.next()).flatten().unwrap_or_default()).collect()
    }
}

/// How far the vehicle could have gone in the time of one turn between lines.
fn turn_m(options: &PlanOptions) -> f64 {
    let (radius_m, spacing_m) = (options.turn_radius_m, options.line_spacing_m());
    let stops_m = if radius_m == 0.0 { 2.0 * options.speed_m_s.powi(2) / options.acceleration_m_s2 } else { 0.0 };
    stops_m + (spacing_m + (PI - 2.0) * radius_m).max(PI * radius_m)
}
