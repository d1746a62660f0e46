//! Where commands come in. Each is taken once and queued for the desk, but an emergency stop goes straight to the
//! control loop, ahead of the queue and of the disk.

use std::sync::mpsc::Sender;

use leadline_protocol::Action;
use tokio::sync::{mpsc, oneshot};

use super::control::Call;
use super::desk::Errand;
use super::ledger::Ledger;
use crate::link::Order;

pub struct Counter {
    pub ledger: Ledger,
    pub desk: mpsc::Sender<Errand>,
    pub control: Sender<Call>,
}

impl Counter {
    /// False if the desk has no room to answer it.
    pub fn take(&mut self, order: Order) -> bool {
        let (room, is_urgent) = (self.desk.try_reserve().ok(), order.action == Ok(Action::EmergencyStop));
        if room.is_none() && !is_urgent {
            return false;
        }
        let Some(line) = self.ledger.take(&order.id) else { return true };
        let errand = if is_urgent {
            let (reply, verdict) = oneshot::channel();
            let _ = self.control.send(Call::Apply { order, serial: line.serial, reply });
            Errand::Answer(line, verdict)
        } else {
            Errand::Apply(line, order)
        };
        room.map(|room| room.send(errand)).is_some()
    }
}

#[cfg(test)]
mod tests {
    use leadline_protocol::CommandId;

    use super::*;

    #[test]
    fn an_emergency_stop_passes_a_full_desk_and_is_applied_once() {
        let folder = tempfile::tempdir().unwrap();
        let ((desk, _unattended), (control, calls)) = (mpsc::channel(1), std::sync::mpsc::channel());
        let mut counter = Counter { ledger: Ledger::open(folder.path()).unwrap().0, desk, control };
        for (id, action) in
            [(1, Action::Start), (2, Action::Pause), (3, Action::EmergencyStop), (3, Action::EmergencyStop)]
        {
            counter.take(Order { id: CommandId::from_bits(id), deadline_ms: 0, action: Ok(action) });
        }
        let calls: Vec<_> = calls.try_iter().collect();
        assert!(
            matches!(&calls[..], [Call::Apply { order, serial: 1, .. }] if order.action == Ok(Action::EmergencyStop))
        );
    }
}
