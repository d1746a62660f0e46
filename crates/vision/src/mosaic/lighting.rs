//! The correction that evens out one frame's lighting.

use crate::Vignetting;

/// The terms of a polynomial of the fourth degree in two variables.
pub(crate) const TERMS: usize = 15;
/// More would mostly amplify noise.
const MAX_LOG_GAIN: f32 = 2.0;

/// The terms at a place from (0, 0) to (1, 1), by rising degree.
pub(crate) fn terms(across: f32, down: f32) -> [f32; TERMS] {
    let (x, y) = (2.0 * across - 1.0, 2.0 * down - 1.0);
    let (xx, xy, yy) = (x * x, x * y, y * y);
    [1.0, x, y, xx, xy, yy, xx * x, xx * y, x * yy, yy * y, xx * xx, xx * xy, xx * yy, xy * yy, yy * yy]
}

/// The gain of red, green and blue at each place in one frame. The default changes nothing.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Lighting {
    /// It matched no other frame, as when fish or silt fill it, so it shows only where no clear frame does.
    pub murky: bool,
    vignetting: Vignetting,
    /// For each of the [`terms`], its share in the logarithm of each colour's gain.
    field: Option<Box<[[f32; 3]; TERMS]>>,
}

impl From<Vignetting> for Lighting {
    fn from(vignetting: Vignetting) -> Self {
        Self { vignetting, ..Self::default() }
    }
}

impl Lighting {
    pub(crate) fn from_field(field: [[f32; 3]; TERMS]) -> Self {
        Self { field: Some(Box::new(field)), ..Self::default() }
    }

    pub fn into_murky(self) -> Self {
        Self { murky: true, ..self }
    }

    /// At a place from (0, 0) to (1, 1).
    pub fn gains(&self, across: f32, down: f32) -> [f32; 3] {
        let radial = self.vignetting.gain(across, down);
        let Some(field) = &self.field else { return [radial; 3] };
        let mut logs = [0.0; 3];
        for (term, shares) in terms(across, down).into_iter().zip(field.iter()) {
            logs = [0, 1, 2].map(|colour| logs[colour] + term * shares[colour]);
        }
        logs.map(|log| radial * log.clamp(-MAX_LOG_GAIN, MAX_LOG_GAIN).exp())
    }

    /// For storing it: 3 numbers or 48. They leave out `murky`, which registration finds again.
    pub fn to_numbers(&self) -> Vec<f32> {
        let field = self.field.iter().flat_map(|field| field.as_flattened());
        self.vignetting.to_numbers().iter().chain(field).copied().collect()
    }

    /// `None` unless the numbers could have come from [`Self::to_numbers`].
    pub fn from_numbers(numbers: &[f32]) -> Option<Self> {
        let (vignetting, rest) = numbers.split_first_chunk()?;
        let field = match rest.as_chunks() {
            ([], []) => None,
            (field, []) => Some(Box::new(field.try_into().ok()?)),
            _ => return None,
        };
        let vignetting = Vignetting::from_numbers(*vignetting);
        numbers.iter().all(|number| number.is_finite()).then_some(Self { vignetting, field, murky: false })
    }
}
