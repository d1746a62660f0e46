//! `leadline convert`: shapes from one format to another, and sensor logs to CSV.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, anyhow, bail};
use leadline_formats::{shapes, track};
use leadline_protocol::shapes::{NamedShape, ShapeFormat, ShapeKind, ShapeSet};

use super::shapes::{Picks, check_apart, read_bytes, unusable, write_text};

const EXAMPLES: &str = "Examples:
  leadline convert bay.kmz bay.geojson
  leadline convert zones.zip --list
  leadline convert zones.zip fence.plan --shape \"Outer harbour\" --as fence
  leadline convert plan.geojson mission.waypoints
  leadline convert dive.tlog dive.csv";

/// Convert areas, routes and fences between file formats, or a sensor log to CSV or a track.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// GeoJSON, KML, KMZ, GPX, a shapefile or a zip of one, .plan, .waypoints, .poly or CSV; an NMEA, DVL or MAVLink log; or a picture with a position
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// A .geojson, .kml, .gpx, .plan, .waypoints or .csv file, or - for standard output
    #[arg(value_name = "OUT", required_unless_present = "list")]
    output: Option<PathBuf>,
    /// List the file's shapes, and write nothing
    #[arg(long, conflicts_with_all = ["output", "shapes", "kind", "to"])]
    list: bool,
    #[command(flatten)]
    picks: Picks,
    /// Make the shapes this kind: area, fence, keep-out, skip, route, track, points or rally
    #[arg(long = "as", value_name = "KIND", value_parser = kind)]
    kind: Option<ShapeKind>,
    /// The format to write [default: by OUT's extension]
    #[arg(long, value_name = "FORMAT", value_parser = format)]
    to: Option<ShapeFormat>,
    /// For .plan and .waypoints: how many items the autopilot holds. A longer route is thinned, by 1 m at most
    #[arg(long, value_name = "N", default_value_t = shapes::MISSION_ITEMS)]
    max_items: usize,
}

fn kind(name: &str) -> Result<ShapeKind, String> {
    let kind = serde_json::from_value(name.to_lowercase().replace('-', "_").into());
    kind.map_err(|_| "use area, fence, keep-out, skip, route, track, points or rally".to_owned())
}

fn format(name: &str) -> Result<ShapeFormat, String> {
    match name.to_lowercase().as_str() {
        "json" => Ok(ShapeFormat::Geojson),
        "txt" => Ok(ShapeFormat::Waypoints),
        name => {
            let format = ShapeFormat::ALL.into_iter().find(|format| format.extension() == name);
            format.ok_or_else(|| "Leadline writes geojson, kml, gpx, plan, waypoints and csv".to_owned())
        }
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let Some(output) = &args.output else {
        return list(&args.picks.read(&args.input, &read_bytes(&args.input)?)?);
    };
    let by_extension = || format(&shapes::extension(&output.to_string_lossy()));
    let format = args.to.map_or_else(by_extension, Ok);
    let format = format.map_err(|known| anyhow!("{}: {known}; use such an extension, or --to", output.display()))?;
    check_apart(&args.input, output)?;
    let (name, bytes) = (args.input.display().to_string(), read_bytes(&args.input)?);
    let is_whole = args.picks.is_empty() && args.kind.is_none();
    let (text, notes, summary) = if format == ShapeFormat::Csv && is_whole && track::is_log(&name, &bytes) {
        let track = track::read(&name, &bytes)?;
        (track::to_csv(&track), track.notes, count(track.samples.len(), "row"))
    } else {
        let mut set = args.picks.read(&args.input, &bytes)?;
        if let Some(kind) = args.kind {
            set.shapes.iter_mut().try_for_each(|shape| recast(shape, kind)).context(name)?;
        }
        let written = shapes::write(&set, format, args.max_items).map_err(|error| unusable(&args.input, error))?;
        (written.text, written.notes, format!("from {}", count(set.shapes.len(), "shape")))
    };
    notes.iter().for_each(|note| eprintln!("warning: {note}"));
    if output == Path::new("-") {
        return print(&text);
    }
    write_text(output, &text)?;
    // It may be standard output by another name.
    if !output.is_file() || output == Path::new("/dev/stdout") {
        return Ok(());
    }
    print(&format!("{}: {summary}\n", output.display()))
}

/// A reader that has had enough, such as `head`, is no failure.
fn print(text: &str) -> anyhow::Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn recast(shape: &mut NamedShape, kind: ShapeKind) -> anyhow::Result<()> {
    for part in &mut shape.parts {
        let is_closed = part.points.first().map(|it| it.position()) == part.points.last().map(|it| it.position());
        if shape.kind.is_polygon() && kind.is_line() {
            part.points.extend_from_within(..1);
        } else if kind.is_polygon() && is_closed {
            part.points.pop();
        }
        if kind.is_polygon() && part.points.len() < 3 {
            bail!("{:?} has too few points to enclose anything; leave it out with --shape", shape.name);
        }
    }
    shape.kind = kind;
    Ok(())
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn list(set: &ShapeSet) -> anyhow::Result<()> {
    let row = |(shape, number): (&NamedShape, usize)| {
        let size = match (shapes::area_m2(shape), shapes::length_m(shape)) {
            (area_m2 @ 1e6.., _) if shape.kind.is_polygon() => format!("{:.2} km²", area_m2 / 1e6),
            (area_m2, _) if shape.kind.is_polygon() => format!("{area_m2:.0} m²"),
            (_, length_m @ 1e4..) if shape.kind.is_line() => format!("{:.1} km", length_m / 1e3),
            (_, length_m) if shape.kind.is_line() => format!("{length_m:.0} m"),
            _ => String::new(),
        };
        let (kind, parts, points) = (shape.kind.label(), shape.parts.len(), shape.points().count());
        format!("{number:>5}  {kind:<12} {parts:>5} {points:>7} {size:>16}  {}\n", shape.name)
    };
    let header = format!("{:>5}  {:<12} {:>5} {:>7} {:>16}  name\n", "shape", "kind", "parts", "points", "size");
    print(&[header].into_iter().chain(set.shapes.iter().zip(1..).map(row)).collect::<String>())
}
