//! Each camera's vignetting, learnt from its first frames.

use std::sync::Arc;

use leadline_planning::Point;
use leadline_vision::{Falloff, Placement, Vignetting, mosaic::Lighting};

use super::tile::hash;
use crate::{follow::MissionLog, store::StoreError};

/// Every new estimate redraws the whole mosaic, so one is made only at these numbers of samples.
const STAGES: [usize; 3] = [6, 18, 48];
/// A frame is sampled once the camera has moved this share of a frame, so that the seabed averages out.
const MIN_MOVE: f64 = 0.2;

/// A correction of lighting, with a hash to tell it from others by.
#[derive(Debug, Default)]
pub(super) struct Light {
    pub lighting: Lighting,
    pub fingerprint: u64,
}

impl Light {
    pub fn new(lighting: Lighting) -> Arc<Self> {
        let fingerprint =
            hash((lighting.murky, lighting.to_numbers().into_iter().map(f32::to_bits).collect::<Vec<_>>()));
        Arc::new(Self { lighting, fingerprint })
    }
}

#[derive(Debug, Default)]
pub(super) struct CameraLighting {
    pub light: Arc<Light>,
    /// How many samples the estimate rests on.
    stage: usize,
    samples: Vec<i64>,
    last_centre: Option<Point>,
    falloffs: Vec<Option<Falloff>>,
}

impl CameraLighting {
    pub fn offer(&mut self, frame: i64, placement: &Placement) {
        let centre = placement.centre();
        let moved = self.last_centre.is_none_or(|last| (centre - last).norm() >= MIN_MOVE * placement.size().min());
        if moved && STAGES.iter().any(|&stage| self.samples.len() < stage) {
            self.samples.push(frame);
            self.last_centre = Some(centre);
        }
    }

    pub fn learn(&mut self, log: &MissionLog) -> Result<(), StoreError> {
        let Some(&stage) = STAGES.iter().rfind(|&&stage| self.stage < stage && stage <= self.samples.len()) else {
            return Ok(());
        };
        for &frame in &self.samples[self.falloffs.len()..stage] {
            self.falloffs.push(log.picture(frame)?.as_ref().and_then(Falloff::of));
        }
        let falloffs: Vec<_> = self.falloffs.iter().flatten().copied().collect();
        self.light = Light::new(Vignetting::estimate(&falloffs).into());
        self.stage = stage;
        Ok(())
    }
}
