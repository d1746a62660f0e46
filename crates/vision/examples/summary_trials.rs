//! How often a summary keeps a few rare pictures that are hidden among many frames, and how long words take.
//!
//! Usage: `summary_trials IMAGERY`, where the folder holds `funie`, `suim`, `habcam` and `eilat`.

use std::{error::Error, f64::consts::PI, fs, path::Path, time::Instant};

use image::{RgbImage, imageops};
use leadline_sim::{
    Point,
    camera::{Camera, Shot},
    seabed::{Picture, Reef, Seabed},
};
use leadline_vision::{
    picture,
    summary::{Histogram, Summary},
    words::{GrowingVocabulary, Vocabulary, Word},
};
use rand::{
    RngExt, SeedableRng,
    seq::{IndexedRandom, index},
};
use rand_pcg::Pcg64Mcg;

const FRAMES: usize = 300;
const HIDDEN: usize = 4;
const SIZE: usize = 8;
const SEEDS: u64 = 400;
/// These seeds take every frame's words anew.
const ONLINE_SEEDS: u64 = 10;
const CAMERA: Camera = Camera { width_px: 320, height_px: 240, fov_deg: 60.0 };
const HABCAM_GROUND: [&str; 5] = ["sand", "gravel", "shell-hash", "cobble", "boulder"];

type Outcome<Value> = Result<Value, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let imagery = std::env::args().nth(1).ok_or("give the folder of imagery")?;
    let imagery = Path::new(&imagery);
    time_words();
    let mut visitors = Vec::new();
    for folder in ["funie/A", "funie/random", "suim/images"] {
        visitors.extend(pictures(&imagery.join(folder), |_| true)?);
    }
    let guide = imagery.join("habcam/field-guide");
    let animals = pictures(&guide, |name| !HABCAM_GROUND.contains(&name))?;
    let reefs: Vec<_> = (1..=4).map(|seed| survey(&Seabed::Reef(Reef::new(seed)), [45.0, 30.0], 4.5)).collect();
    let photographed = |photo: RgbImage| {
        let size_m = [photo.width(), photo.height()].map(|side_px| f64::from(side_px) * 0.005);
        survey(&Seabed::Picture(Picture::new(photo, 0.005, 1.5)), size_m, 1.5)
    };
    let eilat: Vec<_> =
        pictures(&imagery.join("eilat"), |name| !name.contains("labels"))?.into_iter().map(photographed).collect();

    println!("{HIDDEN} pictures among {FRAMES} frames, summary of {SIZE}: seeds that keep all (mean number kept)");
    report("funie and suim, generated reef", &reefs, &visitors);
    report("funie and suim, eilat surveys", &eilat, &visitors);
    report("habcam animals, sand", &[crops(&pictures(&guide, |name| name == "sand")?)], &animals);
    report(
        "habcam animals, five grounds",
        &[crops(&pictures(&guide, |name| HABCAM_GROUND.contains(&name))?)],
        &animals,
    );
    report_online(&reefs, &visitors);
    report_growth("generated reef", &reefs);
    report_growth("eilat surveys", &eilat);
    Ok(())
}

fn time_words() {
    let camera = Camera { width_px: 640, height_px: 480, ..CAMERA };
    let reef = Seabed::Reef(Reef::new(1));
    let time = |step: u32| {
        let position = Point::new(f64::from(step), 20.0);
        let frame =
            camera.render(&reef, &Shot { position, heading_rad: 0.0, altitude_m: 4.5, time_s: 0.0, noise_seed: 1 });
        let start = Instant::now();
        let count = Vocabulary::standard().words(&frame).len();
        (start.elapsed(), count)
    };
    let mut times: Vec<_> = (0..41).map(time).collect();
    times.sort();
    let (median, count) = times[times.len() / 2];
    println!("Words of a 640 x 480 frame: {count} in {:.1} ms (median; target 28 ms)", median.as_secs_f64() * 1e3);
}

fn pictures(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Outcome<Vec<RgbImage>> {
    let entries = fs::read_dir(folder).map_err(|cause| format!("{}: {cause}", folder.display()))?;
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "jpg" || extension == "png"));
    paths.retain(|path| is_wanted(&path.file_stem().unwrap_or_default().to_string_lossy()));
    paths.sort();
    paths.iter().map(|path| Ok(picture::decode(&fs::read(path)?)?)).collect()
}

/// Ten lines, north and south by turns.
fn survey(seabed: &Seabed, [width_m, height_m]: [f64; 2], altitude_m: f64) -> Vec<RgbImage> {
    let (per_line, margin_m) = (FRAMES / 10, 0.6 * CAMERA.swath_m(altitude_m));
    let frame = |index: usize| {
        let (line, along) = (index / per_line, (index % per_line) as f64 / (per_line - 1) as f64);
        let (along, heading_rad) = if line % 2 == 0 { (along, 0.0) } else { (1.0 - along, PI) };
        let inside = |share: f64, side_m: f64| margin_m + share * (side_m - 2.0 * margin_m);
        let position = Point::new(inside(line as f64 / 9.0, width_m), inside(along, height_m));
        CAMERA
            .render(seabed, &Shot { position, heading_rad, altitude_m, time_s: index as f64, noise_seed: index as u64 })
    };
    (0..FRAMES).map(frame).collect()
}

/// There are few pictures of bare ground, so the frames are random parts of each in turn.
fn crops(grounds: &[RgbImage]) -> Vec<RgbImage> {
    let mut random = Pcg64Mcg::seed_from_u64(0);
    let crop = |index: usize| {
        let ground = &grounds[index * grounds.len() / FRAMES];
        let share = random.random_range(0.6..0.95);
        let [width, height] = [ground.width(), ground.height()].map(|side_px| (f64::from(side_px) * share) as u32);
        let (left, top) =
            (random.random_range(0..ground.width() - width), random.random_range(0..ground.height() - height));
        imageops::crop_imm(ground, left, top, width, height).to_image()
    };
    (0..FRAMES).map(crop).collect()
}

fn histogram(words: &[Word]) -> Histogram {
    Histogram::of(words.iter().map(|word| word.id))
}

/// One seed's frames in order, each with whether it is a hidden one.
fn sequence<'a, Frame>(surveys: &'a [Vec<Frame>], rare: &'a [Frame], seed: u64) -> Vec<(bool, &'a Frame)> {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let mut frames: Vec<_> = surveys[seed as usize % surveys.len()].iter().map(|frame| (false, frame)).collect();
    let mut places = index::sample(&mut random, FRAMES + HIDDEN, HIDDEN).into_vec();
    places.sort_unstable();
    places
        .into_iter()
        .zip(rare.sample(&mut random, HIDDEN))
        .for_each(|(place, rare)| frames.insert(place, (true, rare)));
    frames
}

fn kept<Frame>(frames: &[(bool, &Frame)], mut describe: impl FnMut(&Frame) -> Histogram) -> usize {
    let mut summary = Summary::new(Some(SIZE));
    for (id, (_, frame)) in (0..).zip(frames) {
        summary.offer(id, describe(frame));
    }
    summary.ids().into_iter().filter(|&id| frames[id as usize].0).count()
}

fn score(kept: &[usize]) -> String {
    let (all, seeds) = (kept.iter().filter(|&&kept| kept == HIDDEN).count(), kept.len() as f64);
    format!("{:5.1}% ({:.2})", 100.0 * all as f64 / seeds, kept.iter().sum::<usize>() as f64 / seeds)
}

fn report(name: &str, surveys: &[Vec<RgbImage>], rare: &[RgbImage]) {
    let describe = |frames: &[RgbImage]| -> Vec<_> {
        frames.iter().map(|frame| histogram(&Vocabulary::standard().words(frame))).collect()
    };
    let (surveys, rare): (Vec<_>, _) = (surveys.iter().map(|frames| describe(frames)).collect(), describe(rare));
    let trial = |seed: u64| {
        let frames = sequence(&surveys, &rare, seed);
        let evenly = (0..SIZE).filter(|index| frames[(2 * index + 1) * frames.len() / (2 * SIZE)].0).count();
        (kept(&frames, Histogram::clone), evenly)
    };
    let (ours, evenly): (Vec<_>, Vec<_>) = (0..SEEDS).map(trial).unzip();
    println!("  {name:32} {SEEDS} seeds: summary {}, evenly spaced {}", score(&ours), score(&evenly));
}

fn report_growth(name: &str, surveys: &[Vec<RgbImage>]) {
    let size = |frames: &Vec<RgbImage>| {
        let mut summary = Summary::new(None);
        for (id, frame) in (0..).zip(frames) {
            summary.offer(id, histogram(&Vocabulary::standard().words(frame)));
        }
        summary.ids().len()
    };
    println!("Growing summaries of {FRAMES} frames, {name}: {:?}", surveys.iter().map(size).collect::<Vec<_>>());
}

fn report_online(surveys: &[Vec<RgbImage>], rare: &[RgbImage]) {
    let mut learnt = (0, 0);
    let trial = |seed: u64| {
        let mut vocabulary = GrowingVocabulary::default();
        let kept = kept(&sequence(surveys, rare, seed), |frame| histogram(&vocabulary.words(frame)));
        learnt = vocabulary.learnt();
        kept
    };
    let kept: Vec<_> = (0..ONLINE_SEEDS).map(trial).collect();
    let (name, (textons, corners)) = ("the first, online vocabulary", learnt);
    println!(
        "  {name:32} {ONLINE_SEEDS:3} seeds: summary {}; the last learnt {textons} textons, {corners} corners",
        score(&kept)
    );
}
