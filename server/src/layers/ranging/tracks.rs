//! Where each vehicle has been, and what it said of its sweep.

use std::collections::{BTreeMap, HashMap};

use leadline_protocol::{LatLon, Mode, UnixMs, VehicleId, api::TelemetrySample, range_api::SweepPoint};

use crate::{
    follow::{Bookmark, MissionLog},
    store::StoreError,
};

const CURVE_POINTS: usize = 500;

#[derive(Default)]
pub struct Tracks {
    read: Bookmark,
    /// By time, which puts a backlog in its place.
    places: HashMap<VehicleId, BTreeMap<UnixMs, LatLon>>,
    /// Each with whether the sweep had the helm.
    sweeps: HashMap<VehicleId, BTreeMap<UnixMs, (SweepPoint, bool)>>,
}

impl Tracks {
    pub fn catch_up(&mut self, log: &MissionLog) -> Result<(), StoreError> {
        while let Some(samples) = log.next_telemetry(&mut self.read)? {
            for TelemetrySample { stamp, telemetry } in samples {
                let time_ms = stamp.time_ms;
                if let Some(sweep) = telemetry.sweep {
                    let point = SweepPoint { time_ms, covered_m2: sweep.covered_m2, known_m2: sweep.known_m2 };
                    let points = self.sweeps.entry(stamp.vehicle.clone()).or_default();
                    points.insert(time_ms, (point, telemetry.mode == Mode::Exploring));
                }
                if let Some(position) = telemetry.position {
                    self.places.entry(stamp.vehicle).or_default().insert(time_ms, position);
                }
            }
        }
        Ok(())
    }

    pub fn places_until(&self, until_ms: UnixMs) -> Vec<(VehicleId, Vec<(UnixMs, LatLon)>)> {
        let until = |places: &BTreeMap<_, _>| places.range(..=until_ms).map(|(&time_ms, &at)| (time_ms, at)).collect();
        self.places.iter().map(|(vehicle, places)| (vehicle.clone(), until(places))).collect()
    }

    /// From the sweep's start to its end, although a vehicle reports its figures before and after.
    pub fn curve(&self, vehicle: &VehicleId, until_ms: UnixMs) -> Vec<SweepPoint> {
        let Some(points) = self.sweeps.get(vehicle) else { return Vec::new() };
        let points: Vec<_> = points.range(..=until_ms).map(|(_, point)| point).collect();
        let first = points.iter().position(|(_, at_helm)| *at_helm).unwrap_or(points.len());
        let end = points.iter().rposition(|(_, at_helm)| *at_helm).map_or(first, |last| points.len().min(last + 2));
        let Some((last, before)) = points[first..end].split_last() else { return Vec::new() };
        // A power of two, so that a growing curve keeps its earlier points.
        let stride = before.len().div_ceil(CURVE_POINTS).next_power_of_two();
        before.iter().step_by(stride).chain([last]).map(|(point, _)| *point).collect()
    }
}
