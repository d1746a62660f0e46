//! A mission's fleet at one moment: the newest word of each vehicle, its own or relayed.

use std::collections::BTreeSet;

use leadline_protocol::{
    MissionId, Telemetry, UnixMs, VehicleId,
    api::{Mission, Vehicle},
    fleet::{FleetReport, PeerState},
    fleet_api::{FleetMember, FleetView},
};

use crate::{
    Station,
    store::{Order, Page, StoreError},
};

/// A relayed state has to be this much newer than a vehicle's own word, as its age leaves out the time on the air.
const RELAY_MARGIN_S: f64 = 1.0;
/// Reports within this of the newest count as what the fleet thinks now.
const CURRENT_S: f64 = 10.0;

/// The last that one vehicle has told the station, each with its age in seconds.
struct Account<'a> {
    vehicle: &'a Vehicle,
    telemetry: Option<(f64, Telemetry)>,
    report: Option<(f64, FleetReport)>,
}

impl Station {
    pub(crate) async fn fleet_view(&self, id: &MissionId, until_ms: Option<UnixMs>) -> Result<FleetView, StoreError> {
        let (store, end_ms) = (&self.store, until_ms.unwrap_or(UnixMs::MAX));
        let (mission, known) = (store.mission(id).await?, store.vehicles().await?);
        let search = store.search(id, end_ms).await?.map(|(search, _)| search);
        let mut accounts = Vec::new();
        for vehicle in known.iter().filter(|vehicle| mission.vehicles.contains(&vehicle.info.id)) {
            let now_ms = until_ms.unwrap_or_else(|| clock_ms(vehicle, &mission));
            let age_s = |time_ms: UnixMs| now_ms.saturating_sub(time_ms).max(0) as f64 / 1000.0;
            let own = Some(vehicle.info.id.clone());
            let last = Page { limit: 1, until_ms, vehicle: own, order: Order::Desc, ..Page::default() };
            let sample = store.telemetry(id, &last).await?.pop();
            let report = store.fleet_report(id, &vehicle.info.id, end_ms).await?;
            accounts.push(Account {
                vehicle,
                telemetry: sample.map(|sample| (age_s(sample.stamp.time_ms), sample.telemetry)),
                report: report.map(|(time_ms, report)| (age_s(time_ms), report)),
            });
        }

        let shares = search.as_ref().map_or(&[][..], |search| &search.shares);
        let reports = || accounts.iter().filter_map(|account| Some(&account.report.as_ref()?.1));
        let speaking = accounts.iter().filter(|account| account.own_word().is_some());
        let ids: BTreeSet<&VehicleId> = (shares.iter().map(|share| &share.searcher.vehicle))
            .chain(speaking.map(|account| &account.vehicle.info.id))
            .chain(reports().flat_map(|report| &report.peers).map(|peer| &peer.vehicle))
            .collect();
        let mut members = Vec::new();
        for vehicle in ids {
            let allotted = match &search {
                Some(search) => store.allotted_region(id, &search.id, vehicle, end_ms).await?,
                None => None,
            };
            let share = shares.iter().find(|share| share.searcher.vehicle == *vehicle);
            let info = known.iter().map(|known| &known.info).find(|info| info.id == *vehicle);
            let word = newest_word(vehicle, &accounts);
            members.push(FleetMember {
                vehicle: vehicle.clone(),
                name: info.map_or_else(|| vehicle.to_string(), |info| info.name.clone()),
                age_s: word.as_ref().map(|word| word.age_s),
                relayed_by: word.as_ref().and_then(|word| word.relayed_by.clone()),
                state: word.map(|word| word.state),
                lost: is_lost(vehicle, &accounts),
                region: allotted.or_else(|| share.map(|share| share.region.clone())).unwrap_or_default(),
            });
        }
        let search = search.as_ref().map(|search| search.id.clone());
        let is_of_search = |report: &&FleetReport| report.own.search.as_ref().map(|own| &own.id) == search.as_ref();
        let seen_share = reports().filter(is_of_search).filter_map(|report| report.seen_share).reduce(f64::max);
        Ok(FleetView { search, seen_share, members })
    }
}

/// What a vehicle's clock reads now. Ages go by the reporter's own clock, so the clocks need not agree.
fn clock_ms(vehicle: &Vehicle, mission: &Mission) -> UnixMs {
    let Some(sample) = &vehicle.telemetry else { return mission.ended_ms };
    let reckoned_ms = sample.stamp.time_ms.saturating_add((vehicle.link_age_s * 1000.0) as UnixMs);
    // A simulated clock may have run on faster than the station's.
    if vehicle.connected { reckoned_ms } else { reckoned_ms.max(mission.ended_ms) }
}

struct Word {
    age_s: f64,
    state: PeerState,
    relayed_by: Option<VehicleId>,
}

impl Account<'_> {
    /// Its report of itself, brought up to date by its telemetry.
    fn own_word(&self) -> Option<Word> {
        let reported = self.report.as_ref().map(|(age_s, report)| (*age_s, report.own.clone()));
        let is_newer = |(age_s, _): &&(f64, Telemetry)| reported.as_ref().is_none_or(|(other_s, _)| age_s <= other_s);
        let Some((age_s, telemetry)) = self.telemetry.as_ref().filter(is_newer) else {
            return reported.map(|(age_s, state)| Word { age_s, state, relayed_by: None });
        };
        let Telemetry { mode, position, heading_deg, depth_m, battery_pct, .. } = *telemetry;
        let (length_m, rest) = (self.vehicle.info.hull.length_m, reported.map(|(_, state)| state).unwrap_or_default());
        let state = PeerState { mode, position, heading_deg, depth_m, battery_pct, length_m, ..rest };
        Some(Word { age_s: *age_s, state, relayed_by: None })
    }

    fn word_of(&self, vehicle: &VehicleId) -> Option<Word> {
        if self.vehicle.info.id == *vehicle {
            return self.own_word();
        }
        let (age_s, report) = self.report.as_ref()?;
        let peer = report.peers.iter().find(|peer| peer.vehicle == *vehicle)?;
        let relayed_by = Some(self.vehicle.info.id.clone());
        Some(Word { age_s: age_s + peer.age_s.max(0.0), state: peer.state.clone(), relayed_by })
    }
}

fn newest_word(vehicle: &VehicleId, accounts: &[Account]) -> Option<Word> {
    let rank = |word: &Word| word.age_s + if word.relayed_by.is_some() { RELAY_MARGIN_S } else { 0.0 };
    accounts.iter().filter_map(|account| account.word_of(vehicle)).min_by(|a, b| rank(a).total_cmp(&rank(b)))
}

/// One of the others has given it up, and none of them hears it.
fn is_lost(vehicle: &VehicleId, accounts: &[Account]) -> bool {
    let others = accounts.iter().filter(|account| account.vehicle.info.id != *vehicle);
    let reports = others.filter_map(|account| account.report.as_ref());
    let newest_s = reports.clone().map(|(age_s, _)| *age_s).fold(f64::INFINITY, f64::min);
    let mut current = reports.filter(|(age_s, _)| *age_s <= newest_s + CURRENT_S).map(|(_, report)| report);
    current.clone().any(|report| report.lost.contains(vehicle))
        && !current.any(|report| report.own.hears.contains(vehicle))
}
