//! Writing a layer out, one at a time, to a file in the data folder that lasts only as long as its download.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use leadline_protocol::MissionId;
use tempfile::TempDir;

use super::{LayerError, Layers, MissionLayers};
use crate::{
    export::{Format, Ground, Scene, write},
    follow::MissionLog,
    store::StoreError,
};

/// Pixels this many times smaller than the camera's show nothing more, and would only fill the disk.
const MAX_MAGNIFICATION: f64 = 4.0;

/// The file is removed when this is dropped.
pub struct Exported {
    pub path: PathBuf,
    pub mission_name: String,
    _folder: TempDir,
}

impl Exported {
    /// A place for a file that is yet to be written.
    pub(super) fn new(exports_dir: &Path, mission_name: &str) -> Result<Self, LayerError> {
        let folder = std::fs::create_dir_all(exports_dir).and_then(|()| TempDir::new_in(exports_dir));
        let folder = folder.map_err(|error| LayerError::Unwritable(error.to_string()))?;
        Ok(Self { path: folder.path().join("export"), mission_name: mission_name.to_owned(), _folder: folder })
    }
}

/// Tells a failing disk from a file that cannot be made.
pub(super) fn unwritten(error: anyhow::Error) -> LayerError {
    if error.chain().any(|cause| cause.is::<std::io::Error>() || cause.is::<csv::Error>()) {
        LayerError::Unwritable(error.root_cause().to_string())
    } else {
        LayerError::Unusable(format!("{}.", format!("{error:#}").trim_end_matches('.')))
    }
}

/// Where exports are written. Any that a crash left there are removed.
pub(super) fn emptied_folder(data_dir: &Path) -> PathBuf {
    let folder = data_dir.join("exports-under-way");
    let _ = std::fs::remove_dir_all(&folder);
    folder
}

impl Layers {
    /// Waits its turn. The default resolution is the camera's own.
    pub async fn export(
        &self,
        id: &MissionId,
        format: Format,
        resolution_m: Option<f64>,
    ) -> Result<Exported, LayerError> {
        self.exporting(id, move |mission, log, folder, is_wanted| {
            mission.export(log, format, resolution_m, folder, is_wanted)
        })
        .await
    }

    /// Runs a job in its turn, with the folder to write in and a test of whether anyone still wants the file.
    pub(super) async fn exporting(
        &self,
        id: &MissionId,
        job: impl FnOnce(&MissionLayers, &MissionLog, &Path, &dyn Fn() -> bool) -> Result<Exported, LayerError>
        + Send
        + 'static,
    ) -> Result<Exported, LayerError> {
        let shared = self.0.clone();
        let turn = shared.exporter.clone().acquire_owned().await.map_err(|_| StoreError::Closed)?;
        let log = MissionLog::open(&shared.store, id).await?;
        let mission = shared.missions.get(id, log.mission.live);
        // This goes when the client hangs up.
        let client = Arc::new(());
        let waiting = Arc::downgrade(&client);
        tokio::task::spawn_blocking(move || {
            let _turn = turn;
            let is_wanted = || waiting.strong_count() > 0 && !shared.is_closing();
            job(&mission, &log, &shared.exports_dir, &is_wanted)
        })
        .await?
    }
}

impl MissionLayers {
    fn export(
        &self,
        log: &MissionLog,
        format: Format,
        resolution_m: Option<f64>,
        exports_dir: &Path,
        is_wanted: &dyn Fn() -> bool,
    ) -> Result<Exported, LayerError> {
        // A mission that has only just been opened would otherwise be written by its navigation.
        let frames_now = self.sheet(log)?.frames.len();
        while is_wanted() && !self.sheet(log)?.has_settled(frames_now) {
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        let sheet = self.sheet(log)?;
        let mut placed: Vec<_> = sheet.frames.iter().filter_map(|frame| Some((frame, frame.shown?))).collect();
        let Some(local) = sheet.local.filter(|_| !placed.is_empty()) else {
            return Err(LayerError::NotNow("No frame has a place on the map, so there is nothing to export.".into()));
        };
        placed.sort_unstable_by_key(|(frame, _)| (frame.time_ms, frame.id));
        let mut pixels_m: Vec<f64> =
            placed.iter().map(|(frame, shown)| shown.size().x / f64::from(sheet.width_px(frame).max(1))).collect();
        let camera_m = *pixels_m.select_nth_unstable_by(placed.len() / 2, f64::total_cmp).1;
        let pixel_size = resolution_m.unwrap_or(camera_m);
        if pixel_size < camera_m / MAX_MAGNIFICATION {
            return Err(LayerError::Unusable(format!(
                "`resolution_m` is {pixel_size}, but the camera's pixels are {camera_m:.5} m. \
                 Ask for no less than 1/{MAX_MAGNIFICATION} of that."
            )));
        }
        let ids: Vec<i64> = placed.iter().map(|(frame, _)| frame.id).collect();
        let frames: Vec<_> = placed.iter().map(|(frame, at)| (*at, sheet.light(frame).lighting.clone())).collect();
        drop(sheet);

        let (exported, name) = (Exported::new(exports_dir, &log.mission.name)?, log.mission.name.as_str());
        let mut failure = None;
        let mut load = |index: usize| {
            let picture = if is_wanted() { log.picture(ids[index]) } else { Err(StoreError::Closed) };
            picture.map_err(|error| failure = Some(error)).ok()?
        };
        let mut scene = Scene { frames: &frames, ground: Ground::Earth(local), load: &mut load, pixel_size, name };
        let written = write(&mut scene, format, &exported.path, &mut |_| {});
        failure.map_or(Ok(()), Err)?;
        written.map(|()| exported).map_err(unwritten)
    }
}
