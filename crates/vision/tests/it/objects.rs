//! Recognising generated objects on the simulated reef.

use image::{Rgb, RgbImage, imageops};
use leadline_sim::{
    Point,
    camera::{Camera, Shot},
    objects::{Object, design},
    seabed::{Reef, Seabed},
};
use leadline_vision::objects::{Scene, View};

/// A centimetre to a pixel, north up, with the origin in the middle.
fn frame(objects: &[Object]) -> RgbImage {
    let shot = Shot { position: Point::origin(), heading_rad: 0.0, altitude_m: 2.0, time_s: 0.0, noise_seed: 1 };
    Camera { width_px: 400, height_px: 300, fov_deg: 90.0 }.render_with(&Seabed::Reef(Reef::new(0)), objects, &shot)
}

fn laid(picture: RgbImage, east_m: f64, north_m: f64, heading_rad: f64) -> Object {
    Object::new(picture, Point::new(east_m, north_m), 0.9, heading_rad)
}

fn view(number: u32) -> View {
    View::new(&design(number)).expect("a design has keypoints")
}

#[test]
fn each_appearance_is_found_once_where_it_lies_even_at_the_edge_and_its_lookalike_is_not() {
    let places = [(0, -1.0, 0.5, 0.0), (0, 0.5, -0.6, 2.0), (0, 2.0, 0.8, 0.0), (6, -0.8, -0.8, 1.0)];
    let scene = Scene::new(&frame(&places.map(|(number, east, north, turn)| laid(design(number), east, north, turn))));
    let mut seen = scene.recognise(&[view(1), view(0), view(0)]);
    seen.sort_by(|a, b| a.centre_px.x.total_cmp(&b.centre_px.x));
    assert_eq!(seen.len(), 3, "{seen:?}");
    for (seen, expected) in seen.iter().zip([[100.0, 100.0], [250.0, 210.0], [400.0, 70.0]]) {
        assert!((seen.centre_px - Point::from(expected)).norm() < 2.0 && seen.view > 0, "{seen:?}");
    }
    assert!((seen[0].outline_px[0] - Point::new(55.0, 67.0)).norm() < 2.0, "{seen:?}");
    assert!(scene.recognise(&[view(12)]).is_empty());
}

#[test]
fn murk_does_not_hide_an_object_and_its_mirror_image_is_not_it() {
    let mut murky = frame(&[laid(design(2), 0.0, 0.0, 1.0)]);
    murky.iter_mut().for_each(|level| *level = 90 + *level / 6);
    assert_eq!(Scene::new(&murky).recognise(&[view(2)]).len(), 1);
    let mirrored = frame(&[laid(imageops::flip_horizontal(&design(2)), 0.0, 0.0, 1.0)]);
    assert!(Scene::new(&mirrored).recognise(&[view(2)]).is_empty());
}

#[test]
fn a_plain_or_tiny_picture_is_no_view_and_shows_nothing() {
    let views = [view(0)];
    for (width, height) in [(0, 0), (1, 1), (3000, 1), (64, 64)] {
        let plain = RgbImage::from_pixel(width, height, Rgb([90; 3]));
        assert_eq!(View::new(&plain).err().map(|error| error.keypoints), Some(0));
        assert!(Scene::new(&plain).recognise(&views).is_empty());
    }
}
