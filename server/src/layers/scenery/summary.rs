//! Requests about a mission's summary.

use leadline_protocol::{
    MissionId, UnixMs,
    habitat::{Summary, SummaryFrame, SummarySettings, SummaryStep, Surprise},
};

use super::record::Record;
use crate::layers::{LayerError, Layers};

impl Layers {
    pub async fn summary(&self, id: &MissionId, until_ms: Option<UnixMs>) -> Result<Summary, LayerError> {
        self.work(id, move |_, mission, log| {
            let scenery = mission.scenery(log)?;
            let (record, notes) = (&scenery.record, scenery.record.until(until_ms));
            let mut summary = Summary {
                settings: record.settings,
                frames: Vec::new(),
                threshold: notes.last().and_then(|note| note.threshold_after),
                seen_frames: if until_ms.is_some() { notes.len() as u64 } else { record.read.frames },
                waiting_frames: record.read.waiting(log),
            };
            let held = record.held(until_ms);
            drop(scenery);
            for pick in held {
                let mut frame = log.wait(log.store.frame_of_any_mission(pick.frame))?;
                mission.correct_footprint(log, &mut frame)?;
                summary.frames.push(SummaryFrame { frame, surprise: pick.surprise });
            }
            Ok(summary)
        })
        .await
    }

    /// New settings start the summary afresh.
    pub async fn set_summary_settings(&self, id: &MissionId, settings: SummarySettings) -> Result<(), LayerError> {
        self.work(id, move |_, mission, log| {
            let mut scenery = mission.scenery(log)?;
            if scenery.record.settings != settings {
                let before = std::mem::replace(&mut scenery.record, Record::new(settings));
                scenery.keep(log).inspect_err(|_| scenery.record = before)?;
            }
            Ok(())
        })
        .await
    }

    pub async fn surprises(
        &self,
        id: &MissionId,
        until_ms: Option<UnixMs>,
        limit: usize,
    ) -> Result<Vec<Surprise>, LayerError> {
        self.work(id, move |_, mission, log| Ok(mission.scenery(log)?.record.surprises(until_ms, limit))).await
    }

    pub async fn summary_history(
        &self,
        id: &MissionId,
        until_ms: Option<UnixMs>,
    ) -> Result<Vec<SummaryStep>, LayerError> {
        self.work(id, move |_, mission, log| Ok(mission.scenery(log)?.record.history(until_ms))).await
    }
}
