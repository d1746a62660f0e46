//! Earlier drawings, for undo.

use super::drawing::Drawing;

const MOST_UNDO_STEPS: usize = 100;

#[derive(Debug, Default)]
pub struct History(Vec<Drawing>);

impl History {
    pub fn remember(&mut self, drawing: Drawing) {
        if self.0.len() == MOST_UNDO_STEPS {
            self.0.remove(0);
        }
        self.0.push(drawing);
    }

    pub fn undo(&mut self) -> Option<Drawing> {
        self.0.pop()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
