//! Putting the selected vehicle back on an earlier dive's map.

use leadline_protocol::{
    VehicleId,
    places_api::{LocateRequest, Locating, PlaceFix},
};
use leptos::{prelude::*, task::spawn_local};

use crate::{
    api::{self, Answer},
    state::{fleet::Fleet, latest::keep_up, stored::stored},
};

const REFRESH_MS: i64 = 1000;

#[derive(Clone, Copy)]
pub struct Locator {
    /// Whether its controls are unfolded. The station is asked only then.
    pub is_open: RwSignal<bool>,
    pub locating: RwSignal<Option<Locating>>,
    pub refusal: RwSignal<Option<String>>,
    fleet: Fleet,
}

impl Locator {
    pub fn new(fleet: Fleet) -> Self {
        let (is_open, locating) = (stored("locating", false), RwSignal::new(None));
        let locator = Self { is_open, locating, refusal: RwSignal::new(None), fleet };
        Effect::watch(move || fleet.selected_id.track(), move |_, _, _| locating.set(None), false);
        keep_up(
            move || {
                let beat = locating.read().is_some().then(|| fleet.now_ms.get() / REFRESH_MS);
                Some((fleet.selected_id.get().filter(|_| is_open.get())?, fleet.online_epoch()?, beat))
            },
            0,
            move |(vehicle, ..)| async move { locator.take(&vehicle, api::fleet::locating(&vehicle).await) },
        );
        locator
    }

    pub fn fix(self) -> Option<PlaceFix> {
        self.locating.read().as_ref().filter(|_| self.is_open.get())?.fix.clone()
    }

    pub fn begin(self, request: LocateRequest) {
        let Some(vehicle) = self.fleet.selected_id.get_untracked() else { return };
        self.refusal.set(None);
        spawn_local(async move { self.take(&vehicle, api::fleet::locate(&vehicle, &request).await.map(Some)) });
    }

    pub fn end(self) {
        let Some(vehicle) = self.fleet.selected_id.get_untracked() else { return };
        self.refusal.set(None);
        spawn_local(async move { self.take(&vehicle, api::fleet::stop_locating(&vehicle).await.map(|()| None)) });
    }

    fn take(self, vehicle: &VehicleId, answer: Answer<Option<Locating>>) {
        match answer {
            _ if self.fleet.selected_id.read_untracked().as_ref() != Some(vehicle) => {}
            Ok(locating) => self.locating.set(locating),
            Err(failure) => self.refusal.set(Some(failure.error)),
        }
    }
}
