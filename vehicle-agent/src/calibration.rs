//! A camera's calibration: reading it, putting it on frames, and straightening their pictures by it.

use std::path::Path;

use image::RgbImage;
use leadline_formats::{FormatError, calibration};
use leadline_program::Vertical;
use leadline_protocol::{Camera, Event, Frame, Lens, Severity, UnixMs};
use leadline_vision::lens::{LensError, Optics};

use crate::drivers::{Autopilot, Driver, Equipment, Helm, Sensed};

#[derive(Debug, Clone)]
pub struct Calibration {
    lens: Lens,
    /// Across a straightened picture.
    pub fov_deg: f64,
}

impl Calibration {
    pub fn load(path: &Path) -> Result<Self, FormatError> {
        let file = path.display().to_string();
        let error = |cause: String| FormatError::new(&file, "", cause);
        let bytes = crate::files::read(path, calibration::MAX_CALIBRATION_BYTES).map_err(error)?;
        let lens = calibration::read(&file, &bytes)?;
        Ok(Self { fov_deg: optics(&lens).fov_deg().map_err(|cause| error(cause.to_string()))?, lens })
    }

    /// The one that a frame carries. Its footprint comes from its `fov_deg`, so that is what it is straightened to.
    pub fn of(frame: &Frame) -> Result<Option<Self>, LensError> {
        let Some(lens) = frame.lens.as_deref().filter(|_| frame.corners.is_none()) else { return Ok(None) };
        let optics = optics(lens);
        let widest_deg = optics.fov_deg()?;
        optics.suits([frame.width_px, frame.height_px])?;
        Ok(Some(Self { lens: lens.clone(), fov_deg: frame.fov_deg.unwrap_or(widest_deg) }))
    }

    pub fn straighten(&self, picture: &RgbImage) -> Result<RgbImage, LensError> {
        optics(&self.lens).straighten(picture, self.fov_deg)
    }

    /// The same driver, with this on each of its frames.
    pub fn fitted_to(self, driver: Box<dyn Driver>) -> Box<dyn Driver> {
        Box::new(Calibrated { driver, calibration: self, has_warned: false })
    }
}

fn optics(lens: &Lens) -> Optics {
    Optics {
        size_px: [lens.width_px, lens.height_px],
        focal_px: lens.focal_px,
        centre_px: lens.centre_px,
        distortion: std::array::from_fn(|term| lens.distortion.get(term).copied().unwrap_or(0.0)),
        fisheye: lens.fisheye,
    }
}

struct Calibrated {
    driver: Box<dyn Driver>,
    calibration: Calibration,
    has_warned: bool,
}

impl Driver for Calibrated {
    fn equipment(&self) -> Equipment {
        let equipment = self.driver.equipment();
        let Calibration { lens, fov_deg } = &self.calibration;
        // One that is mounted sideways is described by its height, and has worked that out already.
        let is_sideways = |camera: &Camera| (camera.width_px > camera.height_px) != (lens.width_px > lens.height_px);
        let camera = equipment.camera.map(|it| if is_sideways(&it) { it } else { Camera { fov_deg: *fov_deg, ..it } });
        Equipment { camera, ..equipment }
    }

    fn step(&mut self, now_ms: UnixMs, step_s: f64, helm: Helm) -> Sensed {
        let mut sensed = self.driver.step(now_ms, step_s, helm);
        let Calibration { lens, fov_deg } = &self.calibration;
        // A recording's own corners are those of the picture as it is.
        let frame = sensed.exposure.as_mut().map(|exposure| &mut exposure.frame);
        if let Some(frame) = frame.filter(|frame| frame.corners.is_none() && frame.width_px > 0) {
            match optics(lens).suits([frame.width_px, frame.height_px]) {
                Ok(()) => (frame.lens, frame.fov_deg) = (Some(Box::new(lens.clone())), Some(*fov_deg)),
                Err(cause) if !std::mem::replace(&mut self.has_warned, true) => {
                    let message = format!("The calibration is not used: {cause}.");
                    sensed.events.push(Event::new(Severity::Warning, "calibration_unused", message));
                }
                Err(_) => {}
            }
        }
        sensed
    }

    fn set_vertical(&mut self, vertical: Option<Vertical>) {
        self.driver.set_vertical(vertical);
    }

    fn autopilot(&mut self) -> Option<&mut dyn Autopilot> {
        self.driver.autopilot()
    }
}
