use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, ImageFormat, Rgb, RgbImage};
use leadline_vision::picture::{PictureError, check, decode};
use proptest::prelude::*;

fn textured() -> RgbImage {
    RgbImage::from_fn(161, 119, |x, y| Rgb([(x * x / 7 + y * 13) as u8, (x * y / 5) as u8, (x ^ (y * 3)) as u8]))
}

fn encoded(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).expect("a picture encodes");
    bytes.into_inner()
}

fn marker_at(jpeg: &[u8], marker: u8) -> usize {
    jpeg.windows(2).position(|pair| pair == [0xFF, marker]).expect("the marker is there")
}

fn is_refused(bytes: &[u8]) -> bool {
    check(bytes).is_err() && decode(bytes).is_err()
}

#[test]
fn colour_and_grey_pictures_decode_in_both_formats() {
    let grey = image::GrayImage::from_pixel(9, 7, image::Luma([90]));
    for format in [ImageFormat::Jpeg, ImageFormat::Png] {
        assert_eq!(check(&encoded(textured(), format)), Ok((161, 119)));
        assert_eq!(decode(&encoded(grey.clone(), format)).unwrap().get_pixel(8, 6), &Rgb([90; 3]));
    }
    assert_eq!(decode(&encoded(textured(), ImageFormat::Png)).unwrap(), textured());
}

#[test]
fn a_jpeg_cut_short_anywhere_is_refused() {
    let jpeg = encoded(textured(), ImageFormat::Jpeg);
    assert!((0..jpeg.len()).all(|length| is_refused(&jpeg[..length])));
}

/// Both were written by libjpeg, from a picture whose red is 3 x and whose green is 5 y.
#[test]
fn progressive_jpegs_and_restart_markers_are_read_whole_and_refused_when_cut() {
    for jpeg in [&include_bytes!("../pictures/progressive.jpg")[..], include_bytes!("../pictures/restarts.jpg")] {
        assert_eq!(check(jpeg), Ok((67, 45)));
        let Rgb([red, green, _]) = *decode(jpeg).unwrap().get_pixel(60, 40);
        assert!(red.abs_diff(180) < 20 && green.abs_diff(200) < 20, "{red} {green}");
        assert!((0..jpeg.len()).all(|length| is_refused(&jpeg[..length])));
    }
}

#[test]
fn most_jpegs_with_a_stretch_of_noise_are_refused() {
    let jpeg = encoded(textured(), ImageFormat::Jpeg);
    let starts = (marker_at(&jpeg, 0xDA) + 14..jpeg.len() - 202).step_by(37);
    let garbled = |start: usize| {
        let mut jpeg = jpeg.clone();
        // With no 0xFF, so that no stray marker gives it away.
        (start..start + 200).for_each(|at| jpeg[at] = ((at * at * 2_654_435_761 + start) % 255) as u8);
        jpeg
    };
    let refused = starts.clone().filter(|&start| is_refused(&garbled(start))).count();
    assert!(refused * 10 >= starts.len() * 9, "{refused} of {}", starts.len());
}

#[test]
fn a_png_cut_short_is_refused() {
    let png = encoded(textured(), ImageFormat::Png);
    assert!((0..png.len() - 40).step_by(997).all(|length| is_refused(&png[..length])));
}

#[test]
fn padding_that_cameras_add_is_harmless() {
    let jpeg = encoded(textured(), ImageFormat::Jpeg);
    let (scan, end) = jpeg.split_at(jpeg.len() - 2);
    let padded = [scan, &[7, 7, 0, 0, 0xFF], end, &[0; 500]].concat();
    assert_eq!(decode(&padded).unwrap(), decode(&jpeg).unwrap());
}

#[test]
fn a_header_that_claims_a_huge_picture_is_refused_by_its_size() {
    let mut jpeg = encoded(textured(), ImageFormat::Jpeg);
    let size_at = marker_at(&jpeg, 0xC0) + 5;
    jpeg[size_at..size_at + 4].copy_from_slice(&[0x75, 0x30, 0x75, 0x30]);
    assert_eq!(decode(&jpeg), Err(PictureError::TooLarge { width_px: 30_000, height_px: 30_000 }));
    assert_eq!(check(b"GIF89a"), Err(PictureError::UnknownFormat));
}

#[test]
fn real_jpegs_are_accepted_whole_and_refused_with_a_part_missing() {
    let imagery = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/imagery");
    if !imagery.is_dir() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{} is missing", imagery.display());
        return eprintln!("skipped: {} is missing", imagery.display());
    }
    let (mut folders, mut checked) = (vec![imagery], 0);
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "jpg") {
                let jpeg = std::fs::read(&path).unwrap();
                assert_eq!(check(&jpeg).err(), None, "{}", path.display());
                assert!(is_refused(&jpeg[..jpeg.len() * 9 / 10]), "{}", path.display());
                checked += 1;
            }
        }
    }
    assert!(checked > 100);
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn a_jpeg_that_lost_or_repeats_a_stretch_is_refused_though_it_ends_well(share in 0.0..1.0, length in 300..2000_usize) {
        let jpeg = encoded(textured(), ImageFormat::Jpeg);
        let scan = marker_at(&jpeg, 0xDA) + 14;
        let from = scan + (share * (jpeg.len() - 2 - scan - length) as f64) as usize;
        prop_assert!(is_refused(&[&jpeg[..from], &jpeg[from + length..]].concat()));
        prop_assert!(is_refused(&[&jpeg[..from + length], &jpeg[from..]].concat()));
    }

    #[test]
    fn a_damaged_jpeg_is_an_error_or_has_the_size_that_was_checked(damage in prop::collection::vec((0..900_usize, any::<u8>()), 1..4)) {
        let mut jpeg = encoded(textured(), ImageFormat::Jpeg);
        for (at, byte) in damage {
            jpeg[at] = byte;
        }
        let checked = check(&jpeg);
        if let Ok(picture) = decode(&jpeg) {
            prop_assert_eq!(checked, Ok(picture.dimensions()));
        }
    }
}
