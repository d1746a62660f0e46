//! One mission's log, as a thread that may block reads it.

use image::RgbImage;
use leadline_agent::calibration::Calibration;
use leadline_protocol::{
    MissionId,
    api::{LoggedFrame, LoggedPlan, Mission, TelemetrySample},
};
use tokio::runtime::Handle;

use crate::store::{Store, StoreError};

const PAGE: u64 = 2000;

/// Its methods block, so it must stay off the async threads.
pub struct MissionLog {
    pub store: Store,
    runtime: Handle,
    /// As it stood when this was opened. Its counts say whether there is anything new to read.
    pub mission: Mission,
}

/// How much of one table has been read.
#[derive(Debug, Default)]
pub struct Bookmark {
    last_id: i64,
    count: u64,
}

impl Bookmark {
    fn next_page(&self, count: u64) -> Option<u32> {
        Some(count.saturating_sub(self.count).min(PAGE) as u32).filter(|&limit| limit > 0)
    }

    fn pass(&mut self, ids: impl Iterator<Item = i64>) {
        for id in ids {
            (self.last_id, self.count) = (id, self.count + 1);
        }
    }
}

impl MissionLog {
    pub async fn open(store: &Store, mission: &MissionId) -> Result<Self, StoreError> {
        Ok(Self { mission: store.mission(mission).await?, store: store.clone(), runtime: Handle::current() })
    }

    /// Another mission's log.
    pub fn of(&self, mission: &MissionId) -> Result<Self, StoreError> {
        self.wait(Self::open(&self.store, mission))
    }

    /// Blocks on a call to the store.
    pub fn wait<T>(&self, call: impl Future<Output = T>) -> T {
        self.runtime.block_on(call)
    }

    /// The next frames in the order of commit, or `None` at the end.
    pub fn next_frames(&self, read: &mut Bookmark) -> Result<Option<Vec<LoggedFrame>>, StoreError> {
        let Some(limit) = read.next_page(self.mission.frame_count) else { return Ok(None) };
        let frames = self.wait(self.store.frames_after(&self.mission.id, read.last_id, limit))?;
        read.pass(frames.iter().map(|frame| frame.stamp.id));
        Ok(Some(frames).filter(|frames| !frames.is_empty()))
    }

    pub fn next_telemetry(&self, read: &mut Bookmark) -> Result<Option<Vec<TelemetrySample>>, StoreError> {
        let Some(limit) = read.next_page(self.mission.telemetry_count) else { return Ok(None) };
        let samples = self.wait(self.store.telemetry_after(&self.mission.id, read.last_id, limit))?;
        read.pass(samples.iter().map(|sample| sample.stamp.id));
        Ok(Some(samples).filter(|samples| !samples.is_empty()))
    }

    pub fn next_plan(&self, read: &mut Bookmark) -> Result<Option<LoggedPlan>, StoreError> {
        let plan = self.wait(self.store.plan_after(&self.mission.id, read.last_id))?;
        read.pass(plan.iter().map(|plan| plan.stamp.id));
        Ok(plan)
    }

    /// The picture of a frame of any mission, straightened if it has a lens. `None` when what is stored will not decode.
    pub fn picture(&self, frame: i64) -> Result<Option<RgbImage>, StoreError> {
        let cause = match self.wait(self.store.picture_of_any_mission(frame)) {
            Ok(bytes) => match leadline_vision::picture::decode(&bytes) {
                Ok(picture) => {
                    let lens = Calibration::of(&self.wait(self.store.frame_of_any_mission(frame))?.frame);
                    let straight = lens.and_then(|lens| lens.map(|lens| lens.straighten(&picture)).transpose());
                    let unused = |error| tracing::warn!("Frame {frame} is used as it was taken: {error}.");
                    return Ok(Some(straight.map_err(unused).ok().flatten().unwrap_or(picture)));
                }
                Err(error) => error.to_string(),
            },
            Err(StoreError::NotFound(_)) => "it has no picture".to_owned(),
            Err(error) => return Err(error),
        };
        tracing::warn!("Frame {frame} is left out of the analysis of mission {}: {cause}.", self.mission.id);
        Ok(None)
    }
}
