//! Earlier and later states of a program.

use leadline_protocol::{UnixMs, program::Program};
use serde::{Deserialize, Serialize};

const MOST_STEPS: usize = 100;
const TYPING_PAUSE_MS: UnixMs = 1500;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Steps {
    earlier: Vec<Program>,
    later: Vec<Program>,
    #[serde(skip)]
    typing: Option<(String, UnixMs)>,
}

impl Steps {
    /// Typing in one field, without a pause, is one step.
    pub fn remember(&mut self, before: Program, typing: Option<(String, UnixMs)>) {
        let goes_on = matches!((&self.typing, &typing),
            (Some((last, then_ms)), Some((field, now_ms))) if last == field && now_ms - then_ms < TYPING_PAUSE_MS);
        self.typing = typing;
        self.later.clear();
        if !goes_on {
            self.earlier.push(before);
            self.earlier.drain(..self.earlier.len().saturating_sub(MOST_STEPS));
        }
    }

    pub fn undo(&mut self, program: &mut Program) {
        self.typing = None;
        self.later.extend(self.earlier.pop().map(|earlier| std::mem::replace(program, earlier)));
    }

    pub fn redo(&mut self, program: &mut Program) {
        self.typing = None;
        self.earlier.extend(self.later.pop().map(|later| std::mem::replace(program, later)));
    }

    pub fn can_undo(&self) -> bool {
        !self.earlier.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.later.is_empty()
    }
}
