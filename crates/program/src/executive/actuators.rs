//! Who holds each actuator.

use leadline_protocol::Severity;

use super::block::{Block, Owner};
use super::{Executive, Wait};
use crate::Orders;

pub const VERTICAL: usize = 2;
const HELM: usize = 0;
const SPEED: usize = 1;

impl Executive {
    /// The highest priority wins, and at a tie the holder.
    pub(super) fn arbitrate(&mut self) {
        for (actuator, holder) in self.holders.iter_mut().enumerate() {
            // Reversed, since the last of equals wins and the block that started first should.
            let claimants = self.blocks.iter().rev().filter(|block| block.claims.wanted()[actuator]);
            *holder =
                claimants.max_by_key(|block| (block.priority, Some(block.owner) == *holder)).map(|block| block.owner);
        }
        for block in &mut self.blocks {
            let wanted = block.claims.wanted();
            let has_lost =
                |actuator: usize| wanted[actuator] && (self.overridden || self.holders[actuator] != Some(block.owner));
            // One that has the helm goes on at another's speed or depth, or a rule to slow down would stop the route.
            block.is_preempted = if wanted[HELM] { has_lost(HELM) } else { has_lost(SPEED) || has_lost(VERTICAL) };
        }
    }

    fn holder(&self, actuator: usize) -> Option<&Block> {
        let owner: Owner = self.holders[actuator]?;
        self.blocks.iter().find(|block| block.owner == owner)
    }

    /// Once a step, so that a change that is undone within the step is not told.
    pub(super) fn announce_preemptions(&mut self) {
        for index in 0..self.blocks.len() {
            let (block, program) = (&self.blocks[index], &self.checked.program);
            if block.is_preempted == block.was_preempted || matches!(block.wait, Wait::Staying(_)) {
                continue;
            }
            let title = block.title(program);
            let (code, message) = if !block.is_preempted {
                ("block_resumed", format!("{title} resumed."))
            } else if self.overridden {
                ("block_preempted", format!("{title} waits while the operator or a failsafe has the helm."))
            } else {
                let wanted = (0..3).filter(|actuator| block.claims.wanted()[*actuator]);
                let rival =
                    wanted.filter_map(|actuator| self.holder(actuator)).find(|rival| rival.owner != block.owner);
                let rival =
                    rival.map(|rival| format!("{} goes first, at priority {}.", rival.title(program), rival.priority));
                ("block_preempted", format!("{title} was pre-empted. {}", rival.unwrap_or_default()))
            };
            self.journal.ration(block.owner, Severity::Info, code, &message);
            self.blocks[index].was_preempted = self.blocks[index].is_preempted;
        }
    }

    pub(super) fn orders(&mut self) -> Orders {
        let mut orders = Orders {
            open_jobs: self.blocks.iter().filter_map(|block| Some(block.claims.helm.as_ref()?.id)).collect(),
            events: std::mem::take(&mut self.journal.events),
            launches: std::mem::take(&mut self.launches),
            ..Orders::default()
        };
        if !self.overridden {
            let claims = |actuator| self.holder(actuator).map_or(&self.left_by_route, |block| &block.claims);
            orders.helm = claims(HELM).helm.clone();
            orders.speed_m_s = claims(SPEED).speed_m_s;
            orders.vertical = claims(VERTICAL).vertical;
        }
        orders
    }
}
