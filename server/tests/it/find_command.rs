//! `leadline find`, as a user runs it.

use std::{fs, path::Path, process::Command};

use image::{RgbImage, imageops};
use leadline_sim::objects::design;
use serde_json::Value;
use tempfile::TempDir;

/// The report, or standard error if it failed.
fn find(folder: &Path, objects: &str, frames: &str) -> Result<Value, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_leadline"));
    let output = command.current_dir(folder).args(["find", objects, frames, "--json"]).output().unwrap();
    match output.status.success() {
        true => Ok(serde_json::from_slice(&output.stdout).unwrap()),
        false => Err(String::from_utf8(output.stderr).unwrap()),
    }
}

fn column<'a>(report: &'a Value, field: &str) -> Vec<&'a str> {
    report["sightings"].as_array().unwrap().iter().map(|sighting| sighting[field].as_str().unwrap()).collect()
}

#[test]
fn objects_come_as_a_picture_a_folder_or_folders_and_bad_files_are_named() {
    let folder = TempDir::new().unwrap();
    let save = |name: &str, picture: RgbImage| {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        picture.save(folder.path().join(name)).unwrap();
    };
    for (number, name) in [(0, "gear/case/top.png"), (1, "gear/crate/lid.png")] {
        save(name, design(number));
    }
    (0..3).for_each(|number| save(&format!("dive/{number}.png"), imageops::rotate90(&design(number))));
    save("plain.png", RgbImage::new(50, 50));
    fs::write(folder.path().join("dive/3.png"), "no picture").unwrap();

    let find = |objects, frames| find(folder.path(), objects, frames);
    let all = find("gear", "dive").unwrap();
    assert_eq!((column(&all, "file"), column(&all, "object")), (vec!["0.png", "1.png"], vec!["case", "crate"]));
    assert_eq!(all["skipped"][0]["file"], "3.png");
    assert_eq!(column(&find("gear/crate/", "dive/1.png").unwrap(), "view"), ["lid.png"]);
    assert!(column(&find("gear/case/top.png", "plain.png").unwrap(), "file").is_empty());
    assert!(find("plain.png", "dive").unwrap_err().contains("plain.png: the view has 0 keypoints"));
    assert!(find("missing.png", "dive").unwrap_err().contains("missing.png"));
    assert!(find("gear/case", "dive/3.png").unwrap_err().contains("none of its pictures could be read"));
}

#[test]
fn real_objects_are_seen_in_clutter_and_from_the_side_and_not_on_a_real_seabed() {
    let imagery = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/imagery");
    if !imagery.is_dir() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{} is missing", imagery.display());
        return eprintln!("skipped: {} is missing", imagery.display());
    }
    let count = |object, frames| column(&find(&imagery, object, frames).unwrap(), "file").len();
    assert_eq!(count("opencv-box/box.png", "opencv-box/box_in_scene.png"), 1);
    assert_eq!(count("oxford-affine/graf/img1.jpg", "oxford-affine/graf/img4.jpg"), 1);
    assert_eq!(count("opencv-box/box.png", "habcam/field-guide"), 0);
}
