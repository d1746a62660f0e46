//! Visual words and their vocabularies.

use std::ops::Range;

use image::{Rgb, RgbImage, imageops};
use leadline_vision::{
    summary::Histogram,
    words::{GrowingVocabulary, Training, Vocabulary, VocabularyError, Word, dead_leaves},
};

use crate::mottle::{photograph, view};

const COLOURS: Range<u16> = 0..880;
const TEXTONS: Range<u16> = 880..1880;
const CORNERS: Range<u16> = 1880..6880;
const ALL: Range<u16> = 0..6880;

fn bag(words: &[Word], kind: Range<u16>) -> Histogram {
    Histogram::of(words.iter().map(|word| word.id).filter(|id| kind.contains(id)))
}

fn distance(a: &RgbImage, b: &RgbImage, kind: Range<u16>) -> f64 {
    let [a, b] = [a, b].map(|picture| bag(&Vocabulary::standard().words(picture), kind.clone()));
    a.distance(&b)
}

fn mottle(size_px: [u32; 2], east: f64, zoom: f64) -> RgbImage {
    photograph(size_px, &view(size_px, [east, 0.0], 0.0, zoom))
}

fn plain(colour: [u8; 3]) -> RgbImage {
    RgbImage::from_pixel(64, 48, Rgb(colour))
}

#[test]
fn a_frame_has_about_a_thousand_words_of_each_kind() {
    assert_eq!(Vocabulary::standard().learnt(), (1000, 5000));
    let words = Vocabulary::standard().words(&mottle([640, 480], 0.0, 0.5));
    for kind in [COLOURS, TEXTONS, CORNERS] {
        let count = words.iter().filter(|word| kind.contains(&word.id)).count();
        assert!((800..1200).contains(&count), "{count} in {kind:?}");
    }
    let dense = Vocabulary::standard().dense_words(&mottle([1000, 600], 0.0, 1.0)).len();
    assert!((5000..7000).contains(&dense), "{dense}");
}

#[test]
fn pictures_of_any_shape_give_words_within_the_picture_and_the_vocabulary() {
    let vocabulary = Vocabulary::standard();
    for size in [[0, 0], [0, 9], [1, 1], [2, 3], [24, 24], [25, 25], [51, 26], [1, 3000], [32_768, 3], [333, 251]] {
        let picture = mottle(size, 0.0, 1.0);
        for words in [vocabulary.words(&picture), vocabulary.dense_words(&picture)] {
            assert!(words.is_empty() == size.contains(&0) && words.len() < 3500, "{size:?}: {}", words.len());
            assert!(words.iter().all(|word| usize::from(word.id) < vocabulary.len()));
            assert!(words.iter().all(|word| (0.0..1.0).contains(&word.x) && (0.0..1.0).contains(&word.y)));
        }
    }
}

#[test]
fn black_and_burnt_out_frames_have_no_words() {
    for level in [0, 3, 255] {
        assert_eq!(Vocabulary::standard().words(&plain([level; 3])), []);
    }
}

#[test]
fn a_scene_keeps_its_words_when_turned_or_seen_by_another_camera() {
    let (scene, coarser) = (mottle([320, 240], 0.0, 1.0), mottle([320, 240], 0.0, 0.4));
    for same in [imageops::rotate90(&scene), mottle([800, 600], 0.0, 0.4)] {
        for (kind, most) in [(TEXTONS, 0.3), (CORNERS, 0.8)] {
            let (near, far) = (distance(&scene, &same, kind.clone()), distance(&scene, &coarser, kind.clone()));
            assert!(near < most * far, "{kind:?}: {near} and {far}");
        }
    }
}

#[test]
fn vignetting_changes_words_far_less_than_other_ground_does() {
    let scene = mottle([320, 240], 0.0, 1.0);
    let vignetted = RgbImage::from_fn(320, 240, |x, y| {
        let gain = 1.0 - 0.3 * ((x as f32 - 160.0).powi(2) + (y as f32 - 120.0).powi(2)) / 200.0_f32.powi(2);
        Rgb(scene[(x, y)].0.map(|level| (f32::from(level) * gain).round() as u8))
    });
    let [near, far] = [vignetted, mottle([320, 240], 0.0, 0.4)].map(|other| distance(&scene, &other, 0..TEXTONS.end));
    assert!(near < 0.2 * far, "{near} and {far}");
}

#[test]
fn colour_words_tell_hue_saturation_and_lightness_apart_and_change_smoothly() {
    let teal = plain([70, 130, 140]);
    for other in [[140, 110, 70], [115, 126, 128], [25, 50, 55]] {
        assert!(distance(&teal, &plain(other), COLOURS) > 3.0, "{other:?}");
    }
    for red in 60..100 {
        assert!(distance(&plain([red, 130, 140]), &plain([red + 1, 130, 140]), COLOURS) < 0.3, "{red}");
    }
}

fn trained() -> Vocabulary {
    let mut training = Training::default();
    (0..3).for_each(|seed| training.add(&dead_leaves(seed)));
    training.finish(&|_| {}).expect("the pictures have detail")
}

#[test]
fn training_repeats_and_survives_its_file() {
    let vocabulary = trained();
    assert!(Vocabulary::from_bytes(&vocabulary.to_bytes()) == Ok(trained()));
    assert!(vocabulary.words(&dead_leaves(9)).iter().all(|word| usize::from(word.id) < vocabulary.len()));
    let mut training = Training::default();
    training.add(&plain([90; 3]));
    assert_eq!(training.finish(&|_| {}).err(), Some(VocabularyError::TooPlain));
}

#[test]
fn a_damaged_vocabulary_is_refused_with_the_cause() {
    let sound = Vocabulary::standard().to_bytes();
    let error = |bytes: &[u8]| Vocabulary::from_bytes(bytes).err();
    assert_eq!(error(b""), Some(VocabularyError::NotAVocabulary));
    assert_eq!(error(b"LLWORDS\x09"), Some(VocabularyError::Version(9)));
    for damaged in
        [&sound[..7], &sound[..sound.len() - 1], &[&sound[..], &[0]].concat(), b"LLWORDS\x01\xff\xff\xff\xff"]
    {
        assert_eq!(error(damaged), Some(VocabularyError::Damaged));
    }
}

#[test]
fn the_online_vocabulary_grows_with_new_scenes_and_old_histograms_stay_comparable() {
    let mut vocabulary = GrowingVocabulary::default();
    let first = bag(&vocabulary.words(&mottle([320, 240], 0.0, 1.0)), ALL);
    let learnt = vocabulary.learnt();
    vocabulary.words(&mottle([320, 240], 0.0, 1.0));
    assert_eq!(vocabulary.learnt(), learnt);
    let others: Vec<_> = (0..4).map(|seed| bag(&vocabulary.words(&dead_leaves(seed)), ALL)).collect();
    assert!(vocabulary.learnt().0 > learnt.0 && vocabulary.learnt().1 > learnt.1);
    let later = bag(&vocabulary.words(&mottle([320, 240], 900.0, 1.0)), ALL);
    assert!(others.iter().all(|other| first.distance(&later) < 0.5 * first.distance(other)));
}
