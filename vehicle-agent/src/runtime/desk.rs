//! Takes commands one at a time: notes the id, has the control loop decide, notes the outcome, and records it.

use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

use leadline_protocol::Entry;
use tokio::sync::{mpsc, oneshot};

use super::control::{Call, Verdict};
use super::intake::Intake;
use super::ledger::{LedgerFile, Line, Stage};
use crate::link::Order;
use crate::outbox::Draft;

/// A vehicle that cannot be stopped is worse than a command that might run twice, so a disk gets only so long.
const DISK_PATIENCE: Duration = Duration::from_secs(2);
const INTERRUPTED: &str = "The agent restarted while taking this command, so it is not in force. Send it again.";

/// A line for the ledger's thread, and whom to tell once the write is over.
pub type Writing = (Line, oneshot::Sender<()>);

pub enum Errand {
    Apply(Line, Order),
    /// The control loop has been given it already.
    Answer(Line, oneshot::Receiver<Verdict>),
}

pub struct Desk {
    pub writings: Sender<Writing>,
    pub control: Sender<Call>,
    pub intake: Intake,
    /// A write that outlasted our patience. Nothing waits for the disk until it is over.
    pub stalled: Option<oneshot::Receiver<()>>,
}

impl Desk {
    pub async fn run(mut self, unanswered: Vec<Line>, mut errands: mpsc::Receiver<Errand>) {
        for line in unanswered {
            let action = match (line.stage, line.outcome.refusal.clone()) {
                (Stage::Taken, _) => Err(INTERRUPTED.to_owned()),
                (_, refusal) => refusal.map_or(Ok(()), Err),
            };
            let (reply, stamp) = oneshot::channel();
            let _ = self.control.send(Call::Stamp(reply));
            let Ok((time_ms, mission)) = stamp.await else { return };
            self.answer(line.decided(action.err()), |entry| Draft::new(time_ms, mission, entry)).await;
        }
        while let Some(errand) = errands.recv().await {
            let (line, verdict) = match errand {
                Errand::Answer(line, verdict) => (line, verdict),
                Errand::Apply(line, order) => {
                    self.write(line.clone()).await;
                    let (reply, verdict) = oneshot::channel();
                    let _ = self.control.send(Call::Apply { order, serial: line.serial, reply });
                    (line, verdict)
                }
            };
            let Ok((result, (time_ms, mission))) = verdict.await else { return };
            self.answer(line.decided(result.err()), |entry| Draft::new(time_ms, mission, entry)).await;
        }
    }

    async fn answer(&mut self, mut line: Line, draft: impl FnOnce(Entry) -> Draft) {
        self.write(line.clone()).await;
        let draft = draft(Entry::Outcome(line.outcome.clone()));
        line.stage = Stage::Answered;
        let writings = self.writings.clone();
        self.intake.put(draft, Some(Box::new(move || drop(writings.send((line, oneshot::channel().0))))));
    }

    async fn write(&mut self, line: Line) {
        let (done, mut written) = oneshot::channel();
        let _ = self.writings.send((line, done));
        self.stalled.take_if(|stalled| stalled.try_recv() != Err(oneshot::error::TryRecvError::Empty));
        if self.stalled.is_none() && tokio::time::timeout(DISK_PATIENCE, &mut written).await.is_err() {
            tracing::warn!("The disk is not answering. Commands are applied without waiting for it.");
            self.stalled = Some(written);
        }
    }
}

pub fn keep_ledger(mut file: LedgerFile, writings: Receiver<Writing>) {
    for (line, done) in writings {
        if let Err(error) = file.write(&line) {
            tracing::warn!("Cannot note command {} on disk: {error}", line.outcome.command);
        }
        let _ = done.send(());
    }
}
