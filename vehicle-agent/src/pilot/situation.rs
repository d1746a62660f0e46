//! What the driver of an autopilot needs of the pilot.

use leadline_protocol::{Action, Plan};

use super::{Pilot, Task};
use crate::drivers::Situation;

impl Pilot {
    pub fn situation(&self) -> Situation {
        let (is_latched, link_age_s) = (self.safety.is_latched, self.safety.link_age_s());
        Situation { is_steering: self.task != Task::Stop, is_latched, link_age_s }
    }

    pub fn loaded_plan(&self) -> Option<&Plan> {
        self.operators_plan().map(|loaded| &*loaded.plan)
    }

    /// As a stop, but no sign that an operator is there.
    pub fn stand_down(&mut self) {
        self.begin(Task::Stop);
        self.safety.yield_to_operator();
        self.heed_in_search(&Action::Stop);
        self.suspend_program();
    }
}
