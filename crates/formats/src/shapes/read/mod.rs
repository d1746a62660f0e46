//! Finds out what each file is, and has it read.

mod archive;
mod csv;
mod geojson;
mod gpx;
mod kml;
mod mission;
mod other;
mod poly;
mod qgc;
mod shapefile;
mod waypoints;
mod xml;

use leadline_protocol::shapes::ShapeSet;

use super::{MAX_BYTES, fault, gather::Gathered, of_track, quoted, tidy::tidy};
use crate::geojson::{document::Document, file_stem};
use crate::{FormatError, text, track};

/// The extensions of the files that are read with a `.shp`.
pub const SHAPEFILE_PARTS: [&str; 4] = ["shp", "dbf", "prj", "cpg"];
/// Those of a shapefile's other files, which hold nothing that is needed.
const SHAPEFILE_INDEXES: [&str; 6] = ["shx", "sbn", "sbx", "qix", "qpj", "qmd"];
const FORMATS: &str = "GeoJSON, KML, KMZ, GPX, shapefiles, .plan, .waypoints, .poly, CSV and sensor logs";

#[derive(Debug, Clone, Copy)]
pub struct InputFile<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
}

/// In lower case, without the dot.
pub fn extension(name: &str) -> String {
    let name = name.rsplit(['/', '\\']).next().unwrap_or(name);
    name.rsplit_once('.').map(|(_, extension)| extension.to_lowercase()).unwrap_or_default()
}

/// Whether it is GeoJSON, or is meant to be.
pub fn is_geojson(name: &str, bytes: &[u8]) -> bool {
    let text = text::decode(bytes).map(|decoded| decoded.text).unwrap_or_default();
    match text.trim_start().chars().next() {
        Some('{') => !text.contains("\"fileType\"") && !track::is_log(name, bytes),
        Some('<') => false,
        _ => matches!(extension(name).as_str(), "geojson" | "json"),
    }
}

/// Reads a file in any format that Leadline knows. Its content decides, and its extension where that cannot.
pub fn read(name: &str, bytes: &[u8]) -> Result<ShapeSet, FormatError> {
    read_files(&[InputFile { name, bytes }])
}

/// Reads several files as one, such as the parts of a shapefile.
pub fn read_files(files: &[InputFile]) -> Result<ShapeSet, FormatError> {
    let main = files.iter().find(|file| !is_side_file(file.name)).or(files.first());
    let main = main.ok_or_else(|| fault("", "no file was given"))?.name;
    if files.iter().map(|file| file.bytes.len()).sum::<usize>() > MAX_BYTES {
        let cause = format!("it is larger than the limit of {} MB; simplify it, or split it", MAX_BYTES >> 20);
        return Err(FormatError::new(main, "", cause));
    }
    let (mut found, mut room_bytes) = (Gathered::default(), MAX_BYTES);
    read_together(files, Some(&mut room_bytes), &mut found)?;
    let sources: Vec<&str> = files.iter().map(|file| file.name).filter(|name| !is_side_file(name)).collect();
    tidy(found, file_stem(main)).map_err(|error| error.in_file(&sources.join(" or ")))
}

fn is_side_file(name: &str) -> bool {
    let is_listed =
        |extension: &str| SHAPEFILE_PARTS[1..].contains(&extension) || SHAPEFILE_INDEXES.contains(&extension);
    is_listed(&extension(name)) || name.to_lowercase().ends_with(".shp.xml")
}

/// `room_bytes` is what archives may still unpack to. Inside an archive there is none.
fn read_together(
    files: &[InputFile],
    mut room_bytes: Option<&mut usize>,
    found: &mut Gathered,
) -> Result<(), FormatError> {
    let sources: Vec<&InputFile> = files.iter().filter(|file| !is_side_file(file.name)).collect();
    if let ([], [side, ..]) = (sources.as_slice(), files) {
        let cause = "this is a side file of a shapefile; give the .shp, with its .dbf and .prj, or a zip of them all";
        return Err(FormatError::new(side.name, "", cause));
    }
    for &file in &sources {
        let first_new = found.set.shapes.len();
        let outcome = match room_bytes.as_deref_mut() {
            Some(room_bytes) if file.bytes.starts_with(b"PK") => read_archive(*file, room_bytes, found),
            _ if shapefile::is_shp(file.bytes) => shapefile::read(*file, files, found),
            _ => read_one(*file, found),
        };
        outcome.map_err(|error| if error.file.is_empty() { error.in_file(file.name) } else { error })?;
        if sources.len() > 1 {
            let nameless = found.set.shapes[first_new..].iter_mut().filter(|shape| shape.name.is_empty());
            nameless.for_each(|shape| shape.name = file_stem(file.name).to_owned());
        }
    }
    Ok(())
}

fn read_archive(file: InputFile, room_bytes: &mut usize, found: &mut Gathered) -> Result<(), FormatError> {
    let members = archive::unpack(file.bytes, room_bytes, found)?;
    let members: Vec<InputFile> = members.iter().map(|(name, bytes)| InputFile { name, bytes }).collect();
    read_together(&members, None, found).map_err(|error| {
        let name = format!("{} in {}", error.file, file.name);
        error.in_file(&name)
    })
}

fn read_one(InputFile { name, bytes }: InputFile, found: &mut Gathered) -> Result<(), FormatError> {
    let extension = extension(name);
    if let Some(outcome) = other::read(InputFile { name, bytes }, found) {
        return outcome;
    }
    let decoded = text::decode(bytes);
    let start = decoded.as_ref().map_or("", |decoded| decoded.text.trim_start());
    if start.starts_with('<') {
        let document = xml::Document::parse(bytes, found)?;
        return match document.root.name.as_str() {
            "gpx" => gpx::read(&document, found),
            "kml" | "document" | "folder" | "placemark" => kml::read(&document, found),
            root => Err(fault("", format!("this XML is neither KML nor GPX: its root element is {}", quoted(root)))),
        };
    }
    if track::is_log(name, bytes) {
        let track = track::read(name, bytes)?;
        track.notes.iter().for_each(|note| found.note(note));
        if track.samples.iter().all(|sample| sample.position.is_none()) {
            return Err(fault("", "this sensor log holds no position; convert it to CSV for its other readings"));
        }
        found.add(of_track(file_stem(name), &track), "");
        return Ok(());
    }
    match (start.chars().next(), extension.as_str()) {
        _ if bytes.is_empty() || decoded.is_ok() && start.is_empty() => Err(fault("", "the file is empty")),
        (_, "shp" | "zip" | "kmz") => {
            Err(fault("", format!("it is damaged: it does not begin as a .{extension} does")))
        }
        (None, "csv" | "txt" | "kml" | "gpx" | "geojson" | "json" | "plan" | "waypoints") => decoded.map(drop),
        _ if waypoints::has_header(start) => waypoints::read(start, found),
        (Some('{'), _) | (_, "geojson" | "json" | "plan") => {
            let in_json = |error: FormatError| FormatError { cause: error.cause.replace("GeoJSON", "JSON"), ..error };
            let document = Document::parse(name, bytes).map_err(in_json)?;
            document.notes.iter().for_each(|note| found.note(note));
            if qgc::is_plan(&document.root) {
                qgc::read(&document.root, found)
            } else {
                geojson::read(&document, found)
            }
        }
        (_, "waypoints") => Err(fault("line 1", "a waypoint file begins with \"QGC WPL 110\", and this does not")),
        (_, "kml" | "gpx") => Err(fault("line 1", "this is not XML: it does not begin with <")),
        _ if extension == "poly" || start.starts_with("#saved by") => poly::read(start, extension == "fen", found),
        (_, "csv" | "tsv") => csv::read(name, bytes, found),
        _ => csv::read(name, bytes, found).map_err(|error| match error.place.is_empty() {
            true => fault("", format!("this is none of the formats that Leadline reads: {FORMATS}")),
            false => error,
        }),
    }
}
