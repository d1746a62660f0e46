//! A mosaic as a file. It is drawn block by block, so memory does not grow with the site. Everything here blocks.

mod mbtiles;
mod painter;

use std::{
    fs::{self, File},
    io::{BufWriter, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, bail, ensure};
use image::RgbImage;
use leadline_formats::{
    projection::Projection,
    raster::{BLOCK_PX, Block, Colours, Georeference, Raster, write_geotiff, write_png},
};
use leadline_planning::{Point, Vector, geodesy::LocalFrame};
use leadline_vision::{
    Placement,
    mosaic::{Lighting, Window},
};

pub(crate) use self::mbtiles::SCHEMA as MBTILES_SCHEMA;
use self::painter::Painter;

pub struct Scene<'a> {
    /// Oldest first.
    pub frames: &'a [(Placement, Lighting)],
    pub ground: Ground,
    /// A frame with no picture gives its ground to the others.
    pub load: &'a mut dyn FnMut(usize) -> Option<RgbImage>,
    /// Units of the ground to a pixel.
    pub pixel_size: f64,
    pub name: &'a str,
}

/// What the placements are measured in.
#[derive(Debug, Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "there is one to a file")]
pub enum Ground {
    /// Metres east and north in this frame.
    Earth(LocalFrame),
    /// Metres east and north of an unknown origin.
    Metres,
    /// With `y` down.
    Pixels,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    GeoTiff,
    Png,
    MbTiles,
}

/// Replaces `path` only once the whole file is written. `progress` goes from 0 to 1.
///
/// Too fine a resolution is an error with `RasterError::TooLarge` in its chain, and comes before any drawing.
pub fn write(scene: &mut Scene, format: Format, path: &Path, progress: &mut dyn FnMut(f64)) -> anyhow::Result<()> {
    ensure!(!scene.frames.is_empty(), "The mosaic has no placed frames to export.");
    ensure!(scene.pixel_size > 0.0 && scene.pixel_size.is_finite(), "The resolution must be a number above zero.");
    write_whole(path, |partial| match (format, scene.ground) {
        (Format::MbTiles, Ground::Earth(frame)) => mbtiles::write(scene, &frame, partial, progress),
        (Format::MbTiles, _) => bail!("MBTiles need a place on Earth, and this mosaic has none"),
        _ => write_raster(scene, format, partial, progress),
    })?;
    progress(1.0);
    Ok(())
}

/// Has `write` make the file under another name, so that a failure leaves what was there before.
pub fn write_whole(path: &Path, write: impl FnOnce(&Path) -> anyhow::Result<()>) -> anyhow::Result<()> {
    struct Partial(PathBuf);
    impl Drop for Partial {
        fn drop(&mut self) {
            let _ = fs::remove_file(&self.0);
        }
    }
    let partial = Partial(path.with_added_extension("partial"));
    let attempt = || {
        let file = File::create(&partial.0)?;
        write(&partial.0)?;
        file.sync_all()?;
        drop(file);
        anyhow::Ok(fs::rename(&partial.0, path)?)
    };
    attempt().with_context(|| format!("Cannot write {}", path.file_name().unwrap_or_default().display()))
}

/// The least and the greatest coordinates that any of them reaches.
pub fn bounds<'a>(placements: impl IntoIterator<Item = &'a Placement>) -> (Point, Point) {
    let nothing = (Point::from(Vector::repeat(f64::INFINITY)), Point::from(Vector::repeat(f64::NEG_INFINITY)));
    let corners = placements.into_iter().flat_map(Placement::corners);
    corners.fold(nothing, |(low, high), corner| (low.inf(&corner), high.sup(&corner)))
}

fn write_raster(scene: &mut Scene, format: Format, path: &Path, progress: &mut dyn FnMut(f64)) -> anyhow::Result<()> {
    let mut placements: Vec<Placement> = scene.frames.iter().map(|(placement, _)| *placement).collect();
    let mut epsg = None;
    if let (Format::GeoTiff, Ground::Earth(frame)) = (format, scene.ground) {
        let grid = Projection::utm_around(frame.to_lat_lon(placements[0].centre()))?;
        for placement in &mut placements {
            let [a, b, c, d] = placement.corners().map(|at| grid.to_grid(frame.to_lat_lon(at)).map(Point::from));
            *placement = Placement::from_corners([a?, b?, c?, d?]).context("a frame is too small to place")?;
        }
        epsg = Some(grid.epsg().try_into()?);
    }
    let (low, high) = bounds(&placements);
    let (size, is_map) = (scene.pixel_size, !matches!(scene.ground, Ground::Pixels));
    let origin = if is_map { Point::new(low.x, high.y) } else { low };
    let pixel = Vector::new(size, if is_map { -size } else { size });
    // The allowance keeps rounding from adding an empty row.
    let [width_px, height_px] = <[f64; 2]>::from(high - low).map(|side| (side / size - 1e-3).ceil().max(1.0) as u32);

    let name = scene.name;
    let mut painter = Painter::new(scene, placements.into_iter().enumerate().collect());
    let (everything, mut in_strip) = (painter.everything(), Vec::new());
    let draw = &mut |Block { left_px, top_px }| {
        let origin = origin + Vector::new(left_px.into(), top_px.into()).component_mul(&pixel);
        let window = Window { origin, pixel, width_px: BLOCK_PX, height_px: BLOCK_PX };
        if left_px == 0 {
            progress(f64::from(top_px) / f64::from(height_px));
            in_strip = painter.reaching(&Window { width_px, ..window }, &everything);
        }
        painter.draw(&window, &in_strip)
    };
    let mut raster = Raster { width_px, height_px, colours: Colours::Rgba, draw };
    let mut out = BufWriter::new(File::create(path)?);
    if format == Format::GeoTiff {
        let place = is_map.then_some(Georeference { epsg, west_m: origin.x, north_m: origin.y, pixel_m: size });
        write_geotiff(&mut raster, place, name, &mut out)?;
    } else {
        write_png(&mut raster, &mut out)?;
    }
    Ok(out.flush()?)
}
