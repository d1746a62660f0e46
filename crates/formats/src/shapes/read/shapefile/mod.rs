//! Shapefiles: geometry from the `.shp`, names and roles from the `.dbf`, and the map grid from the `.prj`.

mod dbf;
mod shp;

use leadline_protocol::shapes::NamedShape;
pub use shp::is_shp;

use super::super::{fault, gather::Gathered};
use super::{InputFile, extension};
use crate::crs::Crs;
use crate::{FormatError, text};

pub fn read(file: InputFile, others: &[InputFile], found: &mut Gathered) -> Result<(), FormatError> {
    let stem = |name: &str| name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_lowercase();
    let side = |wanted: &str| others.iter().find(|it| extension(it.name) == wanted && stem(it.name) == stem(file.name));
    let records = shp::records(file.bytes)?;
    let crs = side("prj").map(crs).transpose()?.flatten();
    match &crs {
        Some(crs) => crs.note.iter().for_each(|note| found.note(note)),
        None if records.iter().flat_map(NamedShape::points).all(|point| point.position().is_on_earth()) => {
            found.note("There is no .prj file, so the coordinates are taken as longitude and latitude on WGS 84.");
        }
        None => {
            let cause = "its coordinates are not longitude and latitude, and no .prj file says which map grid they are on; \
                         give the .prj with it";
            return Err(fault("", cause));
        }
    }
    let rows = side("dbf").map(|table| dbf::rows(table.bytes, side("cpg").map(|page| page.bytes)));
    let mut rows = match rows {
        Some(Some(rows)) if rows.len() >= records.len() => rows,
        unusable => {
            let why = if unusable.is_some() { "The .dbf file is damaged" } else { "There is no .dbf file" };
            found.note(format!("{why}, so the shapes have no names or roles."));
            Vec::new()
        }
    }
    .into_iter();
    for (mut shape, count) in records.into_iter().zip(1..) {
        let row = rows.next().unwrap_or_default();
        if let Some(crs) = &crs {
            crs.unproject(&mut shape.parts).map_err(|cause| fault(format!("record {count}"), cause))?;
        }
        if !row.is_deleted {
            found.add(NamedShape { name: row.name, ..shape }, &row.role);
        }
    }
    Ok(())
}

/// `None` for an empty file, which some programs write when they do not know.
fn crs(prj: &InputFile) -> Result<Option<Crs>, FormatError> {
    let text = text::decode(prj.bytes).map_err(|error| error.in_file(prj.name))?.text;
    let crs = (!text.trim().is_empty()).then(|| Crs::from_wkt(&text));
    crs.transpose().map_err(|cause| FormatError::new(prj.name, "", cause))
}
