//! Measures object recognition on one thread.
//!
//! `object_trials sift PICTURE` times SIFT as `peers.py` times OpenCV's. `object_trials reef` lays generated objects on
//! the simulated reef, and looks for all of them in every frame.

use std::{env, fs, time::Instant};

use leadline_sim::{
    Point, Vector,
    camera::{Camera, Shot},
    objects::{Object, design},
    seabed::{Reef, Seabed},
};
use leadline_vision::{
    features::{Grey, Sift},
    objects::{Scene, View},
    picture,
    simd::Simd,
};

type Outcome = Result<(), Box<dyn std::error::Error>>;

const DESIGNS: u32 = 12;
const FRAMES: u32 = 48;

fn main() -> Outcome {
    match &env::args().skip(1).collect::<Vec<_>>()[..] {
        [task, file] if task == "sift" => sift(file),
        [task] if task == "reef" => reef(),
        _ => Err("usage: object_trials sift PICTURE | object_trials reef".into()),
    }
}

fn timed<T>(times_ms: &mut Vec<f64>, work: impl FnOnce() -> T) -> T {
    let began = Instant::now();
    let result = work();
    times_ms.push(1e3 * began.elapsed().as_secs_f64());
    result
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn sift(file: &str) -> Outcome {
    let picture = picture::decode(&fs::read(file)?)?;
    for simd in Simd::available() {
        let (work, mut times_ms) = (|| Sift { simd, ..Sift::default() }.find(&Grey::from_rgb(&picture, 1)), Vec::new());
        let features = work().len();
        (0..5).for_each(|_| drop(timed(&mut times_ms, work)));
        println!("SIFT, {simd:?}: {:.0} ms for {features} features", median(times_ms));
    }
    Ok(())
}

fn reef() -> Outcome {
    let views = (0..DESIGNS).map(|number| Ok([View::new(&design(number))?]));
    let views: Vec<[View; 1]> = views.collect::<Result<_, Box<dyn std::error::Error>>>()?;
    let (camera, seabed, altitude_m) =
        (Camera { width_px: 384, height_px: 288, fov_deg: 60.0 }, Seabed::Reef(Reef::new(5)), 4.5);
    let (swath_m, mut scene_ms, mut view_ms) = (camera.swath_m(altitude_m), Vec::new(), Vec::new());
    for (width_px, shown) in [(30, 1.0), (40, 1.0), (50, 1.0), (80, 1.0), (50, 0.5), (80, 0.5)] {
        let (mut found, mut wrong) = (0, 0);
        for frame in 0..FRAMES {
            let (position, number) = (Point::new(f64::from(frame), -8.0), frame % DESIGNS);
            let centre = position + Vector::x() * swath_m * (1.0 - shown);
            let width_m = swath_m * f64::from(width_px) / f64::from(camera.width_px);
            let object = Object::new(design(number), centre, width_m, frame.into());
            let shot = Shot { position, heading_rad: 0.0, altitude_m, time_s: 0.0, noise_seed: frame.into() };
            let picture = camera.render_with(&seabed, &[object], &shot);
            let scene = timed(&mut scene_ms, || Scene::new(&picture));
            for (sought, views) in (0..).zip(&views) {
                let seen = timed(&mut view_ms, || scene.recognise(views)).len();
                let right = seen.min((sought == number).into());
                (found, wrong) = (found + right, wrong + seen - right);
            }
        }
        println!("{width_px} px wide, {:.0}% in the frame: {found} of {FRAMES} found, {wrong} false", 100.0 * shown);
    }
    println!("{:.0} ms a frame, and {:.1} ms more for each view", median(scene_ms), median(view_ms));
    Ok(())
}
