//! The ground that is left for a diver or a second pass.

use leadline_planning::{
    Point,
    charting::{Pass, remaining},
    coverage::Site,
    geodesy::LocalFrame,
};
use leadline_protocol::{Area, LatLon, MissionId, UnixMs, VehicleId, api::LoggedPlan};

use super::{LayerError, Layers, Measured, measured};
use crate::lock;

/// Nothing is known of the way between two positions that are further apart in time.
const LONGEST_GAP_MS: UnixMs = 10_000;
/// Or between two that no vehicle is fast enough to join.
const FASTEST_M_S: f64 = 50.0;
/// As the planner's line spacing.
const WIDTHS_M: [f64; 2] = [0.01, 100_000.0];

impl Layers {
    /// What no footprint has passed over in the area of the latest plan, or of one vehicle's, and the water round it.
    pub async fn remaining(
        &self,
        id: &MissionId,
        vehicle: Option<VehicleId>,
        until_ms: Option<UnixMs>,
    ) -> Result<(Measured, Area), LayerError> {
        self.work(id, move |_, mission, log| {
            let last_ms = until_ms.unwrap_or(UnixMs::MAX);
            let mut plans = log.wait(log.store.plans(&log.mission.id))?;
            plans.retain(|logged| logged.stamp.time_ms <= last_ms);
            let mut wanted = plans.iter().filter(|one| vehicle.as_ref().is_none_or(|id| *id == one.stamp.vehicle));
            let latest = wanted.rfind(|one| one.plan.area.bounds().is_some()).ok_or_else(|| {
                LayerError::NotNow("There is no plan of an area to measure against. Send a vehicle one first.".into())
            })?;
            let planned = &latest.plan.area;
            let (local, ground, area) = match mission.water(log, until_ms)? {
                Some((local, water)) => {
                    let (site, water) = (Site::from_area(planned, &local), water.region());
                    let allowed = water.intersection(&site.free_water(water.diameter_m()));
                    (local, allowed.intersection(&site.target()), Area::of(local.to_polygons(allowed.shapes())))
                }
                None => {
                    let local = LocalFrame::new(planned.bounds().map(|bounds| bounds.centre()).unwrap_or_default());
                    (local, Site::from_area(planned, &local).target(), planned.clone())
                }
            };
            let tracks = {
                let mut tracks = lock(&mission.tracks);
                tracks.catch_up(log)?;
                tracks.places_until(last_ms)
            };
            let passes = tracks.iter().flat_map(|(vehicle, track)| {
                let own: Vec<_> = plans.iter().filter(|one| one.stamp.vehicle == *vehicle).collect();
                passes(track, &own, &local)
            });
            Ok((measured(&remaining(&ground, passes, width_m(latest)), &local), area))
        })
        .await
    }
}

fn width_m(logged: &LoggedPlan) -> f64 {
    logged.plan.options.line_spacing_m().clamp(WIDTHS_M[0], WIDTHS_M[1])
}

/// A vehicle's moves, each as wide as the line spacing of the plan that it then held.
fn passes(track: &[(UnixMs, LatLon)], plans: &[&LoggedPlan], local: &LocalFrame) -> Vec<Pass> {
    let track: Vec<(UnixMs, Point)> = track.iter().map(|&(time_ms, place)| (time_ms, local.to_local(place))).collect();
    let pass = |pair: &[(UnixMs, Point)]| {
        let [(from_ms, from), (to_ms, to)] = [pair[0], pair[1]];
        let held = plans[..plans.partition_point(|logged| logged.stamp.time_ms <= from_ms)].last()?;
        let gap_ms = to_ms - from_ms;
        let is_joined = gap_ms <= LONGEST_GAP_MS && (to - from).norm() <= FASTEST_M_S * gap_ms as f64 / 1000.0;
        is_joined.then(|| Pass { along: [from, to], width_m: width_m(held) })
    };
    track.windows(2).filter_map(pass).collect()
}
