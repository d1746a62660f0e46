//! A real camera, fitted to any driver. It has a thread of its own, which the control loop never waits for.

pub mod ffmpeg;
mod folder;
mod history;
mod reporter;
mod stream;

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use leadline_program::Vertical;
use leadline_protocol::{Camera, Event, Frame, Severity, UnixMs};

pub(crate) use self::folder::Folder;
use self::history::History;
pub use self::history::{mount, place_between};
use self::reporter::{Picture, Report, Reporter};
pub(crate) use self::stream::{Input, Stream};
use crate::drivers::{Autopilot, Device, Driver, Equipment, Exposure, Helm, Need, Sensed};

const WAITING_REPORTS: usize = 8;

#[derive(Clone)]
pub(crate) enum Source {
    Stream(Stream),
    Folder(Folder),
}

pub(crate) struct CameraSettings {
    pub source: Source,
    /// As the picture is, however it is mounted.
    pub camera: Camera,
    /// From the bow clockwise to the top of the picture.
    pub rotation_deg: f64,
    /// From the exposure until the picture is here.
    pub delay: Duration,
    /// For when the vehicle has no reading.
    pub altitude_m: Option<f64>,
    pub need: Need,
}

impl CameraSettings {
    /// The same driver, with this camera in place of any of its own.
    pub fn fitted_to(self, driver: Box<dyn Driver>) -> Box<dyn Driver> {
        let fault = Some("No picture has come yet.".to_owned());
        let history = History::default();
        Box::new(WithCamera {
            driver,
            settings: self,
            worker: None,
            history,
            fault,
            latest: None,
            count: 0,
            has_ended: false,
        })
    }

    /// Planners take the picture's width for the swath, so a camera that is mounted sideways is described upright.
    fn upright(&self) -> Camera {
        let Camera { width_px, height_px, fov_deg } = self.camera;
        if self.rotation_deg.to_radians().tan().abs() <= 1.0 {
            return self.camera;
        }
        let half_height = (fov_deg.to_radians() / 2.0).tan() * f64::from(height_px) / f64::from(width_px);
        Camera { width_px: height_px, height_px: width_px, fov_deg: 2.0 * half_height.atan().to_degrees() }
    }
}

struct Worker {
    reports: Receiver<Report>,
    /// Dropped to tell it to end.
    wanted: SyncSender<()>,
    thread: JoinHandle<()>,
}

impl Worker {
    fn start(source: Source) -> std::io::Result<Self> {
        let ((sender, reports), (wanted, unwanted)) = (sync_channel(WAITING_REPORTS), sync_channel(0));
        let reporter = Reporter::new(sender, unwanted);
        let thread = thread::Builder::new().name("camera".into()).spawn(move || match source {
            Source::Stream(stream) => stream.run(&reporter),
            Source::Folder(folder) => folder.run(&reporter),
        })?;
        Ok(Self { reports, wanted, thread })
    }
}

struct WithCamera {
    driver: Box<dyn Driver>,
    settings: CameraSettings,
    /// Started by the first step, so that merely checking a configuration opens no camera.
    worker: Option<Worker>,
    history: History,
    fault: Option<String>,
    /// The arrival and size of the last picture.
    latest: Option<(Instant, (u32, u32))>,
    count: u64,
    has_ended: bool,
}

impl WithCamera {
    /// Hears the thread's reports as far as its next picture.
    fn next_picture(&mut self, events: &mut Vec<Event>) -> Option<Picture> {
        if self.worker.is_none() {
            let started = Worker::start(self.settings.source.clone());
            self.worker = started.map_err(|error| self.fault = Some(format!("Cannot start: {error}."))).ok();
        }
        loop {
            match self.worker.as_ref()?.reports.try_recv().ok()? {
                Report::Picture(picture) => return Some(picture),
                Report::Fault(fault) => self.fault = fault,
                Report::LeftOut(message) => events.push(Event::new(Severity::Warning, "picture_failed", message)),
                Report::Ended { complaint } => {
                    self.has_ended = true;
                    let (severity, message) = match complaint {
                        Some(cause) => (Severity::Warning, format!("The video has ended, and is damaged: {cause}.")),
                        None => (Severity::Info, "The video has ended.".to_owned()),
                    };
                    events.push(Event::new(severity, "video_finished", message));
                }
            }
        }
    }

    fn expose(&mut self, Picture { bytes, size_px, arrived, file }: Picture) -> Exposure {
        (self.latest, self.count) = (Some((arrived, size_px)), self.count + 1);
        let CameraSettings { camera, rotation_deg, delay, altitude_m, .. } = self.settings;
        let then = arrived.checked_sub(delay).and_then(|moment| self.history.frame_at(moment)).unwrap_or_default();
        let ((width_px, height_px), altitude_m) = (size_px, then.altitude_m.or(altitude_m));
        let mut frame = Frame { width_px, height_px, fov_deg: Some(camera.fov_deg), altitude_m, file, ..then };
        mount(&mut frame, rotation_deg);
        Exposure { frame, develop: Box::new(|| Ok(bytes)) }
    }

    fn device(&self) -> Device {
        let reading = match self.latest {
            _ if self.has_ended => format!("the video has ended, after {} pictures", self.count),
            Some((arrived, (width_px, height_px))) => {
                format!(
                    "picture {}, {width_px} x {height_px}, {:.1} s ago",
                    self.count,
                    arrived.elapsed().as_secs_f64()
                )
            }
            None => "no picture yet".to_owned(),
        };
        Device { name: "Camera".to_owned(), fault: self.fault.clone(), need: self.settings.need, reading }
    }
}

impl Driver for WithCamera {
    fn equipment(&self) -> Equipment {
        Equipment { camera: Some(self.settings.upright()), ..self.driver.equipment() }
    }

    fn step(&mut self, now_ms: UnixMs, step_s: f64, helm: Helm) -> Sensed {
        let mut sensed = self.driver.step(now_ms, step_s, helm);
        self.history.push(Instant::now(), sensed.readings);
        sensed.exposure = self.next_picture(&mut sensed.events).map(|picture| self.expose(picture));
        sensed.devices.push(self.device());
        sensed
    }

    fn set_vertical(&mut self, vertical: Option<Vertical>) {
        self.driver.set_vertical(vertical);
    }

    fn autopilot(&mut self) -> Option<&mut dyn Autopilot> {
        self.driver.autopilot()
    }
}

impl Drop for WithCamera {
    /// Waits a moment for ffmpeg to be ended, but not for a folder on a disk that hangs.
    fn drop(&mut self) {
        let Some(Worker { reports, wanted, thread }) = self.worker.take() else { return };
        drop((reports, wanted));
        let deadline = Instant::now() + Duration::from_secs(2);
        while !thread.is_finished() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(5));
        }
    }
}
