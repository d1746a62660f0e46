//! The vehicles as they are now, and how fresh that knowledge is.

use std::time::Duration;

use leadline_protocol::{
    Telemetry, UnixMs, VehicleId,
    api::{Link, TelemetrySample, Vehicle},
};
use leptos::prelude::*;

use super::stored;
use crate::browser::now_ms;

/// The station and the vehicles both speak every second, so this much silence means trouble.
pub const STALE_AFTER_S: f64 = 5.0;
const USUAL_SILENCE_S: f64 = 1.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StationLink {
    Connecting,
    Up,
    Lost,
}

#[derive(Clone, Copy)]
pub struct Fleet {
    pub vehicles: RwSignal<Vec<Vehicle>>,
    pub selected_id: RwSignal<Option<VehicleId>>,
    pub selected: Memo<Option<Vehicle>>,
    /// Whether the station knows of more than one vehicle.
    pub is_several: Memo<bool>,
    pub station: Memo<StationLink>,
    /// Counts the times that updates may have been missed, and is zero until the station first answers. Whatever is
    /// fetched depends on it.
    pub epoch: RwSignal<u32>,
    /// This browser's clock, twice a second.
    pub now_ms: RwSignal<UnixMs>,
    heard_ms: RwSignal<UnixMs>,
    socket: RwSignal<StationLink>,
    /// Once settled, only the operator changes which vehicle takes the commands.
    selection_settled: StoredValue<bool>,
}

impl Fleet {
    pub fn new() -> Self {
        let vehicles = RwSignal::new(Vec::<Vehicle>::new());
        let selected_id = RwSignal::new(None::<VehicleId>);
        let (now, heard_ms) = (RwSignal::new(now_ms()), RwSignal::new(now_ms()));
        let socket = RwSignal::new(StationLink::Connecting);
        set_interval(move || now.set(now_ms()), Duration::from_millis(500));
        Self {
            vehicles,
            selected_id,
            selected: Memo::new(move |_| {
                let id = selected_id.get()?;
                vehicles.read().iter().find(|vehicle| vehicle.info.id == id).cloned()
            }),
            is_several: Memo::new(move |_| vehicles.read().len() > 1),
            station: Memo::new(move |_| {
                let silent = (now.get() - heard_ms.get()) as f64 > STALE_AFTER_S * 1000.0;
                if silent { StationLink::Lost } else { socket.get() }
            }),
            epoch: RwSignal::new(0),
            now_ms: now,
            heard_ms,
            socket,
            selection_settled: StoredValue::new(false),
        }
    }

    pub fn select(self, id: VehicleId) {
        stored::save("vehicle", &id);
        self.selection_settled.set_value(true);
        self.selected_id.set(Some(id));
    }

    pub fn name_of(self, id: &VehicleId) -> String {
        let vehicles = self.vehicles.read_untracked();
        vehicles.iter().find(|each| each.info.id == *id).map_or(id.as_str(), |each| &each.info.name).to_owned()
    }

    /// The connected vehicles that are not recordings.
    pub fn steerable(self) -> Vec<VehicleId> {
        let vehicles = self.vehicles.read();
        let steerable = vehicles.iter().filter(|each| each.connected && each.info.driver != "replay");
        steerable.map(|each| each.info.id.clone()).collect()
    }

    /// The epoch, while there is a station to fetch from.
    pub fn online_epoch(self) -> Option<u32> {
        (self.station.get() == StationLink::Up).then(|| self.epoch.get())
    }

    pub fn station_silence_s(self) -> f64 {
        ((self.now_ms.get() - self.heard_ms.get()) as f64 / 1000.0).max(0.0)
    }

    /// The age of what this page knows of a vehicle. It goes on growing when the station is silent too.
    pub fn link_age_s(self, vehicle: &Vehicle) -> f64 {
        let silence_s = self.station_silence_s();
        vehicle.link_age_s + if silence_s > USUAL_SILENCE_S { silence_s } else { 0.0 }
    }

    pub fn is_stale(self, vehicle: &Vehicle) -> bool {
        !vehicle.connected || self.station.get() != StationLink::Up || self.link_age_s(vehicle) > STALE_AFTER_S
    }

    pub fn selected_is_stale(self) -> bool {
        self.selected.read().as_ref().is_some_and(|vehicle| self.is_stale(vehicle))
    }

    /// Whether the selected vehicle is heard, and only by its slow radio.
    pub fn selected_is_on_radio(self) -> bool {
        self.selected
            .read()
            .as_ref()
            .is_some_and(|vehicle| vehicle.link == Some(Link::Radio) && !self.is_stale(vehicle))
    }

    pub fn reading<T>(self, read: impl Fn(&Telemetry) -> Option<T>) -> Option<T> {
        read(&self.selected.read().as_ref()?.telemetry.as_ref()?.telemetry)
    }

    pub(super) fn fetch_afresh(self) {
        self.epoch.update(|epoch| *epoch += 1);
    }

    pub(super) fn lose_station(self) {
        self.socket.set(StationLink::Lost);
    }

    pub(super) fn take_vehicles(self, vehicles: Vec<Vehicle>) {
        self.heard_ms.set(now_ms());
        self.socket.set(StationLink::Up);
        let selected = self.selected_id.get_untracked();
        let still_listed = vehicles.iter().any(|vehicle| Some(&vehicle.info.id) == selected.as_ref());
        if !(self.selection_settled.get_value() && still_listed) {
            let remembered = stored::load::<VehicleId>("vehicle");
            let best = vehicles.iter().min_by_key(|each| (!each.connected, Some(&each.info.id) != remembered.as_ref()));
            self.selection_settled.set_value(best.is_some_and(|vehicle| vehicle.connected));
            let best = best.map(|vehicle| vehicle.info.id.clone());
            if best != selected {
                self.selected_id.set(best);
            }
        }
        self.vehicles.set(vehicles);
    }

    pub(super) fn take_telemetry(self, sample: &TelemetrySample) {
        let mut vehicles = self.vehicles.write();
        if let Some(vehicle) = vehicles.iter_mut().find(|vehicle| vehicle.info.id == sample.stamp.vehicle)
            && vehicle.telemetry.as_ref().is_none_or(|held| held.stamp.time_ms <= sample.stamp.time_ms)
        {
            vehicle.telemetry = Some(sample.clone());
        }
    }
}
