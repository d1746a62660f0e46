//! `leadline find` on real pictures, trials on the simulated reef, and SIFT beside OpenCV's.

use std::fs;

use anyhow::Result;

use crate::bench::{Bench, json};
use crate::shell::run as run_command;

/// Each object's name, its view, and the frames that show it.
const OBJECTS: [(&str, &str, &str); 4] = [
    ("box", "opencv-box/box.png", "opencv-box/box_in_scene.png"),
    ("graf", "oxford-affine/graf/img1.jpg", "oxford-affine/graf"),
    ("boat", "oxford-affine/boat/img1.jpg", "oxford-affine/boat"),
    ("bark", "oxford-affine/bark/img1.jpg", "oxford-affine/bark"),
];
const WITHOUT_THEM: [&str; 5] = ["funie/A", "funie/random", "habcam/field-guide", "habcam/sample-images", "skerki"];

pub fn run(bench: &Bench) -> Result<()> {
    let (imagery, library) = (bench.shared.join("data/imagery"), bench.scratch.join("objects"));
    for (name, view, _) in OBJECTS {
        let (from, folder) = (imagery.join(view), library.join(name));
        fs::create_dir_all(&folder)?;
        fs::write(folder.join(from.file_name().unwrap_or_default()), fs::read(&from)?)?;
    }
    for frames in OBJECTS.iter().map(|(_, _, frames)| frames).chain(&WITHOUT_THEM) {
        let report = json(bench.leadline().arg("find").arg(&library).arg(imagery.join(frames)).arg("--json"))?;
        let sightings = report["sightings"].as_array().into_iter().flatten();
        let seen: Vec<_> =
            sightings.map(|it| format!("{} in {} by {}", it["object"], it["file"], it["matches"])).collect();
        println!("{frames}: {} sightings in {} frames. {}", seen.len(), report["frames"], seen.join(", "));
    }
    run_command(bench.example("object_trials").arg("reef"))?;
    let inputs = bench.scratch.join("peers");
    println!("SIFT, OpenCV: {} ms", json(bench.tool("peers.py").arg(&inputs))?["sift_ms"]);
    run_command(bench.example("object_trials").arg("sift").arg(inputs.join("frame.png")))
}
