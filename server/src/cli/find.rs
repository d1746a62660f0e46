//! `leadline find`: look for objects in a folder of frames.

use std::{
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};
use leadline_formats::frames::{list_pictures, name_of};
use leadline_vision::{
    objects::{Scene, View},
    picture,
};
use serde::Serialize;

use super::{
    input::{load, read},
    progress::progress,
};

/// Look for objects in frames, from pictures of them.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  leadline find recorder.jpg dive-3/\n  leadline find lost-gear/ dive-3/ --json")]
pub struct Args {
    /// A closely cropped JPEG or PNG of the object, a folder of views of it, or a folder with a folder for each object
    #[arg(value_name = "OBJECT_PICTURES")]
    objects: PathBuf,
    /// A folder of JPEG or PNG pictures, or one picture
    #[arg(value_name = "FRAMES")]
    frames: PathBuf,
    /// Write JSON, with each sighting's outline, in place of a line for each
    #[arg(long)]
    json: bool,
}

struct Object {
    name: String,
    files: Vec<String>,
    views: Vec<View>,
}

#[derive(Default, Serialize)]
struct Report {
    sightings: Vec<Sighting>,
    /// How many were searched.
    frames: usize,
    skipped: Vec<Skipped>,
}

#[derive(Serialize)]
struct Sighting {
    file: String,
    object: String,
    view: String,
    matches: usize,
    likeness: f64,
    centre_px: [f64; 2],
    outline_px: [[f64; 2]; 4],
}

#[derive(Serialize)]
struct Skipped {
    file: String,
    cause: String,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let paths = if args.frames.is_file() { vec![args.frames.clone()] } else { list_pictures(&args.frames)? };
    let report = search(&read_objects(&args.objects)?, &paths)?;
    ensure!(report.frames > 0, "{}: none of its pictures could be read", args.frames.display());
    let line = |Sighting { file, object, matches, centre_px: [x, y], .. }: &Sighting| {
        format!("{file}\t{object}\t{matches} matches\tat {x:.0},{y:.0}\n")
    };
    let text = match args.json {
        true => serde_json::to_string_pretty(&report)? + "\n",
        false => report.sightings.iter().map(line).collect(),
    };
    eprintln!("Frames searched: {}. Sightings: {}.", report.frames, report.sightings.len());
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn read_objects(path: &Path) -> anyhow::Result<Vec<Object>> {
    let entries = match std::fs::read_dir(path) {
        Ok(entries) => entries,
        Err(_) => {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            return Ok(vec![Object { name, files: vec![name_of(path)], views: vec![read_view(path)?] }]);
        }
    };
    let is_shown = |folder: &PathBuf| folder.is_dir() && !name_of(folder).starts_with('.');
    let mut folders: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(is_shown).collect();
    folders.push(path.to_owned());
    folders.sort();
    let mut objects = Vec::new();
    for folder in folders {
        let mut object = Object { name: name_of(&folder.canonicalize()?), files: Vec::new(), views: Vec::new() };
        for file in list_pictures(&folder).unwrap_or_default().iter().filter(|file| file.parent() == Some(&folder)) {
            match read_view(file) {
                Ok(view) => {
                    object.views.push(view);
                    object.files.push(name_of(file));
                }
                Err(error) => eprintln!("warning: passed over {error:#}"),
            }
        }
        objects.extend(Some(object).filter(|object| !object.views.is_empty()));
    }
    ensure!(!objects.is_empty(), "{}: it holds no usable JPEG or PNG picture of an object", path.display());
    Ok(objects)
}

fn read_view(file: &Path) -> anyhow::Result<View> {
    let view = read(file).and_then(|bytes| Ok(View::new(&picture::decode_on_white(&bytes)?)?));
    view.with_context(|| file.display().to_string())
}

fn search(objects: &[Object], paths: &[PathBuf]) -> anyhow::Result<Report> {
    let (mut report, show) = (Report::default(), progress("Searching")?);
    let rounded = |value: f64| (100.0 * value).round() / 100.0;
    for (index, path) in paths.iter().enumerate() {
        show(index as f64 / paths.len() as f64);
        let scene = match load(path) {
            Ok(picture) => Scene::new(&picture),
            Err(error) => {
                eprintln!("warning: passed over {error:#}");
                report.skipped.push(Skipped { file: name_of(path), cause: error.root_cause().to_string() });
                continue;
            }
        };
        report.frames += 1;
        for object in objects {
            report.sightings.extend(scene.recognise(&object.views).into_iter().map(|seen| Sighting {
                file: name_of(path),
                object: object.name.clone(),
                view: object.files[seen.view].clone(),
                matches: seen.matches,
                likeness: rounded(seen.likeness.into()),
                centre_px: seen.centre_px.map(rounded).into(),
                outline_px: seen.outline_px.map(|corner| corner.map(rounded).into()),
            }));
        }
    }
    Ok(report)
}
