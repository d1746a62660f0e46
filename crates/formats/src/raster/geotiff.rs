//! GeoTIFF: tiled and deflated, and a BigTIFF once it passes 4 GB.

use std::io::{Seek, SeekFrom, Write};

use super::directory::{Flavour, HEADER_BYTES, Value};
use super::{BLOCK_PX, Colours, Raster, RasterError};

pub const MAX_GEOTIFF_SIDE_PX: u32 = 1_000_000;
/// The list of its tiles then takes 5 MB.
pub const MAX_GEOTIFF_PIXELS: u64 = 20_000_000_000;

const IMAGE_WIDTH: u16 = 256;
const IMAGE_LENGTH: u16 = 257;
const BITS_PER_SAMPLE: u16 = 258;
const COMPRESSION: u16 = 259;
const PHOTOMETRIC: u16 = 262;
const IMAGE_DESCRIPTION: u16 = 270;
const SAMPLES_PER_PIXEL: u16 = 277;
const PLANAR_CONFIGURATION: u16 = 284;
const PREDICTOR: u16 = 317;
const COLOUR_MAP: u16 = 320;
const TILE_WIDTH: u16 = 322;
const TILE_LENGTH: u16 = 323;
const TILE_OFFSETS: u16 = 324;
const TILE_BYTE_COUNTS: u16 = 325;
const EXTRA_SAMPLES: u16 = 338;
const MODEL_PIXEL_SCALE: u16 = 33550;
const MODEL_TIEPOINT: u16 = 33922;
const GEO_KEY_DIRECTORY: u16 = 34735;
const GDAL_NODATA: u16 = 42113;

const DEFLATE: u16 = 8;
const INTERLEAVED: u16 = 1;
const HORIZONTAL_DIFFERENCES: u16 = 2;
const RGB: u16 = 2;
const PALETTE: u16 = 3;
const UNASSOCIATED_ALPHA: u16 = 2;

const KEY_PROJECTED_MODEL: [u16; 4] = [1024, 0, 1, 1];
const KEY_PIXEL_IS_AREA: [u16; 4] = [1025, 0, 1, 1];
const KEY_PROJECTED_CRS: u16 = 3072;
const KEY_IN_METRES: [u16; 4] = [3076, 0, 1, 9001];

/// Where a raster with north at its top lies on a grid in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Georeference {
    /// Absent for metres from an unknown origin.
    pub epsg: Option<u16>,
    /// Of the outer corner of the top left pixel.
    pub west_m: f64,
    pub north_m: f64,
    pub pixel_m: f64,
}

/// Writes from the start of `out`.
pub fn write_geotiff(
    raster: &mut Raster,
    place: Option<Georeference>,
    name: &str,
    out: &mut (impl Write + Seek),
) -> Result<(), RasterError> {
    write_with_classic_limit(raster, place, name, out, u32::MAX.into())
}

pub(super) fn write_with_classic_limit(
    raster: &mut Raster,
    place: Option<Georeference>,
    name: &str,
    out: &mut (impl Write + Seek),
    most_classic_bytes: u64,
) -> Result<(), RasterError> {
    raster.check("GeoTIFF", MAX_GEOTIFF_SIDE_PX, MAX_GEOTIFF_PIXELS)?;
    // All the empty tiles point at this one.
    let blank = compress(vec![0; raster.block_bytes()], raster.pixel_bytes());
    out.write_all(&[0; HEADER_BYTES])?;
    out.write_all(&blank)?;
    let mut end = (HEADER_BYTES + blank.len()) as u64;
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    for top_px in (0..raster.height_px).step_by(BLOCK_PX as usize) {
        for left_px in (0..raster.width_px).step_by(BLOCK_PX as usize) {
            let tile = raster.block(left_px, top_px)?.map(|pixels| compress(pixels, raster.pixel_bytes()));
            offsets.push(if tile.is_some() { end } else { HEADER_BYTES as u64 });
            lengths.push(tile.as_ref().unwrap_or(&blank).len() as u64);
            if let Some(tile) = tile {
                out.write_all(&tile)?;
                end += tile.len() as u64;
            }
        }
    }
    if end % 2 == 1 {
        out.write_all(&[0])?;
        end += 1;
    }

    let mut tags = vec![(TILE_OFFSETS, Value::Offsets(offsets)), (TILE_BYTE_COUNTS, Value::Offsets(lengths))];
    tags.extend(picture_tags(raster, name));
    tags.extend(place.into_iter().flat_map(place_tags));
    tags.sort_by_key(|(tag, _)| *tag);
    let fits = end + Flavour::Classic.directory(&tags, end).len() as u64 <= most_classic_bytes;
    let flavour = if fits { Flavour::Classic } else { Flavour::Big };
    out.write_all(&flavour.directory(&tags, end))?;
    out.seek(SeekFrom::Start(0))?;
    Ok(out.write_all(&flavour.header(end))?)
}

fn compress(mut pixels: Vec<u8>, pixel_bytes: usize) -> Vec<u8> {
    for row in pixels.chunks_exact_mut(BLOCK_PX as usize * pixel_bytes) {
        for at in (pixel_bytes..row.len()).rev() {
            row[at] = row[at].wrapping_sub(row[at - pixel_bytes]);
        }
    }
    fdeflate::compress_to_vec(&pixels)
}

fn picture_tags(raster: &Raster, name: &str) -> Vec<(u16, Value)> {
    let short = |number: u16| Value::Shorts(vec![number]);
    let mut tags = vec![
        (IMAGE_WIDTH, Value::Long(raster.width_px)),
        (IMAGE_LENGTH, Value::Long(raster.height_px)),
        (BITS_PER_SAMPLE, Value::Shorts(vec![8; raster.pixel_bytes()])),
        (COMPRESSION, short(DEFLATE)),
        (IMAGE_DESCRIPTION, Value::Text(name.replace(char::is_control, " "))),
        (SAMPLES_PER_PIXEL, short(raster.pixel_bytes() as u16)),
        (PLANAR_CONFIGURATION, short(INTERLEAVED)),
        (PREDICTOR, short(HORIZONTAL_DIFFERENCES)),
        (TILE_WIDTH, Value::Long(BLOCK_PX)),
        (TILE_LENGTH, Value::Long(BLOCK_PX)),
    ];
    match raster.colours {
        Colours::Rgba => tags.extend([(PHOTOMETRIC, short(RGB)), (EXTRA_SAMPLES, short(UNASSOCIATED_ALPHA))]),
        Colours::Palette(colours) => {
            let level = |at: usize| colours.get(at % 256).map_or(0, |colour| u16::from(colour[at / 256]) * 257);
            tags.extend([(PHOTOMETRIC, short(PALETTE)), (COLOUR_MAP, Value::Shorts((0..768).map(level).collect()))]);
            let transparent = colours.iter().position(|colour| colour[3] == 0);
            tags.extend(transparent.map(|index| (GDAL_NODATA, Value::Text(index.to_string()))));
        }
    }
    tags
}

fn place_tags(Georeference { epsg, west_m, north_m, pixel_m }: Georeference) -> [(u16, Value); 3] {
    let keys = match epsg {
        Some(epsg) => vec![KEY_PROJECTED_MODEL, KEY_PIXEL_IS_AREA, [KEY_PROJECTED_CRS, 0, 1, epsg]],
        None => vec![KEY_PIXEL_IS_AREA, KEY_IN_METRES],
    };
    let version_and_count = [1, 1, 0, keys.len() as u16];
    [
        (MODEL_PIXEL_SCALE, Value::Doubles(vec![pixel_m, pixel_m, 0.0])),
        (MODEL_TIEPOINT, Value::Doubles(vec![0.0, 0.0, 0.0, west_m, north_m, 0.0])),
        (GEO_KEY_DIRECTORY, Value::Shorts([&version_and_count, keys.as_flattened()].concat())),
    ]
}
