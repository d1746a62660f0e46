//! Saves a view of the generated reef from above, and prints what a camera frame costs.
//!
//! `cargo run -p leadline-sim --example reef -- reef.png 30 22 60` shows 60 m around 30 m east and 22 m north.

use std::{error::Error, time::Instant};

use leadline_sim::{
    Point,
    camera::{Camera, Shot},
    seabed::{Reef, Seabed},
};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, east_m, north_m, width_m] = &arguments[..] else {
        return Err("give the file, metres east, metres north and the width in metres".into());
    };
    let seabed = Seabed::Reef(Reef::new(0));
    let position = Point::new(east_m.parse()?, north_m.parse()?);
    let view = Camera { width_px: 1400, height_px: 1050, fov_deg: 90.0 };
    let shot =
        Shot { position, heading_rad: 0.0, altitude_m: width_m.parse::<f64>()? / 2.0, time_s: 0.0, noise_seed: 0 };
    view.render(&seabed, &shot).save(file)?;

    let (camera, frames) = (Camera { width_px: 384, height_px: 288, fov_deg: 60.0 }, 100);
    for (ground, step_m) in [("new", 0.5), ("known", 0.0)] {
        let began = Instant::now();
        for frame in 0..frames {
            let position = Point::new(-20.0, step_m * f64::from(frame));
            camera.render(&seabed, &Shot { position, altitude_m: 4.5, ..shot });
        }
        println!("{:.1?} a frame over {ground} ground", began.elapsed() / frames);
    }
    Ok(())
}
