//! The thread that turns exposures into pictures.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;
use std::time::Duration;

use leadline_protocol::wire::MAX_MESSAGE_BYTES;
use leadline_protocol::{Entry, Event, Severity};

use super::control::Stamp;
use super::intake::Intake;
use crate::drivers::Exposure;
use crate::outbox::Draft;

/// Leaves room in the message for the frame's record.
const MOST_PICTURE_BYTES: usize = MAX_MESSAGE_BYTES - (64 << 10);

pub fn run(exposures: Receiver<(Exposure, Stamp)>, intake: Intake) {
    for (Exposure { frame, develop }, (time_ms, mission)) in exposures {
        while intake.is_busy() {
            std::thread::sleep(Duration::from_millis(10));
        }
        let name = frame.file.as_deref().unwrap_or("A camera frame");
        let picture = match catch_unwind(AssertUnwindSafe(develop)) {
            Ok(Ok(picture)) if picture.len() > MOST_PICTURE_BYTES => {
                Err(format!("{name} is over the limit of {} MB, and was left out.", MOST_PICTURE_BYTES / 1_000_000))
            }
            Ok(result) => result,
            Err(_) => Err(format!("{name} was lost to a fault in the camera's driver.")),
        };
        let draft = match picture {
            Ok(picture) => Draft { time_ms, mission, entry: Entry::Frame(frame), picture },
            Err(cause) => {
                tracing::warn!("{cause}");
                Draft::event(time_ms, mission, Event::new(Severity::Warning, "picture_failed", cause))
            }
        };
        intake.put(draft, None);
    }
}
