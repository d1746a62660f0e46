//! A folder of frames and its navigation, read once and placed on the earth.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs;
use std::path::{Component, Path, PathBuf};

use leadline_formats::navigation::{self, Fix};
use leadline_formats::{FormatError, projection::Projection, table::MAX_TABLE_BYTES};
use leadline_planning::Point;
use leadline_planning::geodesy::{LocalFrame, heading_deg};
use leadline_protocol::{Frame, LatLon};

use super::ReplayConfig;

const PICTURE_FOLDERS: [&str; 3] = ["", "frames", "images"];
const PICTURE_EXTENSIONS: [&str; 3] = ["jpg", "jpeg", "png"];
const ASSUMED_FOV_DEG: f64 = 60.0;
/// Metres further than this from an origin are those of a map grid.
const MOST_LOCAL_M: f64 = 200_000.0;

pub struct Shot {
    pub frame: Frame,
    pub path: Option<PathBuf>,
    pub time_s: Option<f64>,
}

pub struct Recording {
    pub shots: Vec<Shot>,
    pub notes: Vec<String>,
}

impl Recording {
    pub fn read(config: &ReplayConfig) -> Result<Self, FormatError> {
        let pictures = Pictures::list(&config.folder)?;
        let path = config.navigation.clone().unwrap_or_else(|| config.folder.join("nav.csv"));
        let name = path.display().to_string();
        let bytes = crate::files::read(&path, MAX_TABLE_BYTES).map_err(|cause| {
            FormatError::new(&name, "", format!("{cause}. Set `navigation` to the recording's CSV file."))
        })?;
        let navigation::Navigation { fixes, mut notes } = navigation::read(&name, &bytes)?;

        let mut placer = Placer { config, grids: HashMap::new() };
        let mut shots = Vec::new();
        for fix in &fixes {
            let path = pictures.find(&fix.file);
            let frame = placer.frame(fix, path.as_deref().and_then(size_px));
            let frame = frame.map_err(|cause| FormatError::new(&name, format!("line {}", fix.line), cause))?;
            shots.push(Shot { frame, path, time_s: fix.time_s });
        }
        if shots.iter().all(|shot| shot.path.is_none()) {
            let cause =
                format!("none of its pictures is in {}. Set `folder` to where they are.", config.folder.display());
            return Err(FormatError::new(name, "", cause));
        }
        notes.extend(complete_footprints(&mut shots));
        Ok(Self { shots, notes })
    }
}

/// Assumes a field of view where only that is lacking, and says what cannot go on the map.
fn complete_footprints(shots: &mut [Shot]) -> Vec<String> {
    let (mut assumed, mut unplaced) = (false, 0);
    let frames = shots.iter_mut().map(|shot| &mut shot.frame);
    for frame in frames.filter(|frame| frame.corners.is_none() && frame.width_px > 0) {
        if frame.position.is_none() || frame.heading_deg.is_none() || frame.altitude_m.is_none() {
            unplaced += 1;
        } else if frame.fov_deg.is_none() {
            (frame.fov_deg, assumed) = (Some(ASSUMED_FOV_DEG), true);
        }
    }
    let assumed = assumed.then(|| format!("A field of view of {ASSUMED_FOV_DEG} degrees was assumed. Set fov_deg."));
    let unplaced = (unplaced > 0)
        .then(|| format!("Frames that lack a position, heading or altitude cannot be laid on the map: {unplaced}."));
    assumed.into_iter().chain(unplaced).collect()
}

fn size_px(path: &Path) -> Option<(u32, u32)> {
    image::ImageReader::open(path).ok()?.with_guessed_format().ok()?.into_dimensions().ok()
}

struct Placer<'a> {
    config: &'a ReplayConfig,
    grids: HashMap<u32, Projection>,
}

impl Placer<'_> {
    fn frame(&mut self, fix: &Fix, size_px: Option<(u32, u32)>) -> Result<Frame, String> {
        let (width_px, height_px) = size_px.unwrap_or_default();
        let mut frame = Frame {
            width_px,
            height_px,
            position: fix.lat_lon,
            heading_deg: fix.heading_deg,
            pitch_deg: fix.pitch_deg,
            roll_deg: fix.roll_deg,
            depth_m: fix.depth_m,
            altitude_m: fix.altitude_m,
            fov_deg: fix.fov_deg.or(self.config.fov_deg),
            file: Some(fix.file.clone()),
            ..Frame::default()
        };
        if let (None, Some(metres)) = (frame.position, fix.east_north_m) {
            frame.position = Some(self.place(fix, metres)?);
        }
        if let (Some(transform), Some(_)) = (fix.transform, size_px) {
            let mut at = |across: f64, down: f64| {
                self.place(fix, transform.east_north_m(across * f64::from(width_px), down * f64::from(height_px)))
            };
            frame.corners = Some([at(0.0, 0.0)?, at(1.0, 0.0)?, at(1.0, 1.0)?, at(0.0, 1.0)?]);
            let (centre, top) = (at(0.5, 0.5)?, at(0.5, 0.0)?);
            frame.position.get_or_insert(centre);
            frame.heading_deg.get_or_insert(heading_deg(LocalFrame::new(centre).to_local(top).coords));
        }
        Ok(frame)
    }

    fn place(&mut self, fix: &Fix, [east_m, north_m]: [f64; 2]) -> Result<LatLon, String> {
        if let Some(epsg) = fix.epsg.or(self.config.epsg) {
            let grid = match self.grids.entry(epsg) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(Projection::from_epsg(epsg).map_err(|error| error.to_string())?),
            };
            return grid.to_lat_lon(east_m, north_m).map_err(|error| error.to_string());
        }
        if east_m.hypot(north_m) > MOST_LOCAL_M {
            return Err(
                "the position seems to be on a map grid. Add an epsg column, or set `epsg` for the driver.".into()
            );
        }
        let origin = self.config.origin.ok_or(
            "the position is in local metres. Say where their zero is: `origin = { lat = ..., lon = ... }` under [driver].",
        )?;
        Ok(LocalFrame::new(origin).to_lat_lon(Point::new(east_m, north_m)))
    }
}

/// Finds a picture that was named on another computer: under another folder, in another case, or with no extension.
struct Pictures<'a> {
    folder: &'a Path,
    by_lowercase_name: HashMap<String, PathBuf>,
}

impl<'a> Pictures<'a> {
    fn list(folder: &'a Path) -> Result<Self, FormatError> {
        fs::read_dir(folder).map_err(|error| {
            FormatError::new(
                folder.display().to_string(),
                "",
                format!("{error}. Set `folder` to the recording's folder."),
            )
        })?;
        let entries = PICTURE_FOLDERS.iter().flat_map(|name| fs::read_dir(folder.join(name))).flatten().flatten();
        let named = entries.map(|entry| (entry.file_name().to_string_lossy().to_lowercase(), entry.path()));
        Ok(Self { folder, by_lowercase_name: named.collect() })
    }

    fn find(&self, name: &str) -> Option<PathBuf> {
        let name = name.replace('\\', "/");
        // A CSV from elsewhere must not be able to send the station a file from outside the recording.
        let is_inside =
            Path::new(&name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        let exact = PICTURE_FOLDERS.iter().map(|folder| self.folder.join(folder).join(&name));
        exact.filter(|_| is_inside).find(|path| path.is_file()).or_else(|| {
            let base = name.rsplit('/').next()?.to_lowercase();
            let extended = PICTURE_EXTENSIONS.map(|extension| format!("{base}.{extension}"));
            [base].iter().chain(&extended).find_map(|name| self.by_lowercase_name.get(name)).cloned()
        })
    }
}
