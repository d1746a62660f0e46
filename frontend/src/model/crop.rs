//! A box drawn on a frame.

use leadline_protocol::objects_api::Crop;

/// Two opposite corners, as shares of the picture's width and height.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CropBox {
    pub from: [f64; 2],
    pub to: [f64; 2],
}

impl CropBox {
    pub const MIDDLE: Self = Self { from: [0.3, 0.3], to: [0.7, 0.7] };

    /// Left, top, right and bottom, within the picture.
    pub fn edges(self) -> [f64; 4] {
        let Self { from: [x0, y0], to: [x1, y1] } = self;
        [x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)].map(|share| share.clamp(0.0, 1.0))
    }

    /// Moves the whole box, or only its lower right corner.
    pub fn nudged(self, [across, down]: [f64; 2], resizes: bool) -> Self {
        let [left, top, right, bottom] = self.edges();
        let from = if resizes { [left, top] } else { [left + across, top + down] };
        Self { from, to: [right + across, bottom + down] }
    }

    pub fn in_frame(self, frame: i64, width_px: u32, height_px: u32) -> Crop {
        let [left, top, right, bottom] = self.edges();
        let pixels = |share: f64, whole: u32| (share * f64::from(whole)).round() as u32;
        let (left_px, top_px) = (pixels(left, width_px), pixels(top, height_px));
        let (width_px, height_px) = (pixels(right, width_px) - left_px, pixels(bottom, height_px) - top_px);
        Crop { frame, left_px, top_px, width_px, height_px }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_dragged_backwards_and_off_the_picture_stays_within_it() {
        let crop = CropBox { from: [0.5, 0.75], to: [1.4, -0.2] }.in_frame(7, 640, 480);
        assert_eq!(crop, Crop { frame: 7, left_px: 320, top_px: 0, width_px: 320, height_px: 360 });
    }
}
