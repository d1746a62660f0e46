//! The darkening of a camera's frames towards their corners, estimated from the frames themselves.

use image::RgbImage;
use nalgebra::{Matrix3, Vector3};

const RINGS: usize = 10;
const SAMPLES_PER_SIDE: u32 = 64;
/// More would mostly amplify noise.
const MAX_GAIN: f32 = 3.0;
/// Darker than this, a frame says nothing about its lighting.
const MIN_BRIGHTNESS: f64 = 4.0;

/// The squared distance from the middle of a picture: 1 at its corners.
fn radius_squared(across: f32, down: f32, aspect: f32) -> f32 {
    4.0 * ((across - 0.5).powi(2) * aspect * aspect + (down - 0.5).powi(2)) / (aspect * aspect + 1.0)
}

/// How one frame's brightness changes from its middle outwards, seabed and lens together.
#[derive(Debug, Clone, Copy)]
pub struct Falloff {
    /// For each ring, the logarithm of its brightness over that of the whole frame.
    rings: [f64; RINGS],
    aspect: f32,
}

impl Falloff {
    /// `None` for a frame that is almost black.
    pub fn of(picture: &RgbImage) -> Option<Self> {
        let aspect = picture.width() as f32 / picture.height() as f32;
        let mut rings = [(0.0, 0.0); RINGS];
        for index in 0..SAMPLES_PER_SIDE.pow(2) {
            let [across, down] = [index % SAMPLES_PER_SIDE, index / SAMPLES_PER_SIDE]
                .map(|step| (step as f32 + 0.5) / SAMPLES_PER_SIDE as f32);
            let (x, y) = (across * picture.width() as f32, down * picture.height() as f32);
            let brightness = picture.get_pixel_checked(x as u32, y as u32)?.0.map(f64::from).iter().sum::<f64>() / 3.0;
            let (sum, count) = rings.get_mut((radius_squared(across, down, aspect) * RINGS as f32) as usize)?;
            (*sum, *count) = (*sum + brightness, *count + 1.0);
        }
        let mean = rings.iter().map(|(sum, _)| sum).sum::<f64>() / f64::from(SAMPLES_PER_SIDE.pow(2));
        let rings = rings.map(|(sum, count): (f64, f64)| ((sum / count).max(1.0) / mean).ln());
        (mean >= MIN_BRIGHTNESS).then_some(Self { rings, aspect })
    }
}

/// The gain that makes a camera's frames as bright at the rim as in the middle. The default changes nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Vignetting {
    /// The gain is `1 + square * r^2 + fourth * r^4`.
    square: f32,
    fourth: f32,
    aspect: f32,
}

impl Vignetting {
    /// From frames of one camera over different ground: what their median has in common is put down to the camera.
    pub fn estimate(frames: &[Falloff]) -> Self {
        let Some(&Falloff { aspect, .. }) = frames.first() else { return Self::default() };
        let (mut normal, mut moments) = (Matrix3::zeros(), Vector3::zeros());
        for ring in 0..RINGS {
            let mut values: Vec<f64> = frames.iter().map(|frame| frame.rings[ring]).collect();
            values.sort_by(f64::total_cmp);
            let gain = (-(values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0).exp();
            let radius_squared = (ring as f64 + 0.5) / RINGS as f64;
            let terms = Vector3::new(1.0, radius_squared, radius_squared.powi(2));
            // It is the relative error that shows.
            normal += terms * terms.transpose() / gain.powi(2);
            moments += terms / gain;
        }
        match normal.try_inverse().map(|inverse| inverse * moments) {
            Some(fit) if fit.x > 0.0 => Self { square: (fit.y / fit.x) as f32, fourth: (fit.z / fit.x) as f32, aspect },
            _ => Self::default(),
        }
    }

    pub(crate) fn to_numbers(self) -> [f32; 3] {
        [self.square, self.fourth, self.aspect]
    }

    pub(crate) fn from_numbers([square, fourth, aspect]: [f32; 3]) -> Self {
        Self { square, fourth, aspect }
    }

    /// At a place from (0, 0) to (1, 1). It only ever brightens.
    pub fn gain(&self, across: f32, down: f32) -> f32 {
        let radius_squared = radius_squared(across, down, self.aspect);
        (1.0 + radius_squared * (self.square + self.fourth * radius_squared)).clamp(1.0, MAX_GAIN)
    }
}
