//! `leadline summarize` and `leadline vocabulary`, as a user runs them.

use std::{fs, path::Path, process::Command};

use image::{Rgb, RgbImage, imageops};
use leadline_vision::words::dead_leaves;
use serde_json::{Value, json};
use tempfile::TempDir;

/// Standard output, or standard error if it failed.
fn leadline(folder: &Path, line: &str) -> Result<String, String> {
    let output =
        Command::new(env!("CARGO_BIN_EXE_leadline")).current_dir(folder).args(line.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

fn report(folder: &Path, flags: &str) -> Value {
    serde_json::from_str(&leadline(folder, &format!("summarize . --json {flags}")).unwrap()).unwrap()
}

#[test]
fn the_odd_frames_are_kept_with_every_vocabulary_and_the_black_and_broken_are_not() {
    let (folder, ground) = (TempDir::new().unwrap(), dead_leaves(1));
    let path = |number: u32| folder.path().join(format!("{number}.png"));
    for number in 0..12 {
        let frame = match number {
            0 | 6 => RgbImage::new(90, 200),
            5 | 10 => dead_leaves(number.into()),
            _ => imageops::crop_imm(&ground, number, number, 280 + number, 210).to_image(),
        };
        frame.save(path(number)).unwrap();
    }
    fs::write(path(12), "no picture").unwrap();
    leadline(folder.path(), "vocabulary 1.png 5.png -o own.words").unwrap();
    for flags in ["--size 3", "--size 3 --online-vocabulary", "--size 3 --vocabulary own.words", "--grow"] {
        let report = report(folder.path(), flags);
        let holds = |name: &str| report["summary"].as_array().unwrap().contains(&json!(name));
        assert!(holds("5.png") && holds("10.png") && !holds("0.png") && !holds("6.png"), "{flags}: {report}");
        assert!(report["frames"].as_array().unwrap().iter().all(|frame| frame["surprise"].is_f64()));
        assert_eq!(report["skipped"][0]["file"], "12.png");
    }
    assert_eq!(leadline(folder.path(), "summarize . --size 3").unwrap().lines().count(), 3);
}

#[test]
fn a_single_blank_frame_is_its_own_summary_and_teaches_no_words() {
    let folder = TempDir::new().unwrap();
    let error = |line: &str| leadline(folder.path(), line).unwrap_err();
    assert!(error("summarize .").contains("holds no JPEG or PNG"));
    for level in [0, 128] {
        RgbImage::from_pixel(1, 1, Rgb([level; 3])).save(folder.path().join("a.png")).unwrap();
        assert_eq!(report(folder.path(), "--size 8")["summary"], json!(["a.png"]));
    }
    assert!(error("vocabulary . -o own.words").contains("too plain"));
    assert!(error("vocabulary . -o nowhere/own.words").contains("its folder does not exist"));
    assert!(error("summarize . --vocabulary a.png").contains("a.png: it is not a vocabulary"));
}

/// The last bits of a sine or a logarithm differ between C libraries, and k-means magnifies them.
#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn the_command_makes_the_built_in_vocabulary() {
    let folder = TempDir::new().unwrap();
    leadline(folder.path(), "vocabulary -o made.words").unwrap();
    let is_same = fs::read(folder.path().join("made.words")).unwrap()
        == leadline_vision::words::Vocabulary::standard().to_bytes();
    assert!(is_same, "run `leadline vocabulary -o crates/vision/src/words/standard.words`");
}
