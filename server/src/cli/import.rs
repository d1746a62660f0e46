//! `leadline import`: a past survey, as a mission.

mod client;

use std::{
    collections::BTreeMap,
    fs,
    net::Ipv4Addr,
    path::{Path, PathBuf},
    sync::Arc,
    sync::atomic::{AtomicBool, Ordering},
};

use anyhow::{Context, bail, ensure};
use leadline_formats::frames::name_of;
use leadline_protocol::{
    LatLon,
    import_api::{Import, ImportOptions, SurveyFile},
};

use super::{serve, values};
use crate::Server;

/// As deep as the station takes, which also ends a loop of links.
const MOST_DEPTH: usize = 15;

const EXAMPLES: &str = "\
Examples:
  leadline import dive-4
  leadline import photos gps.nmea --clock-offset -7200 --altitude 1.5
  leadline import GOPR0001.MP4 dive.tlog --start-time 2024-05-01T12:00:00Z --data ./cruise-42";

/// Bring in a past survey as a mission: pictures or video, with or without navigation, or a log alone.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// Pictures, videos, NMEA logs, .tlog files, navigation CSVs, and folders of these
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// The running station
    #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:8750")]
    station: String,
    /// The data folder of a station that is not running
    #[arg(long, value_name = "DIR", conflicts_with = "station")]
    data: Option<PathBuf>,
    /// The mission's name [default: that of the folder or file]
    #[arg(long)]
    name: Option<String>,
    /// The field of view across the picture [default: from the files, or 60]
    #[arg(long, value_name = "DEG", value_parser = values::positive)]
    fov: Option<f64>,
    /// The camera's height above the seabed, where the files give none [default: 2]
    #[arg(long, value_name = "M", value_parser = values::positive)]
    altitude: Option<f64>,
    /// The vehicle's heading, where the files give none [default: its course]
    #[arg(long, value_name = "DEG", value_parser = values::signed)]
    heading: Option<f64>,
    /// From the bow clockwise to the top of the picture
    #[arg(long, value_name = "DEG", value_parser = values::signed)]
    rotation: Option<f64>,
    /// Added to the camera's times to give those of the log
    #[arg(long, value_name = "S", value_parser = values::signed)]
    clock_offset: Option<f64>,
    /// When the video or the pictures with no times begin, in UTC unless it has a zone. Also dates a log that has no date
    #[arg(long, value_name = "TIME")]
    start_time: Option<String>,
    /// How many frames to take from a second of video, and the pace of pictures with no times [default: 1]
    #[arg(long, value_name = "N", value_parser = values::positive)]
    frames_per_s: Option<f64>,
    /// The zero of positions in local metres
    #[arg(long, value_name = "LON,LAT", value_parser = values::pair, allow_hyphen_values = true)]
    origin: Option<[f64; 2]>,
    /// The grid of positions in metres
    #[arg(long, value_name = "CODE")]
    epsg: Option<u32>,
    /// Print the whole result as JSON, not only the mission's id
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let files = gather(&args.paths)?;
    let options = ImportOptions {
        name: args.name,
        fov_deg: args.fov,
        altitude_m: args.altitude,
        heading_deg: args.heading,
        rotation_deg: args.rotation,
        clock_offset_s: args.clock_offset,
        start_time: args.start_time,
        frames_per_s: args.frames_per_s,
        origin: args.origin.map(|[lon, lat]| LatLon::new(lat, lon)),
        epsg: args.epsg,
    };
    crate::import::check(&options).map_err(anyhow::Error::msg)?;
    serve::block_on(async move {
        let (interrupted, is_interrupted) = (serve::interruption()?, Arc::new(AtomicBool::new(false)));
        let flag = is_interrupted.clone();
        tokio::spawn(async move {
            interrupted.await;
            flag.store(true, Ordering::Relaxed);
        });
        let own = match &args.data {
            Some(data) => Some(Server::start((Ipv4Addr::LOCALHOST, 0).into(), data).await?),
            None => None,
        };
        let client = client::Client::new(&own.as_ref().map_or(args.station, Server::url), is_interrupted);
        let outcome = tokio::task::spawn_blocking(move || client.import(&files, &options)).await;
        if let Some(server) = own {
            server.stop().await;
        }
        report(&outcome??, args.json)
    })
}

fn report(import: &Import, as_json: bool) -> anyhow::Result<()> {
    let is_new = |note: &&String| !import.error.as_ref().is_some_and(|error| error.contains(*note));
    import.notes.iter().filter(is_new).for_each(|note| eprintln!("note: {note}"));
    if let Some(error) = &import.error {
        bail!("{error}");
    }
    eprintln!("Imported. Frames: {}. Samples: {}.", import.frame_count, import.telemetry_count);
    println!("{}", if as_json { serde_json::to_string_pretty(import)? } else { import.id.to_string() });
    Ok(())
}

/// Each file, by the name that the station is to know it by.
fn gather(paths: &[PathBuf]) -> anyhow::Result<BTreeMap<String, PathBuf>> {
    let (mut files, mut passed_over) = (BTreeMap::new(), 0);
    for (path, number) in paths.iter().zip(1..) {
        let whole = path.canonicalize().with_context(|| format!("Cannot read {}", path.display()))?;
        let mut found = Vec::new();
        if whole.is_dir() {
            walk(&whole, name_of(&whole).trim_start_matches('.'), MOST_DEPTH, &mut found, &mut passed_over)?;
        } else {
            found.push((name_of(path), whole));
        }
        // Two cards may both hold DCIM/0001.jpg.
        let clashes = found.iter().any(|(name, path)| files.get(name).is_some_and(|other| other != path));
        files.extend(
            found.into_iter().map(|(name, path)| (if clashes { format!("{number}/{name}") } else { name }, path)),
        );
    }
    ensure!(!files.is_empty(), "There are no JPEG or PNG pictures, videos or logs in {}.", paths[0].display());
    if passed_over > 0 {
        eprintln!("note: Files that are not JPEG, PNG, video or a log were passed over: {passed_over}.");
    }
    Ok(files)
}

fn walk(
    folder: &Path,
    name: &str,
    depth: usize,
    found: &mut Vec<(String, PathBuf)>,
    passed_over: &mut usize,
) -> anyhow::Result<()> {
    ensure!(depth > 0, "{} is over {MOST_DEPTH} folders deep.", folder.display());
    for entry in fs::read_dir(folder).with_context(|| format!("Cannot read {}", folder.display()))? {
        let path = entry?.path();
        let inner = format!("{name}/{}", name_of(&path));
        if name_of(&path).starts_with('.') {
            continue;
        } else if path.is_dir() {
            walk(&path, &inner, depth - 1, found, passed_over)?;
        } else if path.is_file() && SurveyFile::of(&inner).is_some() {
            found.push((inner, path));
        } else {
            *passed_over += 1;
        }
    }
    Ok(())
}
