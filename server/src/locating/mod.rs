//! Puts a vehicle back on an earlier dive's map, by the frames that it sends. Nothing here is stored.

mod atlas;
mod job;

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use axum::http::StatusCode;
use leadline_protocol::{
    VehicleId,
    places_api::{LocateRequest, LocateStage, Locating},
};
use tokio::sync::{Semaphore, watch};

use self::job::{Job, NO_MAP};
use crate::{Station, api::error::Failure, lock};

/// Each holds a map in memory.
const MAX_AT_ONCE: usize = 4;

pub(crate) struct Locators {
    /// A job ends when its entry goes.
    statuses: Mutex<HashMap<VehicleId, watch::Receiver<Locating>>>,
    mapper: Arc<Semaphore>,
    looker: Semaphore,
}

impl Default for Locators {
    fn default() -> Self {
        Self { statuses: Mutex::default(), mapper: Arc::new(Semaphore::new(1)), looker: Semaphore::new(1) }
    }
}

impl Locators {
    pub fn status(&self, vehicle: &VehicleId) -> Option<Locating> {
        lock(&self.statuses).get(vehicle).map(|status| status.borrow().clone())
    }

    pub fn stop(&self, vehicle: &VehicleId) {
        lock(&self.statuses).remove(vehicle);
    }
}

impl Station {
    /// Takes the place of any locating of the same vehicle.
    pub(crate) async fn locate(&self, id: &VehicleId, request: LocateRequest) -> Result<Locating, Failure> {
        let vehicle = self.store.vehicle(id).await?;
        let frame_count = self.layers.frame_count(&request.map).await?;
        if self.layers.placed_frames(&request.map, frame_count).await?.is_none() {
            return Err(Failure::unprocessable(NO_MAP));
        }
        let has_position = vehicle.telemetry.is_some_and(|sample| sample.telemetry.position.is_some());
        if has_position && vehicle.mission.as_ref() == Some(&request.map) {
            let cause =
                "The vehicle is making that map, and would only find its own frames. Choose an earlier mission.";
            return Err(Failure::unprocessable(cause));
        }
        let (map, message) = (request.map.clone(), format!("Reading the map's {frame_count} frames."));
        let locating = Locating { map, stage: LocateStage::Mapping, message, views: 0, locations: 0, fix: None };
        let mut statuses = lock(&self.locators.statuses);
        let others = statuses.iter().filter(|(other, status)| *other != id && status.has_changed().is_ok());
        if others.count() >= MAX_AT_ONCE {
            let cause = format!("{MAX_AT_ONCE} vehicles are being located, which is the limit. Stop one first.");
            return Err(Failure::new(StatusCode::CONFLICT, cause));
        }
        let (status, kept) = watch::channel(locating.clone());
        statuses.insert(id.clone(), kept);
        tokio::spawn(Job { station: self.clone(), vehicle: id.clone(), request, frame_count, status }.run());
        Ok(locating)
    }
}
