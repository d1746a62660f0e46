use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::*;

const PLACE: Georeference =
    Georeference { epsg: Some(32755), west_m: 522_963.5, north_m: 5_178_951.25, pixel_m: 0.004 };
const PALETTE: [[u8; 4]; 3] = [[0, 0, 0, 0], [255, 0, 0, 255], [1, 2, 3, 255]];
const SIZE_PX: (u32, u32) = (601, 300);

/// The second column of blocks is empty.
fn pixel(x: u32, y: u32, colours: Colours) -> Vec<u8> {
    let all = [x * 7 + y, x ^ y, y * y, x / 3].map(|level| if x / BLOCK_PX == 1 { 0 } else { level as u8 });
    if colours == Colours::Rgba { all.to_vec() } else { vec![all[1] % 3] }
}

fn pixels(left_px: u32, top_px: u32, (width_px, height_px): (u32, u32), colours: Colours) -> Vec<u8> {
    (0..width_px * height_px).flat_map(|at| pixel(left_px + at % width_px, top_px + at / width_px, colours)).collect()
}

fn written(colours: Colours, write: impl Fn(&mut Raster, &mut Cursor<Vec<u8>>) -> Result<(), RasterError>) -> Vec<u8> {
    let draw = &mut |Block { left_px, top_px }| {
        (left_px != BLOCK_PX).then(|| pixels(left_px, top_px, (BLOCK_PX, BLOCK_PX), colours))
    };
    let mut out = Cursor::default();
    write(&mut Raster { width_px: SIZE_PX.0, height_px: SIZE_PX.1, colours, draw }, &mut out).unwrap();
    out.into_inner()
}

#[test]
fn a_png_reads_back_exactly_in_true_colour_and_with_a_palette() {
    for colours in [Colours::Rgba, Colours::Palette(&PALETTE)] {
        let bytes = written(colours, |raster, out| write_png(raster, out));
        let mut reader = ::png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
        let mut read = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut read).unwrap();
        assert!(read == pixels(0, 0, SIZE_PX, colours));
        assert_eq!(reader.info().trns.as_deref(), (colours != Colours::Rgba).then_some(&[0, 255, 255][..]));
    }
}

#[test]
fn another_reader_gets_a_geotiffs_pixels_and_place_whether_classic_or_big() {
    for (most_classic_bytes, version) in [(u32::MAX.into(), 42), (1000, 43)] {
        let bytes = written(Colours::Rgba, |raster, out| {
            geotiff::write_with_classic_limit(raster, Some(PLACE), "Dive\0one", out, most_classic_bytes)
        });
        assert_eq!(bytes[2], version);
        let mut decoder = Decoder::new(Cursor::new(bytes)).unwrap();
        assert_eq!(decoder.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap()[3..5], [PLACE.west_m, PLACE.north_m]);
        assert_eq!(decoder.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap(), [0.004, 0.004, 0.0]);
        assert_eq!(decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap()[12..], [3072, 0, 1, 32755]);
        assert_eq!(decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap(), "Dive one");
        let DecodingResult::U8(read) = decoder.read_image().unwrap() else { panic!("not bytes") };
        assert!(read == pixels(0, 0, SIZE_PX, Colours::Rgba));
    }
}

#[test]
fn a_paletted_geotiff_has_its_colours_and_marks_the_transparent_one() {
    let bytes = written(Colours::Palette(&PALETTE), |raster, out| write_geotiff(raster, None, "", out));
    let mut decoder = Decoder::new(Cursor::new(bytes)).unwrap();
    let map = decoder.get_tag_u16_vec(Tag::ColorMap).unwrap();
    assert_eq!([map[1], map[2], map[256 + 2], map[512 + 2]], [65535, 257, 514, 771]);
    assert_eq!(decoder.get_tag_ascii_string(Tag::GdalNodata).unwrap(), "0");
}

#[test]
fn too_large_a_raster_is_refused_before_anything_is_drawn_and_a_full_disk_is_an_error() {
    let draw = &mut |_| panic!("drawn");
    let mut raster = Raster { width_px: 900_000, height_px: 900_000, colours: Colours::Rgba, draw };
    let mut out = Cursor::new(Vec::new());
    for error in [write_png(&mut raster, &mut out), write_geotiff(&mut raster, None, "", &mut out)] {
        assert!(error.unwrap_err().to_string().contains("900000 by 900000 pixels"));
    }
    let mut raster = Raster { width_px: 900, height_px: 900, colours: Colours::Rgba, draw: &mut |_| None };
    let mut disk = [0; 100];
    assert!(write_png(&mut raster, &mut &mut disk[..]).is_err());
    assert!(write_geotiff(&mut raster, None, "", &mut Cursor::new(&mut disk[..])).is_err());
}

#[test]
fn halving_takes_no_colour_from_transparent_pixels() {
    let mut quarter = vec![0; 4 * (BLOCK_PX * BLOCK_PX) as usize];
    quarter[..8].copy_from_slice(&[200, 100, 0, 255, 100, 100, 50, 255]);
    let halved = halve(&[None, None, Some(quarter), None]);
    let shown: Vec<_> = halved.chunks(4).enumerate().filter(|(_, pixel)| pixel[3] > 0).collect();
    assert_eq!(shown, [(128 * 256, &[150, 100, 25, 255][..])]);
}
