use image::{Rgb, RgbImage, RgbaImage};
use leadline_vision::mosaic::{Canvas, Lighting, Window, lay_out};
use leadline_vision::{Falloff, Placement, Pyramid, Vignetting};
use nalgebra::{Point2, Rotation2, Vector2};
use proptest::prelude::*;

fn window(left: f64, width_px: u32) -> Window {
    Window { origin: Point2::new(left, 0.0), pixel: Vector2::repeat(1.0), width_px, height_px: 64 }
}

fn square(x: f64, y: f64, side: f64, turn_rad: f64) -> Placement {
    let corner = |(right, down)| Point2::new(x, y) + Rotation2::new(turn_rad) * Vector2::new(right, down) * side;
    Placement::from_corners([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)].map(corner))
        .expect("a square is convex")
}

fn draw(window: &Window, placements: &[Placement], picture: impl Fn(usize) -> RgbImage) -> RgbaImage {
    let mut canvas = Canvas::new(window);
    for patch in lay_out(window, placements) {
        canvas.draw(&patch, &Pyramid::new(picture(patch.frame), patch.drawn_px), &Lighting::default());
    }
    canvas.finish()
}

fn plain(level: usize) -> RgbImage {
    RgbImage::from_pixel(4, 4, Rgb([level as u8; 3]))
}

fn ramps() -> RgbImage {
    RgbImage::from_fn(255, 255, |x, y| Rgb([x as u8, y as u8, 0]))
}

#[test]
fn a_picture_drawn_at_its_own_size_is_unchanged() {
    let picture = RgbImage::from_fn(64, 64, |x, y| Rgb([(x * 37) as u8, (y * 91) as u8, (x * y) as u8]));
    let drawn = draw(&window(0.0, 64), &[square(32.0, 32.0, 64.0, 0.0)], |_| picture.clone());
    assert_eq!(image::DynamicImage::from(drawn).into_rgb8(), picture);
}

#[test]
fn the_nearer_frame_wins_with_a_short_feather_between() {
    let drawn =
        draw(&window(0.0, 64), &[square(12.0, 32.0, 100.0, 0.0), square(52.0, 32.0, 100.0, 0.0)], |n| plain(n * 200));
    let row: Vec<u8> = (0..64).map(|x| drawn.get_pixel(x, 32)[0]).collect();
    assert!(row.is_sorted() && row[27] == 0 && row[36] == 200, "{row:?}");
    assert!((4..=8).contains(&row.iter().filter(|level| (1..200).contains(*level)).count()), "{row:?}");
}

#[test]
fn what_two_frames_show_apart_is_not_seen_twice_across_their_seam() {
    // Each has bright specks on its own rows, as if parallax had moved them.
    let specks =
        |n: usize| RgbImage::from_fn(200, 200, |_, y| Rgb([if y as usize % 8 == 4 * n { 200 } else { 40 }; 3]));
    let drawn = draw(&window(0.0, 64), &[square(2.0, 36.0, 200.0, 0.0), square(62.0, 36.0, 200.0, 0.0)], specks);
    let doubled = (0..64).filter(|&x| [32, 36].iter().all(|&y| drawn.get_pixel(x, y)[0] > 60)).count();
    assert!(doubled <= 2, "{doubled}");
}

#[test]
fn fine_detail_drawn_small_averages_out() {
    let chequers = RgbImage::from_fn(512, 512, |x, y| Rgb([((x + y) % 2 * 200) as u8; 3]));
    let drawn = draw(&window(0.0, 64), &[square(32.0, 32.0, 37.0, 0.3)], |_| chequers.clone());
    assert!(drawn.pixels().filter(|pixel| pixel[3] > 0).all(|pixel| pixel[0] == 100));
    let thumbnail = Pyramid::new(chequers, Vector2::repeat(30.0));
    assert!(
        thumbnail.bytes() < 5_000
            && thumbnail.serves(Vector2::repeat(20.0))
            && !thumbnail.serves(Vector2::repeat(60.0))
    );
}

#[test]
fn hidden_frames_are_never_asked_for() {
    let along_a_line: Vec<_> = (0..100).map(|step| square(f64::from(step) * 40.0 - 2000.0, 32.0, 600.0, 0.0)).collect();
    assert!(lay_out(&window(0.0, 64), &along_a_line).len() <= 5);
    let holding_station: Vec<_> = (0..2000)
        .map(f64::from)
        .map(|n| square(32.0 + 9.0 * n.sin(), 32.0 + 9.0 * (n * 0.7).cos(), 300.0, n))
        .collect();
    assert!(lay_out(&window(0.0, 64), &holding_station).len() <= 9);
}

#[test]
fn vignetting_is_learnt_from_frames_of_varied_ground() {
    let darkening =
        |x: u32, y: u32| (1.0 + (f64::from(x) - 79.5).hypot(f64::from(y) - 59.5).powi(2) / 25_000.0).powi(-2);
    let ground = |n: u32, x: u32, y: u32| {
        120.0 + 60.0 * (f64::from(x + 31 * n) / 17.0).sin() * (f64::from(y + 47 * n) / 13.0).cos()
    };
    let estimate = |lens: &dyn Fn(u32, u32) -> f64| {
        let frame = |n| RgbImage::from_fn(160, 120, |x, y| Rgb([(ground(n, x, y) * lens(x, y)) as u8; 3]));
        Vignetting::estimate(&(0..18).filter_map(|n| Falloff::of(&frame(n))).collect::<Vec<_>>())
    };
    let (learnt, of_a_perfect_lens) = (estimate(&darkening), estimate(&|_, _| 1.0));
    for (x, y) in [(80, 60), (120, 60), (159, 60), (80, 0), (5, 5)] {
        let (across, down) = ((x as f32 + 0.5) / 160.0, (y as f32 + 0.5) / 120.0);
        assert!((f64::from(learnt.gain(across, down)) * darkening(x, y) - 1.0).abs() < 0.06, "at {x}, {y}");
        assert!(of_a_perfect_lens.gain(across, down) < 1.06);
    }
    assert!(Falloff::of(&plain(0)).is_none());
}

#[test]
fn folded_flat_or_unknown_corners_are_no_placement() {
    for corners in [[(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)], [(0.0, 0.0); 4], [(f64::NAN, 0.0); 4]] {
        assert_eq!(Placement::from_corners(corners.map(|(x, y)| Point2::new(x, y))), None);
    }
}

proptest! {
    #![proptest_config(crate::seeded(64))]

    #[test]
    fn each_part_of_a_picture_is_drawn_where_its_placement_says(turn_rad in 0.0..6.3, nudges in prop::array::uniform8(-4.0..4.0), across in 0.1..0.9, down in 0.1..0.9) {
        let mut corners = square(32.0, 32.0, 40.0, turn_rad).corners();
        for (corner, nudge) in corners.iter_mut().zip(nudges.chunks(2)) {
            *corner += Vector2::new(nudge[0], nudge[1]);
        }
        let placement = Placement::from_corners(corners).unwrap();
        prop_assert!((placement.to_ground(Point2::new(1.0, 1.0)) - corners[2]).norm() < 1e-9);
        let at = placement.to_ground(Point2::new(across, down));
        let pixel = *draw(&window(0.0, 64), &[placement], |_| ramps()).get_pixel(at.x as u32, at.y as u32);
        prop_assert!((f64::from(pixel[0]) - across * 255.0).hypot(f64::from(pixel[1]) - down * 255.0) < 9.0);
    }

    #[test]
    fn neighbouring_windows_join_without_a_seam_and_cover_what_the_frames_do(frames in prop::collection::vec((0.0..100.0, 0.0..64.0, 10.0..70.0, 0.0..6.3), 1..25)) {
        let placements: Vec<_> = frames.iter().map(|&(x, y, side, turn_rad)| square(x, y, side, turn_rad)).collect();
        let [whole, right] = [window(0.0, 100), window(37.0, 63)].map(|window| draw(&window, &placements, |n| plain(n * 10)));
        for (x, y, pixel) in right.enumerate_pixels() {
            prop_assert!(pixel[0].abs_diff(whole.get_pixel(x + 37, y)[0]) <= 1);
            let covered = frames.iter().any(|&(centre_x, centre_y, side, turn_rad): &(f64, f64, f64, f64)| {
                let offset = Vector2::new(f64::from(x) + 37.5 - centre_x, f64::from(y) + 0.5 - centre_y);
                (Rotation2::new(-turn_rad) * offset).amax() <= side / 2.0
            });
            prop_assert_eq!(pixel[3] == 255, covered);
        }
    }
}
