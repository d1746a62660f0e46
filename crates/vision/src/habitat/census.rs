//! How much ground each topic holds, and what it looks like.

use image::{
    RgbImage, Rgba, RgbaImage,
    imageops::{FilterType, crop_imm, resize},
};

use super::{CELLS_ACROSS_FRAME, Cell, HabitatMap, are_apart, off_centre};

const PATCH_PX: u32 = 128;
const PATCH_CELLS: f64 = 2.0;
/// How much purity an example gives up to be in the middle of its picture, where the light is even.
const OFF_CENTRE_COST: f32 = 0.3;

#[derive(Debug, Clone, Default)]
pub struct TopicCount {
    pub cells: usize,
    /// Well apart, best first, each with its purity.
    pub examples: Vec<(Cell, f32)>,
}

impl HabitatMap {
    /// A count for each of 256 topics. `shown_as` gives the topic that each is counted as.
    pub fn census(&self, shown_as: &[u8; 256], examples: usize) -> Vec<TopicCount> {
        let mut counts = vec![(0, Vec::<(Cell, f32, f32)>::new()); 256];
        for (cell, ground) in self.cells() {
            let (cells, best) = &mut counts[usize::from(shown_as[usize::from(ground.topic)])];
            *cells += 1;
            let merit = ground.purity - OFF_CENTRE_COST * off_centre(ground.in_picture);
            let rank = best.partition_point(|&(_, _, other)| other >= merit);
            if rank < examples && best[..rank].iter().all(|&(other, ..)| are_apart(cell, other)) {
                best.retain(|&(other, ..)| are_apart(cell, other));
                best.insert(rank, (cell, ground.purity, merit));
                best.truncate(examples);
            }
        }
        let counts = counts.into_iter().map(|(cells, best)| TopicCount {
            cells,
            examples: best.into_iter().map(|(cell, purity, _)| (cell, purity)).collect(),
        });
        counts.collect()
    }
}

/// A square of a picture, two cells across, as nearly round a point as fits. The picture must have a pixel.
pub fn patch_picture(picture: &RgbImage, [x, y]: [f32; 2]) -> RgbaImage {
    let (width_px, height_px) = picture.dimensions();
    let side_px = ((f64::from(width_px) * PATCH_CELLS / CELLS_ACROSS_FRAME) as u32).max(1).min(height_px);
    let start = |share: f32, all_px: u32| ((share * all_px as f32 - side_px as f32 / 2.0) as u32).min(all_px - side_px);
    let square = crop_imm(picture, start(x, width_px), start(y, height_px), side_px, side_px);
    let small = resize(&*square, PATCH_PX, PATCH_PX, FilterType::Triangle);
    RgbaImage::from_fn(PATCH_PX, PATCH_PX, |x, y| {
        let [red, green, blue] = small.get_pixel(x, y).0;
        Rgba([red, green, blue, u8::MAX])
    })
}
