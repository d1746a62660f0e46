//! Figures for `cargo xtask bench topics`, as JSON.
//!
//! `peers FOLDER` times the sampler and a frame on the inputs that the peers were timed on.
//! `agreement LABELS TRUTH` gives the normalised mutual information of two label pictures.

#[path = "../tests/it/exact_sampler.rs"]
mod exact_sampler;

use std::{collections::HashMap, error::Error, fs, hash::Hash, path::Path, time::Instant};

use leadline_vision::{
    Placement,
    habitat::HabitatMap,
    simd::Simd,
    topics::{CellKey, Rost, Settings},
    words::Vocabulary,
};
use nalgebra::Point2;

type Outcome<Value = ()> = Result<Value, Box<dyn Error>>;

const CORPUS_WORDS: usize = 6000;
const SWEEPS: usize = 60;
const UNLABELLED: u8 = 255;

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["peers", folder] => sampler(Path::new(folder)).and_then(|()| frame(Path::new(folder))),
        ["agreement", labels, truth] => agreement(labels, truth),
        _ => Err("usage: topic_figures peers FOLDER | agreement LABELS TRUTH".into()),
    }
}

fn median_seconds(runs: usize, mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let began = Instant::now();
        work();
        began.elapsed().as_secs_f64()
    };
    let mut seconds: Vec<f64> = (0..runs).map(time).collect();
    seconds.sort_by(f64::total_cmp);
    seconds[runs / 2]
}

fn sampler(folder: &Path) -> Outcome {
    let cell = |line: &str| -> Outcome<(CellKey, Vec<u16>)> {
        match line.split(' ').map(str::parse).collect::<Result<Vec<u16>, _>>()?[..] {
            [time, x, y, ref words @ ..] => Ok(([x, y, time].map(i32::from), words.to_vec())),
            _ => Err("a line of the corpus has no place".into()),
        }
    };
    let corpus = fs::read_to_string(folder.join("corpus.txt"))?.lines().map(cell).collect::<Outcome<Vec<_>>>()?;
    let tokens: usize = corpus.iter().map(|(_, words)| words.len()).sum();
    for seed in 0..3 {
        let settings = Settings { seed, ..Settings::default() };
        let mut model = Rost::new(CORPUS_WORDS, settings);
        model.observe(corpus.clone());
        let rate = tokens as f64 / median_seconds(SWEEPS, || model.sweep());
        let (ours, exact) = (model.perplexity(), exact_sampler::perplexity(&corpus, CORPUS_WORDS, settings, SWEEPS));
        let simd = Simd::best();
        println!(r#"{{"simd": "{simd:?}", "tokens_per_s": {rate:.0}, "perplexity": {ours:.1}, "exact": {exact:.1}}}"#);
    }
    Ok(())
}

/// Each frame lies on new ground, which is the most work that the map ever has.
fn frame(folder: &Path) -> Outcome {
    let (picture, vocabulary) = (image::open(folder.join("frame.png"))?.to_rgb8(), Vocabulary::standard());
    let mut words = Vec::new();
    let words_ms = 1e3 * median_seconds(21, || words = vocabulary.words(&picture));
    let (mut map, mut frame) = (HabitatMap::new(vocabulary.len(), Settings::default()), 0);
    let mut add = || {
        frame += 1;
        let (west, south) = (4.0 * f64::from(frame % 50), 3.0 * f64::from(frame / 50));
        let corners = [(0.0, 3.0), (4.0, 3.0), (4.0, 0.0), (0.0, 0.0)].map(|(x, y)| Point2::new(west + x, south + y));
        Placement::from_corners(corners).into_iter().for_each(|placement| map.add(frame.into(), &placement, &words));
    };
    let [early, _, late] = [100, 2800, 100].map(|frames| 1e3 * median_seconds(frames, &mut add));
    println!(r#"{{"words_ms": {words_ms:.1}, "update_ms": {early:.1}, "update_after_2900_frames_ms": {late:.1}}}"#);
    Ok(())
}

fn entropy<Label: Hash + Eq>(labels: impl Iterator<Item = Label>) -> f64 {
    let mut counts = HashMap::new();
    labels.for_each(|label| *counts.entry(label).or_insert(0.0) += 1.0);
    let all: f64 = counts.values().sum();
    -counts.values().map(|count: &f64| count / all * (count / all).ln()).sum::<f64>()
}

fn agreement(labels: &str, truth: &str) -> Outcome {
    let (labels, truth) = (image::open(labels)?.to_luma8(), image::open(truth)?.to_luma8());
    let pairs = || labels.iter().zip(truth.iter()).filter(|(_, truth)| **truth != UNLABELLED);
    let apart = entropy(pairs().map(|pair| pair.0)) + entropy(pairs().map(|pair| pair.1));
    println!("{:.4}", 2.0 * (apart - entropy(pairs())) / apart);
    Ok(())
}
