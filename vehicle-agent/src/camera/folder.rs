//! Takes each picture that another program writes into a folder: once, and only when it is whole.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use image::{codecs::jpeg::JpegEncoder, imageops};
use leadline_formats::frames::name_of;
use leadline_protocol::{import_api::SurveyFile, wire::MAX_MESSAGE_BYTES};

use super::{Picture, Reporter};

const POLL: Duration = Duration::from_millis(250);
/// A file that is still no picture this long after its last change is reported.
const WRITER_PATIENCE: Duration = Duration::from_secs(10);
const JPEG_QUALITY: u8 = 90;

#[derive(Clone)]
pub struct Folder {
    pub path: PathBuf,
    /// Larger pictures are reduced to fit.
    pub most_px: Option<[u32; 2]>,
}

/// A file's length and time. It is being written for as long as these change.
type Version = (u64, Option<SystemTime>);

struct Watched {
    version: Version,
    /// When the writing of this picture began.
    appeared: Instant,
    changed: Instant,
    state: State,
}

enum State {
    Changing,
    /// It may only be waiting for the rest.
    Unsound(String),
    Settled,
}

impl Folder {
    pub(super) fn run(&self, reporter: &Reporter) {
        let (began, mut is_first_look, mut looked) = (SystemTime::now(), true, Instant::now());
        let mut files: HashMap<PathBuf, Watched> = HashMap::new();
        // A picture that is renamed or touched is not a new one.
        let (hasher, mut taken) = (RandomState::new(), HashSet::new());
        loop {
            let listed = list(&self.path);
            let fault = listed.as_ref().err().map(|error| format!("Cannot read {}: {error}.", self.path.display()));
            reporter.set_fault(fault);
            let now = Instant::now();
            let since_last_look = now - std::mem::replace(&mut looked, now);
            if let Ok(listed) = listed {
                let mut known = std::mem::take(&mut files);
                for (path, version) in listed {
                    let age = version.1.and_then(|modified| modified.elapsed().ok()).unwrap_or_default();
                    let appeared = now.checked_sub(age.min(since_last_look)).unwrap_or(now);
                    let fresh = Watched { version, appeared, changed: now, state: State::Changing };
                    let watched = match known.remove(&path) {
                        Some(watched) if watched.version == version => watched,
                        Some(Watched { state: State::Settled, .. }) => fresh,
                        Some(Watched { appeared, .. }) => Watched { appeared, ..fresh },
                        // There is no navigation for the past.
                        None if is_first_look && version.1 < Some(began) => Watched { state: State::Settled, ..fresh },
                        None => fresh,
                    };
                    files.insert(path, watched);
                }
                is_first_look = false;
                let is_ready = |watched: &Watched| watched.changed < now && !matches!(watched.state, State::Settled);
                let mut ready: Vec<_> = files.iter_mut().filter(|(_, watched)| is_ready(watched)).collect();
                ready.sort_by_key(|(path, watched)| (watched.appeared, *path));
                for (path, watched) in ready.into_iter().take_while(|_| !reporter.is_unwanted()) {
                    self.attend(path, watched, reporter, |bytes| taken.insert(hasher.hash_one(bytes)));
                }
            }
            if !reporter.pause(POLL) {
                return;
            }
        }
    }

    fn attend(&self, path: &Path, watched: &mut Watched, reporter: &Reporter, mut is_new: impl FnMut(&[u8]) -> bool) {
        if let State::Unsound(cause) = &watched.state {
            if watched.changed.elapsed() > WRITER_PATIENCE {
                reporter.warn(format!("{} was left out: {cause}.", name_of(path)));
                watched.state = State::Settled;
            }
            return;
        }
        let bytes = crate::files::read(path, MAX_MESSAGE_BYTES);
        let read = bytes.and_then(|bytes| Picture::new(bytes, watched.appeared, Some(name_of(path))));
        let new = read.and_then(|picture| is_new(&picture.bytes).then(|| self.reduced(picture)).transpose());
        watched.state = new.as_ref().map_or_else(|cause| State::Unsound(cause.clone()), |_| State::Settled);
        if let Ok(Some(picture)) = new {
            reporter.deliver(picture);
        }
    }

    fn reduced(&self, picture: Picture) -> Result<Picture, String> {
        let Some(most_px) = self.most_px else { return Ok(picture) };
        let size_px = [picture.size_px.0, picture.size_px.1].map(f64::from);
        let scale = (f64::from(most_px[0]) / size_px[0]).min(f64::from(most_px[1]) / size_px[1]);
        if scale >= 1.0 {
            return Ok(picture);
        }
        let [width_px, height_px] = size_px.map(|side_px| (side_px * scale).round().max(1.0) as u32);
        let pixels = leadline_vision::picture::decode(&picture.bytes).map_err(|error| error.to_string())?;
        let mut bytes = Vec::new();
        let encoded = JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY)
            .encode_image(&imageops::thumbnail(&pixels, width_px, height_px));
        encoded.map_err(|error| error.to_string())?;
        Ok(Picture { bytes, size_px: (width_px, height_px), ..picture })
    }
}

fn list(folder: &Path) -> std::io::Result<Vec<(PathBuf, Version)>> {
    let paths = std::fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    let pictures = paths.filter(|path| SurveyFile::of(&name_of(path)) == Some(SurveyFile::Picture));
    let with_version = |path: PathBuf| {
        let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
        Some((path, (metadata.len(), metadata.modified().ok())))
    };
    Ok(pictures.filter_map(with_version).collect())
}
