//! The shapes of the file that was last imported, and those that the operator has ticked.

use std::sync::Arc;

use leadline_protocol::{
    Bounds, LatLon,
    shapes::{NamedShape, ShapeSet, Vertex},
};
use leptos::{prelude::*, task::spawn_local};
use web_sys::File;

use super::{
    draft::Draft,
    program::editor::{Editor, Tab},
    stored::{self, stored},
    workspace::{Panel, Workspace},
};
use crate::{
    api,
    model::{
        drawing::Drawing,
        program::{Plane, edits::Role, handles::handles},
        shape_uses::{self, USES, Use},
    },
};

/// A larger file would crowd the drawing out of the browser's storage.
const MOST_STORED_BYTES: usize = 1_000_000;
/// As the station's limit on a request, less the form's own share.
const MOST_FILE_BYTES: f64 = 33_500_000.0;
/// A file of more shapes than this begins with none ticked.
const MOST_TICKED_AT_FIRST: usize = 8;

#[derive(Clone, Copy)]
pub struct Picker {
    pub set: RwSignal<Option<Arc<ShapeSet>>>,
    pub is_reading: RwSignal<bool>,
    pub filter: RwSignal<String>,
    /// The indexes of the shapes that pass the filter.
    pub shown: Memo<Vec<usize>>,
    pub ticked: RwSignal<Vec<usize>>,
    /// An index into [`USES`].
    pub chosen_use: RwSignal<usize>,
    pub adds: RwSignal<bool>,
    /// What the last press of Use did, or why it did nothing.
    pub outcome: RwSignal<Option<Result<String, String>>>,
    /// The drawing as a file of one shape made it unasked. Another use of the shape takes its place.
    unasked: StoredValue<Option<Drawing>>,
    draft: Draft,
    editor: Editor,
    workspace: Workspace,
}

fn parsed(json: &str) -> Option<Arc<ShapeSet>> {
    serde_json::from_str(json).ok().map(Arc::new)
}

impl Picker {
    pub fn new(draft: Draft, editor: Editor, workspace: Workspace) -> Self {
        let set = RwSignal::new(stored::load::<String>("shapes").and_then(|json| parsed(&json)));
        let filter = stored("shapes_filter", String::new());
        let shown = Memo::new(move |_| {
            let (set, filter) = (set.read(), filter.read().to_lowercase());
            let passes = |shape: &NamedShape| {
                let text = format!("{} {}", shape.name.to_lowercase(), shape.kind.label());
                filter.split_whitespace().all(|word| text.contains(word))
            };
            let shapes = set.iter().flat_map(|set| &set.shapes).enumerate();
            shapes.filter(|(_, shape)| passes(shape)).map(|(index, _)| index).collect()
        });
        Self {
            set,
            is_reading: RwSignal::new(false),
            filter,
            shown,
            ticked: stored("shapes_ticked", Vec::new()),
            chosen_use: stored("shapes_use", 0),
            adds: stored("shapes_add", false),
            outcome: RwSignal::new(None),
            unasked: StoredValue::new(None),
            draft,
            editor,
            workspace,
        }
    }

    pub fn open(self, files: Vec<File>) {
        self.workspace.panel.set(Some(Panel::Plan));
        self.draft.bitmap.set(None);
        if files.iter().map(|file| file.size()).sum::<f64>() > MOST_FILE_BYTES {
            let cause = "That is over the limit of 32 MB. Zip it, or pick from it with `leadline convert`.";
            return self.draft.import.set(Err(cause.into()));
        }
        self.draft.import.set(Ok(Vec::new()));
        self.is_reading.set(true);
        spawn_local(async move {
            let answer = api::shapes::import(&files).await;
            self.is_reading.set(false);
            match answer {
                Ok(json) => untrack(|| self.show(&json)),
                Err(failure) => self.draft.import.set(Err(failure.error)),
            }
        });
    }

    /// With no text, closes the file.
    pub fn show(self, json: &str) {
        let set = parsed(json);
        let count = set.as_ref().map_or(0, |set| set.shapes.len());
        if json.len() > MOST_STORED_BYTES || !stored::save("shapes", &json.to_owned()) {
            stored::save("shapes", &String::new());
        }
        self.set.set(set);
        self.filter.set(String::new());
        self.ticked.set(if count <= MOST_TICKED_AT_FIRST { (0..count).collect() } else { Vec::new() });
        self.chosen_use.set(0);
        self.adds.set(false);
        self.outcome.set(None);
        self.unasked.set_value(None);
        self.look_at(&(0..count).collect::<Vec<_>>());
        if count == 1 && *self.draft.drawing.read() == Drawing::default() {
            self.apply();
            self.unasked.set_value(Some(self.draft.drawing.get()));
        }
    }

    pub fn tick(self, index: usize, is_ticked: bool) {
        self.outcome.set(None);
        let mut ticked = self.ticked.write();
        ticked.retain(|&other| other != index);
        ticked.extend(is_ticked.then_some(index));
    }

    /// Ticks or unticks the polygon at a place, and says whether there is one.
    pub fn click(self, place: LatLon) -> bool {
        let Some(set) = self.set.get().filter(|set| set.shapes.len() > 1) else { return false };
        let shown = self.shown.get().into_iter().filter_map(|index| Some((index, set.shapes.get(index)?)));
        let Some(index) = shape_uses::smallest_at(shown, place) else { return false };
        let was_ticked = self.ticked.read().contains(&index);
        self.tick(index, !was_ticked);
        true
    }

    pub fn look_at(self, indexes: &[usize]) {
        let set = self.set.read();
        let shapes = indexes.iter().filter_map(|&index| set.as_ref()?.shapes.get(index));
        if let Some(bounds) = Bounds::around(shapes.flat_map(NamedShape::points).map(Vertex::position)) {
            self.workspace.following.set(false);
            self.workspace.look_at.set(Some(bounds));
        }
    }

    /// Puts the ticked shapes to the chosen use, as one step of undo.
    pub fn apply(self) {
        let (Some(set), ticked) = (self.set.get(), self.ticked.get()) else { return };
        let shapes: Vec<&NamedShape> = ticked.iter().filter_map(|&index| set.shapes.get(index)).collect();
        if self.unasked.get_value().is_some_and(|drawing| drawing == *self.draft.drawing.read()) {
            self.draft.edit(|drawing| *drawing = Drawing::default());
        }
        let kind = match USES.get(self.chosen_use.get()).map_or(Use::AsMarked, |(chosen, _)| *chosen) {
            Use::AsMarked => None,
            Use::Plan(kind) => Some(kind),
            Use::Program(role) => return self.finish(self.give_to_program(&shapes, role)),
        };
        let drawn = shape_uses::draw(&self.draft.drawing.get(), &shapes, kind, set.outside, self.adds.get());
        self.finish(drawn.map(|(drawn, said)| {
            let before = self.draft.drawing.get();
            if !self.adds.get() && (drawn.area.polygons != before.area.polygons || drawn.route != before.route) {
                let name = if let [only] = shapes[..] { &only.name } else { &set.name };
                self.draft.form.write().name = name.chars().take(120).collect();
            }
            self.draft.tool.set(None);
            self.draft.edit(|drawing| *drawing = drawn);
            self.adds.set(set.shapes.len() > 1);
            said
        }));
    }

    fn give_to_program(self, shapes: &[&NamedShape], role: Role) -> Result<String, String> {
        let mut program = self.editor.program.get();
        let first = shapes.iter().find_map(|shape| shape.points().next()).map(Vertex::position);
        // A program with nothing on the map yet can be about any place.
        let origin = first.filter(|_| handles(&program, &Plane::map(), None).is_empty());
        let added = shape_uses::add_regions(&mut program, origin.unwrap_or(self.editor.origin.get()), shapes, role)?;
        self.editor.edit(|edited| *edited = program.clone());
        self.editor.chosen.set(added);
        self.editor.tab.set(Tab::Edit);
        self.workspace.panel.set(Some(Panel::Program));
        Ok("Added to the program.".into())
    }

    fn finish(self, outcome: Result<String, String>) {
        if outcome.is_ok() {
            self.look_at(&self.ticked.get());
            if self.set.read().as_ref().is_some_and(|set| set.shapes.len() > 1) {
                self.ticked.set(Vec::new());
            }
        }
        self.outcome.set(Some(outcome));
    }
}
