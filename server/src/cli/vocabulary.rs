//! `leadline vocabulary`: learn visual words from pictures.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};
use image::RgbImage;
use leadline_formats::frames::list_pictures;
use leadline_sim::{
    Point,
    camera::{Camera, Shot},
    seabed::{Reef, Seabed},
};
use leadline_vision::words::{Training, Vocabulary, dead_leaves};

use super::{
    input::{load, read},
    progress::progress,
};
use crate::export::write_whole;

const GENERATED_PICTURES: u64 = 240;

/// Learn visual words from your own pictures, for `summarize` and `topics`.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  leadline vocabulary dive-3/ -o kelp.words\n  leadline summarize dive-4/ --vocabulary kelp.words"
)]
pub struct Args {
    /// JPEG or PNG pictures, or folders of them [default: the generated pictures that give the built-in vocabulary]
    #[arg(value_name = "PICTURES")]
    pictures: Vec<PathBuf>,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let output = args.output.display();
    ensure!(!args.output.is_dir(), "{output} is a folder: give the name of a file to write");
    let folder = args.output.parent().filter(|folder| !folder.as_os_str().is_empty());
    ensure!(folder.is_none_or(Path::is_dir), "cannot write {output}: its folder does not exist");
    let training = if args.pictures.is_empty() { from_generated()? } else { from_files(&args.pictures)? };
    let vocabulary = training.finish(&progress("Learning words")?)?;
    write_whole(&args.output, |partial| Ok(fs::write(partial, vocabulary.to_bytes())?))?;
    let (textons, corners) = vocabulary.learnt();
    println!("Learnt {textons} texture words and {corners} corner words. They are in {output}.");
    Ok(())
}

pub fn load_vocabulary(path: &Path) -> anyhow::Result<Vocabulary> {
    read(path).and_then(|bytes| Ok(Vocabulary::from_bytes(&bytes)?)).with_context(|| path.display().to_string())
}

fn from_files(inputs: &[PathBuf]) -> anyhow::Result<Training> {
    let mut paths = Vec::new();
    for input in inputs {
        paths.extend(if input.is_file() { vec![input.clone()] } else { list_pictures(input)? });
    }
    let (mut training, mut any_read, show) = (Training::default(), false, progress("Reading pictures")?);
    for (index, path) in paths.iter().enumerate() {
        show(index as f64 / paths.len() as f64);
        let Ok(picture) = load(path).map_err(|error| eprintln!("warning: passed over {error:#}")) else { continue };
        training.add(&picture);
        any_read = true;
    }
    ensure!(any_read, "none of the pictures could be read");
    Ok(training)
}

/// A quarter are of reefs. The rest are abstract, so that the words also suit what the simulator does not draw.
fn from_generated() -> anyhow::Result<Training> {
    let (mut training, show) = (Training::default(), progress("Making pictures")?);
    for seed in 0..GENERATED_PICTURES {
        show(seed as f64 / GENERATED_PICTURES as f64);
        training.add(&if seed % 4 == 0 { reef_view(seed) } else { dead_leaves(seed) });
    }
    Ok(training)
}

fn reef_view(seed: u64) -> RgbImage {
    let shot = Shot {
        position: Point::new(-50.0, -50.0),
        heading_rad: seed as f64,
        altitude_m: 2.0 + (seed % 7) as f64 / 2.0,
        time_s: 0.0,
        noise_seed: seed,
    };
    Camera { width_px: 320, height_px: 240, fov_deg: 60.0 }.render(&Seabed::Reef(Reef::new(1000 + seed)), &shot)
}
