//! `leadline summarize`: pick the few frames that show all that a folder holds.

use std::{
    io::{ErrorKind, Write},
    path::PathBuf,
};

use anyhow::ensure;
use leadline_formats::frames::{list_pictures, name_of};
use leadline_vision::{
    summary::{Histogram, MAX_SIZE, Summary},
    words::{GrowingVocabulary, Vocabulary},
};
use serde::Serialize;

use super::{input::load, progress::progress, vocabulary::load_vocabulary};

/// Pick the few frames that show all that a folder holds, the surprises included.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  leadline summarize dive-3/\n  leadline summarize dive-3/ --size 12 --json")]
pub struct Args {
    /// A folder of JPEG or PNG pictures. They are taken in the order of their names
    #[arg(value_name = "FRAMES")]
    frames: PathBuf,
    /// How many frames to keep
    #[arg(long, value_name = "K", default_value_t = 8, value_parser = clap::value_parser!(u16).range(2..=MAX_SIZE as i64))]
    size: u16,
    /// Let the summary grow with the variety of the frames
    #[arg(long, conflicts_with = "size")]
    grow: bool,
    /// Made by `leadline vocabulary` [default: the built-in one]
    #[arg(long, value_name = "FILE")]
    vocabulary: Option<PathBuf>,
    /// Start with no vocabulary, and learn words from the frames as they come
    #[arg(long, conflicts_with = "vocabulary")]
    online_vocabulary: bool,
    /// Write JSON, with every frame's surprise, in place of a list of names
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    summary: Vec<String>,
    threshold: Option<f64>,
    frames: Vec<Frame>,
    skipped: Vec<Skipped>,
}

#[derive(Serialize)]
struct Frame {
    file: String,
    surprise: f64,
    threshold: Option<f64>,
    picked: bool,
    dropped: Option<String>,
}

#[derive(Serialize)]
struct Skipped {
    file: String,
    cause: String,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let report = summarize(&args)?;
    ensure!(!report.frames.is_empty(), "{}: none of its pictures could be read", args.frames.display());
    let text = if args.json { serde_json::to_string_pretty(&report)? } else { report.summary.join("\n") };
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn summarize(args: &Args) -> anyhow::Result<Report> {
    let own = args.vocabulary.as_deref().map(load_vocabulary).transpose()?;
    let fixed = own.as_ref().unwrap_or_else(|| Vocabulary::standard());
    let mut online = args.online_vocabulary.then(GrowingVocabulary::default);
    let (paths, show) = (list_pictures(&args.frames)?, progress("Summarizing")?);
    let name = |id: i64| name_of(&paths[id as usize]);
    let mut summary = Summary::new((!args.grow).then_some(args.size.into()));
    let (mut frames, mut skipped) = (Vec::new(), Vec::new());
    for (id, path) in (0..).zip(&paths) {
        show(id as f64 / paths.len() as f64);
        match load(path) {
            Ok(picture) => {
                let words = online.as_mut().map_or_else(|| fixed.words(&picture), |online| online.words(&picture));
                let offer = summary.offer(id, Histogram::of(words.iter().map(|word| word.id)));
                let (surprise, threshold, picked) = (offer.surprise, offer.threshold, offer.picked);
                frames.push(Frame { file: name(id), surprise, threshold, picked, dropped: offer.dropped.map(name) });
            }
            Err(error) => {
                eprintln!("warning: passed over {error:#}");
                skipped.push(Skipped { file: name(id), cause: error.root_cause().to_string() });
            }
        }
    }
    Ok(Report {
        summary: summary.ids().into_iter().map(name).collect(),
        threshold: summary.threshold(),
        frames,
        skipped,
    })
}
