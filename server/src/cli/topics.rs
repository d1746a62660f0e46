//! `leadline topics`: find the kinds of seabed in a picture, or in a folder of frames.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};
use image::{GrayImage, ImageFormat, Rgb, RgbImage};
use leadline_formats::frames::{list_pictures, name_of};
use leadline_vision::{
    topics::{Grid, MAX_TOPICS, Rost, Settings, colour, label_picture, topic_perplexity},
    words::Vocabulary,
};

use super::{
    input::load,
    progress::progress,
    table::{as_text, write},
    vocabulary::load_vocabulary,
};
use crate::export::write_whole;

const FRAME_GRID: [u32; 2] = [12, 9];
/// Frames are labelled a batch at a time, while the model still holds their words.
const BATCH_FRAMES: usize = 500;
const SAMPLES_PER_FRAME: usize = 100_000;
/// After a batch, about this many more samples go evenly over all that is held.
const SAMPLES_PER_BATCH: usize = 40_000_000;
const MOST_SWEEPS: usize = 300;

/// Find the kinds of seabed in a picture or a folder of frames, with no training.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  leadline topics reef.jpg --topics 8 -o out\n  leadline topics dive-3/ -o out")]
pub struct Args {
    /// A JPEG or PNG, or a folder of them in the order in which they were taken
    #[arg(value_name = "PICTURE_OR_FRAMES")]
    input: PathBuf,
    /// The most kinds to find
    #[arg(long, value_name = "K", default_value_t = 64, value_parser = clap::value_parser!(u16).range(1..=MAX_TOPICS as i64))]
    topics: u16,
    /// The same seed gives the same result
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The side of a picture's cells. Larger ones give a smoother map
    #[arg(long, value_name = "PX", default_value_t = 32, value_parser = clap::value_parser!(u32).range(16..=4096))]
    cell: u32,
    /// Made by `leadline vocabulary` [default: the built-in one]
    #[arg(long, value_name = "FILE")]
    vocabulary: Option<PathBuf>,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let own = args.vocabulary.as_deref().map(load_vocabulary).transpose()?;
    let vocabulary = own.as_ref().unwrap_or_else(|| Vocabulary::standard());
    let settings = Settings { topics: args.topics.into(), seed: args.seed, ..Settings::default() };
    if args.input.is_dir() { frames(&args, vocabulary, settings) } else { one_picture(&args, vocabulary, settings) }
}

fn one_picture(args: &Args, vocabulary: &Vocabulary, settings: Settings) -> anyhow::Result<()> {
    let picture = load(&args.input)?;
    make_folder(&args.output)?;
    let show = progress("Finding topics")?;
    let words = vocabulary.dense_words(&picture);
    let labels = label_picture(&words, vocabulary.len(), picture.dimensions(), args.cell, settings, &show);
    drop(show);
    save(&labels, picture, &args.output.join("labels.png"), &args.output.join("topics.jpg"))?;
    let mut pixels = vec![0; settings.topics];
    labels.iter().for_each(|&topic| pixels[usize::from(topic)] += 1);
    list_topics(&args.output, &pixels)
}

fn frames(args: &Args, vocabulary: &Vocabulary, settings: Settings) -> anyhow::Result<()> {
    let (paths, show) = (list_pictures(&args.input)?, progress("Finding topics")?);
    let [labels_dir, views_dir] = ["labels", "views"].map(|name| args.output.join(name));
    make_folder(&labels_dir).and(make_folder(&views_dir))?;
    let mut model = Rost::new(vocabulary.len(), settings);
    let (mut pixels, mut rows, mut steps) = (vec![0; settings.topics], Vec::new(), 0.0);
    let mut step = || {
        steps += 0.5;
        show(steps / paths.len() as f64);
    };
    for batch in paths.chunks(BATCH_FRAMES) {
        let mut seen = Vec::new();
        for path in batch {
            step();
            let Ok(picture) = load(path).map_err(|error| eprintln!("warning: passed over {error:#}")) else { continue };
            let grid = Grid { columns: FRAME_GRID[0], rows: FRAME_GRID[1], time: (rows.len() + seen.len()) as i32 };
            model.observe(grid.sort(&vocabulary.words(&picture)));
            model.refine(SAMPLES_PER_FRAME);
            seen.push((path, grid));
        }
        (0..(3 * SAMPLES_PER_BATCH / model.bytes_held().max(1)).min(MOST_SWEEPS)).for_each(|_| model.sweep());

        for (path, grid) in seen {
            step();
            let (picture, name) = (load(path)?, name_of(path));
            let counts: Vec<Vec<f32>> = grid.keys().map(|key| counts_around(&model, key)).collect();
            let labels = grid.labels(&counts, picture.dimensions());
            save(&labels, picture, &labels_dir.join(format!("{name}.png")), &views_dir.join(format!("{name}.jpg")))?;
            labels.iter().for_each(|&topic| pixels[usize::from(topic)] += 1);
            rows.push(frame_row(&name, &model, grid));
        }
    }
    drop(show);
    ensure!(!rows.is_empty(), "{}: none of its pictures could be read", args.input.display());
    let header: String = (0..settings.topics).map(|topic| format!(",topic_{topic}_pct")).collect();
    write(&args.output.join("frames.csv"), &format!("file,topic_perplexity{header}"), rows)?;
    list_topics(&args.output, &pixels)
}

/// The ground moves between frames, so a label is smoothed within its own frame alone.
fn counts_around(model: &Rost, [x, y, time]: [i32; 3]) -> Vec<f32> {
    let near = [(0, 0), (0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)].map(|(right, down)| [x + right, y + down, time]);
    sum_of(model, near)
}

fn sum_of(model: &Rost, keys: impl IntoIterator<Item = [i32; 3]>) -> Vec<f32> {
    let mut sums = vec![0.0; model.totals().len()];
    for counts in keys.into_iter().filter_map(|key| model.counts(key)) {
        sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
    }
    sums
}

fn frame_row(name: &str, model: &Rost, grid: Grid) -> Vec<String> {
    let counts = sum_of(model, grid.keys());
    let words = counts.iter().sum::<f32>().max(1.0);
    let shares = counts.iter().map(|count| format!("{:.1}", 100.0 * count / words));
    [as_text(name), format!("{:.2}", topic_perplexity(&counts, model.totals()))].into_iter().chain(shares).collect()
}

fn list_topics(folder: &Path, pixels: &[u64]) -> anyhow::Result<()> {
    let mut found: Vec<(u8, u64)> = (0..=u8::MAX).zip(pixels.iter().copied()).filter(|&(_, count)| count > 0).collect();
    found.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let all = pixels.iter().sum::<u64>() as f64;
    let row = |&(topic, count): &(u8, u64)| {
        let [red, green, blue] = colour(topic);
        vec![
            topic.to_string(),
            format!("#{red:02x}{green:02x}{blue:02x}"),
            format!("{:.2}", 100.0 * count as f64 / all),
        ]
    };
    write(&folder.join("topics.csv"), "topic,colour,area_pct", found.iter().map(row))?;
    println!("Topics found: {}. The results are in {}.", found.len(), folder.display());
    Ok(())
}

/// The view is the picture in grey, tinted by topic.
fn save(labels: &GrayImage, mut view: RgbImage, labels_path: &Path, view_path: &Path) -> anyhow::Result<()> {
    let palette: Vec<[u8; 3]> = (0..=u8::MAX).map(colour).collect();
    for (pixel, &topic) in view.pixels_mut().zip(labels.iter()) {
        let grey = pixel.0.iter().map(|&level| u16::from(level)).sum::<u16>() / 3;
        *pixel = Rgb(palette[usize::from(topic)].map(|level| ((3 * grey + 2 * u16::from(level)) / 5) as u8));
    }
    write_whole(labels_path, |partial| Ok(labels.save_with_format(partial, ImageFormat::Png)?))?;
    write_whole(view_path, |partial| Ok(view.save_with_format(partial, ImageFormat::Jpeg)?))
}

fn make_folder(path: &Path) -> anyhow::Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot make the folder {}", path.display()))
}
