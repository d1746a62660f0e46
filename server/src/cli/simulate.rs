//! `leadline simulate`: fly a plan or a program with the real agent, headless and faster than real time.

mod fleet;
mod plan_file;
mod program;
mod setup;

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use anyhow::Context;
use indicatif::{ProgressBar, ProgressStyle};
use leadline_agent::{
    drivers::simulator::SimulatorConfig,
    simulation::{Fault, Report, Simulation},
};
use leadline_planning::Vector;
use leadline_protocol::{Behaviour, Severity};

use super::values::{pair, positive};
use crate::rehearsal;

const EXAMPLES: &str = "Examples:
  leadline simulate -o run
  leadline simulate --plan plan.geojson --current 0.3,0 --seed 7 -o run
  leadline simulate --program mission.toml --fault link@30 -o run
  leadline simulate --behaviour camera_curiosity --rov --duration 120 -o run
  leadline simulate --vehicles 5 --radio-range 25 --objects 6 --kill 2@60 --fault link@0 -o run
  leadline simulate --walls tank.png --scale 0.05 --behaviour amax --footprint 0.5 --speed 0.4 --turn-radius 0 -o run";
const TRACK_HEADER: &str = "vehicle,time_s,east_m,north_m";
const PROGRESS_STEPS: u64 = 1000;
/// A program may wait for ever, and with the motors off the battery does not end it.
const LONGEST_OPEN_RUN_S: f64 = 86_400.0;

/// Fly a plan or a mission program in the simulator, faster than real time, and report how it went.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// GeoJSON from `leadline plan`, or a route in any format that `leadline convert` reads [default: a survey of the seabed]
    #[arg(long)]
    plan: Option<PathBuf>,
    #[command(flatten)]
    picks: super::shapes::Picks,
    /// A mission program, as TOML or JSON. Its survey() flies the plan
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
    /// What goes wrong, from when and for how many seconds: link, operator, position or battery, as in link@30 or position@30+10. May be repeated
    #[arg(long = "fault", value_name = "KIND@FROM[+FOR]")]
    faults: Vec<Fault>,
    /// The name of an outside program that the vehicle would list. It is not started: run() fails. May be repeated
    #[arg(long = "executable", value_name = "NAME", requires = "program")]
    executables: Vec<String>,
    /// The charge at the start
    #[arg(long, value_name = "PCT", default_value_t = SimulatorConfig::default().battery_pct)]
    battery: f64,
    /// Explore the plan's area, or the seabed, with no route: surprise, curiosity, camera_curiosity, brownian or stochastic. Or cover it: amax, random or boustrophedon [default: amax among walls, with no plan or program]
    #[arg(long, value_name = "NAME")]
    behaviour: Option<Behaviour>,
    /// A JPEG or PNG whose lower left corner is the origin [default: a generated reef]
    #[arg(long, value_name = "PICTURE")]
    seabed: Option<PathBuf>,
    /// A JPEG or PNG of walls that the vehicle must find with its range sensor. White is free, and the lower left corner is the origin
    #[arg(long, value_name = "PICTURE", group = "enclosed", requires = "scale")]
    walls: Option<PathBuf>,
    /// The walls of a generated harbour
    #[arg(long, group = "enclosed")]
    harbour: bool,
    /// How many obstacles move about among the walls
    #[arg(long, value_name = "N", default_value_t = 0, requires = "enclosed")]
    moving_obstacles: u8,
    /// How far the range sensor sees [default: 20 hull lengths, or 8 turn radii if that is more]
    #[arg(long, value_name = "M", value_parser = positive, requires = "enclosed")]
    range: Option<f64>,
    /// No GPS and no compass: odometry from a known start, which SLAM corrects where there are walls
    #[arg(long, conflicts_with = "rov")]
    no_gps: bool,
    /// How far the odometry drifts, as a percentage of each distance and each turn
    #[arg(long, value_name = "PCT", default_value_t = SimulatorConfig::default().odometry_drift_pct, requires = "no_gps")]
    odometry_drift: f64,
    /// The pictures' scale [default: 0.0125]
    #[arg(long, value_name = "M_PER_PX", value_parser = positive)]
    scale: Option<f64>,
    /// The plan's coordinates are metres, not longitude and latitude
    #[arg(long)]
    planar: bool,
    /// Where the vehicle is launched, in the plan's coordinates, or in metres without a plan [default: the first waypoint, the middle of a seabed to explore, the roomiest place among walls, or 0,0 for a program]
    #[arg(long, value_name = "X,Y", value_parser = pair, allow_hyphen_values = true)]
    start: Option<[f64; 2]>,
    /// The width of ground that counts as seen [default: the plan's spacing, or else the camera's swath]
    #[arg(long, value_name = "M", value_parser = positive)]
    footprint: Option<f64>,
    /// Cruising speed in m/s [default: the plan's, or else 1]
    #[arg(long, value_name = "V", value_parser = positive)]
    speed: Option<f64>,
    /// The hull's turn radius; 0 picks a small round hull that turns on the spot [default: the plan's if above 0, or else 2]
    #[arg(long, value_name = "M")]
    turn_radius: Option<f64>,
    /// Fly an ROV, which moves sideways and steers by a DVL and visual fixes [default: only for a plan with a constant heading]
    #[arg(long, conflicts_with = "turn_radius")]
    rov: bool,
    /// The ROV's height above the seabed
    #[arg(long, value_name = "M", value_parser = positive, default_value_t = SimulatorConfig::default().altitude_m)]
    altitude: f64,
    /// How far the ROV's DVL drifts, as a percentage of the distance run
    #[arg(long, value_name = "PCT", default_value_t = SimulatorConfig::default().dvl_drift_pct)]
    dvl_drift: f64,
    /// Leave the ROV to its DVL, with no fixes from a mosaic of its frames
    #[arg(long)]
    no_fixes: bool,
    /// Where the water goes, in m/s
    #[arg(long, value_name = "EAST,NORTH", value_parser = pair, allow_hyphen_values = true, default_value = "0,0")]
    current: [f64; 2],
    /// Where the air goes, in m/s
    #[arg(long, value_name = "EAST,NORTH", value_parser = pair, allow_hyphen_values = true, default_value = "0,0")]
    wind: [f64; 2],
    /// The most simulated seconds to run [default: until the plan or the program is finished, a failsafe ends it or the battery is flat; 600 for a behaviour that explores]. For amax, random and boustrophedon it is the deadline
    #[arg(long, value_name = "S", value_parser = positive)]
    duration: Option<f64>,
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The folder for track.csv and report.json
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    fleet: fleet::Args,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let setup = setup::prepare(&args)?;
    if args.fleet.is_wanted() || !setup.fleet.is_empty() {
        return fleet::run(&args, setup);
    }
    let has_behaviour = setup.scenario.plan.behaviour.is_some();
    let is_open = args.duration.is_none() && (args.program.is_some() || !args.faults.is_empty() || has_behaviour);
    let limit_s = if is_open { LONGEST_OPEN_RUN_S } else { f64::INFINITY };
    let goes_own_way = setup.scenario.program.as_ref().is_some_and(|program| !program::flies_plan(program));
    let has_walls = setup.scenario.simulator.has_walls();
    let simulation = Simulation::new(setup.scenario)?;
    let mut simulation =
        if args.no_fixes || args.dvl_drift == 0.0 || has_walls { simulation } else { simulation.with_fixes() };

    let track_file = open_folder(&args.output)?;
    write_track(
        &track_file,
        &mut simulation,
        setup.planar_offset_m.unwrap_or_default(),
        limit_s,
        args.program.is_some(),
    )
    .with_context(|| cannot_write(&track_file))?;
    let mut report = simulation.finish();
    // The plan that a program is lent says nothing of one that went its own way.
    if args.plan.is_none() && goes_own_way {
        (report.cross_track, report.coverage, report.plan_length_m) = (None, None, 0.0);
    }
    // A planar plan is nowhere on Earth.
    report.origin = report.origin.filter(|_| setup.planar_offset_m.is_none());
    write_report(&args.output, &report)?;

    for timed in report.events.iter().filter(|timed| timed.event.severity > Severity::Info) {
        eprintln!("warning: at {:.0} s: {}", timed.time_s, timed.event.message);
    }
    writeln!(io::stdout(), "{}", summary(&report)).context("Cannot write to standard output")
}

fn cannot_write(path: &Path) -> String {
    format!("Cannot write {}. Choose another folder with -o", path.display())
}

/// Returns the track's file.
fn open_folder(folder: &Path) -> anyhow::Result<PathBuf> {
    fs::create_dir_all(folder).with_context(|| cannot_write(folder))?;
    Ok(folder.join("track.csv"))
}

fn write_report(folder: &Path, report: &impl serde::Serialize) -> anyhow::Result<()> {
    let file = folder.join("report.json");
    fs::write(&file, serde_json::to_string_pretty(report)? + "\n").with_context(|| cannot_write(&file))
}

fn write_track(
    file: &Path,
    simulation: &mut Simulation,
    offset_m: Vector,
    limit_s: f64,
    has_program: bool,
) -> anyhow::Result<()> {
    let style = ProgressStyle::with_template("Simulating {wide_bar} {percent}% of the plan")?;
    let open_style = ProgressStyle::with_template("Simulating {spinner} {msg}")?;
    let progress = ProgressBar::new(PROGRESS_STEPS).with_style(if has_program { open_style } else { style });
    let mut track = BufWriter::new(File::create(file)?);
    writeln!(track, "{TRACK_HEADER}")?;
    while let Some(sample) = simulation.next() {
        if sample.time_s >= limit_s {
            simulation.cut_short();
        }
        let position = sample.position + offset_m;
        writeln!(track, "1,{:.1},{:.4},{:.4}", sample.time_s, position.x, position.y)?;
        if has_program && sample.time_s.fract() == 0.0 {
            progress.set_message(format!("{} s of the program", sample.time_s));
        }
        progress.set_position((sample.done_share * PROGRESS_STEPS as f64) as u64);
    }
    progress.finish_and_clear();
    Ok(track.flush()?)
}

fn summary(report: &Report) -> String {
    let ending = rehearsal::outcome(report);
    let mut lines = vec![format!(
        "{ending} after {:.0} s and {:.0} m, with {:.0}% of the battery left.",
        report.duration_s, report.distance_m, report.battery_left_pct
    )];
    lines.extend(
        report
            .cross_track
            .map(|error| format!("Off the route by {:.2} m RMS, and {:.2} m at most.", error.rms_m, error.max_m)),
    );
    lines.extend(report.coverage.map(|coverage| {
        format!(
            "Of {:.0} m²: {:.1}% seen, {:.1}% missed, {:.1}% seen more than once.",
            coverage.area_m2, coverage.seen_pct, coverage.missed_pct, coverage.repeated_pct
        )
    }));
    if let Some(reach) = &report.reach {
        lines.push(format!("Covered {:.1}% of the {:.0} m² within reach.", reach.covered_pct, reach.reachable_m2));
        lines.push(match report.collisions {
            0 => "No collision.".to_owned(),
            1 => "1 collision.".to_owned(),
            count => format!("{count} collisions."),
        });
    }
    lines.extend(report.position_error.map(|error| {
        format!(
            "Its position was out by {:.2} m RMS, and odometry alone by {:.2} m.",
            error.rms_m, error.odometry_rms_m
        )
    }));
    lines.join("\n")
}
