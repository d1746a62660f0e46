//! The queue into the recorder's thread, bounded in bytes.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};

use crate::link::Request;
use crate::outbox::Draft;

const BUSY_BYTES: usize = 8 << 20;
const FULL_BYTES: usize = 64 << 20;
/// Roughly what a draft takes without its picture.
const DRAFT_BYTES: usize = 512;

/// Called once a record has its number.
pub type Receipt = Box<dyn FnOnce() + Send>;

pub enum Job {
    Record(Box<Draft>, Option<Receipt>),
    Link(Request),
    /// Calls back once everything before it is committed.
    Flush(Receipt),
}

#[derive(Default)]
pub struct Gauges {
    queued_bytes: AtomicUsize,
    /// The outbox has no room for pictures.
    pub crowded: AtomicBool,
}

impl Gauges {
    pub fn dequeued(&self, draft: &Draft) {
        self.queued_bytes.fetch_sub(weight_bytes(draft), Relaxed);
    }
}

/// None of its calls blocks.
#[derive(Clone)]
pub struct Intake {
    pub jobs: mpsc::Sender<Job>,
    pub gauges: Arc<Gauges>,
}

impl Intake {
    /// Whoever can wait should.
    pub fn is_busy(&self) -> bool {
        self.gauges.queued_bytes.load(Relaxed) > BUSY_BYTES
    }

    /// Whoever cannot wait must drop what it has.
    pub fn is_full(&self) -> bool {
        self.gauges.queued_bytes.load(Relaxed) > FULL_BYTES
    }

    pub fn is_crowded(&self) -> bool {
        self.gauges.crowded.load(Relaxed)
    }

    pub fn put(&self, draft: Draft, receipt: Option<Receipt>) {
        let bytes = weight_bytes(&draft);
        self.gauges.queued_bytes.fetch_add(bytes, Relaxed);
        if self.jobs.send(Job::Record(Box::new(draft), receipt)).is_err() {
            self.gauges.queued_bytes.fetch_sub(bytes, Relaxed);
        }
    }
}

pub fn weight_bytes(draft: &Draft) -> usize {
    DRAFT_BYTES + draft.picture.len()
}
