//! Pictures of three unlike kinds of seabed, and waiting for the station to make something of them.

use image::{Rgb, RgbImage};
use leadline_protocol::habitat::{Habitats, Summary};

use super::site::Site;
use crate::rig::eventually;

fn noise(seed: u32, x: u32, y: u32) -> u8 {
    let mixed = (x.wrapping_mul(73_856_093) ^ y.wrapping_mul(19_349_663) ^ seed.wrapping_mul(83_492_791)) | 1;
    ((mixed ^ mixed >> 15).wrapping_mul(2_654_435_761) >> 24) as u8
}

fn mottled(seed: u32, grain_px: u32, [dark, light]: [[u8; 3]; 2]) -> RgbImage {
    RgbImage::from_fn(192, 192, |x, y| {
        let share = u32::from(noise(seed, x / grain_px, y / grain_px));
        let mix = |at: usize| ((u32::from(dark[at]) * (255 - share) + u32::from(light[at]) * share) / 255) as u8;
        Rgb([mix(0), mix(1), mix(2)])
    })
}

pub fn sand(seed: u32) -> RgbImage {
    mottled(seed, 2, [[190, 170, 120], [220, 200, 150]])
}

pub fn weed(seed: u32) -> RgbImage {
    mottled(seed, 5, [[10, 60, 30], [60, 190, 90]])
}

pub fn sponge(seed: u32) -> RgbImage {
    mottled(seed, 11, [[90, 10, 110], [250, 60, 220]])
}

impl Site {
    pub fn summarised(&self) -> Summary {
        eventually("the summary", || Some(self.read::<Summary>("summary")).filter(|it| it.waiting_frames == 0))
    }

    pub fn mapped(&self) -> Habitats {
        eventually("the habitat map", || Some(self.read::<Habitats>("habitats")).filter(|it| it.waiting_frames == 0))
    }
}
