//! `leadline mosaic`: a folder of frames, with or without navigation, to a mosaic and each frame's place in it.

mod pictures;
mod placing;
mod site;
mod survey;
mod tables;

use std::{
    fs,
    io::{self, Write},
    path::PathBuf,
};

use anyhow::{Context, ensure};
use leadline_protocol::LatLon;
use leadline_vision::live::LinkKind;

use self::{placing::Live, survey::Survey};
use super::values::{pair, positive};
use crate::export::Ground;

const EXAMPLES: &str = "Examples:
  leadline mosaic dive/frames --nav dive/nav.csv --fov 60 -o mosaic
  leadline mosaic photos --refine -o mosaic";
/// The rest are only in unplaced.csv.
const MOST_UNPLACED_SHOWN: usize = 20;

/// Join a folder of frames into a mosaic.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A folder of JPEG or PNG pictures
    frames: PathBuf,
    /// Their navigation, one row for each. Without it they are placed by their features alone, in pixels
    #[arg(long, value_name = "CSV")]
    nav: Option<PathBuf>,
    /// The field of view across the picture, where the CSV gives none [default: 60]
    #[arg(long, value_name = "DEG", value_parser = field_of_view)]
    fov: Option<f64>,
    /// The camera's calibration, from OpenCV or ROS. It straightens the frames, and gives the field of view
    #[arg(long, value_name = "FILE", conflicts_with = "fov")]
    calibration: Option<PathBuf>,
    /// Align the frames by their features and even out their lighting. Slower and sharper
    #[arg(long)]
    refine: bool,
    /// The CSV's positions are from GPS, and do not drift
    #[arg(long, requires = "nav")]
    gps: bool,
    /// Where on Earth the zero of the CSV's metres is
    #[arg(long, value_name = "LON,LAT", value_parser = place, allow_hyphen_values = true, requires = "nav")]
    origin: Option<LatLon>,
    /// The UTM zone of the CSV's metres, where it has no epsg column
    #[arg(long, value_name = "CODE", requires = "nav", conflicts_with = "origin")]
    epsg: Option<u32>,
    /// Metres to a pixel of the mosaic; without navigation, pixels of a frame to one [default: as fine as the frames]
    #[arg(long, value_name = "M_PER_PX", value_parser = positive)]
    resolution: Option<f64>,
    /// Also write mosaic.mbtiles, which needs a place on Earth
    #[arg(long, requires = "nav")]
    mbtiles: bool,
    /// Write only the CSV files
    #[arg(long, conflicts_with_all = ["mbtiles", "resolution"])]
    no_pictures: bool,
    /// The folder for mosaic.png, mosaic.tif, tiles.csv, links.csv and unplaced.csv
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

pub(super) fn field_of_view(text: &str) -> Result<f64, &'static str> {
    positive(text).ok().filter(|fov_deg| (1.0..=179.0).contains(fov_deg)).ok_or("give 1 to 179 degrees")
}

fn place(text: &str) -> Result<LatLon, &'static str> {
    let place = pair(text).ok().map(|[lon, lat]| LatLon::new(lat, lon));
    place.filter(|place| place.is_on_earth()).ok_or("give a longitude and then a latitude, such as 34.92,29.5")
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (mut survey, site) = Survey::read(&args)?;
    let ground = site.as_ref().map_or(Ground::Pixels, site::Site::ground);
    ensure!(
        !args.mbtiles || matches!(ground, Ground::Earth(_)),
        "MBTiles need a place on Earth. Say where the navigation's metres are with --origin or --epsg."
    );
    let cannot_write = || format!("Cannot write to {}. Choose another folder with -o", args.output.display());
    fs::create_dir_all(&args.output).with_context(cannot_write)?;
    // A folder that cannot be written is better found before the work than after it.
    tempfile::tempfile_in(&args.output).with_context(cannot_write)?;

    let live =
        site.map(|mut site| placing::live(&mut survey, &mut site, &args).map(|live| (live, site))).transpose()?;
    let (live, site) = live.unzip();
    if live.is_none() && !args.refine {
        eprintln!("note: With no --nav, the frames are placed by their features, as with --refine.");
    }
    if args.refine || live.is_none() {
        placing::refine(&mut survey, live.is_some())?;
    } else {
        placing::correct_vignetting(&mut survey);
    }
    live.iter().for_each(|live| live.mark_murky(&mut survey));

    tables::write_unplaced(&args.output, &survey)?;
    let unplaced: Vec<_> = survey.unplaced().collect();
    for (name, reason) in unplaced.iter().take(MOST_UNPLACED_SHOWN) {
        eprintln!("warning: {} is not placed: {reason}", name.escape_debug());
    }
    if unplaced.len() > MOST_UNPLACED_SHOWN {
        eprintln!("warning: {} more are listed in unplaced.csv.", unplaced.len() - MOST_UNPLACED_SHOWN);
    }
    ensure!(survey.tiles().next().is_some(), "No frame could be placed. The reasons are in unplaced.csv.");
    tables::write_tiles(&args.output, &survey, site.as_ref())?;
    tables::write_links(&args.output, &survey, live.as_ref())?;

    let mut lines = summary(&survey, live.as_ref());
    lines.extend(site.as_ref().map(site::Site::describe));
    if !args.no_pictures {
        lines.push(pictures::write(&args, &survey, site.as_ref())?);
    }
    writeln!(io::stdout(), "{}", lines.join("\n")).context("Cannot write to standard output")
}

fn summary(survey: &Survey, live: Option<&Live>) -> Vec<String> {
    let mut lines = vec![format!("Placed {} of {} frames.", survey.tiles().count(), survey.frames.len())];
    if survey.components() > 1 {
        let largest = survey.tiles().filter(|(_, tile)| tile.component == 0).count();
        lines.push(format!("They form {} separate components. The largest has {largest}.", survey.components()));
    }
    if let Some(Live { mosaicker, elapsed, .. }) = live {
        let links = mosaicker.links();
        let used = |kind: LinkKind| links.iter().filter(|link| link.kind == kind && !link.rejected).count();
        let (along, side) = (used(LinkKind::Along), used(LinkKind::Side));
        let rejected = links.iter().filter(|link| link.rejected).count();
        lines.push(format!("Links: {along} along the track, {side} side to side, {rejected} rejected."));
        let elapsed_s = elapsed.as_secs_f64();
        let rate = mosaicker.len() as f64 / elapsed_s;
        lines.push(format!("Live pipeline, decoding included: {elapsed_s:.2} s, {rate:.0} frames/s."));
    }
    lines
}
