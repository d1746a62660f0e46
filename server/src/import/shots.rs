//! The pictures of a survey, each with what is known of it.

use std::path::PathBuf;

use leadline_formats::exif::{self, Exif};
use leadline_protocol::{Frame, UnixMs};
use leadline_vision::picture;

use super::{
    files::{self, File, MOST_PICTURE_BYTES},
    job::{Job, Outcome},
};

/// Bad pictures beyond these are only counted.
const MOST_NAMED: usize = 20;

pub struct Shot {
    pub path: PathBuf,
    /// Its size and name at first, and in the end its navigation.
    pub frame: Frame,
    pub exif: Exif,
    pub time_ms: Option<UnixMs>,
    /// For a frame of video with no start: its time from that start.
    pub into_video_ms: Option<i64>,
    /// The table and line that name it.
    pub row: Option<(usize, usize)>,
    /// Whether its time is the camera's, by which a log can be looked up.
    pub is_timed: bool,
}

impl Shot {
    pub fn new(name: String, path: PathBuf, (width_px, height_px): (u32, u32)) -> Self {
        let frame = Frame { width_px, height_px, file: Some(name), ..Frame::default() };
        Self { path, frame, exif: Exif::default(), time_ms: None, into_video_ms: None, row: None, is_timed: false }
    }

    pub fn name(&self) -> &str {
        self.frame.file.as_deref().unwrap_or_default()
    }

    pub fn size_px(&self) -> (u32, u32) {
        (self.frame.width_px, self.frame.height_px)
    }
}

/// Those that are sound. The others are noted.
pub fn examine(job: &Job, pictures: &[&File]) -> Outcome<Vec<Shot>> {
    let (mut shots, mut bad) = (Vec::new(), 0);
    for (index, file) in pictures.iter().enumerate() {
        job.progress("Checking the pictures", index as f64 / pictures.len() as f64)?;
        match examine_one(file) {
            Ok(shot) => shots.push(shot),
            Err(cause) => {
                bad += 1;
                if bad <= MOST_NAMED {
                    job.note(format!("{} was left out: {cause}", file.name));
                }
            }
        }
    }
    if bad > MOST_NAMED {
        job.note(format!("Pictures left out in all: {bad}"));
    }
    Ok(shots)
}

fn examine_one(file: &File) -> Result<Shot, String> {
    let bytes = files::read(&file.path, MOST_PICTURE_BYTES)?;
    let size_px = picture::check(&bytes).map_err(|error| error.to_string())?;
    Ok(Shot { exif: exif::read(&bytes), ..Shot::new(file.name.clone(), file.path.clone(), size_px) })
}
