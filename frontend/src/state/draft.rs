//! The survey that the operator is drawing and typing. All of it outlives a reload.

use leadline_protocol::{Area, LatLon, Polygon, Waypoint};
use leptos::{prelude::*, task::spawn_local};
use web_sys::File;

use super::{
    fleet::Fleet,
    stored::{self, stored},
    workspace::{Panel, Workspace},
};
use crate::{
    api::{self, BitmapPlacement},
    model::{
        drawing::{Corner, Drawing, RingKind, parts},
        history::History,
        plan_form::{Defaults, Field, PlanForm},
    },
};

/// What a click on the drawing does, when no ring is being drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Erase,
    SwitchZone,
}

#[derive(Clone, Copy)]
pub struct Draft {
    pub drawing: RwSignal<Drawing>,
    pub area: Memo<Area>,
    pub only: Memo<Vec<Polygon>>,
    pub route: Memo<Vec<Waypoint>>,
    pub form: RwSignal<PlanForm>,
    pub defaults: RwSignal<Defaults>,
    pub tool: RwSignal<Option<Tool>>,
    /// An obstacle bitmap that waits to be given its place and scale.
    pub bitmap: RwSignal<Option<File>, LocalStorage>,
    pub dragging: RwSignal<bool>,
    /// One that was clicked, to be given a typed position.
    pub chosen_corner: RwSignal<Option<Corner>>,
    /// What the last file's reader had to say: its notes, or why it was refused.
    pub import: RwSignal<Result<Vec<String>, String>>,
    history: RwSignal<History>,
    fleet: Fleet,
    workspace: Workspace,
}

impl Draft {
    pub fn new(fleet: Fleet, workspace: Workspace) -> Self {
        let drawing = RwSignal::new(stored::load::<Drawing>("drawing").unwrap_or_default());
        let draft = Self {
            drawing,
            area: Memo::new(move |_| drawing.read().area.clone()),
            only: Memo::new(move |_| drawing.read().only.clone()),
            route: Memo::new(move |_| drawing.read().route.clone()),
            form: stored("plan_form", PlanForm::default()),
            defaults: RwSignal::new(Defaults::suited_to(None)),
            tool: RwSignal::new(None),
            bitmap: RwSignal::new_local(None),
            dragging: RwSignal::new(false),
            chosen_corner: RwSignal::new(None),
            import: RwSignal::new(Ok(Vec::new())),
            history: RwSignal::default(),
            fleet,
            workspace,
        };
        Effect::new(move || {
            if !draft.dragging.get() && !stored::save("drawing", &*drawing.read()) && !draft.is_blank() {
                let problem = "This browser has no room to keep the area, so a reload will lose it. Download the plan.";
                workspace.problem.set(Some(problem.into()));
            }
        });
        // The altitude changes all the time, so it is read once for each vehicle.
        let basis = Memo::new(move |_| (fleet.selected_id.get(), fleet.reading(|now| now.altitude_m).is_some()));
        Effect::watch(move || basis.get(), move |_, _, _| draft.read_defaults(), true);
        draft
    }

    pub fn has_area(self) -> bool {
        !self.area.read().polygons.is_empty()
    }

    pub fn has_route(self) -> bool {
        !self.route.read().is_empty()
    }

    pub fn can_be_planned(self) -> bool {
        self.has_area() || self.has_route()
    }

    pub fn is_blank(self) -> bool {
        parts(&self.area.read()).next().is_none() && !self.has_route()
    }

    pub fn sketching(self) -> Option<RingKind> {
        self.drawing.read().sketch.as_ref().map(|sketch| sketch.kind)
    }

    pub fn can_undo(self) -> bool {
        !self.history.read().is_empty()
    }

    /// Makes a change that can be undone.
    pub fn edit(self, change: impl FnOnce(&mut Drawing)) {
        let before = self.drawing.get_untracked();
        self.chosen_corner.set(None);
        self.drawing.update(change);
        if *self.drawing.read_untracked() != before {
            self.history.write().remember(before);
            self.import.set(Ok(Vec::new()));
            self.pin_spacing();
        }
    }

    pub fn undo(self) {
        self.chosen_corner.set(None);
        if let Some(earlier) = self.history.write().undo() {
            self.drawing.set(earlier);
        }
    }

    /// Begins a ring, or gives it up if one of that kind is under way.
    pub fn toggle_sketch(self, kind: RingKind) {
        self.tool.set(None);
        self.workspace.picking_target.set(false);
        if untrack(|| self.sketching()) == Some(kind) {
            self.put_down_tools();
        } else {
            self.edit(|drawing| drawing.begin(kind));
        }
    }

    pub fn put_down_tools(self) {
        self.tool.set(None);
        self.edit(|drawing| drawing.sketch = None);
    }

    /// Takes up a tool, or puts it down if it is in hand.
    pub fn toggle_tool(self, tool: Tool) {
        let in_hand = self.tool.get_untracked() == Some(tool);
        self.put_down_tools();
        self.workspace.picking_target.set(false);
        self.tool.set((!in_hand).then_some(tool));
    }

    pub fn click(self, at: LatLon, corner: Option<Corner>, closes_sketch: bool) {
        let tool = self.tool.get_untracked();
        let was_idle = tool.is_none() && untrack(|| self.sketching()).is_none();
        self.edit(|drawing| match (tool, corner) {
            _ if closes_sketch => drawing.close_sketch(),
            (None, _) => drawing.add_point(at),
            (Some(Tool::Erase), Some(corner)) => drawing.remove_corner(corner),
            (Some(Tool::Erase), None) => drawing.remove_shape_at(at),
            (Some(Tool::SwitchZone), _) => drawing.switch_zone_at(at),
        });
        self.chosen_corner.set(corner.filter(|_| was_idle));
    }

    /// A whole drag is one step of undo.
    pub fn drag(self, at: LatLon, corner: Corner, first: bool, inserts: bool) {
        self.dragging.set(true);
        match (first, inserts) {
            (true, true) => self.edit(|drawing| drawing.insert_corner(corner, at)),
            (true, false) => self.edit(|drawing| drawing.move_corner(corner, at)),
            (false, _) => self.drawing.write().move_corner(corner, at),
        }
    }

    pub fn offer_bitmap(self, file: File) {
        self.workspace.panel.set(Some(Panel::Plan));
        self.import.set(Ok(Vec::new()));
        self.bitmap.set(Some(file));
    }

    pub fn place_bitmap(self, placement: BitmapPlacement) {
        if let Some(file) = self.bitmap.get_untracked() {
            self.import_file(file, placement);
        }
    }

    /// Puts an area in place of the drawing, and brings it into view.
    pub fn replace(self, area: Area, only: Vec<Polygon>, name: String) {
        self.workspace.look_at.set(area.bounds());
        self.tool.set(None);
        self.bitmap.set(None);
        self.edit(|drawing| *drawing = Drawing { only, ..Drawing::of(area) });
        self.form.write().name = name;
    }

    fn import_file(self, file: File, placement: BitmapPlacement) {
        spawn_local(async move {
            match api::import_area(&file, placement).await {
                Ok(imported) => {
                    self.replace(imported.area, Vec::new(), imported.name);
                    self.import.set(Ok(imported.notes));
                }
                Err(failure) => self.import.set(Err(failure.error)),
            }
        });
    }

    pub fn restore_defaults(self) {
        self.read_defaults();
        self.form.write().typed.clear();
        self.pin_spacing();
    }

    fn read_defaults(self) {
        self.defaults.set(Defaults::suited_to(self.fleet.selected.read_untracked().as_ref()));
    }

    /// Once there is an area, its spacing must not change with the depth under the boat at the next reload.
    fn pin_spacing(self) {
        if !self.drawing.read_untracked().area.polygons.is_empty() {
            for field in [Field::Spacing, Field::Footprint, Field::Altitude] {
                let text = self.form.read_untracked().text(field, &self.defaults.read_untracked());
                self.form.write().typed.insert(field, text);
            }
        }
    }
}
