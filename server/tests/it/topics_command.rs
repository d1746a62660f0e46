//! `leadline topics`, as a user runs it.

use std::{fs, path::Path, process::Command};

use image::{Rgb, RgbImage};
use tempfile::TempDir;

/// What went to standard error, whether it succeeded or failed.
fn topics(folder: &Path, flags: &str) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_leadline"));
    let output = command.current_dir(folder).arg("topics").args(flags.split(' ')).output().unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    if output.status.success() { Ok(messages) } else { Err(messages) }
}

/// Plain sand on the left, and speckled red on the right.
fn two_grounds(width: u32, height: u32) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        let speckle = ((x / 3 * 7919 + y / 3 * 104_729).wrapping_pow(3) >> 13) as u8;
        if x < width / 2 { Rgb([190 + speckle / 32, 180, 140]) } else { Rgb([90 + speckle / 2, speckle / 4, 50]) }
    })
}

#[test]
fn a_picture_gets_labels_of_its_own_size_that_repeat_and_follow_the_ground() {
    let folder = TempDir::new().unwrap();
    two_grounds(401, 243).save(folder.path().join("reef.png")).unwrap();
    let [labels, again] = ["a", "b"].map(|out| {
        topics(folder.path(), &format!("reef.png --topics 2 --seed 5 -o {out}")).unwrap();
        image::open(folder.path().join(out).join("labels.png")).unwrap().as_luma8().unwrap().clone()
    });
    assert!(labels.dimensions() == (401, 243) && labels == again);
    let left = labels[(0, 0)];
    assert!(labels.enumerate_pixels().all(|(x, _, topic)| x.abs_diff(200) < 32 || (*topic == left) == (x < 200)));
}

#[test]
fn a_folder_of_black_tiny_broken_and_oddly_named_frames_is_labelled() {
    let folder = TempDir::new().unwrap();
    let frames = folder.path().join("dive");
    fs::create_dir(&frames).unwrap();
    two_grounds(320, 240).save(frames.join("=1.jpg")).unwrap();
    RgbImage::new(200, 300).save(frames.join("black.png")).unwrap();
    RgbImage::new(1, 1).save(frames.join("tiny.png")).unwrap();
    fs::write(frames.join("broken.jpg"), "no picture").unwrap();
    assert!(topics(folder.path(), "dive -o out").unwrap().contains("broken.jpg"));
    let table = fs::read_to_string(folder.path().join("out/frames.csv")).unwrap();
    assert!(table.lines().count() == 4 && table.contains("\n./=1.jpg,") && !table.contains("NaN"), "{table}");
    assert_eq!(image::image_dimensions(folder.path().join("out/labels/black.png.png")).unwrap(), (200, 300));
    assert!(
        topics(folder.path(), "dive/broken.jpg -o out").unwrap_err().contains("broken.jpg: the picture is neither")
    );
}
