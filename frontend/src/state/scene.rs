//! The mission on the map, as it is now or as it was at the replay's moment. Both come from the same log.

use std::{collections::BTreeMap, sync::Arc};

use leadline_protocol::{MissionId, Plan, Telemetry, UnixMs, VehicleId, api::*};
use leptos::prelude::*;

use super::{fleet::Fleet, latest::keep_up, missions::Missions, replay::Replay, workspace::Workspace};
use crate::{
    api::{self, Answer},
    model::track::{self, Track},
};

/// What is on show. An answer that was asked for under another subject is dropped.
#[derive(Debug, Clone, PartialEq)]
pub struct Subject {
    pub mission: MissionId,
    pub replayed: bool,
}

#[derive(Clone, Copy)]
pub struct Scene {
    pub subject: Memo<Option<Subject>>,
    pub snapshots: RwSignal<Vec<Snapshot>>,
    /// The vehicle whose plan, camera and plots are shown.
    pub focus: Memo<Option<Snapshot>>,
    pub tracks: RwSignal<BTreeMap<VehicleId, Track>>,
    /// By time, then id.
    pub events: RwSignal<BTreeMap<(UnixMs, i64), LoggedEvent>>,
    pub plan: RwSignal<Option<Arc<Plan>>>,
    pub coverage: RwSignal<Option<Coverage>>,
    /// The mission's record as it stood when its log was read.
    pub loaded: RwSignal<Option<Mission>>,
    /// Counts changes to what has been seen of the seabed.
    pub imagery_revision: RwSignal<u32>,
    plans_taken: RwSignal<u32>,
    fleet: Fleet,
    replay: Replay,
    workspace: Workspace,
}

impl Scene {
    pub fn new(fleet: Fleet, missions: Missions, replay: Replay, workspace: Workspace) -> Self {
        let snapshots = RwSignal::new(Vec::<Snapshot>::new());
        let scene = Self {
            subject: Memo::new(move |_| match replay.mission.get() {
                Some(mission) => Some(Subject { mission: mission.id, replayed: true }),
                None => Some(Subject { mission: fleet.selected.read().as_ref()?.mission.clone()?, replayed: false }),
            }),
            snapshots,
            focus: Memo::new(move |_| {
                let selected = fleet.selected_id.get();
                snapshots.read().iter().min_by_key(|each| Some(&each.vehicle) != selected.as_ref()).cloned()
            }),
            tracks: RwSignal::default(),
            events: RwSignal::default(),
            plan: RwSignal::new(None),
            coverage: RwSignal::new(None),
            loaded: RwSignal::new(None),
            imagery_revision: RwSignal::new(0),
            plans_taken: RwSignal::new(0),
            fleet,
            replay,
            workspace,
        };
        Effect::watch(move || scene.subject.get(), move |_, _, _| scene.clear(), false);
        scene.keep_log(missions);
        scene.keep_snapshots();
        scene.keep_plan();
        scene.keep_coverage();
        scene
    }

    pub fn reading<T>(self, read: impl Fn(&Telemetry) -> Option<T>) -> Option<T> {
        read(&self.focus.read().as_ref()?.telemetry.as_ref()?.telemetry)
    }

    /// The moment on show, by the vehicle's clock.
    pub fn time_ms(self) -> Option<UnixMs> {
        self.replay.at_ms().or_else(|| Some(self.focus.read().as_ref()?.telemetry.as_ref()?.stamp.time_ms))
    }

    pub fn is_stale(self) -> bool {
        !self.replay.is_open.get() && self.fleet.selected_is_stale()
    }

    /// The subject, while it can be fetched. It changes when it should be fetched afresh.
    pub fn wanted(self) -> Option<(Subject, u32)> {
        self.subject.get().zip(self.fleet.online_epoch())
    }

    fn clear(self) {
        self.snapshots.set(Vec::new());
        self.tracks.set(BTreeMap::new());
        self.events.set(BTreeMap::new());
        self.plan.set(None);
        self.coverage.set(None);
        self.loaded.set(None);
    }

    /// The answer, if it is still wanted. A failure is shown.
    pub fn accept<T>(self, subject: &Subject, answer: Answer<T>) -> Option<T> {
        if self.subject.read_untracked().as_ref() != Some(subject) {
            return None;
        }
        // A lost station has its own alarm, and everything is fetched again when it is back.
        let station_up = untrack(|| self.fleet.online_epoch()).is_some();
        answer.map_err(|failure| self.workspace.problem.set(station_up.then_some(failure.error))).ok()
    }

    fn keep_log(self, missions: Missions) {
        let load = move |subject: Subject| async move {
            let mission = self.accept(&subject, api::mission(&subject.mission).await)?;
            let every_ms = track::interval_for(mission.ended_ms - mission.started_ms);
            missions.take(mission.clone());
            self.loaded.set(Some(mission));
            for event in self.accept(&subject, api::events(&subject.mission).await)? {
                self.take_event(event);
            }
            let samples = self.accept(&subject, api::telemetry(&subject.mission, every_ms).await)?;
            let mut tracks = self.tracks.write();
            for TelemetrySample { stamp, telemetry } in samples {
                tracks.entry(stamp.vehicle).or_default().insert(stamp.time_ms, telemetry);
            }
            Some(())
        };
        keep_up(move || self.wanted(), 0, move |(subject, _)| async move { load(subject).await.unwrap_or_default() });
    }

    fn keep_snapshots(self) {
        keep_up(
            move || Some((self.wanted()?.0, self.replay.at_ms(), self.fleet.epoch.get(), self.plans_taken.get())),
            50,
            move |(subject, at_ms, ..)| async move {
                if let Some(snapshots) = self.accept(&subject, api::snapshots(&subject.mission, at_ms).await) {
                    self.snapshots.set(snapshots);
                }
            },
        );
    }

    fn keep_plan(self) {
        keep_up(
            move || Some((self.wanted()?, self.focus.read().as_ref()?.plan_id)),
            0,
            move |((subject, _), plan_id)| async move {
                let Some(plan_id) = plan_id else { return self.plan.set(None) };
                if let Some(logged) = self.accept(&subject, api::logged_plan(&subject.mission, plan_id).await) {
                    self.plan.set(Some(Arc::new(logged.plan)));
                }
            },
        );
    }

    fn keep_coverage(self) {
        keep_up(
            move || Some((self.wanted()?, self.replay.at_ms(), self.imagery_revision.get())),
            1000,
            move |((subject, _), at_ms, _)| async move {
                if let Some(coverage) = self.accept(&subject, api::coverage(&subject.mission, at_ms).await) {
                    self.coverage.set(Some(coverage));
                }
            },
        );
    }

    /// Whether a record belongs to the mission on show, and if so whether that is shown live.
    pub(super) fn shown_live(self, stamp: &Stamp) -> Option<bool> {
        let subject = self.subject.read_untracked();
        subject.as_ref().filter(|subject| subject.mission == stamp.mission).map(|subject| !subject.replayed)
    }

    fn change_snapshot(self, vehicle: &VehicleId, change: impl FnOnce(&mut Snapshot)) {
        let mut snapshots = self.snapshots.write();
        let place = snapshots.iter().position(|each| each.vehicle == *vehicle).unwrap_or_else(|| {
            snapshots.push(Snapshot { vehicle: vehicle.clone(), telemetry: None, frame: None, plan_id: None });
            snapshots.len() - 1
        });
        change(&mut snapshots[place]);
    }

    pub(super) fn take_telemetry(self, sample: TelemetrySample) {
        if self.shown_live(&sample.stamp) != Some(true) {
            return;
        }
        let Stamp { vehicle, time_ms, .. } = sample.stamp.clone();
        self.tracks.write().entry(vehicle.clone()).or_default().insert(time_ms, sample.telemetry.clone());
        self.change_snapshot(&vehicle, |snapshot| {
            if snapshot.telemetry.as_ref().is_none_or(|held| held.stamp.time_ms <= time_ms) {
                snapshot.telemetry = Some(sample);
            }
        });
    }

    pub(super) fn take_frame(self, frame: LoggedFrame) {
        if self.shown_live(&frame.stamp) != Some(true) {
            return;
        }
        self.imagery_revision.update(|revision| *revision += 1);
        self.change_snapshot(&frame.stamp.vehicle.clone(), |snapshot| {
            if snapshot.frame.as_ref().is_none_or(|held| held.stamp.time_ms <= frame.stamp.time_ms) {
                snapshot.frame = Some(frame);
            }
        });
    }

    pub(super) fn take_event(self, event: LoggedEvent) {
        if let Some(live) = self.shown_live(&event.stamp) {
            self.events.write().insert((event.stamp.time_ms, event.stamp.id), event);
            // The end of a plan turns pending ground into missed ground, with no new frame.
            self.imagery_revision.update(|revision| *revision += u32::from(live));
        }
    }

    pub(super) fn take_plan(self, stamp: &Stamp) {
        if self.shown_live(stamp) == Some(true) {
            self.plans_taken.update(|taken| *taken += 1);
            self.imagery_revision.update(|revision| *revision += 1);
        }
    }
}
