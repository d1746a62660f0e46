//! `leadline simulate --vehicles`: a search by several agents that talk only to one another.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::Path,
};

use anyhow::{Context, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use leadline_agent::{
    berths::SEPARATION_LENGTHS,
    drivers::{Driver, simulator::SimulatorDriver},
    simulation::{
        Ending,
        fleet::{FleetReport, FleetScenario, FleetSimulation, afloat_near, scatter, searchers},
    },
};
use leadline_planning::{
    Point, Vector, fleet::plan_fleet, geodesy::LocalFrame, geometry::bounding_box, seen::ground_to_see,
};
use leadline_protocol::{
    Plan, PlanOptions, SearchId, Severity, VehicleId,
    api::PlanRequest,
    fleet::{MAX_FLEET, Search, SearchRules, Searcher, Share},
    fleet_api::{FleetPlanRequest, VehiclePlan},
};

use super::{PROGRESS_STEPS, TRACK_HEADER, cannot_write, open_folder, setup::Setup, write_report};
use crate::{cli::values::positive, rehearsal};

#[derive(clap::Args)]
#[group(id = "fleet")]
#[command(next_help_heading = "A fleet")]
pub struct Args {
    /// Share the plan's area, or the seabed, among this many vehicles, launched round the start [default: as many as the plan has]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_FLEET as i64))]
    vehicles: Option<u16>,
    /// How far the vehicles hear one another [default: any distance]
    #[arg(long, value_name = "M", value_parser = positive)]
    radio_range: Option<f64>,
    /// The share of their messages that is lost
    #[arg(long, value_name = "PCT", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=100))]
    radio_loss: u8,
    /// How far apart they keep [default: 4 hull lengths]
    #[arg(long, value_name = "M", value_parser = positive)]
    separation: Option<f64>,
    /// Lay this many objects at random in the area, and search for them
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u32).range(..=1000))]
    objects: u32,
    /// A vehicle stops dead and falls silent at a time in seconds, as in 2@60. May be repeated
    #[arg(long = "kill", value_name = "VEHICLE@S", value_parser = death)]
    deaths: Vec<(VehicleId, f64)>,
}

impl Args {
    /// One vehicle with nothing to find is an ordinary run.
    pub fn is_wanted(&self) -> bool {
        self.vehicles.is_some_and(|count| count > 1) || self.objects > 0 || !self.deaths.is_empty()
    }
}

fn death(text: &str) -> Result<(VehicleId, f64), String> {
    let parsed = text.split_once('@').and_then(|(vehicle, time)| vehicle.trim().parse().ok().zip(positive(time).ok()));
    parsed.ok_or_else(|| "give a vehicle's number and a time in seconds, as in 2@60".to_owned())
}

pub fn run(args: &super::Args, setup: Setup) -> anyhow::Result<()> {
    let offset_m = setup.planar_offset_m;
    let mut simulation = FleetSimulation::new(scenario(args, setup)?)?;
    let track_file = open_folder(&args.output)?;
    write_tracks(&track_file, &mut simulation, offset_m.unwrap_or_default())
        .with_context(|| cannot_write(&track_file))?;
    let mut report = simulation.finish();
    if let Some(offset_m) = offset_m {
        report.origin = None;
        for object in &mut report.objects {
            (object.east_m, object.north_m) = (object.east_m + offset_m.x, object.north_m + offset_m.y);
        }
    }
    write_report(&args.output, &report)?;
    for vehicle in &report.vehicles {
        for timed in vehicle.report.events.iter().filter(|timed| timed.event.severity > Severity::Info) {
            eprintln!("warning: vehicle {} at {:.0} s: {}", vehicle.vehicle, timed.time_s, timed.event.message);
        }
    }
    writeln!(io::stdout(), "{}", summary(&report)).context("Cannot write to standard output")
}

fn scenario(
    args: &super::Args,
    Setup { scenario: mut common, fleet: planned, .. }: Setup,
) -> anyhow::Result<FleetScenario> {
    let Args { vehicles, radio_range, radio_loss, separation, objects, ref deaths } = args.fleet;
    ensure!(
        common.program.is_none() && common.plan.behaviour.is_none(),
        "A fleet flies coverage plans. Leave out --program and --behaviour, and give --plan among walls."
    );
    ensure!(!common.plan.area.polygons.is_empty(), "The plan has no area to share. Add a polygon to it.");
    let (plan, frame) = (std::mem::take(&mut common.plan), LocalFrame::new(common.simulator.origin));
    let hull = SimulatorDriver::new(&common.simulator)?.equipment().hull;
    let rules = SearchRules { radio_range_m: radio_range, separation_m: separation, beyond_link: true, muster: None };
    let ground = ground_to_see(&plan.area, &frame);
    let bounds = bounding_box(ground.points()).context("The plan's area has no ground to see")?;
    common.simulator.objects = scatter(objects, bounds, args.seed, |at| ground.contains(at));
    if objects == 0 && common.footprint_m.is_some() {
        common.simulator.camera.rate_hz = 0.0;
    }

    let plans = match vehicles.map(usize::from) {
        count if !planned.is_empty() && count.is_none_or(|count| count == planned.len()) => {
            as_planned(planned, rules, args.speed)
        }
        count => {
            let wanted = vec![Point::from(common.simulator.start_m.unwrap_or_default()); count.unwrap_or(1)];
            let starts =
                afloat_near(&wanted, &plan.area, &frame, separation.unwrap_or(SEPARATION_LENGTHS * hull.length_m));
            let spacing_m = common.footprint_m.filter(|_| args.footprint.is_some()).unwrap_or(plan.options.spacing_m);
            let options = PlanOptions { spacing_m, turn_radius_m: hull.turn_radius_m, ..plan.options };
            let survey = PlanRequest { name: plan.name, area: plan.area, options, ..PlanRequest::default() };
            let vehicles = searchers(starts.into_iter().map(|start| Some(frame.to_lat_lon(start))));
            plan_fleet(&FleetPlanRequest { survey, vehicles, rules, seed: args.seed })
                .context("Cannot share the area")?
                .plans
        }
    };
    for (vehicle, _) in deaths {
        let is_known = plans.iter().any(|planned| planned.vehicle == *vehicle);
        ensure!(is_known, "There is no vehicle {vehicle} to kill. They are numbered from 1 to {}.", plans.len());
    }
    let (radio_loss, deaths) = (f64::from(radio_loss) / 100.0, deaths.clone());
    Ok(FleetScenario { common, plans, radio_range_m: radio_range, radio_loss, deaths, commands: Vec::new() })
}

/// Makes the routes of a plan file one search.
fn as_planned(mut plans: Vec<Plan>, rules: SearchRules, speed_m_s: Option<f64>) -> Vec<VehiclePlan> {
    plans.iter_mut().for_each(|plan| plan.options.speed_m_s = speed_m_s.unwrap_or(plan.options.speed_m_s));
    let starts = plans.iter().map(|plan| plan.waypoints.first().map(|waypoint| waypoint.position()));
    let share = |(searcher, plan): (Searcher, &Plan)| Share {
        searcher: Searcher { speed_m_s: Some(plan.options.speed_m_s), ..searcher },
        region: plan.only.clone(),
        duration_s: plan.duration_s.max(plan.length_m / plan.options.speed_m_s),
    };
    let shares = searchers(starts).into_iter().zip(&plans).map(share).collect();
    let search = Search { id: SearchId::from_bits(0), ground: Vec::new(), shares, rules };
    let of_vehicle = |(share, plan): (&Share, Plan)| VehiclePlan {
        vehicle: share.searcher.vehicle.clone(),
        plan: Plan { search: Some(Box::new(search.clone())), ..plan },
    };
    search.shares.iter().zip(plans).map(of_vehicle).collect()
}

fn write_tracks(file: &Path, simulation: &mut FleetSimulation, offset_m: Vector) -> anyhow::Result<()> {
    let style = ProgressStyle::with_template("Simulating {wide_bar} {percent}% of the ground")?;
    let progress = ProgressBar::new(PROGRESS_STEPS).with_style(style);
    let mut track = BufWriter::new(File::create(file)?);
    writeln!(track, "{TRACK_HEADER}")?;
    while let Some(sample) = simulation.next() {
        for (index, position) in sample.positions {
            let position = position + offset_m;
            writeln!(track, "{},{:.1},{:.4},{:.4}", index + 1, sample.time_s, position.x, position.y)?;
        }
        progress.set_position((simulation.seen_share() * PROGRESS_STEPS as f64) as u64);
    }
    progress.finish_and_clear();
    Ok(track.flush()?)
}

fn summary(report: &FleetReport) -> String {
    let mut lines = vec![match report.finished {
        true => format!("Searched in {:.0} s, and home after {:.0} s.", report.searched_s, report.duration_s),
        false => format!("The search was not finished after {:.0} s.", report.duration_s),
    }];
    lines.extend(
        report.coverage.map(|seen| {
            format!("Of {:.0} m²: {:.1}% seen, {:.1}% missed.", seen.area_m2, seen.seen_pct, seen.missed_pct)
        }),
    );
    lines.extend(report.least_separation_m.map(|least_m| format!("The closest that two came was {least_m:.1} m.")));
    if !report.objects.is_empty() {
        let living = || report.vehicles.iter().filter(|vehicle| vehicle.report.ending != Ending::Died);
        let found = report.objects.iter().filter(|object| object.found_s.is_some());
        let known = found.clone().filter(|object| living().all(|alive| object.known_to.contains(&alive.vehicle)));
        let (all, found, known) = (report.objects.len(), found.count(), known.count());
        lines.push(format!(
            "Of {all} objects: {found} found, {known} known to every living vehicle. False finds: {}.",
            report.false_finds
        ));
    }
    lines.extend(report.vehicles.iter().map(|vehicle| {
        format!(
            "Vehicle {}: {} after {:.0} m.",
            vehicle.vehicle,
            rehearsal::outcome(&vehicle.report),
            vehicle.report.distance_m
        )
    }));
    lines.join("\n")
}
