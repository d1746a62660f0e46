//! What colour a pixel's samples stand for.

use std::io::{Read, Seek};

use leadline_protocol::base_maps::{BaseMapContents, ColourScale};
use tiff::{decoder::Decoder, tags::Tag};

use super::{
    Fault,
    image::{Image, Number, Samples},
    refuse,
};

const CLEAR: [u8; 4] = [0; 4];
const PREMULTIPLIED_ALPHA: u16 = 1;
const PLAIN_ALPHA: u16 = 2;
/// What grids hold for no data when they do not say so.
const USUAL_NODATA: [f32; 6] = [-9999.0, -99999.0, -32767.0, -32768.0, 65535.0, 1e6];
const MOST_SURVEYED: usize = 1 << 17;
/// One value in this many, at each end, may be a spike, and is left off the scale if it lies far out.
const SPIKE_RARITY: usize = 1000;

enum Model {
    /// Grey is a palette too.
    Palette(Vec<[u8; 4]>),
    /// `white` is absent until the picture has been surveyed, if its samples are not bytes.
    Rgb {
        white: Option<f32>,
    },
    YCbCr,
    Grid {
        purple: f32,
        yellow: f32,
        ramp: Vec<[u8; 4]>,
    },
}

pub struct Painter {
    model: Model,
    nodata: Option<f32>,
    /// Its band, and the value that is opaque.
    alpha: Option<(usize, f32)>,
    is_premultiplied: bool,
    /// An even choice of the values: one in `survey_step`.
    surveyed: Vec<f32>,
    survey_step: u64,
    seen: u64,
}

impl Painter {
    pub fn read(tags: &mut Decoder<impl Read + Seek>, image: &Image, notes: &mut Vec<String>) -> Result<Self, Fault> {
        let is_bytes = image.number == Number::Unsigned && image.bits <= 8;
        let levels = 1_usize << image.bits.min(16);
        let (model, colour_bands) = match (image.photometric, image.bands) {
            (0 | 1, _) if is_bytes => {
                let grey = |level: usize| (level * 255 / (levels - 1)) as u8;
                let greys = (0..levels).map(|level| if image.photometric == 0 { !grey(level) } else { grey(level) });
                (Model::Palette(greys.map(|grey| [grey, grey, grey, 255]).collect()), 1)
            }
            (0 | 1, _) => (Model::Grid { purple: 0.0, yellow: 0.0, ramp: Vec::new() }, 1),
            (2, 3..) => (Model::Rgb { white: is_bytes.then_some((levels - 1) as f32) }, 3),
            (3, _) => (Model::Palette(palette(&tags.get_tag_u16_vec(Tag::ColorMap)?)), 1),
            (6, 3..) => (Model::YCbCr, 3),
            (5, _) => return refuse("its colours are CMYK; save it as RGB"),
            _ => return refuse("its colours are not grey, a palette or RGB; save it as one of those"),
        };
        let extra = tags.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.and_then(|kinds| kinds.first().copied());
        let has_alpha = image.bands > colour_bands && matches!(extra, Some(PREMULTIPLIED_ALPHA | PLAIN_ALPHA));
        if image.bands > colour_bands + usize::from(has_alpha) {
            let shown = if colour_bands == 1 { "first is" } else { "first three are" };
            notes.push(format!("Of its {} bands, only the {shown} shown.", image.bands));
        }
        let opaque = if image.number == Number::Unsigned { (levels - 1) as f32 } else { 1.0 };
        let nodata = tags.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse::<f64>().ok());
        Ok(Self {
            model,
            nodata: nodata.map(|value| value as f32),
            alpha: has_alpha.then_some((colour_bands, opaque)),
            is_premultiplied: has_alpha && extra == Some(PREMULTIPLIED_ALPHA),
            surveyed: Vec::new(),
            survey_step: 1,
            seen: 0,
        })
    }

    /// Whether its range of values must be known before any can be coloured.
    pub fn needs_survey(&self) -> bool {
        matches!(self.model, Model::Grid { .. } | Model::Rgb { white: None })
    }

    pub fn survey(&mut self, run: &[Samples]) {
        for samples in run {
            if self.opacity(samples) == 0.0 {
                continue;
            }
            if self.seen & (self.survey_step - 1) == 0 {
                let is_grid = matches!(self.model, Model::Grid { .. });
                self.surveyed.push(if is_grid { samples[0] } else { samples[0].max(samples[1]).max(samples[2]) });
            }
            self.seen += 1;
            if self.surveyed.len() == MOST_SURVEYED {
                self.surveyed = self.surveyed.iter().copied().step_by(2).collect();
                self.survey_step *= 2;
            }
        }
    }

    pub fn settle(&mut self, colour: fn(f64) -> [u8; 4], contents: &mut BaseMapContents) {
        let values = &mut self.surveyed;
        values.sort_unstable_by(f32::total_cmp);
        let Some(last) = values.len().checked_sub(1) else { return };
        let [low, middle, high] = [last / SPIKE_RARITY, last / 2, last - last / SPIKE_RARITY].map(|at| values[at]);
        let slack = (high - low) / 2.0;
        let [low, high] = [(values[0], low), (values[last], high)]
            .map(|(furthest, usual)| if (furthest - usual).abs() <= slack { furthest } else { usual });
        if let Model::Rgb { white } = &mut self.model {
            // Cameras of 11 or 12 bits are stored in 16.
            *white = Some(if (32768.0..65535.0).contains(&high) { 65535.0 } else { high });
            return;
        }
        // Heights are mostly below zero at sea, and depths above it. Either way the deep end is purple.
        let (purple, yellow) = if middle < 0.0 { (low, high) } else { (high, low) };
        self.model =
            Model::Grid { purple, yellow, ramp: (0..=255).map(|step| colour(f64::from(step) / 255.0)).collect() };
        contents.colour_scale = Some(ColourScale { purple: purple.into(), yellow: yellow.into() });
    }

    #[inline]
    fn opacity(&self, samples: &Samples) -> f32 {
        let first = samples[0];
        let is_nodata = match (&self.model, self.nodata) {
            (Model::Grid { .. }, None) => USUAL_NODATA.contains(&first),
            (Model::Rgb { .. }, Some(nodata)) => samples[..3] == [nodata; 3],
            (Model::YCbCr, Some(nodata)) => samples[..3] == [nodata, 128.0, 128.0],
            (_, nodata) => nodata == Some(first),
        };
        if is_nodata || first.is_nan() || first.abs() > 1e30 {
            return 0.0;
        }
        self.alpha.map_or(1.0, |(band, opaque)| (samples[band] / opaque).clamp(0.0, 1.0))
    }

    #[inline]
    pub fn colour(&self, samples: &Samples) -> [u8; 4] {
        let opacity = self.opacity(samples);
        if opacity == 0.0 {
            return CLEAR;
        }
        let (byte, [first, second, third, _]) = (|level: f32| (level + 0.5) as u8, *samples);
        let [red, green, blue, _] = match &self.model {
            Model::Palette(colours) => colours.get(first as usize).copied().unwrap_or(CLEAR),
            Model::Rgb { white } => {
                let gain = 255.0 / white.unwrap_or(1.0) / if self.is_premultiplied { opacity } else { 1.0 };
                [byte(first * gain), byte(second * gain), byte(third * gain), 0]
            }
            Model::YCbCr => {
                let (blue, red) = (second - 128.0, third - 128.0);
                [
                    byte(first + 1.402 * red),
                    byte(first - 0.344_136 * blue - 0.714_136 * red),
                    byte(first + 1.772 * blue),
                    0,
                ]
            }
            Model::Grid { purple, yellow, ramp } => {
                ramp.get(usize::from(byte(255.0 * (first - yellow) / (purple - yellow)))).copied().unwrap_or(CLEAR)
            }
        };
        [red, green, blue, byte(255.0 * opacity)]
    }
}

/// From all the reds, then the greens, then the blues.
fn palette(levels: &[u16]) -> Vec<[u8; 4]> {
    // They should run to 65,535, but some writers stop at 255.
    let shift = if levels.iter().all(|&level| level < 256) { 0 } else { 8 };
    let count = levels.len() / 3;
    let level = |band: usize, index: usize| (levels[band * count + index] >> shift) as u8;
    (0..count).map(|index| [level(0, index), level(1, index), level(2, index), 255]).collect()
}
