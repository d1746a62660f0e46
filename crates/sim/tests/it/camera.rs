use image::{Rgb, RgbImage};
use leadline_sim::{
    Point,
    camera::{Camera, Shot},
    seabed::{Picture, Reef, Seabed},
};

const CAMERA: Camera = Camera { width_px: 160, height_px: 120, fov_deg: 60.0 };

fn shot(east_m: f64, north_m: f64) -> Shot {
    Shot { position: Point::new(east_m, north_m), heading_rad: 0.4, altitude_m: 2.0, time_s: 0.0, noise_seed: 1 }
}

#[test]
fn detail_finer_than_a_pixel_blends_and_the_corners_are_darker() {
    let chequers = RgbImage::from_fn(1500, 1500, |x, y| Rgb([if (x + y) % 2 == 0 { 200 } else { 0 }; 3]));
    let picture = CAMERA.render(&Seabed::Picture(Picture::new(chequers, 0.003, 2.0)), &shot(2.2, 2.2));
    let middle: Vec<u8> = (60..100).map(|column| picture.get_pixel(column, 60)[1]).collect();
    assert!(middle.iter().all(|level| (93..=106).contains(level)), "{middle:?}");
    assert!(middle.iter().any(|level| level.abs_diff(middle[0]) > 2), "there is no noise");
    assert!(picture.get_pixel(0, 0)[1] < 86);
}

#[test]
fn any_scale_of_picture_can_be_seen_from_anywhere() {
    for scale_m_px in [0.0001, 0.01, 100.0] {
        let seabed = Seabed::Picture(Picture::new(RgbImage::from_pixel(3, 1, Rgb([255, 0, 0])), scale_m_px, 2.0));
        assert!(CAMERA.render(&seabed, &shot(-40_000.0, 9000.0)).get_pixel(80, 60)[0] < 60);
        let red = CAMERA.render(&seabed, &shot(1.5 * scale_m_px, 0.5 * scale_m_px)).get_pixel(80, 60)[0];
        assert_eq!(red > 200, scale_m_px > 1.0, "at {scale_m_px} m a pixel");
    }
}

#[test]
fn the_reef_depends_on_its_seed_and_not_on_what_was_seen_before() {
    let (fresh, travelled) = (Seabed::Reef(Reef::new(3)), Seabed::Reef(Reef::new(3)));
    CAMERA.render(&travelled, &shot(1.5, -1.0));
    let picture = CAMERA.render(&fresh, &shot(0.0, 0.0));
    assert!(picture == CAMERA.render(&travelled, &shot(0.0, 0.0)));
    assert!(picture != CAMERA.render(&Seabed::Reef(Reef::new(4)), &shot(0.0, 0.0)));
}

#[test]
fn the_reef_has_texture_and_a_fair_depth_however_far_out() {
    let seabed = Seabed::Reef(Reef::new(0));
    for step in -5..5 {
        let shot = shot(f64::from(step) * 3001.0, f64::from(step) * -707.0);
        assert!((3.8..5.5).contains(&seabed.depth_m(shot.position)));
        let picture = CAMERA.render(&seabed, &shot);
        let green = |column: u32| picture.get_pixel(column, 60)[1];
        let contrast = (0..156).map(|column| f64::from(green(column).abs_diff(green(column + 4)))).sum::<f64>() / 156.0;
        // Noise alone gives a little over 2.
        assert!(contrast > 5.0, "{contrast} at {}", shot.position);
    }
    assert!(seabed.depth_m(Reef::SHOAL) < 2.5);
}
