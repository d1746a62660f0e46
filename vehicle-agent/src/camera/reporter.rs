//! What the camera's thread tells the control loop.

use std::cell::RefCell;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

pub struct Picture {
    pub bytes: Vec<u8>,
    pub size_px: (u32, u32),
    pub arrived: Instant,
    pub file: Option<String>,
}

impl Picture {
    /// The error is why the bytes are not a whole picture.
    pub fn new(bytes: Vec<u8>, arrived: Instant, file: Option<String>) -> Result<Self, String> {
        let size_px = leadline_vision::picture::check(&bytes).map_err(|error| error.to_string())?;
        Ok(Self { bytes, size_px, arrived, file })
    }
}

pub enum Report {
    Picture(Picture),
    Fault(Option<String>),
    LeftOut(String),
    Ended { complaint: Option<String> },
}

pub struct Reporter {
    reports: SyncSender<Report>,
    unwanted: Receiver<()>,
    /// The last that was reported, if any was.
    fault: RefCell<Option<Option<String>>>,
}

impl Reporter {
    pub fn new(reports: SyncSender<Report>, unwanted: Receiver<()>) -> Self {
        Self { reports, unwanted, fault: RefCell::default() }
    }

    /// A live picture, which is dropped if the control loop is behind.
    pub fn offer(&self, picture: Picture) {
        self.set_fault(None);
        let _ = self.reports.try_send(Report::Picture(picture));
    }

    /// A picture that can wait its turn.
    pub fn deliver(&self, picture: Picture) {
        let _ = self.reports.send(Report::Picture(picture));
    }

    pub fn set_fault(&self, fault: Option<String>) {
        if self.fault.replace(Some(fault.clone())).as_ref() != Some(&fault) {
            let _ = self.reports.send(Report::Fault(fault));
        }
    }

    pub fn warn(&self, message: String) {
        let _ = self.reports.send(Report::LeftOut(message));
    }

    pub fn finish(&self, complaint: Option<String>) {
        let _ = self.reports.send(Report::Ended { complaint });
    }

    /// False, at once, if the camera is no longer wanted.
    pub fn pause(&self, time: Duration) -> bool {
        self.unwanted.recv_timeout(time) == Err(RecvTimeoutError::Timeout)
    }

    pub fn is_unwanted(&self) -> bool {
        !self.pause(Duration::ZERO)
    }
}
