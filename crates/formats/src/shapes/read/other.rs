//! Files that are not made of shapes: says what each is, and where it can be used. A picture may give a point.

use leadline_protocol::shapes::{NamedShape, ShapeKind, ShapePart, Vertex};

use super::super::{fault, gather::Gathered};
use super::{InputFile, extension};
use crate::{FormatError, exif, geojson::file_stem};

/// `None` for a file that may hold shapes.
pub fn read(InputFile { name, bytes }: InputFile, found: &mut Gathered) -> Option<Result<(), FormatError>> {
    let has = |at: usize, magic: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(magic));
    let cause = if has(0, b"\xff\xd8\xff") {
        let exif = exif::read(bytes);
        if let Some(position) = exif.position {
            let altitude_m = exif.depth_m.map(|depth_m| -depth_m).or(exif.height_m);
            let time_ms = exif.evident_zone_ms().and_then(|zone_ms| exif.time_ms(zone_ms));
            let parts = vec![ShapePart::of(vec![Vertex { altitude_m, time_ms, ..position.into() }])];
            found.add(NamedShape::new(file_stem(name), ShapeKind::Points, parts), "");
            return Some(Ok(()));
        }
        "this is a JPEG picture with no position in its EXIF; give it to `leadline mosaic` with a navigation CSV"
    } else if has(0, b"\x89PNG") {
        "this is a PNG picture, with no shapes in it; `leadline plan --scale` takes one as a chart of obstacles"
    } else if has(0, b"II*\0") || has(0, b"MM\0*") || has(0, b"II+\0") {
        "this is a TIFF picture, with no shapes in it; drop a GeoTIFF on the station's page to use it as a base map"
    } else if has(0, b"SQLite format 3\0") {
        database(bytes, &extension(name))
    } else if has(4, b"ftyp") || has(0, b"\x1a\x45\xdf\xa3") || has(8, b"AVI ") {
        "this is a video, with no shapes in it; drop it on the station's page with its navigation, as a past survey"
    } else if has(0, b"%PDF") {
        "this is a PDF document, with no shapes that can be read; copy its positions into a CSV file"
    } else if has(0, b"\xd0\xcf\x11\xe0") {
        "this is an old Excel or Word file; save its table as CSV"
    } else if has(0, b"\x1f\x8b") || has(0, b"7z\xbc\xaf") || has(0, b"Rar!") || has(0, b"PK\x03\x04") {
        "this is a compressed file that is not read as it stands; unpack it first"
    } else {
        return None;
    };
    Some(Err(fault("", cause)))
}

fn database(bytes: &[u8], extension: &str) -> &'static str {
    let holds = |text: &[u8]| bytes.windows(text.len()).any(|window| window == text);
    if bytes.get(68..72) == Some(b"GPKG") || extension == "gpkg" {
        "this is a GeoPackage, which is not read; export its layer as GeoJSON or a shapefile"
    // A row of the metadata table is stored as its name and value, side by side.
    } else if holds(b"formatpbf") {
        "this is a vector MBTiles map, whose tiles are not read as shapes; nor can it be a base map, which must be raster"
    } else if extension == "mbtiles" || holds(b"tile_data") {
        "this is a raster MBTiles map, with no shapes in it; drop it on the station's page to use it as a base map"
    } else {
        "this is an SQLite database, which is not read; export its positions as CSV"
    }
}
