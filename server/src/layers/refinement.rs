//! Refining a mosaic in the background, one mission at a time.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::Duration,
};

use leadline_protocol::{
    MissionId,
    mosaic::{Mosaic, Refinement, RefinementStatus},
};
use leadline_vision::refine::refine;

use super::{LayerError, Layers, MissionLayers, Shared};
use crate::{
    follow::MissionLog,
    lock,
    store::{RefinedFrame, StoreError},
};

/// The features of every frame are held at once, and the station must not run out of memory under a vehicle.
const MOST_FRAMES: u64 = 5_000;

/// What is going on beside the refinement, if any, that the sheet is drawn by.
#[derive(Default)]
pub(super) enum Refining {
    #[default]
    Idle,
    Running(Arc<Run>),
    Failed(String),
}

#[derive(Default)]
pub(super) struct Run {
    /// The bits of a share from 0 to 1.
    progress: AtomicU64,
    cancelled: AtomicBool,
}

impl Refining {
    pub fn describe(&self, refined_frames: usize) -> Option<Refinement> {
        let (status, progress, error) = match self {
            Self::Idle if refined_frames == 0 => return None,
            Self::Idle => (RefinementStatus::Done, 1.0, None),
            Self::Running(run) => (RefinementStatus::Running, f64::from_bits(run.progress.load(Relaxed)), None),
            Self::Failed(cause) => (RefinementStatus::Failed, 0.0, Some(cause.clone())),
        };
        Some(Refinement { status, progress, frames: refined_frames as u64, error })
    }
}

impl Layers {
    /// Returns at once. A refinement of this mission that is under way just carries on.
    pub async fn start_refinement(&self, id: &MissionId) -> Result<Mosaic, LayerError> {
        let layers = self.clone();
        self.work(id, move |_, mission, log| {
            let Mosaic { placed_frames, unplaced_frames, .. } = mission.standing(log)?;
            let frames = placed_frames + unplaced_frames;
            if frames > MOST_FRAMES {
                let cause = format!("This mosaic has {frames} frames, and the station refines at most {MOST_FRAMES}.");
                return Err(LayerError::Unusable(cause));
            }
            if placed_frames == 0 {
                return Err(LayerError::NotNow(
                    "No frame of this mission has a place on the map, so there is nothing to refine. For pictures \
                     with no navigation, use `leadline mosaic --refine`."
                        .into(),
                ));
            }
            let mut refining = lock(&mission.refining);
            if !matches!(*refining, Refining::Running(_)) {
                let run = Arc::new(Run::default());
                *refining = Refining::Running(run.clone());
                tokio::spawn(layers.see_through(log.mission.id.clone(), mission.clone(), run));
            }
            drop(refining);
            mission.standing(log)
        })
        .await
    }

    /// Cancels the refinement that is under way, or with none, goes back to the live placement.
    pub async fn drop_refinement(&self, id: &MissionId) -> Result<Mosaic, LayerError> {
        self.work(id, |_, mission, log| {
            let mut refining = lock(&mission.refining);
            if let Refining::Running(run) = std::mem::take(&mut *refining) {
                run.cancelled.store(true, Relaxed);
            } else {
                log.wait(log.store.set_refinement(&log.mission.id, &[]))?;
                mission.sheet(log)?.set_refinement(&[]);
            }
            drop(refining);
            mission.standing(log)
        })
        .await
    }

    async fn see_through(self, id: MissionId, mission: Arc<MissionLayers>, run: Arc<Run>) {
        let _turn = self.0.refiner.acquire().await;
        let log = MissionLog::open(&self.0.store, &id).await;
        let (shared, refined, running) = (self.0.clone(), mission.clone(), run.clone());
        let outcome = tokio::task::spawn_blocking(move || running.refine(&shared, &refined, &log?)).await;
        if let Err(error) = outcome.unwrap_or_else(|error| Err(error.into())) {
            tracing::warn!("The refinement of mission {id} failed. {error}");
            tokio::task::spawn_blocking(move || {
                let mut refining = lock(&mission.refining);
                if !run.cancelled.load(Relaxed) {
                    *refining = Refining::Failed(error.to_string());
                }
            });
        }
    }
}

impl Run {
    fn refine(&self, shared: &Shared, mission: &MissionLayers, log: &MissionLog) -> Result<(), LayerError> {
        let is_wanted = || !self.cancelled.load(Relaxed) && !shared.is_closing();
        // It starts from the registered placements, so wait for those of the frames that there are now.
        let frames_now = mission.sheet(log)?.frames.len();
        while is_wanted() && lock(&mission.sheet).waiting().any(|number| number < frames_now) {
            std::thread::sleep(Duration::from_millis(100));
        }
        let (local, mut frames) = {
            let sheet = mission.sheet(log)?;
            let readable = sheet.frames.iter().filter(|frame| !frame.undecodable);
            let frames = readable.map(|frame| ((frame.dive, frame.time_ms), frame.id, frame.live));
            (sheet.local, frames.collect::<Vec<_>>())
        };
        frames.sort_unstable_by_key(|&(order, id, _)| (order, id));
        let priors: Vec<_> = frames.iter().map(|&(_, _, prior)| prior).collect();
        let Some(local) = local.filter(|_| priors.iter().any(Option::is_some)) else {
            return Err(LayerError::NotNow("No frame has a place on the map any longer.".into()));
        };

        let mut failure: Option<StoreError> = None;
        let mut load = |index: usize| log.picture(frames[index].1).map_err(|error| failure = Some(error)).ok()?;
        let Some(refinement) = refine(&priors, &mut load, &mut |progress| {
            self.progress.store(progress.to_bits(), Relaxed);
            is_wanted()
        }) else {
            return Ok(());
        };
        failure.map_or(Ok(()), Err)?;

        // Only the first component is tied to the Earth.
        let kept = frames.iter().zip(refinement.frames).filter_map(|(&(_, frame, _), refined)| {
            let refined = refined.filter(|refined| refined.component == 0)?;
            let corners = refined.placement.corners().map(|corner| local.to_lat_lon(corner));
            let lighting = refined.lighting.to_numbers();
            let sound = corners.iter().all(|at| at.is_on_earth()) && lighting.iter().all(|one| one.is_finite());
            sound.then_some(RefinedFrame { frame, corners, lighting })
        });
        let kept: Vec<_> = kept.collect();
        if kept.is_empty() {
            return Err(LayerError::Unusable("No frame could be aligned by its features.".into()));
        }
        let mut refining = lock(&mission.refining);
        if is_wanted() {
            log.wait(log.store.set_refinement(&log.mission.id, &kept))?;
            mission.sheet(log)?.set_refinement(&kept);
            *refining = Refining::Idle;
        }
        Ok(())
    }
}
