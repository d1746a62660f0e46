//! Mission programs: the one being edited, those that are saved, and the one on the vehicle.

pub mod dispatch;
pub mod editor;
pub mod gestures;
pub mod library;
pub mod rehearsals;

use std::sync::Arc;

use leadline_protocol::{Bounds, LatLon, program::Program};
use leptos::prelude::*;

use self::{
    dispatch::Dispatch,
    editor::{Editor, Tab},
    gestures::Gestures,
    library::Library,
    rehearsals::Rehearsals,
};
use super::{commands::Commands, fleet::Fleet, replay::Replay, workspace::Workspace};
use crate::model::program::{
    Plane, Point,
    figures::{Emphasis, Figure, figures},
    grid,
};

#[derive(Clone, Copy)]
pub struct Programs {
    pub editor: Editor,
    pub gestures: Gestures,
    pub dispatch: Dispatch,
    pub rehearsals: Rehearsals,
    pub library: Library,
    /// The draft while it is being edited, and otherwise the vehicle's. With it, where its metres are counted from.
    pub shown: Memo<Option<(Arc<Program>, LatLon)>>,
    /// The regions on show that hold on the vehicle.
    holding: Memo<Vec<String>>,
}

impl Programs {
    pub fn new(fleet: Fleet, commands: Commands, replay: Replay, workspace: Workspace) -> Self {
        let editor = Editor::new(fleet, replay, workspace);
        let dispatch = Dispatch::new(editor, fleet, commands);
        let held_origin = Memo::new(move |_| fleet.reading(|now| now.program.as_ref()?.origin));
        let shown = Memo::new(move |_| match editor.is_editing.get() {
            true => Some((Arc::new(editor.program.get()), editor.origin.get())),
            false if replay.is_open.get() => None,
            false => dispatch.held.get().and_then(|held| {
                let origin = held_origin.get().or(held.origin).or(editor.home.get())?;
                Some((held, origin))
            }),
        });
        let holding = Memo::new(move |_| {
            let is_held = !editor.is_editing.get() || dispatch.is_sent.get();
            fleet.reading(|now| Some(now.program.as_ref().filter(|_| is_held)?.regions.clone())).unwrap_or_default()
        });
        let rehearsals = Rehearsals::new(editor, dispatch, fleet, workspace);
        let library = Library::new(editor, workspace);
        Self { editor, gestures: Gestures::new(editor), dispatch, rehearsals, library, shown, holding }
    }

    /// The program on show, with its handles.
    pub fn figures(self, plane: &Plane) -> Vec<Figure> {
        let Some((program, origin)) = self.shown.get() else { return Vec::new() };
        let chosen = self.editor.chosen.get().filter(|_| self.editor.is_drawing());
        let home = self.editor.home.get().map(|home| grid::to_point(origin, home));
        let mut all =
            figures(&program, plane, &Emphasis { chosen: chosen.as_ref(), holding: &self.holding.read(), home });
        all.extend(self.gestures.handles(plane).iter().filter_map(|handle| handle.figure()));
        all
    }

    /// The ground of the program on show, while the panel is open.
    pub fn bounds(self) -> Option<Bounds> {
        let (program, origin) = self.shown.get().filter(|_| self.editor.is_open.get())?;
        let rehearsal = self.rehearsals.result.get().filter(|_| self.editor.tab.get() == Tab::Rehearsal);
        bounds(&program, origin, rehearsal.iter().flat_map(|it| &it.track).map(|sample| sample.position))
    }
}

/// Around a program's shapes and waypoints, its origin and a track. `None` if there is only the origin.
fn bounds(program: &Program, origin: LatLon, track: impl Iterator<Item = LatLon>) -> Option<Bounds> {
    let plane = Plane::map();
    // An open side of a limit runs to the edge of the plane.
    let is_placed = |point: &Point| point.iter().all(|metres| metres.abs() < plane.ranges[0][1]);
    let figures = figures(program, &plane, &Emphasis::default()).into_iter().filter(|it| it.look != "region-name");
    let points = figures.flat_map(|figure| figure.points).filter(is_placed);
    Bounds::around(points.map(|point| grid::to_place(origin, point)).chain(track)).map(|it| it.including(origin))
}
