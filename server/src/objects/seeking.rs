//! Looking through a stored mission's frames.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use leadline_agent::seeker::{Tally, Wanted, look};
use leadline_protocol::{
    Frame, MissionId, UnixMs, VehicleId,
    api::LoggedFrame,
    objects::{Find, SoughtObject},
    objects_api::SeekProgress,
};
use tokio::sync::Semaphore;

use crate::{
    Station,
    follow::{Bookmark, MissionLog},
    lock,
    store::{Order, Page, SightingsChange, StoreError},
};

/// Whoever clears `running` stops the search.
type Progress = Arc<Mutex<SeekProgress>>;

/// One mission at a time leaves a processor for the live work.
static SEEKING: Semaphore = Semaphore::const_new(1);

/// The latest search of each mission since the station started.
#[derive(Clone, Default)]
pub(crate) struct Seekings(Arc<Mutex<HashMap<MissionId, Progress>>>);

impl Seekings {
    pub fn progress(&self, mission: &MissionId) -> SeekProgress {
        lock(&self.0).get(mission).map(|progress| lock(progress).clone()).unwrap_or_default()
    }

    pub fn stop(&self, mission: &MissionId) {
        if let Some(progress) = lock(&self.0).get(mission) {
            lock(progress).running = false;
        }
    }
}

impl Station {
    /// Searches the frames that the mission has now, in place of any search of it that is under way.
    pub(crate) async fn seek_in(&self, mission: &MissionId, sought: Vec<SoughtObject>) -> Result<(), StoreError> {
        let log = MissionLog::open(&self.store, mission).await?;
        let start = SeekProgress { running: true, frames: log.mission.frame_count, ..SeekProgress::default() };
        let progress = Arc::new(Mutex::new(start));
        if let Some(earlier) = lock(&self.seekings.0).insert(mission.clone(), progress.clone()) {
            lock(&earlier).running = false;
        }
        let (station, shared) = (self.clone(), progress.clone());
        let work = async move {
            let _turn = SEEKING.acquire().await;
            tokio::task::spawn_blocking(move || search(&log, &sought, &shared)).await?
        };
        tokio::spawn(async move {
            let problem = tokio::select! {
                outcome = work => outcome.err().map(|error| error.to_string()),
                () = station.closing() => None,
            };
            let mut progress = lock(&progress);
            (progress.running, progress.problem) = (false, problem);
        });
        Ok(())
    }
}

fn search(log: &MissionLog, sought: &[SoughtObject], progress: &Progress) -> anyhow::Result<()> {
    let is_running = || lock(progress).running;
    let wanted = sought.iter().take_while(|_| is_running()).map(Wanted::new);
    let wanted: Vec<Wanted> = wanted.collect::<Result<_, _>>().map_err(anyhow::Error::msg)?;
    let keep = |finds: Vec<Find>| match finds.is_empty() {
        true => Ok(()),
        false => log.wait(log.store.change_sightings(&log.mission.id, SightingsChange::Add(finds))),
    };
    let (mut read, mut tallies) = (Bookmark::default(), HashMap::<VehicleId, Tally>::new());
    while is_running()
        && let Some(frames) = log.next_frames(&mut read)?
    {
        for logged in frames.iter().take_while(|_| is_running()) {
            let (vehicle, time_ms) = (&logged.stamp.vehicle, logged.stamp.time_ms);
            let tally = tallies.entry(vehicle.clone()).or_default();
            if let Some(picture) = log.picture(logged.stamp.id)? {
                for find in look(&wanted, &picture, &corrected(log, logged)?, vehicle, time_ms) {
                    tally.add(find, [picture.width(), picture.height()]);
                }
            }
            keep(tally.take_due(time_ms))?;
            lock(progress).frames_done += 1;
        }
    }
    Ok(keep(tallies.values_mut().flat_map(|tally| tally.take_due(UnixMs::MAX)).collect())?)
}

/// A frame has the raw dead reckoning, and the telemetry beside it has the visual fixes too.
fn corrected(log: &MissionLog, LoggedFrame { stamp, frame, .. }: &LoggedFrame) -> Result<Frame, StoreError> {
    const RECENT_MS: UnixMs = 500;
    let last = Page {
        limit: 1,
        from_ms: Some(stamp.time_ms - RECENT_MS),
        until_ms: Some(stamp.time_ms),
        vehicle: Some(stamp.vehicle.clone()),
        order: Order::Desc,
        after: None,
    };
    let sample = log.wait(log.store.telemetry(&stamp.mission, &last))?.pop();
    let fixed = sample.filter(|it| it.telemetry.visual_fix_age_s.is_some()).and_then(|it| it.telemetry.position);
    Ok(Frame { position: fixed.or(frame.position), ..frame.clone() })
}
