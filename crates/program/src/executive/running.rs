//! Moving one block on by one step.

use std::time::Instant;

use leadline_protocol::Severity;
use rhai::Dynamic;

use super::Executive;
use super::block::{Claims, Owner, Wait};
use super::route::Approach;
use crate::script::engine::Failure;
use crate::script::{Message, Script};
use crate::{Goal, JobId};

/// Steps of 0.1 s do not add up exactly.
const ROUNDING_S: f64 = 1e-6;

impl Executive {
    pub(super) fn end_job(&mut self, id: JobId, outcome: Result<(), String>) {
        let has_job = |claims: &Claims| claims.helm.as_ref().is_some_and(|job| job.id == id);
        let Some(index) = self.blocks.iter().position(|block| has_job(&block.claims)) else { return };
        self.aim(index, Goal::Hold);
        let block = &mut self.blocks[index];
        match (&block.wait, outcome) {
            (Wait::Job { .. }, outcome) => block.wait = Wait::ended(outcome.map(Into::into)),
            (Wait::Approach(Approach::Passage), Ok(())) => block.wait = Wait::Approach(Approach::ON_SITE),
            (Wait::Approach(Approach::Passage), Err(cause)) => self.skip(index, &cause),
            // The goal came from `set`, so there is no call to throw in.
            (_, Err(cause)) => {
                let message = format!("{} is holding. {cause}", block.title(&self.checked.program));
                self.journal.ration(block.owner, Severity::Warning, "program_log", &message);
            }
            (_, Ok(())) => {}
        }
    }

    /// Lets the time of a step pass for a block, without waking its thread.
    pub(super) fn pass_time(&mut self, index: usize, step_s: f64) {
        let block = &mut self.blocks[index];
        match &mut block.wait {
            Wait::Staying(region) if !self.regions.holds(*region) => {
                (block.wait, block.claims) = (Wait::Over, Claims::default());
            }
            _ if block.is_preempted => {}
            Wait::Time { left_s } | Wait::Job { left_s: Some(left_s) } => {
                *left_s -= step_s;
                if *left_s <= ROUNDING_S {
                    let wait = std::mem::replace(&mut block.wait, Wait::ended(Ok(Dynamic::UNIT)));
                    if matches!(wait, Wait::Job { .. }) {
                        self.aim(index, Goal::Hold);
                    }
                }
            }
            Wait::Region(region) if self.regions.holds(*region) => block.wait = Wait::ended(Ok(Dynamic::UNIT)),
            &mut Wait::Approach(approach) => self.approach(index, approach, step_s),
            _ => {}
        }
    }

    /// Runs its code until it waits, is pre-empted, has used its operations or meets the deadline.
    pub(super) fn run(&mut self, index: usize, deadline: Option<Instant>) {
        while self.blocks[index].can_run() {
            let block = &mut self.blocks[index];
            match (std::mem::replace(&mut block.wait, Wait::Computing), &block.script) {
                (Wait::Ready { reply, has_waited }, Some(script)) => script.resume(reply, &self.values, has_waited),
                (Wait::Start, _) => {
                    let code = match (block.owner, block.waypoint) {
                        (Owner::Rule(rule), _) => self.checked.rule_code(rule),
                        (Owner::Route, Some(waypoint)) => self.checked.waypoint_code(waypoint),
                        (Owner::Route, None) => self.checked.opening_code().filter(|_| self.next_waypoint == 0),
                    };
                    block.script = code.map(|code| Script::start(code, self.checked.vocabulary.clone(), &self.values));
                }
                _ => {}
            }
            match block.script.as_ref().map_or(Some(Message::Ended(Ok(()))), |script| script.next(deadline)) {
                None => return,
                Some(Message::Spent) => return block.wait = Wait::answered(()),
                Some(Message::Call { request, line }) => {
                    block.line = line;
                    self.blocks[index].wait = self.serve(index, request);
                }
                Some(Message::Ended(ending)) => self.end_code(index, ending),
            }
            self.arbitrate();
        }
    }

    fn end_code(&mut self, index: usize, ending: Result<(), Failure>) {
        let (block, program) = (&mut self.blocks[index], &self.checked.program);
        (block.script, block.line) = (None, None);
        if let Err(Failure { line, message }) = ending {
            let place = line.map(|line| format!(" at line {line}")).unwrap_or_default();
            let message = format!("{} failed{place}. {message}", block.title(program));
            self.journal.ration(block.owner, Severity::Alarm, "block_failed", &message);
            (block.claims, block.stays) = (Claims::default(), None);
        }
        match block.owner {
            Owner::Route => self.go_on(index),
            Owner::Rule(rule) if block.stays.is_some() && self.regions.holds(self.triggers[rule].region) => {
                block.wait = Wait::Staying(self.triggers[rule].region);
            }
            Owner::Rule(_) => (block.wait, block.claims) = (Wait::Over, Claims::default()),
        }
    }
}
