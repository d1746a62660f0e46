use std::fs;
use std::path::Path;

use image::{Rgb, RgbImage, imageops};
use leadline_vision::Placement;
use leadline_vision::mosaic::Lighting;
use leadline_vision::picture::decode;
use leadline_vision::refine::{RefinedFrame, refine};
use nalgebra::{Matrix3, Point2, Vector2};

use crate::mottle::{brightness, noise, photograph, view};

const SIZE: [u32; 2] = [160, 120];
const METRES_PER_PIXEL: f64 = 0.01;

/// Lines of six frames, there and back. The first is upright, and the median zoom is 1.
fn lawnmower(lines: usize) -> Vec<Matrix3<f64>> {
    let frame = |n: usize| {
        let (line, back) = (n / 6, n / 6 % 2 == 1);
        let centre = [100.0 * line as f64, 55.0 * if back { 5 - n % 6 } else { n % 6 } as f64];
        view(SIZE, centre, 0.1 * (n as f64).sin() + if back { 3.1 } else { 0.0 }, [1.0, 1.06, 0.94][n % 3])
    };
    (0..6 * lines).map(frame).collect()
}

fn pictures(views: &[Matrix3<f64>]) -> Vec<RgbImage> {
    views.iter().map(|view| photograph(SIZE, view)).collect()
}

fn placement(to_ground: &Matrix3<f64>) -> Placement {
    let corners = [(0.0, 0.0), (160.0, 0.0), (160.0, 120.0), (0.0, 120.0)].map(|(x, y)| Point2::new(x, y));
    Placement::from_corners(corners.map(|corner| to_ground.transform_point(&corner))).expect("a view is convex")
}

/// Metres east and north, far from the origin.
fn on_earth(view: &Matrix3<f64>) -> Placement {
    placement(&(Matrix3::new_nonuniform_scaling(&(Vector2::new(1.0, -1.0) * METRES_PER_PIXEL)) * view))
        .shifted(Vector2::new(5e5, 5e6))
}

fn refined(priors: &[Option<Placement>], pictures: &[RgbImage]) -> Vec<Option<RefinedFrame>> {
    refine(priors, &mut |frame| pictures.get(frame).cloned(), &mut |_| true).expect("it is not cancelled").frames
}

fn unnavigated(pictures: &[RgbImage]) -> Vec<Option<RefinedFrame>> {
    refined(&vec![None; pictures.len()], pictures)
}

fn components(frames: &[Option<RefinedFrame>]) -> Vec<Option<usize>> {
    frames.iter().map(|frame| frame.as_ref().map(|frame| frame.component)).collect()
}

/// The mean offset of the corners from the truth, and the most that any differs from that.
fn errors(frames: &[Option<RefinedFrame>], truth: impl Iterator<Item = Placement>) -> (f64, f64) {
    let found = frames.iter().flat_map(|frame| frame.as_ref().expect("every frame is placed").placement.corners());
    let offsets: Vec<_> = found.zip(truth.flat_map(|place| place.corners())).map(|(a, b)| a - b).collect();
    let mean = offsets.iter().sum::<Vector2<f64>>() / offsets.len() as f64;
    (mean.norm(), offsets.iter().map(|offset| (offset - mean).norm()).fold(0.0, f64::max))
}

#[test]
fn a_survey_without_navigation_keeps_its_size_and_shape() {
    let views = lawnmower(3);
    let frames = unnavigated(&pictures(&views));
    assert_eq!(components(&frames), [Some(0); 18]);
    let (_, worst_px) = errors(&frames, views.iter().map(placement));
    assert!(worst_px < 1.5, "{worst_px}");
    assert_eq!(frames, unnavigated(&pictures(&views)));
}

#[test]
fn frames_in_no_order_are_joined_by_their_looks() {
    let in_order = lawnmower(3);
    let views: Vec<_> = (0..18).map(|n| in_order[n * 7 % 18]).collect();
    let frames = unnavigated(&pictures(&views));
    assert_eq!(components(&frames), [Some(0); 18]);
    assert!(errors(&frames, views.iter().map(placement)).1 < 1.5);
}

#[test]
fn separate_sites_stay_separate_and_strays_are_not_guessed() {
    let at = |x: f64| photograph(SIZE, &view(SIZE, [x, 0.0], 0.0, 1.0));
    let (blank, empty) = (RgbImage::from_pixel(160, 120, Rgb([90; 3])), RgbImage::new(0, 0));
    let pictures = [at(0.0), at(60.0), at(3000.0), at(9000.0), blank, at(9050.0), empty, at(9100.0)];
    let expected = [Some(1), Some(1), None, Some(0), None, Some(0), None, Some(0), None];
    assert_eq!(components(&refined(&[None; 9], &pictures)), expected);
}

#[test]
fn a_caption_on_every_frame_links_nothing() {
    let caption = photograph([150, 22], &view(SIZE, [-4000.0, 0.0], 0.0, 1.0));
    let mut pictures = pictures(&[0.0, 1000.0, 2000.0].map(|x| view(SIZE, [x, 0.0], 0.0, 1.0)));
    pictures.iter_mut().for_each(|picture| imageops::replace(picture, &caption, 5, 5));
    assert_eq!(components(&unnavigated(&pictures)), [None; 3]);
}

#[test]
fn a_camera_that_holds_still_gives_one_place() {
    let views = [view(SIZE, [80.0, 60.0], 0.0, 1.0); 4];
    let (offset_px, worst_px) = errors(&unnavigated(&pictures(&views)), views.iter().map(placement));
    assert!(offset_px + worst_px < 0.1);
}

#[test]
fn one_frame_is_its_own_mosaic_and_none_is_none() {
    let frames = unnavigated(&pictures(&lawnmower(1)[..1]));
    let (offset_px, worst_px) = errors(&frames, std::iter::once(placement(&Matrix3::identity())));
    assert!(offset_px + worst_px < 1e-6);
    assert!(unnavigated(&[]).is_empty());
}

#[test]
fn frames_of_different_sizes_are_placed_by_what_they_show() {
    let shots = [([160, 120], 0.0, 1.0), ([900, 600], 50.0, 0.25), ([120, 200], 100.0, 1.0)];
    let frames = unnavigated(&shots.map(|(size, x, zoom)| photograph(size, &view(size, [x, 0.0], 0.0, zoom))));
    let widths: Vec<f64> = frames.iter().flatten().map(|frame| frame.placement.size().x).collect();
    assert!(widths.len() == 3 && (widths[1] / widths[0] - 225.0 / 160.0).abs() < 0.01, "{widths:?}");
    assert!((widths[2] / widths[0] - 0.75).abs() < 0.01, "{widths:?}");
}

#[test]
fn an_object_seen_in_two_places_does_not_fold_the_map() {
    let views = lawnmower(3);
    let mut pictures = pictures(&views);
    let object = photograph([70, 70], &view(SIZE, [-4000.0, 0.0], 0.0, 1.0));
    imageops::replace(&mut pictures[1], &object, 0, 20);
    imageops::replace(&mut pictures[16], &object, 85, 30);
    let (_, worst_px) = errors(&unnavigated(&pictures), views.iter().map(placement));
    assert!(worst_px < 2.0, "{worst_px}");
}

#[test]
fn drift_is_removed_and_the_place_scale_and_heading_are_kept() {
    let views = lawnmower(3);
    let drift = |n: usize| Vector2::new(0.03, 0.01) * (n as f64 - 8.5);
    let mut priors: Vec<_> = views.iter().enumerate().map(|(n, view)| Some(on_earth(view).shifted(drift(n)))).collect();
    let mut pictures = pictures(&views);
    // One is placed by navigation alone, and two by their features alone.
    pictures[8] = RgbImage::new(160, 120);
    (priors[0], priors[17]) = (None, None);
    let frames = refined(&priors, &pictures);
    assert_eq!(components(&frames), [Some(0); 18]);
    let (offset_m, worst_m) = errors(&frames, views.iter().map(on_earth));
    assert!(offset_m < 0.005 && worst_m < 0.02, "{offset_m} {worst_m}");
}

#[test]
fn frames_that_match_nothing_stay_at_their_priors() {
    let truth: Vec<_> = lawnmower(1).iter().map(on_earth).collect();
    let priors: Vec<_> = truth.iter().copied().map(Some).chain([None]).collect();
    let frames = refined(&priors, &vec![RgbImage::new(160, 120); 3]);
    let (offset_m, worst_m) = errors(&frames[..6], truth.into_iter());
    assert!(offset_m + worst_m < 1e-6 && frames[6].is_none());
}

#[test]
fn lamps_and_exposure_are_evened_out() {
    let light = |n: usize, across: f64, down: f64| {
        (0.8 + 0.2 * noise(n as i64, 5)) * (-1.8 * ((across - 0.4).powi(2) + (down - 0.6).powi(2))).exp()
    };
    let views = lawnmower(3);
    let lit = |(n, view): (usize, &Matrix3<f64>)| {
        RgbImage::from_fn(160, 120, |x, y| {
            let at = Point2::new(f64::from(x) + 0.5, f64::from(y) + 0.5);
            Rgb([(brightness(view.transform_point(&at)) * light(n, at.x / 160.0, at.y / 120.0)) as u8; 3])
        })
    };
    let mut levels = Vec::new();
    for (n, frame) in unnavigated(&views.iter().enumerate().map(lit).collect::<Vec<_>>()).into_iter().enumerate() {
        let lighting = frame.unwrap().lighting;
        let places = [(0.5, 0.5), (0.85, 0.15), (0.15, 0.8)];
        levels.extend(places.map(|(x, y)| f64::from(lighting.gains(x as f32, y as f32)[1]) * light(n, x, y)));
        assert_eq!(Lighting::from_numbers(&lighting.to_numbers()), Some(lighting));
    }
    levels.sort_by(f64::total_cmp);
    // As taken, the brightest is three times the darkest.
    assert!(levels[53] / levels[0] < 1.2, "{levels:?}");
}

#[test]
fn a_frame_that_is_half_black_is_not_brightened_for_it() {
    let mut pictures = pictures(&[0.0, 1000.0, 2000.0, 3000.0, 4000.0].map(|x| view(SIZE, [x, 0.0], 0.0, 1.0)));
    imageops::replace(&mut pictures[2], &RgbImage::new(80, 120), 0, 0);
    let priors: Vec<_> = lawnmower(1)[..5].iter().map(|view| Some(on_earth(view))).collect();
    let gain = refined(&priors, &pictures)[2].as_ref().unwrap().lighting.gains(0.75, 0.5)[1];
    assert!((0.85..1.2).contains(&gain), "{gain}");
}

#[test]
fn numbers_that_are_no_lighting_are_refused() {
    assert_eq!(Lighting::from_numbers(&Lighting::default().to_numbers()), Some(Lighting::default()));
    for numbers in [&[][..], &[0.0; 4], &[0.0; 6], &[f32::NAN; 48]] {
        assert_eq!(Lighting::from_numbers(numbers), None);
    }
}

#[test]
fn progress_only_rises_and_cancels_at_any_point() {
    let pictures = pictures(&lawnmower(1)[..3]);
    let run = |progress: &mut dyn FnMut(f64) -> bool| refine(&[None; 3], &mut |n| Some(pictures[n].clone()), progress);
    let mut shares = Vec::new();
    run(&mut |share| {
        shares.push(share);
        true
    });
    assert!(shares.is_sorted() && shares[0] == 0.0 && shares.last() == Some(&1.0), "{shares:?}");
    for stop in [0, shares.len() / 2, shares.len() - 1] {
        let mut calls = 0..;
        assert_eq!(run(&mut |_| calls.next() != Some(stop)), None);
    }
}

#[test]
fn the_skerki_wreck_is_one_mosaic_that_agrees_with_its_tie_points() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/imagery/skerki");
    if !folder.is_dir() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{} is missing", folder.display());
        return eprintln!("skipped: {} is missing", folder.display());
    }
    let table = |name: &str| -> Vec<Vec<String>> {
        let text = fs::read_to_string(folder.join(name)).unwrap();
        text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
    };
    let rows: Vec<_> = table("frames.csv").into_iter().filter(|row| row[3] == "1").collect();
    let read = |row: &Vec<String>| decode(&fs::read(folder.join("frames").join(&row[1])).unwrap()).unwrap();
    let frames = unnavigated(&rows.iter().map(read).collect::<Vec<_>>());
    assert_eq!(components(&frames), [Some(0); 30]);
    let error_px = |tie: &Vec<String>| {
        let [(first, here), (second, there)] = [0, 1].map(|side| {
            let frame = frames[rows.iter().position(|row| row[0] == tie[side]).unwrap()].as_ref().unwrap();
            let [x, y] = [3, 4].map(|column| tie[column + 2 * side].parse::<f64>().unwrap());
            (frame.placement, Point2::new(0.5 + x / 576.0, 0.5 + y / 384.0))
        });
        (first.to_ground(here) - second.to_ground(there)).norm() * 576.0 / second.size().x
    };
    let mut errors: Vec<f64> = table("tie_points.csv").iter().map(error_px).collect();
    errors.sort_by(f64::total_cmp);
    assert!(errors[errors.len() / 2] < 2.8, "{}", errors[errors.len() / 2]);
}
