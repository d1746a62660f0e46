use std::{collections::HashMap, fs, io::Cursor, path::Path};

use leadline_protocol::LatLon;
use proptest::{prelude::*, test_runner::RngSeed};
use tiff::encoder::{TiffEncoder, colortype::Gray8};

use super::*;

#[derive(Default)]
struct Tiles {
    pixels: HashMap<[u32; 3], Vec<u8>>,
    done: f64,
    /// How many more steps of progress it waits for.
    patience: u32,
}

impl TileSink for Tiles {
    fn put(&mut self, address: [u32; 3], pixels: &[u8]) -> io::Result<()> {
        assert!(self.pixels.insert(address, pixels.to_vec()).is_none());
        Ok(())
    }

    fn advance(&mut self, done: f64) -> bool {
        assert!(done >= self.done);
        (self.done, self.patience) = (done, self.patience.saturating_sub(1));
        self.patience > 0
    }
}

impl Tiles {
    /// Between the four nearest pixels.
    fn colour(&self, place: LatLon, zoom: u32) -> [f64; 4] {
        let world_px = 256.0 * f64::from(zoom).exp2();
        let [x, y] = place::project(place).map(|share| share * world_px - 0.5);
        let mut colour = [0.0; 4];
        for [column, row] in
            [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(|[a, b]| [x.floor() + a, y.floor() + b])
        {
            let weight = (1.0 - (column - x).abs()) * (1.0 - (row - y).abs());
            let (column, row) = (column.rem_euclid(world_px) as usize, row as usize);
            let Some(tile) = self.pixels.get(&[zoom, (column / 256) as u32, (row / 256) as u32]) else { continue };
            for (sum, level) in colour.iter_mut().zip(&tile[4 * (row % 256 * 256 + column % 256)..]) {
                *sum += weight * f64::from(*level);
            }
        }
        colour
    }
}

fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/geotiff").join(name)).unwrap()
}

fn tiled(bytes: &[u8], patience: u32) -> Result<(BaseMapContents, Tiles), FormatError> {
    let (mut tiles, grey) = (Tiles { patience, ..Tiles::default() }, |share: f64| [(share * 255.0).round() as u8; 4]);
    let picture = GeoTiff::open("chart.tif", Cursor::new(bytes))?;
    Ok((picture.tile(&mut tempfile::tempfile().unwrap(), grey, &mut tiles)?, tiles))
}

#[test]
fn files_from_gdal_have_their_colours_where_proj_puts_them() {
    let table = String::from_utf8(sample("expected.csv")).unwrap();
    let rows: Vec<(&str, &str)> = table.lines().skip(1).filter_map(|line| line.split_once(',')).collect();
    assert!(rows.len() > 60);
    let mut wrong = Vec::new();
    for probes in rows.chunk_by(|a, b| a.0 == b.0) {
        let name = probes[0].0;
        let (contents, tiles) = tiled(&sample(name), u32::MAX).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(tiles.done > 0.999 && tiles.pixels.contains_key(&[0, 0, 0]), "{name}");
        for (_, numbers) in probes {
            let numbers: Vec<f64> = numbers.split(',').map(|number| number.parse().unwrap()).collect();
            let (place, bounds) = (LatLon::new(numbers[0], numbers[1]), contents.bounds.unwrap());
            assert_eq!(bounds.including(place), bounds, "{name}");
            let found = tiles.colour(place, contents.max_zoom);
            let slack = if name.starts_with("jpeg") { 5.0 } else { 1.5 };
            if found.iter().zip(&numbers[2..]).any(|(found, expected)| (found - expected).abs() > slack) {
                wrong.push(format!("{name}: {found:.1?} at {numbers:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_grid_gives_the_values_at_the_ends_of_its_colours() {
    let scale = |name| tiled(&sample(name), u32::MAX).unwrap().0.colour_scale.map(|it| [it.yellow, it.purple]);
    assert_eq!(scale("depths-16-big-endian.tif"), Some([9.0, 1890.0]));
    assert_eq!(scale("heights-float-sparse.tif"), Some([(-0.1_f32).into(), -21.0]));
    assert_eq!(scale("grey-packbits-point.tif"), None);
}

fn placed(pixel_size: f64, keys: &[u16]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder.new_image::<Gray8>(2, 2).unwrap();
    if !pixel_size.is_nan() {
        image.encoder().write_tag(Tag::ModelPixelScaleTag, &[pixel_size, pixel_size, 0.0][..]).unwrap();
        image.encoder().write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, 5e5, 4e6, 0.0][..]).unwrap();
        image.encoder().write_tag(Tag::GeoKeyDirectoryTag, &[&[1, 1, 0, 1], keys].concat()[..]).unwrap();
    }
    image.write_data(&[9; 4]).unwrap();
    file.into_inner()
}

/// With the value of one of its tags changed.
fn patched(mut bytes: Vec<u8>, tag: Tag, value: u32) -> Vec<u8> {
    let entries = u32::from_le_bytes(bytes[4..8].try_into().unwrap()) as usize + 2;
    let entry = bytes[entries..].chunks_exact_mut(12).find(|entry| entry[..2] == tag.to_u16().to_le_bytes()).unwrap();
    entry[8..].copy_from_slice(&value.to_le_bytes());
    bytes
}

#[test]
fn what_cannot_be_placed_or_held_is_refused_with_its_cause_before_any_pixel_is_read() {
    let (utm, whole) = ([3072, 0, 1, 32631], sample("rgb-plain.tif"));
    let huge = [Tag::ImageWidth, Tag::ImageLength, Tag::RowsPerStrip].into_iter();
    for (bytes, cause) in [
        (placed(f64::NAN, &[]), "it has no georeference"),
        (placed(1.0, &[]), "it has coordinates but names no coordinate system"),
        (placed(1.0, &[3072, 0, 1, 29999]), "its coordinate system, EPSG 29999, is not one"),
        (placed(1.0, &[1024, 0, 1, 2, 2048, 0, 1, 4326]), "its coordinates lie outside its coordinate system"),
        (placed(1e-6, &utm), "its pixels are under 0.3 mm"),
        (huge.fold(placed(1.0, &utm), |bytes, tag| patched(bytes, tag, 50_000)), "it is 50000 by 50000 pixels"),
        (patched(placed(1.0, &utm), Tag::Compression, 50_000), "it is compressed with Zstandard"),
        (whole[..whole.len() - 100].to_vec(), "it is cut short"),
    ] {
        let error = GeoTiff::open("chart.tif", Cursor::new(bytes)).err().unwrap().to_string();
        assert!(error.starts_with(&format!("chart.tif: {cause}")), "{error}");
    }
}

#[test]
fn tiling_stops_when_it_is_no_longer_wanted() {
    assert_eq!(tiled(&sample("rgb-plain.tif"), 5).err().unwrap().cause, "it was given up");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_is_an_error_or_a_map_on_earth(
        name in prop::sample::select(&["rgba-lzw-turned", "jpeg-ycbcr-masked", "heights-float-sparse", "grey-packbits-point", "conic-in-feet"]),
        changes in prop::collection::vec((0..900_usize, any::<u8>()), 1..4),
    ) {
        let mut bytes = sample(&format!("{name}.tif"));
        for (at, byte) in changes {
            let at = at % bytes.len();
            bytes[at] = byte;
        }
        match tiled(&bytes, 200) {
            Ok((contents, _)) => prop_assert!(contents.bounds.is_some_and(|it| it.centre().is_on_earth())),
            Err(error) => prop_assert_eq!(error.file, "chart.tif"),
        }
        prop_assert_eq!(crate::tile_picture::media_type(&bytes), None);
    }
}
