//! Decides when what a restart needs has changed enough to go to disk.

use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use super::standing::KeptOrders;
use crate::{Agent, Memory};

/// The place in the plan is put on disk each time that it has moved this far.
const KEEP_EVERY_M: f64 = 1.0;
/// A program may change its variables at every step, which would wear out a flash disk.
const ORDERS_INTERVAL: Duration = Duration::from_secs(1);

pub struct Notes {
    plan_keeper: Sender<Option<Memory>>,
    orders_keeper: Sender<KeptOrders>,
    /// What the keepers were last given.
    memory: Option<Memory>,
    orders: KeptOrders,
    orders_due: Instant,
}

impl Notes {
    pub fn new(agent: &Agent, plan_keeper: Sender<Option<Memory>>, orders_keeper: Sender<KeptOrders>) -> Self {
        // Clears away what an earlier run left, unless the agent has taken it up.
        let (memory, orders) = (agent.memory(), KeptOrders::of(agent));
        let _ = plan_keeper.send(memory.clone());
        let _ = orders_keeper.send(orders.clone());
        Self { plan_keeper, orders_keeper, memory, orders, orders_due: Instant::now() }
    }

    pub fn after_step(&mut self, agent: &Agent) {
        let memory = agent.memory();
        let mark = |memory: &Memory| memory.progress.map(|progress| (progress.done_m / KEEP_EVERY_M) as u64);
        let unchanged = match (&self.memory, &memory) {
            (Some(kept), Some(memory)) => kept.is_same_plan(memory) && mark(kept) == mark(memory),
            (kept, memory) => kept.is_none() && memory.is_none(),
        };
        if !unchanged {
            self.memory.clone_from(&memory);
            let _ = self.plan_keeper.send(memory);
        }
        if Instant::now() >= self.orders_due {
            self.keep_orders(agent);
        }
    }

    pub fn keep_orders(&mut self, agent: &Agent) {
        let orders = KeptOrders::of(agent);
        if orders != self.orders {
            self.orders.clone_from(&orders);
            self.orders_due = Instant::now() + ORDERS_INTERVAL;
            let _ = self.orders_keeper.send(orders);
        }
    }
}
