//! A scripted dive over a patterned seabed, with dead reckoning that drifts.

use image::{Rgb, RgbImage};
use leadline_planning::Point;
use leadline_protocol::{Frame, Positioning, mosaic::FrameAtPlace};

use super::site::Site;

const PIXEL_M: f64 = 4.0 / 256.0;
pub const RECKONED_SINCE_MS: i64 = 500;

/// The seabed's brightness: random patches of three sizes.
pub fn seabed(east_m: f64, north_m: f64) -> u8 {
    let patches = |side_m: f64, shear: f64| {
        let [column, row] = [east_m + shear * north_m, north_m - shear * east_m].map(|at| (at / side_m).floor() as i64);
        let mixed = (column * 73_856_093 + row * 19_349_663 + 7).wrapping_mul(0x2545_f491_4f6c_dd1d);
        ((mixed ^ (mixed >> 29)).wrapping_mul(0x2545_f491_4f6c_dd1d) >> 40 & 63) as u8
    };
    40 + patches(0.09, 0.3) + patches(0.17, -0.7) + patches(0.41, 0.1)
}

pub fn view_from((east_m, north_m): (f64, f64)) -> RgbImage {
    let offset_m = |pixel: u32| (f64::from(pixel) - 127.5) * PIXEL_M;
    RgbImage::from_fn(256, 256, |x, y| Rgb([seabed(east_m + offset_m(x), north_m - offset_m(y)); 3]))
}

/// Where the camera truly is at each step: 7 m north, 2 m east, and back south.
pub fn track(step: i64) -> (f64, f64) {
    match step {
        0..8 => (0.0, step as f64),
        8 => (1.0, 7.0),
        _ => (2.0, (16 - step) as f64),
    }
}

/// By the last step, the 17th, dead reckoning is 0.8 m out.
pub fn drift_m(step: i64) -> (f64, f64) {
    (0.04 * step as f64, -0.03 * step as f64)
}

impl Site {
    /// A frame from a DVL-navigated vehicle 10 m down, which believes that it is `error_m` from where it is.
    pub fn shoot(&mut self, time_ms: i64, at_m: (f64, f64), error_m: (f64, f64), picture: &RgbImage) {
        let frame = Frame {
            positioning: Some(Positioning::Dvl),
            reckoned_since_ms: Some(RECKONED_SINCE_MS),
            depth_m: Some(10.0),
            ..self.frame((at_m.0 + error_m.0, at_m.1 + error_m.1), 0.0, picture)
        };
        self.log_frame(time_ms, frame, picture);
    }

    /// One frame for each step, a second apart.
    pub fn dive(&mut self, steps: impl IntoIterator<Item = i64>) {
        for step in steps {
            self.shoot(1000 * (step + 1), track(step), drift_m(step), &view_from(track(step)));
        }
    }

    pub fn frames_at(&self, (east_m, north_m): (f64, f64)) -> Vec<FrameAtPlace> {
        let place = self.local.to_lat_lon(Point::new(east_m, north_m));
        self.read(&format!("mosaic/frames?lat={}&lon={}", place.lat, place.lon))
    }

    /// How far from a place the mosaic puts the middle of a frame.
    pub fn misplacement_m(&self, frame: i64, at_m: (f64, f64)) -> f64 {
        let found = self.frames_at(at_m).into_iter().find(|found| found.point.frame == frame);
        found.map_or(f64::INFINITY, |found| 4.0 * (found.point.x - 0.5).hypot(found.point.y - 0.5))
    }
}
