//! A mission's frames where the mosaic has them, for work outside the layers.

use leadline_planning::geodesy::LocalFrame;
use leadline_protocol::MissionId;
use leadline_vision::Placement;

use super::{LayerError, Layers};

pub struct PlacedFrames {
    pub local: LocalFrame,
    /// By id, dive after dive and in order of time.
    pub frames: Vec<(i64, Placement)>,
    /// Whether registration has reached all that were asked about.
    pub settled: bool,
}

impl Layers {
    /// Those among the mosaic's first `count` that have a place. `None` if none has.
    pub async fn placed_frames(&self, id: &MissionId, count: usize) -> Result<Option<PlacedFrames>, LayerError> {
        self.work(id, move |_, mission, log| {
            let sheet = mission.sheet(log)?;
            let mut placed: Vec<_> =
                sheet.frames.iter().take(count).filter_map(|frame| Some((frame, frame.shown?))).collect();
            placed.sort_unstable_by_key(|(frame, _)| (frame.dive, frame.time_ms, frame.id));
            let frames: Vec<_> = placed.into_iter().map(|(frame, shown)| (frame.id, shown)).collect();
            let local = sheet.local.filter(|_| !frames.is_empty());
            Ok(local.map(|local| PlacedFrames { local, frames, settled: sheet.has_settled(count) }))
        })
        .await
    }

    /// How many frames the mosaic has now, with those of the missions joined to it.
    pub async fn frame_count(&self, id: &MissionId) -> Result<usize, LayerError> {
        self.work(id, |_, mission, log| Ok(mission.sheet(log)?.frames.len())).await
    }
}
