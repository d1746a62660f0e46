//! Covering ground against a deadline, and the chart that range scans make, at the moment on show.

use std::sync::Arc;

use leadline_protocol::{
    Area, MissionId, Mode, Polygon, Sweep, UnixMs,
    api::Stamp,
    range_api::{Remaining, SweepPoint},
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    draft::Draft,
    latest::keep_up,
    replay::Replay,
    scene::Scene,
    workspace::{Layer, Panel, Workspace},
};
use crate::api::{self, Answer};

const CURVE_REFRESH_MS: i32 = 1000;
const REMAINING_REFRESH_MS: i32 = 2000;

#[derive(Clone, Copy)]
pub struct Sweeps {
    /// What the vehicle says of its sweep.
    pub now: Memo<Option<Sweep>>,
    /// To the deadline, while the sweep is under way or broken off.
    pub left_s: Memo<Option<f64>>,
    pub curve: RwSignal<Vec<SweepPoint>>,
    /// Absent while its layer is hidden, and until the station first answers.
    pub remaining: RwSignal<Option<Answer<Arc<Remaining>>>>,
    pub has_scans: RwSignal<bool>,
    /// Counts the scans that have come live.
    pub scans_taken: RwSignal<u32>,
    /// While an area is fetched for the Plan panel.
    pub taking: RwSignal<bool>,
    /// The second on show.
    beat: Memo<Option<UnixMs>>,
    scene: Scene,
    replay: Replay,
    draft: Draft,
    workspace: Workspace,
}

impl Sweeps {
    pub fn new(scene: Scene, replay: Replay, draft: Draft, workspace: Workspace) -> Self {
        let left_s = Memo::new(move |_| {
            scene.reading(|now| {
                let is_finished = now.progress.is_some_and(|at| at.next_waypoint >= at.waypoints);
                now.sweep
                    .as_ref()?
                    .left_s
                    .filter(|&left_s| left_s > 0.0 && (now.mode == Mode::Exploring || !is_finished))
            })
        });
        let sweeps = Self {
            now: Memo::new(move |_| scene.reading(|now| now.sweep.as_deref().cloned())),
            left_s,
            curve: RwSignal::default(),
            remaining: RwSignal::new(None),
            has_scans: RwSignal::new(false),
            beat: Memo::new(move |_| scene.time_ms().map(|time_ms| time_ms / 1000)),
            scans_taken: RwSignal::new(0),
            taking: RwSignal::new(false),
            scene,
            replay,
            draft,
            workspace,
        };
        Effect::watch(move || scene.subject.get(), move |_, _, _| sweeps.clear(), false);
        sweeps.keep_has_scans();
        sweeps.keep_curve();
        sweeps.keep_remaining();
        sweeps
    }

    /// Opens the Plan panel with the mapped water as its area.
    pub fn plan_in_chart(self) {
        self.take(async move |mission, until_ms| Ok((api::range::chart(mission, until_ms).await?, Vec::new())));
    }

    /// Opens the Plan panel with a survey of what remains.
    pub fn plan_second_pass(self) {
        self.take(async move |mission, until_ms| match api::range::remaining(mission, until_ms).await? {
            Remaining { polygons, .. } if polygons.is_empty() => Err(api::failure("Nothing remains to be covered.")),
            Remaining { area, polygons, .. } => Ok((area, polygons)),
        });
    }

    /// `fetch` gives an area, and the only ground in it to see.
    fn take(self, fetch: impl AsyncFnOnce(&MissionId, Option<UnixMs>) -> Answer<(Area, Vec<Polygon>)> + 'static) {
        let Self { scene, replay, draft, workspace, .. } = self;
        let Some(subject) = scene.subject.get_untracked() else { return };
        let (until_ms, plan) = (untrack(|| replay.at_ms()), scene.plan.get_untracked());
        self.taking.set(true);
        spawn_local(async move {
            let answer = fetch(&subject.mission, until_ms).await;
            self.taking.set(false);
            let Some((area, only)) = scene.accept(&subject, answer) else { return };
            let is_second_pass = !only.is_empty();
            if is_second_pass {
                let mut form = draft.form.write();
                form.behaviour = None;
                if let Some(plan) = plan {
                    form.carry_on_from(&plan.options);
                }
            }
            replay.close();
            workspace.problem.set(None);
            workspace.panel.set(Some(Panel::Plan));
            draft.replace(area, only, if is_second_pass { "Second pass".into() } else { String::new() });
        });
    }

    pub(super) fn take_scan(self, stamp: &Stamp) {
        if self.scene.shown_live(stamp) == Some(true) {
            self.scans_taken.update(|taken| *taken += 1);
            if !self.has_scans.get_untracked() {
                self.has_scans.set(true);
            }
        }
    }

    fn clear(self) {
        self.curve.set(Vec::new());
        self.remaining.set(None);
        self.has_scans.set(false);
    }

    fn keep_has_scans(self) {
        keep_up(
            move || self.scene.wanted(),
            0,
            move |(subject, _)| async move {
                if self.scene.accept(&subject, api::range::has_scans(&subject.mission).await) == Some(true) {
                    self.has_scans.set(true);
                }
            },
        );
    }

    fn keep_curve(self) {
        let is_in_view = move || self.now.read().is_some() && self.workspace.panel.get() == Some(Panel::Monitor);
        keep_up(
            move || Some((self.scene.wanted().filter(|_| is_in_view())?, self.replay.at_ms(), self.beat.get())),
            CURVE_REFRESH_MS,
            move |((subject, _), at_ms, _)| async move {
                if let Some(sweep) = self.scene.accept(&subject, api::range::sweep(&subject.mission, at_ms).await) {
                    self.curve.set(sweep.curve);
                }
            },
        );
    }

    fn keep_remaining(self) {
        // The choice of layer outlives the mission that it was made for.
        let shown = Memo::new(move |_| {
            self.workspace.shows(Layer::Remaining) && (self.now.read().is_some() || self.has_scans.get())
        });
        Effect::watch(move || shown.get(), move |_, _, _| self.remaining.set(None), false);
        keep_up(
            move || Some((self.scene.wanted().filter(|_| shown.get())?, self.replay.at_ms(), self.beat.get())),
            REMAINING_REFRESH_MS,
            move |((subject, _), at_ms, _)| async move {
                let answer = api::range::remaining(&subject.mission, at_ms).await;
                if shown.get_untracked() && self.scene.subject.get_untracked() == Some(subject) {
                    self.remaining.set(Some(answer.map(Arc::new)));
                }
            },
        );
    }
}
