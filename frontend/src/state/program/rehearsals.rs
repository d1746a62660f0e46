//! The last run of the draft in the station's simulator.

use std::sync::Arc;

use leadline_protocol::program_api::{Rehearsal, RehearsalPoint, RehearsalRequest};
use leptos::{prelude::*, task::spawn_local};

use super::{
    bounds,
    dispatch::Dispatch,
    editor::{Editor, Tab},
};
use crate::{
    api,
    model::program::{
        Point,
        figures::Figure,
        rehearsal::{Conditions, track_figures},
    },
    state::{fleet::Fleet, stored::stored, workspace::Workspace},
};

#[derive(Clone, Copy)]
pub struct Rehearsals {
    pub conditions: RwSignal<Conditions>,
    pub result: RwSignal<Option<Arc<Rehearsal>>>,
    pub under_way: RwSignal<bool>,
    /// The moment on show.
    pub time_s: RwSignal<f64>,
    /// Whether the program or the conditions have changed since the result.
    pub is_outdated: Memo<bool>,
    asked: RwSignal<Option<RehearsalRequest>>,
    request: Memo<RehearsalRequest>,
    editor: Editor,
    dispatch: Dispatch,
    workspace: Workspace,
}

impl Rehearsals {
    pub fn new(editor: Editor, dispatch: Dispatch, fleet: Fleet, workspace: Workspace) -> Self {
        let (conditions, asked) = (stored("rehearsal", Conditions::default()), RwSignal::new(None));
        let request = Memo::new(move |_| conditions.read().request(editor.program.get(), fleet.selected_id.get()));
        Self {
            conditions,
            result: RwSignal::new(None),
            under_way: RwSignal::new(false),
            time_s: RwSignal::new(0.0),
            is_outdated: Memo::new(move |_| asked.read().as_ref() != Some(&*request.read())),
            asked,
            request,
            editor,
            dispatch,
            workspace,
        }
    }

    pub fn start(self) {
        let request = self.request.get_untracked();
        self.under_way.set(true);
        self.dispatch.refusal.set(None);
        spawn_local(async move {
            match api::program::rehearse(&request).await {
                Ok(rehearsal) => {
                    let track = rehearsal.track.iter().map(|sample| sample.position);
                    self.workspace.following.set(false);
                    self.workspace.look_at.set(bounds(&request.program, rehearsal.origin, track));
                    self.time_s.set(rehearsal.duration_s);
                    self.result.set(Some(Arc::new(rehearsal)));
                    self.asked.set(Some(request));
                    self.editor.tab.set(Tab::Rehearsal);
                }
                Err(failure) => self.dispatch.refusal.set(Some(format!("Not rehearsed. {}", failure.error))),
            }
            self.under_way.set(false);
        });
    }

    /// The result, unless it would pass for that of a program that has changed since.
    pub fn shown(self) -> Option<Arc<Rehearsal>> {
        let is_shown = self.editor.tab.get() == Tab::Rehearsal || !self.is_outdated.get();
        self.result.get().filter(|_| is_shown && self.editor.is_editing.get())
    }

    pub fn moment(self) -> Option<RehearsalPoint> {
        let (track, time_s) = (&self.shown()?.track, self.time_s.get());
        track.iter().find(|sample| sample.time_s >= time_s).or(track.last()).cloned()
    }

    pub fn figures(self, place: &dyn Fn(&RehearsalPoint) -> Option<Point>) -> Vec<Figure> {
        let mut figures = self.shown().map(|rehearsal| track_figures(&rehearsal.track, place)).unwrap_or_default();
        figures.extend(self.moment().and_then(|sample| Some(Figure::dot("rehearsed-now", place(&sample)?, None))));
        figures
    }
}
