//! `leadline locate`: where each frame of one run was taken, among the frames of an earlier one.

use std::{
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};
use leadline_agent::calibration::Calibration;
use leadline_formats::frames::{list_pictures, name_of};
use leadline_vision::places::{Locator, MAX_VIEWS, Map, Offset, Place, View};
use serde::Serialize;

use super::{input::load, mosaic::field_of_view, progress::progress};

const EXAMPLES: &str = "Examples:
  leadline locate --map dive-1/ dive-2/
  leadline locate --map dive-1/ dive-2/ --calibration camera.yaml --json";

/// Find where each frame was taken, among the frames of an earlier run.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The earlier run: a folder of JPEG or PNG pictures, taken in the order of their names
    #[arg(long, value_name = "FRAMES")]
    map: PathBuf,
    /// A folder of pictures to place, likewise in order, or one picture
    #[arg(value_name = "QUERY_FRAMES")]
    queries: PathBuf,
    /// The camera's calibration, from OpenCV or ROS
    #[arg(long, value_name = "FILE")]
    calibration: Option<PathBuf>,
    /// The calibration of the map's camera, if that was another
    #[arg(long, value_name = "FILE")]
    map_calibration: Option<PathBuf>,
    /// The field of view across the picture, for a camera that looks ahead and has no calibration
    #[arg(long, value_name = "DEG", value_parser = field_of_view, conflicts_with = "calibration")]
    fov: Option<f64>,
    /// The queries are not a sequence: place each on its own
    #[arg(long)]
    unordered: bool,
    /// Write JSON, with the locations and the offsets, in place of a line for each frame
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    matches: Vec<Match>,
    /// The views of each.
    locations: Vec<Vec<String>>,
    skipped: Vec<Skipped>,
}

#[derive(Default, Serialize)]
struct Match {
    file: String,
    view: Option<String>,
    location: Option<usize>,
    probability: Option<f64>,
    inliers: usize,
    offset: Option<ReportedOffset>,
}

#[derive(Serialize)]
#[serde(tag = "model", rename_all = "snake_case")]
enum ReportedOffset {
    Homography { centre: [f64; 2], turn_deg: f64, scale: f64, matrix: [[f64; 3]; 3] },
    Planar { turn_deg: f64, bearing_deg: f64, distance: Option<f64>, second_view: Option<String> },
}

#[derive(Serialize)]
struct Skipped {
    file: String,
    cause: String,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let report = locate(&args)?;
    let lines = || report.matches.iter().map(Match::line).collect::<Vec<_>>().join("\n");
    let text = if args.json { serde_json::to_string_pretty(&report)? } else { lines() };
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn locate(args: &Args) -> anyhow::Result<Report> {
    let calibration = args.calibration.as_deref().map(Calibration::load).transpose()?;
    let map_calibration = args.map_calibration.as_deref().map(Calibration::load).transpose()?.or(calibration.clone());
    let paths = list_pictures(&args.map)?;
    let queries = if args.queries.is_file() { vec![args.queries.clone()] } else { list_pictures(&args.queries)? };
    let (folder, count) = (args.map.display(), paths.len());
    ensure!(count <= MAX_VIEWS, "{folder}: it has {count} pictures, and a map takes {MAX_VIEWS}. Thin them out");

    let mut skipped = Vec::new();
    // A damaged picture is passed over. One that the calibration does not suit is a mistake that the rest will share.
    let mut view_of = |path: &Path, calibration: Option<&Calibration>| match (load(path), calibration) {
        (Ok(picture), None) => anyhow::Ok(Some(View::of(&picture, args.fov))),
        (Ok(picture), Some(calibration)) => {
            let straight = calibration.straighten(&picture).with_context(|| path.display().to_string())?;
            Ok(Some(View::of(&straight, Some(calibration.fov_deg))))
        }
        (Err(error), _) => {
            eprintln!("warning: passed over {error:#}");
            skipped.push(Skipped { file: path.display().to_string(), cause: error.root_cause().to_string() });
            Ok(None)
        }
    };
    let (show, mut names, mut views) = (progress("Mapping")?, Vec::new(), Vec::new());
    for (index, path) in paths.iter().enumerate() {
        show(index as f64 / count as f64);
        if let Some(view) = view_of(path, map_calibration.as_ref())? {
            names.push(name_of(path));
            views.push(view);
        }
    }
    ensure!(!views.is_empty(), "{folder}: none of its pictures could be read");
    ensure!(views.iter().any(|view| view.feature_count() > 0), "{folder}: its pictures are too plain to make a map");
    let mut locator = Locator::new(Map::new(views));
    drop(show);

    let (show, mut matches, mut any_read) = (progress("Locating")?, Vec::new(), false);
    for (index, path) in queries.iter().enumerate() {
        show(index as f64 / queries.len() as f64);
        if args.unordered {
            locator.forget();
        }
        let view = view_of(path, calibration.as_ref())?;
        any_read |= view.is_some();
        let found = view.and_then(|view| locator.locate(&view)).map(|place| Match::of(&place, &names));
        matches.push(Match { file: name_of(path), ..found.unwrap_or_default() });
    }
    ensure!(any_read, "{}: none of its pictures could be read", args.queries.display());
    let locations = locator.map().locations().iter().map(|views| names[views.clone()].to_vec()).collect();
    Ok(Report { matches, locations, skipped })
}

impl Match {
    fn of(place: &Place, names: &[String]) -> Self {
        let offset = place.offset.map(|offset| match offset {
            Offset::Flat(flat) => ReportedOffset::Homography {
                centre: flat.centre().into(),
                turn_deg: flat.turn_deg,
                scale: flat.scale,
                matrix: (flat.homography / flat.homography.m33).transpose().into(),
            },
            Offset::Planar(planar) => ReportedOffset::Planar {
                turn_deg: planar.turn_deg,
                bearing_deg: planar.bearing_deg,
                distance: planar.distance.map(|(_, distance)| distance),
                second_view: planar.distance.map(|(view, _)| names[view].clone()),
            },
        });
        Self {
            file: String::new(),
            view: Some(names[place.view].clone()),
            location: Some(place.location),
            probability: Some(place.probability),
            inliers: place.matches,
            offset,
        }
    }

    fn line(&self) -> String {
        let Some((view, probability)) = self.view.as_ref().zip(self.probability) else {
            return format!("{}\tnot on the map", self.file);
        };
        let offset = match self.offset {
            Some(ReportedOffset::Homography { centre: [x, y], turn_deg, .. }) => {
                format!("\tmiddle at {:.0}% across, {:.0}% down, turned {turn_deg:.0}°", 100.0 * x, 100.0 * y)
            }
            Some(ReportedOffset::Planar { turn_deg, bearing_deg, .. }) => {
                format!("\tbearing {bearing_deg:.0}°, turned {turn_deg:.0}°")
            }
            None => String::new(),
        };
        format!("{}\t{view}\t{:.0}%{offset}", self.file, 100.0 * probability)
    }
}
