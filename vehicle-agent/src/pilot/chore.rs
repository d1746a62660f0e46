//! Work that may take longer than a step.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

/// Quick work is waited for, so that it is in time for the step that asked for it.
const PATIENCE: Duration = Duration::from_millis(20);

/// Where slow work is done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Workplace {
    /// Within the step. Time stands still meanwhile, so a seeded simulation repeats exactly.
    Inline,
    /// On a thread of its own, while the control loop goes on.
    Thread,
}

pub enum Outcome<T> {
    Pending,
    Done(T),
    Failed,
}

pub struct Chore<T> {
    result: Receiver<Option<T>>,
    patience: Duration,
}

impl<T: Send + 'static> Chore<T> {
    pub fn start(workplace: Workplace, work: impl FnOnce() -> Option<T> + Send + 'static) -> Self {
        let (sender, result) = channel();
        let run = move || drop(sender.send(work()));
        match workplace {
            Workplace::Inline => run(),
            // A thread that cannot start, or that panics, drops the sender, which reads as a failure.
            Workplace::Thread => drop(std::thread::Builder::new().name("chore".to_owned()).spawn(run)),
        }
        Self { result, patience: PATIENCE }
    }

    /// For work that is never quick.
    pub fn never_waited_for(self) -> Self {
        Self { patience: Duration::ZERO, ..self }
    }

    pub fn poll(&mut self) -> Outcome<T> {
        match self.result.recv_timeout(std::mem::take(&mut self.patience)) {
            Ok(Some(value)) => Outcome::Done(value),
            Err(RecvTimeoutError::Timeout) => Outcome::Pending,
            Ok(None) | Err(RecvTimeoutError::Disconnected) => Outcome::Failed,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_on_a_thread_does_not_hold_up_the_caller() {
        let (release, released) = channel();
        let mut chore = Chore::start(Workplace::Thread, move || released.recv().ok());
        assert!(matches!(chore.poll(), Outcome::Pending));
        release.send(7).unwrap();
        chore.patience = Duration::from_secs(60);
        assert!(matches!(chore.poll(), Outcome::Done(7)));
    }
}
