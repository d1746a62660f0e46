//! A picture's features, before a vocabulary names them.

use image::RgbImage;

use super::{
    FIRST_ORB, FIRST_TEXTON, Place, Word, colour,
    lab::{channels, reduced},
    orb::{Orb, corners},
    texton::{SCALES, Texton, textons},
};
use crate::{features::Grey, simd::Simd};

/// Frames are brought down to one size, so that a scene has the same words from any camera.
const FRAME_PX: usize = 320 * 240;
const PER_KIND_IN_FRAME: usize = 1000;
const MOST_DENSE_PX: usize = 8_000_000;
const DENSE_PX_PER_PLACE: usize = 240;
const DENSE_PX_PER_CORNER: usize = 600;

#[derive(Default)]
pub struct Features {
    colours: Vec<Word>,
    pub textons: Vec<(Place, Texton)>,
    pub corners: Vec<(Place, Orb)>,
}

impl Features {
    /// Black and burnt-out parts have none: a failed lamp is no discovery.
    pub fn of_frame(picture: &RgbImage) -> Self {
        let picture = reduced(picture, FRAME_PX);
        let mut places = lattice(&picture, PER_KIND_IN_FRAME);
        places.retain(|&place| colour::is_exposed(colour::around(&picture, place)));
        Self::at(&picture, &places, PER_KIND_IN_FRAME)
    }

    pub fn dense(picture: &RgbImage) -> Self {
        let picture = reduced(picture, MOST_DENSE_PX);
        let pixels = picture.width() as usize * picture.height() as usize;
        Self::at(&picture, &lattice(&picture, pixels.div_ceil(DENSE_PX_PER_PLACE)), pixels / DENSE_PX_PER_CORNER)
    }

    fn at(picture: &RgbImage, places: &[Place], corners_wanted: usize) -> Self {
        if places.is_empty() {
            return Self::default();
        }
        let simd = Simd::best();
        let channels = channels(picture, simd).map(|plane| scales(plane, simd));
        let colour = |(serial, &[x, y]): (usize, &Place)| Word {
            id: colour::word(colour::around(picture, [x, y]), serial),
            x,
            y,
        };
        Self {
            colours: places.iter().enumerate().map(colour).collect(),
            textons: places.iter().copied().zip(textons(&channels, places, simd)).collect(),
            corners: corners(&channels[0], corners_wanted, simd),
        }
    }

    /// The two functions give a feature's number within its kind.
    pub fn named(self, mut texton: impl FnMut(&Texton) -> usize, mut corner: impl FnMut(&Orb) -> usize) -> Vec<Word> {
        let word = |id: usize, [x, y]: Place| Word { id: id as u16, x, y };
        let mut words = self.colours;
        words.extend(self.textons.iter().map(|(place, found)| word(FIRST_TEXTON + texton(found), *place)));
        words.extend(self.corners.iter().map(|(place, found)| word(FIRST_ORB + corner(found), *place)));
        words
    }
}

fn scales(plane: Grey, simd: Simd) -> [Grey; SCALES] {
    let halved = |plane: &Grey| plane.blurred(0.85, simd).halved();
    let half = halved(&plane);
    let quarter = halved(&half);
    let eighth = halved(&quarter);
    [plane, half, quarter, eighth]
}

/// About `count` evenly spread places, and no more than there are pixels.
fn lattice(picture: &RgbImage, count: usize) -> Vec<Place> {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    if width == 0 || height == 0 {
        return Vec::new();
    }
    let columns = (((count * width) as f32 / height as f32).sqrt().round() as usize).clamp(1, width.min(count));
    let rows = ((count + columns / 2) / columns).clamp(1, height);
    let middle = |index: usize, of: usize| (index as f32 + 0.5) / of as f32;
    (0..rows * columns).map(|index| [middle(index % columns, columns), middle(index / columns, rows)]).collect()
}
