//! `leadline plan --vehicles N`: a region and a tour for each vehicle.

use anyhow::{bail, ensure};
use leadline_formats::geojson::{PlanFile, Position, Share};
use leadline_planning::Point;
use leadline_planning::coverage::Site;
use leadline_planning::fleet::{self, Balance, Member, Settings};
use leadline_protocol::fleet::{MAX_FLEET, Searcher};
use leadline_protocol::fleet_api::FleetPlanRequest;
use leadline_protocol::{LatLon, PlanOptions, api::PlanRequest};

use super::planar;
use crate::cli::values::positive;

#[derive(clap::Args)]
#[group(id = "fleet")]
pub struct Flags {
    /// Share the area among this many vehicles
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = fleet_size)]
    vehicles: usize,
    /// Each vehicle's speed, in place of --speed
    #[arg(long, value_name = "V,V,...", value_delimiter = ',', value_parser = positive, requires = "vehicles")]
    speeds: Vec<f64>,
    /// How long each vehicle's battery lasts, in place of --endurance
    #[arg(long, value_name = "S,S,...", value_delimiter = ',', value_parser = positive, requires = "vehicles")]
    endurances: Vec<f64>,
    /// Each vehicle's tightest turn, where that is wider than --turn-radius
    #[arg(long, value_name = "M,M,...", value_delimiter = ',', requires = "vehicles")]
    turn_radii: Vec<f64>,
    /// time, for the tours to end together, or area, for regions in proportion to speed and endurance
    #[arg(long, value_name = "WHAT", default_value = "time", value_parser = balance, requires = "vehicles")]
    balance: Balance,
    /// Draws the partition
    #[arg(long, value_name = "N", default_value_t = 0, requires = "vehicles")]
    seed: u64,
}

fn fleet_size(text: &str) -> Result<usize, String> {
    let size = text.parse().ok().filter(|size| (1..=MAX_FLEET).contains(size));
    size.ok_or_else(|| format!("give a whole number from 1 to {MAX_FLEET}"))
}

fn balance(text: &str) -> Result<Balance, &'static str> {
    match text.to_lowercase().as_str() {
        "time" => Ok(Balance::Time),
        "area" => Ok(Balance::Area),
        _ => Err("give time or area"),
    }
}

impl Flags {
    /// The vehicles, with their starts in the area's coordinates. `None` for a plain survey by one.
    pub fn members(&self, starts: &[Position]) -> anyhow::Result<Option<Vec<Member>>> {
        let count = self.vehicles;
        let lists = [("speeds", &self.speeds), ("endurances", &self.endurances), ("turn-radii", &self.turn_radii)];
        if let Some((flag, list)) = lists.iter().find(|(_, list)| ![0, count].contains(&list.len())) {
            bail!("--{flag} lists {} and --vehicles is {count}; give one value for each vehicle", list.len());
        }
        ensure!(
            [0, 1, count].contains(&starts.len()),
            "--start is given {} times and --vehicles is {count}; give it once for all, or once for each vehicle",
            starts.len()
        );
        let member = |vehicle: usize| Member {
            start: starts.get(vehicle).or(starts.first()).copied().map(Point::from),
            speed_m_s: self.speeds.get(vehicle).copied(),
            endurance_s: self.endurances.get(vehicle).copied(),
            turn_radius_m: self.turn_radii.get(vehicle).copied(),
        };
        let is_fleet = count > 1 || lists.iter().any(|(_, list)| !list.is_empty());
        Ok(is_fleet.then(|| (0..count).map(member).collect()))
    }

    pub fn in_degrees(&self, survey: PlanRequest, members: &[Member]) -> anyhow::Result<PlanFile> {
        let searcher = |(index, &Member { start, speed_m_s, endurance_s, turn_radius_m }): (usize, &Member)| {
            let start = start.map(|start| LatLon::new(start.y, start.x));
            Ok(Searcher { vehicle: name(index).parse()?, start, speed_m_s, endurance_s, turn_radius_m })
        };
        let vehicles = members.iter().enumerate().map(searcher).collect::<anyhow::Result<_>>()?;
        let options = Some(survey.options.clone());
        let request = FleetPlanRequest { survey, vehicles, seed: self.seed, ..FleetPlanRequest::default() };
        Ok(PlanFile { options, ..PlanFile::from(&fleet::plan_fleet_balancing(&request, self.balance)?) })
    }

    pub fn in_metres(&self, site: &Site, options: &PlanOptions, members: &[Member]) -> anyhow::Result<PlanFile> {
        let settings = Settings { seed: self.seed, quick: false, balance: self.balance };
        let fleet = fleet::plan(site, options, members, settings)?;
        let mut file = PlanFile { warnings: fleet.warnings(name), ..planar::file(site, options) };
        file.unseen = planar::to_file(fleet.unshared.shapes());
        for (index, tour) in fleet.tours.into_iter().enumerate() {
            let unseen = tour.survey.as_ref().map_or(&tour.region, |survey| &survey.unseen);
            file.unseen.extend(planar::to_file(unseen.shapes()));
            let Some(survey) = tour.survey else { continue };
            file.routes.push(planar::route(&survey));
            file.shares.push(Share {
                vehicle: index + 1,
                name: name(index),
                region: planar::to_file(tour.region.shapes()),
                options: Some(tour.options),
                hold_heading_deg: survey.hold_heading_deg,
            });
        }
        Ok(file)
    }
}

fn name(index: usize) -> String {
    format!("vehicle-{}", index + 1)
}
