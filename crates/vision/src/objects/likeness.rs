//! Whether a frame looks like a view where the view has been placed in it.

use image::GrayImage;
use nalgebra::{Matrix3, Point2, Vector2};

/// The view is compared in about this many squares: coarsely, as the placing is good only to a pixel or two.
const CELLS: f64 = 600.0;
const MIN_CELLS: usize = 60;
const TAPS: usize = 4;

/// The correlation of their gradients, which uneven light hardly changes. Zero if too little of the view is in the frame.
pub fn between(view: &GrayImage, frame: &GrayImage, transform: &Matrix3<f64>) -> f32 {
    let cell_px = (f64::from(view.width()) * f64::from(view.height()) / CELLS).sqrt();
    let [columns, rows] = [view.width(), view.height()].map(|side_px| (f64::from(side_px) / cell_px) as usize);
    let level = |picture: &GrayImage, at: Point2<f64>| {
        let pixel = picture.get_pixel_checked(at.x as u32, at.y as u32).filter(|_| at.x >= 0.0 && at.y >= 0.0);
        pixel.map(|pixel| f32::from(pixel[0]))
    };
    // The view's level, and the frame's.
    let cell = |index: usize| -> Option<Vector2<f32>> {
        let along = |cell: usize, tap: usize| (cell as f64 + (tap as f64 + 0.5) / TAPS as f64) * cell_px;
        (0..TAPS * TAPS)
            .map(|tap| Point2::new(along(index % columns, tap % TAPS), along(index / columns, tap / TAPS)))
            .map(|at| Some(Vector2::new(level(view, at)?, level(frame, transform.transform_point(&at))?)))
            .sum()
    };
    let cells: Vec<_> = (0..columns * rows).map(cell).collect();
    if cells.iter().flatten().count() < MIN_CELLS {
        return 0.0;
    }
    let across = (0..cells.len()).filter(|index| index % columns > 0).map(|index| (index - 1, index));
    let down = (columns..cells.len()).map(|index| (index - columns, index));
    let (mut product, mut squares) = (0.0, Vector2::zeros());
    for gradient in across.chain(down).filter_map(|(from, to)| Some(cells[to]? - cells[from]?)) {
        product += gradient.x * gradient.y;
        squares += gradient.component_mul(&gradient);
    }
    product / (squares.x * squares.y).sqrt().max(1.0)
}
