//! One vehicle's locating, from reading the map to telling it where it is.

use std::{sync::Arc, time::Duration};

use leadline_protocol::{
    Action, VehicleId,
    api::{CommandRequest, CommandStatus, LiveUpdate, LoggedFrame},
    places_api::{LocateRequest, LocateStage, Locating, PlaceFix},
};
use tokio::sync::{
    broadcast::{Receiver, error::RecvError},
    watch,
};

use super::atlas::Atlas;
use crate::{Station, api::error::Failure, follow::MissionLog};

pub(super) const NO_MAP: &str = "No frame of that mission has a place and a usable picture. Choose another as the map.";
const LOOKING: &str = "Looking for ground that is on the map. Take the vehicle over it, at about the earlier altitude.";
/// So many frames in a row with no fix mean that it is no longer located.
const MAX_MISSES: u32 = 4;
/// An older frame is from a backlog, and the vehicle may not remember how it has moved since.
const FRESH_MS: i64 = 30_000;
const ANSWER_PATIENCE: Duration = Duration::from_secs(15);

pub(super) struct Job {
    pub station: Station,
    pub vehicle: VehicleId,
    pub request: LocateRequest,
    /// How many of the mosaic's frames were there when it was asked for.
    pub frame_count: usize,
    pub status: watch::Sender<Locating>,
}

impl Job {
    /// Ends early when its status is no longer kept.
    pub async fn run(self) {
        tokio::select! {
            outcome = self.locate() => outcome.unwrap_or_else(|failure| self.say(LocateStage::Failed, failure)),
            () = self.status.closed() => {}
            () = self.station.closing() => {}
        }
    }

    fn say(&self, stage: LocateStage, message: impl ToString) {
        self.status.send_modify(|status| (status.stage, status.message) = (stage, message.to_string()));
    }

    async fn locate(&self) -> Result<(), Failure> {
        let mut atlas = self.read_map().await?;
        let mut updates = self.station.subscribe();
        let (views, locations) = (atlas.map().len() as u32, atlas.map().locations().len() as u32);
        self.status.send_modify(|status| (status.views, status.locations) = (views, locations));
        self.say(LocateStage::Looking, LOOKING);
        let mut misses = 0;
        while let Some(frame) = self.newest_frame(&mut updates).await {
            let log = MissionLog::open(&self.station.store, &frame.stamp.mission).await?;
            let turn = self.station.locators.looker.acquire().await.map_err(Failure::internal)?;
            let found;
            (found, atlas) = tokio::task::spawn_blocking(move || (atlas.look(&log, &frame), atlas)).await?;
            drop(turn);
            let Some(fix) = found? else {
                misses += 1;
                if misses == MAX_MISSES {
                    self.status.send_modify(|status| status.fix = None);
                    self.say(LocateStage::Looking, LOOKING);
                }
                continue;
            };
            misses = 0;
            self.status.send_modify(|status| status.fix = Some(fix.clone()));
            self.say(LocateStage::Located, format!("On the map: {} features match frame {}.", fix.matches, fix.view));
            if self.request.set_position && self.is_fresh(&fix).await? {
                return self.tell(&fix).await;
            }
        }
        Ok(())
    }

    async fn read_map(&self) -> Result<Atlas, Failure> {
        let Station { store, layers, locators, .. } = &self.station;
        // A mission that has only just been opened still lies where its navigation put it.
        let placed = loop {
            match layers.placed_frames(&self.request.map, self.frame_count).await? {
                Some(placed) if placed.settled => break placed,
                Some(_) => tokio::time::sleep(Duration::from_millis(250)).await,
                None => return Err(Failure::unprocessable(NO_MAP)),
            }
        };
        let turn = locators.mapper.clone().acquire_owned().await.map_err(Failure::internal)?;
        let (log, waiting) = (MissionLog::open(store, &self.request.map).await?, Arc::new(()));
        let wanted = Arc::downgrade(&waiting);
        let reading = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            Atlas::read(&log, placed, || wanted.strong_count() > 0)
        });
        reading.await??.ok_or_else(|| Failure::unprocessable(NO_MAP))
    }

    /// Frames that came while the last was being looked at are passed over.
    async fn newest_frame(&self, updates: &mut Receiver<LiveUpdate>) -> Option<LoggedFrame> {
        let mut newest = None;
        while newest.is_none() || !updates.is_empty() {
            match updates.recv().await {
                Ok(LiveUpdate::Frame(frame)) if frame.stamp.vehicle == self.vehicle => newest = Some(frame),
                Err(RecvError::Closed) => return None,
                _ => {}
            }
        }
        newest
    }

    async fn is_fresh(&self, fix: &PlaceFix) -> Result<bool, Failure> {
        let telemetry = self.station.store.vehicle(&self.vehicle).await?.telemetry;
        Ok(telemetry.is_none_or(|sample| sample.stamp.time_ms.saturating_sub(fix.time_ms) <= FRESH_MS))
    }

    async fn tell(&self, fix: &PlaceFix) -> Result<(), Failure> {
        let action = Action::SetPosition { position: fix.position, time_ms: Some(fix.time_ms) };
        let request = CommandRequest { action, id: None, expires_in_s: None };
        let sent = self.station.send_unattended(&self.vehicle, request).await?;
        let answer = self.station.await_answer(&sent.id, ANSWER_PATIENCE).await?;
        match (answer.status, answer.reason) {
            (CommandStatus::Accepted, _) => {
                self.say(LocateStage::Set, "The vehicle has taken its position on the map.")
            }
            (CommandStatus::Refused, Some(reason)) => {
                self.say(LocateStage::Failed, format!("The vehicle refused its position. {reason}"));
            }
            _ => self.say(LocateStage::Failed, "The vehicle did not answer. Check its link, and locate it again."),
        }
        Ok(())
    }
}
