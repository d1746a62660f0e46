//! Clicks and drags on a program, the same on the map and on the plot.

use leadline_protocol::program::Program;
use leptos::prelude::*;

use super::editor::Editor;
use crate::{
    model::program::{
        Axes, Plane, Point,
        figures::{Figure, region_at},
        handles::{Handle, handles},
        map_axes,
        sketch::{Sketch, Tool},
    },
    state::stored::stored,
};

#[derive(Clone, Copy)]
pub struct Gestures {
    pub sketch: RwSignal<Option<Sketch>>,
    pub tool: Memo<Option<Tool>>,
    /// Why the last click made nothing.
    pub refusal: RwSignal<Option<String>>,
    /// The handle being dragged, and whether it has yet changed the program.
    held: StoredValue<Option<(Handle, bool)>>,
    editor: Editor,
}

impl Gestures {
    pub fn new(editor: Editor) -> Self {
        let sketch = stored("program_sketch", None::<Sketch>);
        let tool = Memo::new(move |_| sketch.read().as_ref().filter(|_| editor.is_drawing()).map(|sketch| sketch.tool));
        Self { sketch, tool, refusal: RwSignal::new(None), held: StoredValue::new(None), editor }
    }

    pub fn take_up(self, tool: Option<Tool>) {
        self.refusal.set(None);
        self.sketch.set(tool.map(Sketch::new));
        if tool == Some(Tool::Limits) {
            self.editor.shows_plot.set(true);
        }
    }

    pub fn handles(self, plane: &Plane) -> Vec<Handle> {
        if !self.editor.is_drawing() || !matches!(self.tool.get(), None | Some(Tool::Waypoint | Tool::Erase)) {
            return Vec::new();
        }
        handles(&self.editor.program.read(), plane, self.editor.chosen.read().as_ref())
    }

    /// The points that a gesture can name by index: the handles, or the two ends of a polygon being drawn.
    pub fn targets(self, plane: &Plane) -> Vec<Point> {
        match self.sketch.read().as_ref().filter(|_| self.tool.get() == Some(Tool::Polygon)) {
            Some(sketch) if sketch.axes == plane.axes && sketch.can_close() => {
                sketch.points.first().into_iter().chain(sketch.points.last()).copied().collect()
            }
            _ => self.handles(plane).iter().map(|handle| handle.at).collect(),
        }
    }

    pub fn can_drag(self) -> bool {
        matches!(self.tool.get(), None | Some(Tool::Waypoint))
    }

    pub fn sketch_figures(self, plane: &Plane, pointer: impl Fn() -> Option<Point>) -> Vec<Figure> {
        let sketch = self.sketch.get().filter(|sketch| self.editor.is_drawing() && !sketch.points.is_empty());
        sketch.map(|sketch| sketch.figures(plane, pointer())).unwrap_or_default()
    }

    pub fn click(self, plane: &Plane, at: Point, target: Option<usize>) {
        let editor = self.editor;
        self.refusal.set(None);
        let under = || region_at(&editor.program.read(), plane, at);
        match (self.sketch.get(), target) {
            (None, Some(index)) => editor.chosen.set(self.handles(plane).get(index).map(|it| it.item.clone())),
            (None, None) => editor.chosen.set(under()),
            (Some(Sketch { tool: Tool::Erase, .. }), Some(index)) => self.erase(plane, index),
            (Some(Sketch { tool: Tool::Erase, .. }), None) => under().iter().for_each(|item| editor.remove(item)),
            (Some(Sketch { tool: Tool::Polygon, .. }), Some(_)) => self.finish(),
            (Some(mut sketch), _) => {
                let mut made = Ok(None);
                self.draw(&plane.axes, |program| made = sketch.click(program, plane, at));
                let is_done = matches!(made, Ok(Some(_))) && sketch.tool != Tool::Waypoint;
                self.sketch.set((!is_done).then_some(sketch));
                match made {
                    Ok(None) => {}
                    Ok(item) => editor.chosen.set(item),
                    Err(refusal) => self.refusal.set(Some(refusal)),
                }
            }
        }
    }

    /// Closes a polygon that has corners enough.
    pub fn finish(self) {
        let Some(sketch) = self.sketch.get().filter(Sketch::can_close) else { return };
        let mut made = None;
        self.draw(&sketch.axes, |program| made = sketch.close(program));
        self.sketch.set(None);
        self.editor.chosen.set(made);
    }

    /// The first thing drawn on the map fixes the program to the ground, so that it stays where it was drawn.
    fn draw(self, axes: &Axes, mut change: impl FnMut(&mut Program)) {
        let origin = self.editor.origin.get();
        let is_blank = |program: &Program| handles(program, &Plane::map(), None).is_empty();
        self.editor.edit(|program| {
            let was_blank = is_blank(program);
            change(program);
            if *axes == map_axes() && was_blank && !is_blank(program) {
                program.origin = Some(origin);
            }
        });
    }

    /// A whole drag is one step of undo.
    pub fn drag(self, plane: &Plane, to: Point, target: usize) {
        let held = self.held.get_value().or_else(|| Some((self.handles(plane).get(target)?.clone(), false)));
        let Some((mut handle, has_changed)) = held else { return };
        let editor = self.editor;
        let mut moved = editor.program.get();
        handle.drag(&mut moved, plane, to);
        let changes = moved != *editor.program.read();
        if !has_changed {
            editor.dragging.set(true);
            editor.chosen.set(Some(handle.item.clone()));
            editor.edit(|program| program.clone_from(&moved));
        } else if changes {
            editor.program.set(moved);
        }
        self.held.set_value(Some((handle, has_changed || changes)));
    }

    pub fn drop(self) {
        self.held.set_value(None);
        self.editor.dragging.set(false);
    }

    pub fn erase(self, plane: &Plane, target: usize) {
        if let Some(handle) = self.handles(plane).get(target) {
            self.editor.chosen.set(None);
            self.editor.edit(|program| handle.erase(program, plane));
        }
    }

    /// Takes back the last click of a shape being drawn, or else the last change.
    pub fn undo(self) {
        if self.sketch.write().as_mut().and_then(|sketch| sketch.points.pop()).is_none() {
            self.editor.undo();
        }
    }

    pub fn can_undo(self) -> bool {
        self.editor.steps.read().can_undo() || self.sketch.read().as_ref().is_some_and(|it| !it.points.is_empty())
    }
}
