//! `leadline plan`: plan a survey of an area in a file.

use std::{
    fs,
    io::{self, Read, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, anyhow};
use indicatif::ProgressBar;
use leadline_formats::geojson::{self, AreaFile, PlanFile, Position, Route};
use leadline_planning::{
    Point,
    coverage::{self, Site},
    geometry::Shape,
    plan_survey,
};
use leadline_protocol::{LatLon, PlanOptions, api::PlanRequest};

use super::values::pair;

const EXAMPLES: &str = "Examples:
  leadline plan bay.geojson --spacing 20 --turn-radius 5 --clearance 2 -o plan.geojson
  leadline plan tank.geojson --planar --spacing 0.5 --start 0,0 -o plan.geojson";

/// Plan a closed tour that sees all of an area, and write it as GeoJSON.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// GeoJSON with one or more polygons. The route keeps out of their holes
    area: PathBuf,
    /// Distance between survey lines
    #[arg(long, value_name = "M")]
    spacing: f64,
    /// The area's coordinates are metres, not longitude and latitude
    #[arg(long)]
    planar: bool,
    /// The vehicle's tightest turn; 0 means that it stops and turns on the spot
    #[arg(long, value_name = "M", default_value_t = 0.0)]
    turn_radius: f64,
    /// How far the route stays from the outline and the holes
    #[arg(long, value_name = "M", default_value_t = 0.0)]
    clearance: f64,
    /// Where the tour begins and ends, in the area's coordinates [default: the planner's choice]
    #[arg(long, value_name = "X,Y", value_parser = pair, allow_hyphen_values = true)]
    start: Option<Position>,
    /// Speed in m/s
    #[arg(long, value_name = "V", default_value_t = 1.0)]
    speed: f64,
    /// Acceleration in m/s², for a vehicle that stops to turn
    #[arg(long, value_name = "A", default_value_t = 1.0)]
    accel: f64,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "PLAN")]
    output: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let area = geojson::read_area(&args.area.display().to_string(), &read(&args.area)?)?;
    let options = PlanOptions {
        spacing_m: args.spacing,
        turn_radius_m: args.turn_radius,
        clearance_m: args.clearance,
        speed_m_s: args.speed,
        acceleration_m_s2: args.accel,
        ..PlanOptions::default()
    };
    let spinner = ProgressBar::new_spinner().with_message("Planning");
    spinner.enable_steady_tick(Duration::from_millis(100));
    let plan = if args.planar { in_metres(&args, &area, options) } else { in_degrees(&args, &area, options) };
    spinner.finish_and_clear();
    let plan = plan?;

    for warning in area.notes.iter().chain(&plan.warnings) {
        eprintln!("warning: {warning}");
    }
    let text = geojson::write_plan(&plan);
    if args.output == Path::new("-") {
        return Ok(io::stdout().write_all(text.as_bytes())?);
    }
    fs::write(&args.output, text).with_context(|| format!("cannot write {}", args.output.display()))?;
    for Route { points, length_m, duration_s, .. } in &plan.routes {
        let (file, minutes) = (args.output.display(), duration_s / 60.0);
        println!("{file}: {length_m:.0} m, {minutes:.1} min, {} waypoints", points.len());
    }
    Ok(())
}

/// Reads one byte past the limit at most, which is enough for the reader to refuse the file.
fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(geojson::MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.with_context(|| format!("cannot read {}", path.display()))?;
    Ok(bytes)
}

fn in_degrees(args: &Args, area: &AreaFile, options: PlanOptions) -> anyhow::Result<PlanFile> {
    let start = args.start.map(|[lon, lat]| LatLon::new(lat, lon));
    let request =
        PlanRequest { name: area.name.clone(), area: area.to_area()?, options, start, ..PlanRequest::default() };
    let plan = plan_survey(&request).map_err(|error| anyhow!("{}: {error}", args.area.display()))?;
    Ok(PlanFile::from(&plan))
}

fn in_metres(args: &Args, area: &AreaFile, options: PlanOptions) -> anyhow::Result<PlanFile> {
    let ring = |ring: &Vec<Position>| ring.iter().copied().map(Point::from).collect();
    let shape =
        |shape: &geojson::Shape| Shape { outline: ring(&shape.outline), holes: shape.holes.iter().map(ring).collect() };
    let site = Site { area: area.shapes.iter().map(shape).collect(), start: args.start.map(Point::from) };
    let survey = coverage::plan(&site, &options).map_err(|error| anyhow!("{}: {error}", args.area.display()))?;
    let (points, legs) = survey.route.steps().map(|(point, leg)| (Position::from(point), leg)).unzip();
    Ok(PlanFile {
        name: area.name.clone(),
        planar: Some(true),
        options: Some(options),
        region: area.shapes.clone(),
        routes: vec![Route { points, legs, length_m: survey.route.length_m(), duration_s: survey.duration_s }],
        warnings: survey.warnings,
    })
}
