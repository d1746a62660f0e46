//! Objects laid on the simulated seabed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use base64::{Engine, engine::general_purpose::STANDARD};
use image::RgbImage;
use leadline_planning::Point;
use leadline_protocol::{ObjectId, objects::SoughtObject};
use leadline_sim::objects::{Object, design, design_name};
use leadline_vision::objects::{MAX_VIEW_SIDE_PX, reduced};
use serde::Deserialize;

use super::{SimulatorError, pictures};
use crate::seeker::{MAX_NAME_CHARS, jpeg};

const VIEW_QUALITY: u8 = 92;

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LaidObject {
    /// A JPEG or PNG of it from above.
    pub picture: Option<PathBuf>,
    /// Without a picture, the number of a generated case or crate.
    pub design: u32,
    /// Of its middle.
    pub east_m: f64,
    pub north_m: f64,
    /// Across its picture. The default camera needs a metre or so.
    pub width_m: f64,
    /// Of its picture's top.
    pub heading_deg: f64,
}

impl Default for LaidObject {
    fn default() -> Self {
        Self { picture: None, design: 0, east_m: 0.0, north_m: 0.0, width_m: 1.2, heading_deg: 0.0 }
    }
}

impl LaidObject {
    /// What a vehicle needs to look for it. Objects that look the same have the same id.
    pub fn sought(&self) -> Result<SoughtObject, SimulatorError> {
        let view = jpeg(&self.read()?, VIEW_QUALITY);
        let mut hasher = DefaultHasher::new();
        view.hash(&mut hasher);
        let name = match self.picture.as_deref().and_then(|file| file.file_stem()) {
            Some(stem) => stem.to_string_lossy().chars().take(MAX_NAME_CHARS).collect(),
            None => design_name(self.design),
        };
        Ok(SoughtObject { id: ObjectId::from_bits(hasher.finish()), name, views: vec![STANDARD.encode(view)] })
    }

    pub(super) fn lay(&self) -> Result<Object, SimulatorError> {
        let centre = Point::new(self.east_m, self.north_m);
        Ok(Object::new(self.read()?, centre, self.width_m, self.heading_deg.to_radians()))
    }

    fn read(&self) -> Result<RgbImage, SimulatorError> {
        let Some(file) = &self.picture else { return Ok(design(self.design)) };
        let picture = pictures::read_seabed(file).map_err(|cause| SimulatorError::Object { file: file.clone(), cause });
        Ok(reduced(&picture?, MAX_VIEW_SIDE_PX))
    }
}
