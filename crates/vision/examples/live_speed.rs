//! Times the live mosaic on one thread.
//!
//! `live_speed peers FOLDER` takes the inputs that `peers.py` saved there. `live_speed survey TILES` flies a lawnmower
//! survey of that many frames over generated ground. Both print JSON.

#[path = "../tests/it/ground.rs"]
mod ground;

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;
use std::{env, fs};

use image::codecs::jpeg::JpegEncoder;
use leadline_vision::live::{Information, Mosaicker, Signs, register};
use leadline_vision::{picture, simd::Simd};
use nalgebra::Vector2;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn main() -> Outcome {
    match &env::args().skip(1).collect::<Vec<_>>()[..] {
        [task, folder] if task == "peers" => peers(Path::new(folder)),
        [task, tiles] if task == "survey" => survey(tiles.parse()?),
        _ => Err("usage: live_speed peers FOLDER | live_speed survey TILES".into()),
    }
}

/// As `peers.py` does it: the median of five rounds, after one to warm up.
fn milliseconds<T>(repeats: u32, mut work: impl FnMut() -> T) -> f64 {
    let mut round = |_| {
        let began = Instant::now();
        (0..repeats).for_each(|_| drop(black_box(work())));
        1e3 * began.elapsed().as_secs_f64() / f64::from(repeats)
    };
    let mut rounds: Vec<f64> = (0..6).map(&mut round).skip(1).collect();
    rounds.sort_by(f64::total_cmp);
    rounds[2]
}

fn peers(folder: &Path) -> Outcome {
    let [first, second] = ["pair_a.png", "pair_b.png"].map(|name| image::open(folder.join(name)));
    let (first, second) = (first?.into_luma8(), second?.into_luma8());
    let mut figures = Vec::new();
    for simd in Simd::available() {
        let work = || register(&Signs::of(&first, simd), &Signs::of(&second, simd), Vector2::zeros(), 32.0, simd);
        let offset = work().filter(|found| found.locked).ok_or("the pair did not lock")?.offset_px;
        figures.push(format!("\"{simd:?}\": {{\"ms\": {:.4}, \"offset\": {offset:.2?}}}", milliseconds(100, work)));
    }
    let mut figures = vec![format!("\"registration\": {{{}}}", figures.join(", "))];
    for tiles in [4435, 44_350] {
        let text = fs::read_to_string(folder.join(format!("graph_{tiles}.txt")))?;
        let numbers: Vec<f64> = text.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
        // Unlike the peer's, this time includes building the matrix.
        let work = || {
            let mut known = Information::new(tiles);
            known.add_fix(0, Vector2::zeros(), 1.0);
            for &[from, to, east, north] in numbers.as_chunks().0 {
                known.add_link(from as usize, to as usize, Vector2::new(east, north), 1.0);
            }
            known.solve()
        };
        work().ok_or("the graph did not solve")?;
        figures.push(format!("\"solve_{tiles}_ms\": {:.3}", milliseconds(1, work)));
    }
    println!("{{{}}}", figures.join(", "));
    Ok(())
}

/// Only decoding and the mosaic are timed, not the making of the frames.
fn survey(tiles: usize) -> Outcome {
    let per_line = (2.0 * tiles as f64).sqrt() as usize;
    let flight = ground::lawnmower(tiles.div_ceil(per_line), per_line, 1);
    let (mut mosaic, mut seconds) = (Mosaicker::default(), 0.0);
    for frame in &flight[..tiles] {
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, 88).encode_image(&frame.picture())?;
        let began = Instant::now();
        mosaic.add(frame.shot, &picture::decode(&jpeg)?);
        seconds += began.elapsed().as_secs_f64();
    }
    mosaic.solve();
    let (rate, links, rms_m) = (tiles as f64 / seconds, mosaic.links().len(), ground::rms_error_m(&mosaic, &flight));
    println!("{{\"frames_per_s\": {rate:.0}, \"links\": {links}, \"rms_m\": {rms_m:.4}}}");
    Ok(())
}
