//! Draws each component of the mosaic into its files.

use leadline_formats::{frames::name_of, raster::MAX_PNG_SIDE_PX};
use leadline_vision::{Placement, mosaic::Lighting};

use super::{Args, site::Site, survey::Survey};
use crate::cli::progress::progress;
use crate::export::{self, Format, Ground, Scene};

/// Unless a resolution is asked for, it is coarsened to keep to this many pixels.
const USUAL_MOST_PIXELS: f64 = 1e9;

/// Returns a sentence about the largest component's files.
pub fn write(args: &Args, survey: &Survey, site: Option<&Site>) -> anyhow::Result<String> {
    let mut formats = vec![(Format::Png, "png"), (Format::GeoTiff, "tif")];
    formats.extend(args.mbtiles.then_some((Format::MbTiles, "mbtiles")));
    let name = name_of(&args.frames.canonicalize().unwrap_or_default());
    let mut sentence = String::new();
    for component in 0..survey.components() {
        let tiles: Vec<_> = survey.tiles().filter(|(_, tile)| tile.component == component).collect();
        let on_ground = |placement| site.map_or(placement, |site| site.to_ground(placement));
        let frames: Vec<_> = tiles.iter().map(|(_, tile)| (on_ground(tile.placement), tile.lighting.clone())).collect();
        let mut sizes: Vec<_> =
            tiles.iter().map(|(_, tile)| tile.placement.size().x / f64::from(tile.size_px.0)).collect();
        sizes.sort_by(f64::total_cmp);
        let Some(&native) = sizes.get(sizes.len() / 2) else { continue };
        let pixel_size = args.resolution.unwrap_or_else(|| bearable(native, &frames));

        let ground = site.map_or(Ground::Pixels, Site::ground);
        let load = &mut |index: usize| tiles[index].0.load().ok();
        let mut scene = Scene { frames: &frames, ground, load, pixel_size, name: &name };
        let stem = if component == 0 { "mosaic".to_owned() } else { format!("component-{component}") };
        for (format, extension) in &formats {
            let file = format!("{stem}.{extension}");
            export::write(&mut scene, *format, &args.output.join(&file), &mut progress(&format!("Drawing {file}"))?)?;
        }
        if component == 0 {
            let (low, high) = export::bounds(frames.iter().map(|(placement, _)| placement));
            let size = high - low;
            sentence = match site {
                Some(_) => format!("Drew {:.1} by {:.1} m at {:.2} mm a pixel", size.x, size.y, 1000.0 * pixel_size),
                None => format!("Drew about {:.0} by {:.0} pixels", size.x / pixel_size, size.y / pixel_size),
            };
        }
    }
    Ok(format!("{sentence}, in {}.", args.output.display()))
}

fn bearable(native: f64, frames: &[(Placement, Lighting)]) -> f64 {
    let (low, high) = export::bounds(frames.iter().map(|(placement, _)| placement));
    let size = high - low;
    // On a UTM grid the mosaic is turned by a few degrees, which the GeoTIFF's wider limits have room for.
    let finest = (size.product() / USUAL_MOST_PIXELS).sqrt().max(size.max() / f64::from(MAX_PNG_SIDE_PX - 1));
    if finest > native {
        eprintln!("note: The site is so large that it is drawn {:.1} times coarser than its frames.", finest / native);
    }
    native.max(finest)
}
