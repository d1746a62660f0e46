//! The state that every request and every link shares.

use std::{
    path::Path,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use leadline_protocol::api::{LiveUpdate, Vehicle};
use tokio::sync::{broadcast, watch};

use crate::{
    base_maps::BaseMaps,
    fleet::Fleet,
    import::Imports,
    layers::Layers,
    locating::Locators,
    lock,
    objects::Seekings,
    store::{Store, StoreError, Updates},
};

/// A running station. It is cheap to clone.
#[derive(Clone)]
pub struct Station {
    pub store: Store,
    pub(crate) fleet: Fleet,
    pub(crate) imports: Arc<Imports>,
    pub(crate) layers: Layers,
    pub(crate) base_maps: Arc<BaseMaps>,
    pub(crate) locators: Arc<Locators>,
    pub(crate) seekings: Seekings,
    /// When an operator last gave a sign.
    attended: Arc<Mutex<Option<Instant>>>,
    updates: Updates,
    closing: watch::Sender<bool>,
}

impl Station {
    /// Opens the data folder, making it if need be.
    pub async fn open(data_dir: &Path) -> Result<Self, StoreError> {
        // Several seconds of a large fleet. A listener that is further behind starts afresh.
        let updates = broadcast::Sender::new(4096);
        let fleet = Fleet::default();
        let store = Store::open(data_dir, updates.clone(), fleet.clone()).await?;
        let closing = watch::Sender::new(false);
        let layers = Layers::new(store.clone(), fleet.clone(), data_dir, closing.subscribe());
        let imports = Imports::open(data_dir, &store).await?;
        let (seekings, locators) = (Seekings::default(), Arc::default());
        let base_maps = Arc::new(BaseMaps::open(data_dir, closing.subscribe()).await);
        Ok(Self {
            store,
            base_maps,
            imports,
            fleet,
            layers,
            locators,
            seekings,
            attended: Arc::default(),
            updates,
            closing,
        })
    }

    /// Every change from now on, in the order of commit.
    pub fn subscribe(&self) -> broadcast::Receiver<LiveUpdate> {
        self.updates.subscribe()
    }

    /// Notes that an operator is here.
    pub(crate) fn attend(&self) {
        *lock(&self.attended) = Some(Instant::now());
    }

    /// `None` until one has come, so that restarting the station does not pass for an operator.
    pub(crate) fn operator_age(&self) -> Option<Duration> {
        lock(&self.attended).map(|attended| attended.elapsed())
    }

    pub(crate) async fn announce_vehicles(&self) {
        if self.updates.receiver_count() > 0 {
            let vehicles: Result<Vec<Vehicle>, _> = self.store.vehicles().await;
            match vehicles {
                Ok(vehicles) => drop(self.updates.send(LiveUpdate::Vehicles(vehicles))),
                Err(error) => tracing::error!("{error}"),
            }
        }
    }

    /// Tells the links, the viewers and the background work to finish.
    pub(crate) fn begin_closing(&self) {
        self.closing.send_replace(true);
    }

    /// Completes once the station has begun to shut down.
    pub async fn closing(&self) {
        // The sender is in `self`, so waiting cannot fail.
        let _ = self.closing.subscribe().wait_for(|closing| *closing).await;
    }
}
