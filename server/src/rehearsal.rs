//! A program's trial run in the simulator, set up as like a given vehicle as the simulator can be.

use std::time::{Duration, Instant};

use leadline_agent::{
    drivers::simulator::SimulatorConfig,
    simulation::{Ending, Report, Scenario, Simulation},
};
use leadline_planning::geodesy::{LocalFrame, distance_m};
use leadline_protocol::{
    Action, Plan, VehicleInfo,
    api::Vehicle,
    program_api::{Rehearsal, RehearsalEvent, RehearsalPoint, RehearsalRequest},
    state::Variable,
};

const DEFAULT_DURATION_S: f64 = 3600.0;
const LONGEST_DURATION_S: f64 = 6.0 * 3600.0;
const LONGEST_WAIT: Duration = Duration::from_secs(20);
const MOST_POINTS: usize = 1500;
const MOST_FAULTS: usize = 100;
const MOST_EVENTS: usize = 2000;
/// These come from making the simulator like the vehicle, not from the program.
const STAGING_EVENTS: [&str; 3] = ["failsafes_set", "home_set", "plan_loaded"];
/// A vehicle this near the simulator's own site is rehearsed over the same reef as a simulated one sees.
const SAME_SITE_M: f64 = 2000.0;

/// The error is a sentence.
pub fn stage(request: RehearsalRequest, vehicle: Option<Vehicle>, plan: Option<Plan>) -> Result<Scenario, String> {
    let RehearsalRequest { program, hull, current, faults, duration_s, seed, .. } = request;
    if let Some(duration_s) = duration_s.filter(|duration_s| *duration_s <= 0.0 || *duration_s > LONGEST_DURATION_S) {
        return Err(format!("`duration_s` is {duration_s}. It must be above 0 and at most {LONGEST_DURATION_S}."));
    }
    if faults.len() > MOST_FAULTS {
        return Err(format!("`faults` may have at most {MOST_FAULTS} items."));
    }
    let fault = |(index, text): (usize, &String)| text.parse().map_err(|cause| format!("`faults[{index}]`: {cause}."));
    let faults = faults.iter().enumerate().map(fault).collect::<Result<_, _>>()?;

    let (info, sample) = vehicle.map(|vehicle| (vehicle.info, vehicle.telemetry)).unzip();
    let telemetry = sample.flatten().map(|sample| sample.telemetry).unwrap_or_default();
    let mut simulator = like(info.as_ref(), hull.as_deref())?;
    let start = telemetry.position.or(program.origin).unwrap_or(simulator.origin);
    if distance_m(start, simulator.origin) > SAME_SITE_M {
        simulator.origin = start;
    }
    let current = current.unwrap_or_default();
    let simulator = SimulatorConfig {
        start_m: Some(LocalFrame::new(simulator.origin).to_local(start).into()),
        start_heading_deg: telemetry.heading_deg.unwrap_or(0.0).rem_euclid(360.0),
        battery_pct: telemetry.battery_pct.unwrap_or(100.0),
        current_m_s: [current.east_m_s, current.north_m_s],
        wind_m_s: [0.0; 2],
        seed: seed.unwrap_or(0),
        ..simulator
    };
    Ok(Scenario {
        simulator,
        plan: plan.unwrap_or_default(),
        program: Some(program),
        commands: vec![
            Action::SetFailsafes { failsafes: telemetry.failsafes },
            Action::SetHome { home: telemetry.home.or(Some(start)) },
        ],
        executables: info.map(|info| info.executables).unwrap_or_default(),
        faults,
        footprint_m: None,
        duration_s,
    })
}

fn like(vehicle: Option<&VehicleInfo>, hull: Option<&str>) -> Result<SimulatorConfig, String> {
    let mut config = SimulatorConfig::default();
    if let Some(VehicleInfo { hull: own, camera, .. }) = vehicle {
        if hull.is_none_or(|kind| kind == own.kind) {
            (config.rov, config.cruise_speed_m_s, config.turn_radius_m) =
                (own.dives, own.cruise_speed_m_s, own.turn_radius_m);
        }
        if camera.is_none() {
            config.camera.rate_hz = 0.0;
        }
    }
    match hull {
        None | Some("airboat") => {}
        Some("rov") => config.rov = true,
        Some("round") => config.turn_radius_m = 0.0,
        Some(other) => return Err(format!("`hull` is {other:?}. Use airboat, rov or round.")),
    }
    Ok(config)
}

/// This takes a whole core.
pub fn run(scenario: Scenario) -> Result<Rehearsal, String> {
    let (frame, limit_s) =
        (LocalFrame::new(scenario.simulator.origin), scenario.duration_s.unwrap_or(DEFAULT_DURATION_S));
    // The mosaic is by far the slowest part.
    let needs_fixes =
        scenario.program.as_ref().is_some_and(|program| leadline_program::uses(program, Variable::VisualLock));
    let simulation = Simulation::new(scenario).map_err(|error| error.to_string())?;
    let mut simulation = if needs_fixes { simulation.with_fixes() } else { simulation };

    let (started, mut is_cut_short) = (Instant::now(), false);
    let (mut track, mut every_s, mut last) = (Vec::<RehearsalPoint>::new(), 0.2, None);
    let point = |simulation: &Simulation, time_s, position| {
        let telemetry = simulation.telemetry();
        let (state, regions) =
            telemetry.program.as_ref().map(|now| (now.state.clone(), now.regions.clone())).unwrap_or_default();
        let (position, mode, helm) = (frame.to_lat_lon(position), telemetry.mode, telemetry.helm.clone());
        RehearsalPoint { time_s, position, mode, state, regions, helm }
    };
    while let Some(sample) = simulation.next() {
        let is_due = track.last().is_none_or(|before| sample.time_s > before.time_s + every_s - 0.05);
        last = Some(sample);
        if is_due && simulation.telemetry().program.is_some() {
            track.push(point(&simulation, sample.time_s, sample.position));
        }
        if track.len() > MOST_POINTS {
            (track, every_s) = (track.into_iter().step_by(2).collect(), 2.0 * every_s);
        }
        is_cut_short = started.elapsed() > LONGEST_WAIT;
        if is_cut_short || sample.time_s >= limit_s {
            simulation.cut_short();
        }
    }
    let last = last.filter(|last| track.last().is_none_or(|before| before.time_s < last.time_s));
    track.extend(last.map(|last| point(&simulation, last.time_s, last.position)));

    let origin = simulation.telemetry().program.as_ref().and_then(|program| program.origin).unwrap_or(frame.origin());
    let mut report = simulation.finish();
    let (ending, outcome) = match is_cut_short {
        true => ("cut_short".to_owned(), "Not finished: the rest would take too long to rehearse"),
        false => (serde_json::json!(report.ending).as_str().unwrap_or_default().to_owned(), outcome(&report)),
    };
    report.events.retain(|timed| !STAGING_EVENTS.contains(&timed.event.code.as_str()));
    // The end of a long list says more than its middle.
    if report.events.len() > MOST_EVENTS {
        report.events.drain(MOST_EVENTS / 2..report.events.len() - MOST_EVENTS / 2);
    }
    let events = report.events.into_iter().map(|timed| RehearsalEvent { time_s: timed.time_s, event: timed.event });
    Ok(Rehearsal {
        hull: report.hull.kind,
        origin,
        ending,
        outcome: format!("{outcome}."),
        duration_s: report.duration_s,
        distance_m: report.distance_m,
        battery_pct: Some(report.battery_left_pct),
        track,
        events: events.collect(),
    })
}

/// How a run ended, as a sentence without its full stop.
pub fn outcome(report: &Report) -> &'static str {
    let count = |code| report.events.iter().filter(|timed| timed.event.code == code).count();
    match report.ending {
        Ending::PlanFinished => "Finished the plan",
        Ending::ProgramFinished if count("block_failed") > 0 => "Ended the program with an error",
        Ending::ProgramFinished if count("waypoint_skipped") > 0 => "Ended the program with a waypoint skipped",
        Ending::ProgramFinished => "Finished the program",
        Ending::Failsafe => "Not finished: a failsafe took the helm",
        Ending::BatteryFlat => "Not finished: the battery went flat",
        Ending::NoWay => "Not finished: keep-out zones leave no way to the plan",
        Ending::SearchFinished => "Finished the search",
        Ending::Died => "Not finished: it died",
        Ending::TimeUp => "Not finished: time ran out",
    }
}
