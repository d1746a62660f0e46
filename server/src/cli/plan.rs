//! `leadline plan`: plan a survey of an area in a file.

mod fleet;
mod options;
mod planar;

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{anyhow, bail};
use indicatif::ProgressBar;
use leadline_formats::{
    geojson::{self, PlanFile, Position, Route},
    shapes,
};
use leadline_planning::{
    Point,
    coverage::{self, Site},
    fleet::Member,
    geodesy::LocalFrame,
    geometry::Shape,
    plan_survey,
};
use leadline_protocol::{Area, LatLon, Polygon, Zone, api::PlanRequest};

use self::options::{Flags, named};
use self::planar::{to_file, to_metres};
use super::shapes::{Picks, check_apart, read_bytes, unusable, write_text};
use super::values::pair;
use crate::chart;

const EXAMPLES: &str = "Examples:
  leadline plan bay.geojson --spacing 20 --turn-radius 5 --clearance 2 -o plan.geojson
  leadline plan zones.kmz --shape \"Outer harbour\" --spacing 20 -o plan.geojson
  leadline plan tank.geojson --planar --spacing 0.5 --start 0,0 -o plan.geojson
  leadline plan sites.geojson --fov 60 --altitude 4 --overlap 30 --outside skip -o plan.geojson
  leadline plan bay.geojson --spacing 20 --vehicles 3 --speeds 2,1.5,1 --start -70.68,41.52 -o plan.geojson
  leadline plan chart.png --scale 0.5 --planar --spacing 3 --method postman --cells -o plan.geojson";

/// Plan a closed tour that sees all of an area, or one for each vehicle of a fleet, and write it as GeoJSON.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// A file of polygons in any format that `leadline convert` reads, or a PNG or JPEG chart in which white is free water
    area: PathBuf,
    #[command(flatten)]
    picks: Picks,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    fleet: fleet::Flags,
    /// The area is GeoJSON in metres, not longitude and latitude
    #[arg(long, conflicts_with = "shapes")]
    planar: bool,
    /// Metres to a pixel of a chart
    #[arg(long, value_name = "M_PER_PX")]
    scale: Option<f64>,
    /// Where a chart's lower left corner lies. Without it the plan is in metres from that corner
    #[arg(long, value_name = "LON,LAT", value_parser = pair, allow_hyphen_values = true, requires = "scale", conflicts_with = "planar")]
    origin: Option<Position>,
    /// keep-out, or skip if the holes may be crossed
    #[arg(long, value_name = "ZONE", default_value = "keep-out", value_parser = named::<Zone>)]
    holes: Zone,
    /// keep-out, or skip if the water outside the area may be crossed [default: keep-out, or as a plan file says]
    #[arg(long, value_name = "ZONE", value_parser = named::<Zone>)]
    outside: Option<Zone>,
    /// Where the tour begins and ends, in the area's coordinates. For a fleet, give it once, or once for each vehicle
    /// [default: the planner's choice]
    #[arg(long, value_name = "X,Y", value_parser = pair, allow_hyphen_values = true)]
    start: Vec<Position>,
    /// Write the boustrophedon cells too, with their order
    #[arg(long, conflicts_with = "vehicles")]
    cells: bool,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "PLAN")]
    output: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let members = args.fleet.members(&args.start)?;
    check_apart(&args.area, &args.output)?;
    let (name, ground) = read_ground(&args)?;
    let extension = shapes::extension(&args.output.to_string_lossy());
    if ["kml", "kmz", "gpx", "plan", "waypoints", "csv"].contains(&extension.as_str()) {
        eprintln!(
            "warning: A plan is written as GeoJSON, whatever its name. `leadline convert` makes other formats of it."
        );
    }
    let spinner = ProgressBar::new_spinner().with_message("Planning");
    spinner.enable_steady_tick(Duration::from_millis(100));
    let plan = match ground {
        Ground::Degrees(area) => in_degrees(&args, area, members),
        Ground::Metres(site) => in_metres(&args, site, members),
    };
    spinner.finish_and_clear();
    let mut plan = PlanFile { name, ..plan.map_err(|error| anyhow!("{}: {error}", args.area.display()))? };
    if !args.cells {
        plan.cells.clear();
    }
    for warning in &plan.warnings {
        eprintln!("warning: {warning}");
    }
    let text = geojson::write_plan(&plan);
    if args.output == Path::new("-") {
        return Ok(io::stdout().write_all(text.as_bytes())?);
    }
    write_text(&args.output, &text)?;
    for (index, Route { points, length_m, duration_s, .. }) in plan.routes.iter().enumerate() {
        let (file, minutes) = (args.output.display(), duration_s / 60.0);
        let whose = plan.shares.get(index).map(|share| format!("{}, ", share.name)).unwrap_or_default();
        println!("{file}: {whose}{length_m:.0} m, {minutes:.1} min, {} waypoints", points.len());
    }
    Ok(())
}

enum Ground {
    Degrees(Area),
    Metres(Site),
}

/// The area and its name.
fn read_ground(args: &Args) -> anyhow::Result<(String, Ground)> {
    let (file, bytes) = (args.area.display().to_string(), read_bytes(&args.area)?);
    if let Some(scale_m_px) = args.scale {
        let area = chart::free_water(&file, &bytes, scale_m_px)?.shapes().to_vec();
        let ground = match args.origin {
            Some([lon, lat]) => Ground::Degrees(Area::of(LocalFrame::new(LatLon::new(lat, lon)).to_polygons(&area))),
            None => Ground::Metres(Site { area, ..Site::default() }),
        };
        return Ok((geojson::file_stem(&file).to_owned(), ground));
    } else if chart::is_picture(&bytes) {
        bail!("{file}: this is a picture; give its metres to a pixel with --scale");
    }
    let is_geojson = shapes::is_geojson(&file, &bytes);
    if args.planar && !is_geojson {
        bail!("{file}: only GeoJSON can be in metres; leave out --planar");
    }
    let area = (is_geojson && args.picks.is_empty()).then(|| geojson::read_area(&file, &bytes)).transpose()?;
    let Some(area) = area.filter(|area| args.planar || !area.is_on_a_grid()) else {
        let set = args.picks.read(&args.area, &bytes)?;
        let (area, notes) = shapes::to_area(&set).map_err(|error| unusable(&args.area, error))?;
        notes.iter().for_each(|note| eprintln!("warning: {note}"));
        return Ok((set.name, Ground::Degrees(area)));
    };
    area.notes.iter().for_each(|note| eprintln!("warning: {note}"));
    let ground = if args.planar {
        Ground::Metres(Site {
            area: to_metres(&area.shapes),
            skip_zones: to_metres(&area.skip_zones),
            keep_out_zones: to_metres(&area.planar_keep_out_zones()),
            outside: area.outside,
            ..Site::default()
        })
    } else {
        Ground::Degrees(area.to_area()?)
    };
    Ok((area.name, ground))
}

fn in_degrees(args: &Args, mut area: Area, members: Option<Vec<Member>>) -> anyhow::Result<PlanFile> {
    area.outside = args.outside.unwrap_or(area.outside);
    if args.holes == Zone::Skip {
        let holes = area.polygons.iter_mut().flat_map(|polygon| polygon.holes.drain(..));
        area.skip_zones.extend(holes.map(|outline| Polygon { outline, holes: Vec::new() }));
    }
    let survey = PlanRequest { area, options: args.flags.options(), ..PlanRequest::default() };
    if let Some(members) = members {
        return args.fleet.in_degrees(survey, &members);
    }
    let start = args.start.first().map(|&[lon, lat]| LatLon::new(lat, lon));
    let plan = plan_survey(&PlanRequest { start, ..survey })?;
    Ok(PlanFile { cells: plan.cells.iter().map(geojson::Shape::from).collect(), ..PlanFile::from(&plan) })
}

fn in_metres(args: &Args, mut site: Site, members: Option<Vec<Member>>) -> anyhow::Result<PlanFile> {
    site.outside = args.outside.unwrap_or(site.outside);
    if args.holes == Zone::Skip {
        let holes = site.area.iter_mut().flat_map(|shape| shape.holes.drain(..));
        site.skip_zones.extend(holes.map(|outline| Shape { outline, holes: Vec::new() }));
    }
    let options = args.flags.options();
    if let Some(members) = members {
        return args.fleet.in_metres(&site, &options, &members);
    }
    site.start = args.start.first().copied().map(Point::from);
    let survey = coverage::plan(&site, &options)?;
    Ok(PlanFile {
        routes: vec![planar::route(&survey)],
        hold_heading_deg: survey.hold_heading_deg,
        unseen: to_file(survey.unseen.shapes()),
        cells: to_file(&survey.cells),
        warnings: survey.warnings,
        ..planar::file(&site, &options)
    })
}
