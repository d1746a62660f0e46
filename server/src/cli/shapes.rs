//! Reads the shapes of a file that the user names, and picks among them.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};
use leadline_formats::shapes::{self, InputFile, SHAPEFILE_PARTS, extension};
use leadline_protocol::shapes::{NamedShape, ShapeSet};

use super::input;
use crate::export::write_whole;

#[derive(clap::Args)]
pub struct Picks {
    /// Take only this shape of the file: its number, name or kind, as `leadline convert FILE --list` shows. May be repeated
    #[arg(long = "shape", value_name = "SHAPE")]
    shapes: Vec<String>,
}

pub fn read_bytes(path: &Path) -> anyhow::Result<Vec<u8>> {
    ensure!(!path.is_dir(), "{} is a folder; name a file in it", path.display());
    input::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Refuses to write over the file that is read, or over another part of its shapefile.
pub fn check_apart(input: &Path, output: &Path) -> anyhow::Result<()> {
    let Ok(target) = fs::canonicalize(output) else { return Ok(()) };
    let is_target = |path: &Path| fs::canonicalize(path).is_ok_and(|path| path == target);
    let is_read = is_target(input) || other_parts(input).iter().any(|part| is_target(part));
    ensure!(!is_read, "{} is the file to read; give another name to write to", output.display());
    Ok(())
}

pub fn write_text(path: &Path, text: &str) -> anyhow::Result<()> {
    // Renaming would put a file in the place of a pipe, a device or a link.
    if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
        return fs::write(path, text).with_context(|| format!("cannot write {}", path.display()));
    }
    write_whole(path, |partial| Ok(fs::write(partial, text)?))
}

/// The files beside a part of a shapefile that belong with it, in whatever case they are named.
fn other_parts(path: &Path) -> Vec<PathBuf> {
    let is_part = |path: &Path, also: &str| {
        let extension = extension(&path.to_string_lossy());
        SHAPEFILE_PARTS.contains(&extension.as_str()) || extension == also
    };
    let stem = |path: &Path| path.file_stem().map(|stem| stem.to_string_lossy().to_lowercase());
    if !is_part(path, "shx") {
        return Vec::new();
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let beside =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| path.with_file_name(entry.file_name()));
    beside.filter(|other| other != path && is_part(other, "shp") && stem(other) == stem(path)).collect()
}

impl Picks {
    pub fn is_empty(&self) -> bool {
        self.shapes.is_empty()
    }

    /// The picked shapes of a file whose `bytes` have been read. Its notes go to standard error.
    pub fn read(&self, path: &Path, bytes: &[u8]) -> anyhow::Result<ShapeSet> {
        let name = path.display().to_string();
        let others = other_parts(path).into_iter().map(|path| Ok((path.display().to_string(), read_bytes(&path)?)));
        let others = others.collect::<anyhow::Result<Vec<_>>>()?;
        let mut files = vec![InputFile { name: &name, bytes }];
        files.extend(others.iter().map(|(name, bytes)| InputFile { name, bytes }));
        let set = shapes::read_files(&files)?;
        set.notes.iter().for_each(|note| eprintln!("warning: {note}"));
        if self.is_empty() {
            return Ok(set);
        }
        let mut picked = Vec::new();
        for pick in &self.shapes {
            let found = matching(&set.shapes, pick);
            ensure!(
                !found.is_empty(),
                "{name} has no shape {pick:?}; `leadline convert --list` shows those that it has"
            );
            picked.extend(found);
        }
        picked.sort_unstable();
        picked.dedup();
        let shapes: Vec<NamedShape> = picked.into_iter().map(|index| set.shapes[index].clone()).collect();
        let name = if let [only] = &shapes[..] { only.name.clone() } else { set.name };
        let home = set.home.filter(|_| shapes.iter().any(|shape| shape.kind.is_line()));
        Ok(ShapeSet { name, shapes, home, ..set })
    }
}

/// By number, or else by kind, or else by name.
fn matching(shapes: &[NamedShape], pick: &str) -> Vec<usize> {
    let plain = |text: &str| text.trim().to_lowercase().replace(['_', '-'], " ");
    let pick = plain(pick);
    let tests: [&dyn Fn(usize) -> bool; 3] = [
        &|index| pick.parse() == Ok(index + 1),
        &|index| {
            ["", " zone", " points"].iter().any(|rest| plain(shapes[index].kind.label()) == format!("{pick}{rest}"))
        },
        &|index| plain(&shapes[index].name) == pick,
    ];
    let mut lists = tests.into_iter().map(|test| (0..shapes.len()).filter(|&index| test(index)).collect::<Vec<_>>());
    lists.find(|found| !found.is_empty()).unwrap_or_default()
}

/// For an error about shapes that have been read, which names no file.
pub fn unusable(path: &Path, error: leadline_formats::FormatError) -> anyhow::Error {
    let how =
        if error.cause.contains("pick one") { " with --shape (`leadline convert FILE --list` shows them)" } else { "" };
    anyhow::anyhow!("{}{how}", error.in_file(&path.display().to_string()))
}
