//! The mission's vehicles as a fleet, at the moment on show.

use leadline_protocol::{UnixMs, VehicleId, api::Snapshot, fleet_api::FleetView};
use leptos::prelude::*;

use super::SearchPage;
use crate::{
    api,
    browser::now_ms,
    model::roster::{OwnWord, Standing, roster},
    state::{
        fleet::{Fleet, STALE_AFTER_S},
        latest::keep_up,
        replay::Replay,
        scene::Scene,
        workspace::Workspace,
    },
};

const REFRESH_MS: i64 = 1000;
const REPLAY_PAUSE_MS: i32 = 250;

#[derive(Clone, Copy)]
pub struct Company {
    pub view: RwSignal<FleetView>,
    pub roster: Memo<Vec<Standing>>,
    /// Whether the mission on show is a search by a fleet.
    pub is_search: Memo<bool>,
    fleet: Fleet,
    scene: Scene,
}

impl Company {
    pub fn new(fleet: Fleet, scene: Scene, replay: Replay, workspace: Workspace) -> Self {
        let (view, read_ms) = (RwSignal::new(FleetView::default()), RwSignal::new(now_ms()));
        Effect::watch(move || scene.subject.get(), move |_, _, _| view.set(FleetView::default()), false);
        let is_needed = Memo::new(move |_| {
            workspace.shows_page(SearchPage::Fleet)
                || scene.snapshots.read().len() > 1
                || scene.plan.read().as_ref().is_some_and(|plan| plan.search.is_some())
        });
        keep_up(
            move || {
                let (wanted, at_ms) = (scene.wanted().filter(|_| is_needed.get())?, replay.at_ms());
                Some((wanted, at_ms, at_ms.is_none().then(|| fleet.now_ms.get() / REFRESH_MS)))
            },
            REPLAY_PAUSE_MS,
            move |((subject, _), at_ms, _)| async move {
                if let Some(newest) = scene.accept(&subject, api::fleet::view(&subject.mission, at_ms).await) {
                    view.set(newest);
                    read_ms.set(now_ms());
                }
            },
        );
        let roster = Memo::new(move |_| match replay.is_open.get() {
            true => replayed_roster(fleet, &view.read(), &scene.snapshots.read()),
            false => live_roster(fleet, &view.read(), fleet.now_ms.get() - read_ms.get()),
        });
        Self { view, roster, is_search: Memo::new(move |_| view.read().search.is_some()), fleet, scene }
    }

    /// Whom a command to all is for: the vehicles of the search, or with no search every connected one.
    pub fn addressees(self) -> Vec<VehicleId> {
        match self.is_search.get() {
            true => {
                let view = self.view.read();
                let members = view.members.iter().map(|member| &member.vehicle);
                members.filter(|id| self.is_in_mission(id)).cloned().collect()
            }
            false => self.fleet.steerable(),
        }
    }

    /// Whether a vehicle is now in the mission on show. The view also lists bystanders, and those that have left.
    pub fn is_in_mission(self, id: &VehicleId) -> bool {
        let (vehicles, shown) = (self.fleet.vehicles.read(), self.scene.subject.get().map(|subject| subject.mission));
        vehicles.iter().any(|vehicle| vehicle.info.id == *id && vehicle.mission == shown)
    }

    pub fn name_of(self, id: &VehicleId) -> String {
        let view = self.view.read_untracked();
        let member = view.members.iter().find(|member| member.vehicle == *id);
        member.map_or_else(|| self.fleet.name_of(id), |member| member.name.clone())
    }
}

fn live_roster(fleet: Fleet, view: &FleetView, view_age_ms: i64) -> Vec<Standing> {
    let vehicles = fleet.vehicles.read();
    let own_words = vehicles.iter().map(|vehicle| OwnWord {
        id: &vehicle.info.id,
        name: &vehicle.info.name,
        telemetry: vehicle.telemetry.as_ref().map(|sample| &sample.telemetry),
        age_s: fleet.link_age_s(vehicle),
        is_fresh: !fleet.is_stale(vehicle),
    });
    roster(view, view_age_ms.max(0) as f64 / 1000.0, &own_words.collect::<Vec<_>>())
}

/// Ages count from the newest of the snapshots, which trail the clock of a fast replay.
fn replayed_roster(fleet: Fleet, view: &FleetView, snapshots: &[Snapshot]) -> Vec<Standing> {
    let vehicles = fleet.vehicles.read();
    let samples = || snapshots.iter().filter_map(|snapshot| snapshot.telemetry.as_ref());
    let newest_ms: UnixMs = samples().map(|sample| sample.stamp.time_ms).max().unwrap_or_default();
    let own_words = samples().map(|sample| {
        let (id, age_s) = (&sample.stamp.vehicle, (newest_ms - sample.stamp.time_ms) as f64 / 1000.0);
        let name = vehicles.iter().find(|each| each.info.id == *id).map_or(id.as_str(), |each| &each.info.name);
        OwnWord { id, name, telemetry: Some(&sample.telemetry), age_s, is_fresh: age_s <= STALE_AFTER_S }
    });
    roster(view, 0.0, &own_words.collect::<Vec<_>>())
}
