//! The program that the operator is writing. All of it outlives a reload.

use leadline_protocol::{LatLon, program::Program};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    browser::now_ms,
    model::program::{Axes, edits, items::Item, undo::Steps},
    state::{
        fleet::Fleet,
        replay::Replay,
        stored::{self, stored},
        workspace::{Panel, Workspace},
    },
};

/// Longer undo lists would crowd the program itself out of the browser's storage.
const MOST_STORED_STEPS_BYTES: usize = 500_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tab {
    Edit,
    Library,
    Rehearsal,
    Live,
}

#[derive(Clone, Copy)]
pub struct Editor {
    pub program: RwSignal<Program>,
    pub chosen: RwSignal<Option<Item>>,
    pub tab: RwSignal<Tab>,
    pub shows_plot: RwSignal<bool>,
    pub plot_axes: RwSignal<Axes>,
    pub dragging: RwSignal<bool>,
    /// Set it to put the caret on a line of the chosen code.
    pub wanted_line: RwSignal<Option<u32>>,
    pub steps: RwSignal<Steps>,
    pub is_open: Memo<bool>,
    /// Whether the map and the plot show the draft, and not the vehicle's program.
    pub is_editing: Memo<bool>,
    pub home: Memo<Option<LatLon>>,
    /// Where the draft's metres are counted from.
    pub origin: Memo<LatLon>,
}

impl Editor {
    pub fn new(fleet: Fleet, replay: Replay, workspace: Workspace) -> Self {
        let program = RwSignal::new(stored::load::<Program>("program").unwrap_or_default());
        let tab = stored("program_tab", Tab::Edit);
        let is_open = Memo::new(move |_| workspace.panel.get() == Some(Panel::Program) && !replay.is_open.get());
        let home = Memo::new(move |_| fleet.reading(|now| now.home));
        let editor = Self {
            program,
            chosen: stored("program_item", None),
            tab,
            shows_plot: stored("program_plot", false),
            plot_axes: stored("program_axes", ["range_m".into(), "battery_pct".into()]),
            dragging: RwSignal::new(false),
            wanted_line: RwSignal::new(None),
            steps: RwSignal::new(stored::load("program_steps").unwrap_or_default()),
            is_open,
            is_editing: Memo::new(move |_| is_open.get() && tab.get() != Tab::Live),
            home,
            origin: Memo::new(move |_| program.read().origin.or(home.get()).unwrap_or_else(|| workspace.centre.get())),
        };
        Effect::new(move || {
            if !editor.dragging.get() && !stored::save("program", &*program.read()) && editor.steps.read().can_undo() {
                let problem = "This browser has no room to keep the program, so a reload will lose it. Save a version.";
                workspace.problem.set(Some(problem.into()));
            }
        });
        Effect::new(move || {
            let steps = editor.steps.read();
            let fits = serde_json::to_string(&*steps).is_ok_and(|text| text.len() <= MOST_STORED_STEPS_BYTES);
            stored::save("program_steps", &fits.then_some(&*steps));
        });
        editor
    }

    /// Whether the map and the plot take gestures.
    pub fn is_drawing(self) -> bool {
        self.is_open.get() && self.tab.get() == Tab::Edit
    }

    fn change(self, field: Option<&str>, change: &mut dyn FnMut(&mut Program)) {
        let mut changed = self.program.get_untracked();
        change(&mut changed);
        if changed != *self.program.read_untracked() {
            let before = std::mem::replace(&mut *self.program.write(), changed);
            self.steps.write().remember(before, field.map(|field| (field.to_owned(), now_ms())));
        }
    }

    /// Makes a change that can be undone.
    pub fn edit(self, mut change: impl FnMut(&mut Program)) {
        self.change(None, &mut change);
    }

    /// As [`Self::edit`], but keystrokes in one field are undone together.
    pub fn type_in(self, field: &str, mut change: impl FnMut(&mut Program)) {
        self.change(Some(field), &mut change);
    }

    /// Makes a change, and chooses the item that it returns.
    pub fn add(self, mut add: impl FnMut(&mut Program) -> Item) {
        let mut added = None;
        self.edit(|program| added = Some(add(program)));
        self.chosen.set(added);
    }

    pub fn remove(self, item: &Item) {
        self.chosen.set(None);
        self.edit(|program| edits::remove(program, item));
    }

    pub fn undo(self) {
        self.steps.write().undo(&mut self.program.write());
    }

    pub fn redo(self) {
        self.steps.write().redo(&mut self.program.write());
    }

    /// Opens the item at a problem's or a block's path.
    pub fn go_to(self, path: &str, line: Option<u32>) {
        self.tab.set(Tab::Edit);
        self.chosen.set(Item::at(path, &self.program.read_untracked()));
        self.wanted_line.set(line);
    }
}
