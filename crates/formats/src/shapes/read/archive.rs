//! Zip archives, KMZ among them. Nothing is written to disk.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::super::{MAX_BYTES, fault, gather::Gathered};
use super::{SHAPEFILE_PARTS, extension};
use crate::FormatError;

const MAX_MEMBERS: usize = 10_000;
const SHAPE_FILES: [&str; 7] = ["shp", "kml", "gpx", "geojson", "plan", "waypoints", "poly"];
/// Beside other files these are more often attributes or notes than shapes.
const LAST_RESORTS: [&str; 2] = ["csv", "json"];

/// The names and bytes of the members that may hold shapes.
pub fn unpack(
    bytes: &[u8],
    room_bytes: &mut usize,
    found: &mut Gathered,
) -> Result<Vec<(String, Vec<u8>)>, FormatError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))
        .map_err(|error| fault("", format!("the zip archive is damaged or cut short ({error})")))?;
    if archive.len() > MAX_MEMBERS {
        return Err(fault("", format!("the archive has more than the limit of {MAX_MEMBERS} files")));
    }
    let named = |index| Some((archive.name_for_index(index)?.ok()?.replace('\\', "/"), index));
    let is_clutter = |name: &str| name.split('/').any(|part| part == "__MACOSX" || part.starts_with("._"));
    let mut names: Vec<(String, usize)> = (0..archive.len()).filter_map(named).collect();
    names.retain(|(name, _)| !is_clutter(name));
    if names.iter().any(|(name, _)| name == "[Content_Types].xml" || name == "content.xml") {
        return Err(fault("", "this is a spreadsheet or a document; save its table as CSV"));
    }
    let is_any = |name: &str, extensions: &[&str]| extensions.contains(&extension(name).as_str());
    let has_shapes = names.iter().any(|(name, _)| is_any(name, &SHAPE_FILES));
    let mut members = Vec::new();
    for (name, index) in names {
        let is_wanted = match has_shapes {
            true => is_any(&name, &SHAPE_FILES) || is_any(&name, &SHAPEFILE_PARTS),
            false => is_any(&name, &LAST_RESORTS),
        };
        if is_wanted {
            let bytes = unpack_member(&mut archive, index, room_bytes).map_err(|cause| fault(&name, cause))?;
            members.push((name, bytes));
        } else if is_any(&name, &["zip", "kmz"]) || is_any(&name, &LAST_RESORTS) {
            found.leave_out(&format!(".{} files inside the archive", extension(&name)));
        }
    }
    if members.is_empty() {
        return Err(fault(
            "",
            "the archive holds no .shp, KML, GPX, GeoJSON, mission or CSV file; unpack any archive inside it",
        ));
    }
    Ok(members)
}

fn unpack_member(
    archive: &mut ZipArchive<Cursor<&[u8]>>,
    index: usize,
    room_bytes: &mut usize,
) -> Result<Vec<u8>, String> {
    let too_large = || format!("the archive unpacks to more than the limit of {} MB", MAX_BYTES >> 20);
    let unreadable = |error: &dyn std::error::Error| format!("it cannot be unpacked ({error})");
    let member = archive.by_index(index).map_err(|error| unreadable(&error))?;
    if member.size() > *room_bytes as u64 {
        return Err(too_large());
    }
    // The stated size may be a lie.
    let mut bytes = Vec::new();
    member.take(*room_bytes as u64 + 1).read_to_end(&mut bytes).map_err(|error| unreadable(&error))?;
    *room_bytes = room_bytes.checked_sub(bytes.len()).ok_or_else(too_large)?;
    Ok(bytes)
}
