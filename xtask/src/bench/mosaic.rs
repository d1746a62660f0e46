//! `leadline mosaic` against the truth, and its kernels beside their peers.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::{Bench, files_in, json, timed};
use crate::shell::output;

const SEEDS: [&str; 3] = ["1", "2", "3"];

pub fn run(bench: &Bench) -> Result<()> {
    let live_speed = || bench.example("live_speed");
    let inputs = bench.scratch.join("peers");
    println!("peers: {}", json(bench.tool("peers.py").arg(&inputs))?);
    println!("ours: {}", json(live_speed().arg("peers").arg(&inputs))?);

    let imagery = bench.shared.join("data/imagery");
    for picture in [files_in(&imagery.join("pavlopetri"), "jpg")?, files_in(&imagery.join("eilat"), "jpg")?].concat() {
        SEEDS.iter().try_for_each(|seed| survey(bench, &picture, seed))?;
    }
    skerki(bench, &imagery.join("skerki"))?;
    for tiles in ["4435", "44350"] {
        let cost = timed(live_speed().args(["survey", tiles]))?;
        println!("{tiles} tiles: {}, {:.0} MB", cost.printed.trim(), cost.peak_mb);
    }
    Ok(())
}

fn survey(bench: &Bench, picture: &Path, seed: &str) -> Result<()> {
    let name = picture.file_stem().unwrap_or_default().to_string_lossy();
    let folder = bench.scratch.join(&*name);
    let made = json(bench.tool("make_survey.py").arg(picture).arg(&folder).args(["--fish", "--seed", seed]))?;
    let flags = "mosaic frames --nav nav.csv --fov 60 --resolution 0.02 -o mosaic";
    output(bench.leadline().current_dir(&folder).args(flags.split(' ')))?;
    let score =
        json(bench.tool("score_mosaic.py").current_dir(&folder).args(["mosaic/tiles.csv", "--truth", "truth.csv"]))?;
    let (linked, passes) = linked_passes(&folder)?;
    println!("{name}, seed {seed}: {made} {score}, {linked} of {passes} passes linked to the one before");
    Ok(())
}

/// The rows of a CSV file that has no quoting, without its header.
fn rows(path: &Path) -> Result<Vec<Vec<String>>> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(text.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect())
}

/// The survey's lines run north and south at a known spacing, so a frame's true easting names its pass.
fn linked_passes(folder: &Path) -> Result<(usize, i64)> {
    const SPACING_M: f64 = 0.8119;
    let pass_of = |row: Vec<String>| Ok((row[0].clone(), (row[3].parse::<f64>()? / SPACING_M).round() as i64));
    let passes: HashMap<String, i64> =
        rows(&folder.join("truth.csv"))?.into_iter().map(pass_of).collect::<Result<_>>()?;
    let links = rows(&folder.join("mosaic/links.csv"))?;
    let side_links = links.iter().filter(|link| link[2] == "side" && link[3] == "false");
    let ends = side_links.map(|link| (passes[&link[0]], passes[&link[1]]));
    let linked: HashSet<i64> = ends.filter(|(from, to)| from + 1 == *to).map(|(_, to)| to).collect();
    Ok((linked.len(), passes.values().copied().max().unwrap_or(0)))
}

fn skerki(bench: &Bench, set: &Path) -> Result<()> {
    let listing = fs::read_to_string(set.join("frames.csv"))?;
    let column = |name| listing.lines().next().and_then(|header| header.split(',').position(|found| found == name));
    let (file, in_group) = column("file").zip(column("in_group29")).context("frames.csv lacks a column")?;
    let group = bench.scratch.join("group29");
    fs::create_dir_all(&group)?;
    for row in rows(&set.join("frames.csv"))?.iter().filter(|row| row[in_group] == "1") {
        fs::write(group.join(&row[file]), fs::read(set.join("frames").join(&row[file]))?)?;
    }
    for (name, frames) in [("skerki-30", group), ("skerki-all", set.join("frames"))] {
        let mosaic = bench.scratch.join(name);
        let cost = timed(bench.leadline().arg("mosaic").arg(frames).args(["--refine", "-o"]).arg(&mosaic))?;
        let score = json(bench.tool("score_mosaic.py").arg(mosaic.join("tiles.csv")).arg("--skerki").arg(set))?;
        println!("{name}: {score} in {:.1} s, drawing included", cost.seconds);
    }
    Ok(())
}
