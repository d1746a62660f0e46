//! A folder of frames and its navigation, read once and placed on the earth.

use std::fs;
use std::path::{Path, PathBuf};

use leadline_formats::{FormatError, frames::PictureFinder, navigation, table::MAX_TABLE_BYTES};
use leadline_protocol::Frame;

use super::ReplayConfig;
use super::placer::{ASSUMED_FOV_DEG, Placer};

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
        fs::read_dir(&config.folder).map_err(|error| {
            let cause = format!("{error}. Set `folder` to the recording's folder.");
            FormatError::new(config.folder.display().to_string(), "", cause)
        })?;
        let pictures = PictureFinder::new(&config.folder);
        let path = config.navigation.clone().unwrap_or_else(|| config.folder.join("nav.csv"));
        let name = path.display().to_string();
        let bytes = crate::files::read(&path, MAX_TABLE_BYTES).map_err(|cause| {
            FormatError::new(&name, "", format!("{cause}. Set `navigation` to the recording's CSV file."))
        })?;
        let navigation::Navigation { fixes, mut notes, .. } = navigation::read(&name, &bytes)?;

        let mut placer = Placer::new(config.origin, config.epsg, config.fov_deg);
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
