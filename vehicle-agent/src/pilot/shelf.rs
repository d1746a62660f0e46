//! Plans that are put aside, each with its place, while another is flown.

use std::collections::BTreeMap;

use leadline_program::JobId;

use super::{LoadedPlan, Pilot};

/// The job that made a plan, or `None` for the operator.
pub type Owner = Option<JobId>;

#[derive(Default)]
pub struct Shelf {
    plans: BTreeMap<Owner, LoadedPlan>,
    /// Of the plan in force.
    pub owner: Owner,
    /// Of the plan that the log has.
    pub logged: Owner,
}

impl Shelf {
    /// Whether the log needs the plan in force.
    pub fn take_change(&mut self) -> bool {
        std::mem::replace(&mut self.logged, self.owner) != self.owner
    }
}

impl Pilot {
    pub(super) fn operators_plan(&self) -> Option<&LoadedPlan> {
        if self.shelf.owner.is_none() { self.plan.as_ref() } else { self.shelf.plans.get(&None) }
    }

    /// Puts an owner's plan in force, if it has one.
    pub(super) fn take_down(&mut self, owner: Owner) {
        let before = std::mem::replace(&mut self.shelf.owner, owner);
        self.shelf.plans.extend(self.plan.take().map(|plan| (before, plan)));
        self.plan = self.shelf.plans.remove(&owner);
    }

    pub(super) fn forget_plans_but(&mut self, open_jobs: &[JobId]) {
        let is_open = |owner: &Owner| owner.is_none_or(|job| open_jobs.contains(&job));
        if !is_open(&self.shelf.owner) {
            self.take_down(None);
        }
        self.shelf.plans.retain(|owner, _| is_open(owner));
    }
}
