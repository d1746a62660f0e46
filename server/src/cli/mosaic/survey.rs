//! The frames that were given, and what has become of each.

use std::{
    collections::HashSet,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};
use image::RgbImage;
use leadline_agent::calibration::Calibration;
use leadline_formats::{
    frames::{PictureFinder, list_pictures, name_of},
    navigation::{self, Fix},
    table::MAX_TABLE_BYTES,
};
use leadline_vision::{Placement, mosaic::Lighting, picture};

use super::{Args, site::Site};

const MAX_PICTURE_BYTES: u64 = 256 << 20;

pub struct Survey {
    /// In the order in which they were taken.
    pub frames: Vec<Frame>,
}

pub struct Frame {
    pub name: String,
    path: Option<PathBuf>,
    calibration: Option<Calibration>,
    pub fix: Option<Fix>,
    /// Or why it has no place.
    pub tile: Result<Tile, String>,
}

pub struct Tile {
    /// 0 is the largest.
    pub component: usize,
    pub placement: Placement,
    pub lighting: Lighting,
    pub size_px: (u32, u32),
}

impl Frame {
    pub fn load(&self) -> Result<RgbImage, String> {
        let path = self.path.as_ref().ok_or("it is in the navigation, but not in the folder")?;
        let metadata = path.metadata().map_err(|error| error.to_string())?;
        if !metadata.is_file() || metadata.len() > MAX_PICTURE_BYTES {
            return Err(format!("it is not a file of at most {} MB", MAX_PICTURE_BYTES >> 20));
        }
        let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
        let picture = picture::decode(&bytes).map_err(|error| error.to_string())?;
        match &self.calibration {
            Some(calibration) => calibration.straighten(&picture).map_err(|error| error.to_string()),
            None => Ok(picture),
        }
    }
}

impl Survey {
    /// There is a site if there is navigation.
    pub fn read(args: &Args) -> anyhow::Result<(Self, Option<Site>)> {
        let calibration = args.calibration.as_deref().map(Calibration::load).transpose()?;
        let without_fix = |path: PathBuf, reason: &str| Frame {
            name: name_of(&path),
            path: Some(path),
            calibration: calibration.clone(),
            fix: None,
            tile: Err(reason.to_owned()),
        };
        let listed = list_pictures(&args.frames);
        let Some(csv) = &args.nav else {
            if args.frames.join("nav.csv").is_file() {
                eprintln!("note: The folder's nav.csv is not used unless you give it with --nav.");
            }
            let frames = listed?.into_iter().map(|path| without_fix(path, "it matches no other frame")).collect();
            return Ok((Self { frames }, None));
        };
        let mut fixes = read_navigation(csv)?;
        if let Some(calibration) = &calibration {
            ensure!(
                fixes.iter().all(|fix| fix.transform.is_none()),
                "{}: its transforms are for the pictures as they are. Leave out --calibration.",
                csv.display()
            );
            fixes.iter_mut().for_each(|fix| fix.fov_deg = Some(calibration.fov_deg));
        }
        let site = Site::of(&fixes, args).with_context(|| csv.display().to_string())?;

        let finder = PictureFinder::new(&args.frames);
        let mut named = HashSet::new();
        let mut frames = Vec::new();
        for fix in fixes {
            let path = finder.find(&fix.file);
            if path.as_ref().is_some_and(|path| !named.insert(path.clone())) {
                eprintln!("note: {}, line {}: left out, as a second row for its picture.", csv.display(), fix.line);
                continue;
            }
            // A picture in a folder of its own keeps that in its name, which may be all that tells it from another.
            let is_listed = |path: &&PathBuf| path.parent() == listed.as_ref().ok().and_then(|all| all[0].parent());
            let name = path.as_ref().filter(is_listed).map_or_else(|| fix.file.clone(), |path| name_of(path));
            frames.push(Frame {
                name,
                path,
                calibration: calibration.clone(),
                fix: Some(fix),
                tile: Err(String::new()),
            });
        }
        let listed = if named.is_empty() { listed? } else { listed.unwrap_or_default() };
        ensure!(
            !named.is_empty(),
            "None of the pictures that {} names is in {}.",
            csv.display(),
            args.frames.display()
        );
        let others = listed.into_iter().filter(|path| !named.contains(path));
        frames.extend(others.map(|path| without_fix(path, "the navigation has no row for it")));
        Ok((Self { frames }, Some(site)))
    }

    pub fn tiles(&self) -> impl Iterator<Item = (&Frame, &Tile)> {
        self.frames.iter().filter_map(|frame| Some((frame, frame.tile.as_ref().ok()?)))
    }

    pub fn components(&self) -> usize {
        self.tiles().map(|(_, tile)| tile.component + 1).max().unwrap_or(0)
    }

    /// Names and reasons.
    pub fn unplaced(&self) -> impl Iterator<Item = (&str, &str)> {
        self.frames.iter().filter_map(|frame| Some((frame.name.as_str(), frame.tile.as_ref().err()?.as_str())))
    }
}

fn read_navigation(path: &Path) -> anyhow::Result<Vec<Fix>> {
    let (name, mut bytes) = (path.display().to_string(), Vec::new());
    File::open(path)
        .and_then(|file| file.take(MAX_TABLE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .with_context(|| format!("Cannot read the navigation {name}"))?;
    let navigation = navigation::read(&name, &bytes)?;
    navigation.notes.iter().for_each(|note| eprintln!("note: {name}: {note}"));
    Ok(navigation.fixes)
}
