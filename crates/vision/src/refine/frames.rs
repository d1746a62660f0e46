//! What is kept of each frame: a little for good, and its features while there is room.
//!
//! Places in a frame are in working pixels from its middle. A working pixel is a whole number of the frame's own.

use std::collections::VecDeque;
use std::rc::Rc;

use image::RgbImage;
use nalgebra::{Point2, Vector2};

use super::shading::Thumbnail;
use crate::features::{Descriptor, Features, Grey, Keypoint, Sift};

const MAX_WORKING_PIXELS: f64 = 450_000.0;
/// Smaller frames are doubled, or they would have too few features.
const MIN_UNDOUBLED_PIXELS: usize = 150_000;
const MAX_FEATURES: usize = 2000;
const PIXELS_PER_FEATURE: usize = 100;
const CONTRAST_SIGMA_PX: f32 = 10.0;
const MAX_KEPT_BYTES: usize = 192 << 20;

pub(super) struct Frame {
    /// From its middle to its bottom right corner.
    pub half: Vector2<f64>,
    /// Its own pixels in a working pixel.
    pub reduction: f64,
    /// `None` if it would not load.
    pub thumbnail: Option<Thumbnail>,
}

impl Frame {
    fn of(picture: Option<&RgbImage>) -> Self {
        let Some(picture) = picture else {
            return Self { half: Vector2::repeat(100.0), reduction: 1.0, thumbnail: None };
        };
        let size = Vector2::new(picture.width(), picture.height()).cast::<f64>();
        let reduction = (size.product() / MAX_WORKING_PIXELS).sqrt().ceil();
        Self { half: size / (2.0 * reduction), reduction, thumbnail: Some(Thumbnail::of(picture)) }
    }

    pub fn diagonal(&self) -> f64 {
        2.0 * self.half.norm()
    }

    pub fn contains(&self, at: Point2<f64>) -> bool {
        at.x.abs() <= self.half.x && at.y.abs() <= self.half.y
    }

    /// The place that is so far across and down, each from 0 to 1.
    pub fn at(&self, across: f64, down: f64) -> Point2<f64> {
        Point2::new((2.0 * across - 1.0) * self.half.x, (2.0 * down - 1.0) * self.half.y)
    }

    /// The middles of `side` x `side` equal cells.
    pub fn grid(&self, side: usize) -> impl Iterator<Item = Point2<f64>> {
        let share = move |cell: usize| (cell as f64 + 0.5) / side as f64;
        (0..side * side).map(move |cell| self.at(share(cell % side), share(cell / side)))
    }

    fn features(&self, picture: &RgbImage) -> Features {
        let grey = Grey::from_rgb(picture, self.reduction as usize).with_even_contrast(CONTRAST_SIGMA_PX);
        let pixels = grey.size_px().0 * grey.size_px().1;
        let max_features = (pixels / PIXELS_PER_FEATURE).clamp(MAX_FEATURES / 4, MAX_FEATURES);
        let doubled = pixels < MIN_UNDOUBLED_PIXELS;
        let found = Sift { doubled, max_features, min_response: 0.005, ..Sift::default() }.find(&grey);
        let half = self.half.cast::<f32>();
        let centred = |key: &Keypoint| Keypoint { x_px: key.x_px - half.x, y_px: key.y_px - half.y, ..*key };
        found.keypoints().iter().map(centred).zip(found.descriptors().iter().copied()).collect()
    }
}

/// The features of the frames that were last loaded.
pub(super) struct Shelf<'a> {
    load: &'a mut dyn FnMut(usize) -> Option<RgbImage>,
    kept: Vec<Option<Rc<Features>>>,
    oldest_first: VecDeque<usize>,
    bytes: usize,
}

impl<'a> Shelf<'a> {
    pub fn new(count: usize, load: &'a mut dyn FnMut(usize) -> Option<RgbImage>) -> Self {
        Self { load, kept: vec![None; count], oldest_first: VecDeque::new(), bytes: 0 }
    }

    /// Loads a frame. One that will not load has no features.
    pub fn read(&mut self, index: usize) -> (Frame, Rc<Features>) {
        let bytes = |features: &Features| features.len() * size_of::<(Keypoint, Descriptor)>();
        let picture = (self.load)(index).filter(|picture| !picture.is_empty());
        let frame = Frame::of(picture.as_ref());
        let features = Rc::new(picture.map(|picture| frame.features(&picture)).unwrap_or_default());
        self.bytes += bytes(&features);
        while self.bytes > MAX_KEPT_BYTES
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.bytes -= self.kept[oldest].take().map_or(0, |features| bytes(&features));
        }
        self.kept[index] = Some(features.clone());
        self.oldest_first.push_back(index);
        (frame, features)
    }

    pub fn features(&mut self, index: usize) -> Rc<Features> {
        self.kept[index].clone().unwrap_or_else(|| self.read(index).1)
    }
}
