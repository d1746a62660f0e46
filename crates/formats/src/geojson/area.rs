//! Reads a survey area.

use leadline_protocol::{Area, LatLon, Zone};

use super::document::{Document, Role};
use super::{Position, Shape};
use crate::FormatError;
use crate::shapes::{beyond, only_fence};

#[derive(Debug, Clone, PartialEq)]
pub struct AreaFile {
    file: String,
    /// A coordinate system other than longitude and latitude, where the file declares one.
    foreign_system: Option<String>,
    /// The first polygon's `name` property, or else the file's name.
    pub name: String,
    pub shapes: Vec<Shape>,
    pub skip_zones: Vec<Shape>,
    pub keep_out_zones: Vec<Shape>,
    /// What the survey keeps inside, where the file has that as well as an area.
    pub fence: Option<Shape>,
    pub outside: Zone,
    /// What was passed over or assumed, as sentences.
    pub notes: Vec<String>,
}

/// Takes every polygon of a file, as a zone where its `role` says so. From a plan, that is the area that it was made for.
pub fn read_area(file: &str, bytes: &[u8]) -> Result<AreaFile, FormatError> {
    let document = Document::parse(file, bytes)?;
    let mut notes = document.notes.clone();
    let (mut shapes, mut name, mut passed_over) = (Vec::new(), None, 0);
    let (mut skip_zones, mut keep_out_zones, mut fences) = (Vec::new(), Vec::new(), Vec::new());
    for geometry in document.geometries()? {
        match geometry.role() {
            Role::Route | Role::Share | Role::Note => {}
            Role::KeepOut | Role::Hole => keep_out_zones.extend(geometry.keep_out_shapes()?),
            _ if !matches!(geometry.kind, "Polygon" | "MultiPolygon") => passed_over += 1,
            Role::Skip => skip_zones.extend(geometry.shapes()?),
            Role::Fence => fences.extend(geometry.shapes()?),
            role => {
                if let Role::Unknown(role) = role {
                    notes.push(format!(
                        "The role {role:?} is not \"skip\" or \"keep_out\", so its polygons are taken as ground to survey."
                    ));
                }
                shapes.extend(geometry.shapes()?);
                name = name.or(geometry.properties["name"].as_str().map(str::trim).filter(|name| !name.is_empty()));
            }
        }
    }
    notes.dedup();
    if shapes.is_empty() {
        shapes.append(&mut fences);
    }
    let fence = only_fence(fences, &mut notes);
    if shapes.is_empty() && skip_zones.len() + keep_out_zones.len() > 0 {
        return Err(FormatError::new(file, "", "the file holds only zones; add a polygon to survey"));
    }
    if shapes.is_empty() {
        return Err(FormatError::new(file, "", "the file holds no Polygon or MultiPolygon, so it gives no area"));
    }
    if passed_over > 0 {
        notes.push(format!("Only polygons make an area. Points and lines passed over: {passed_over}."));
    }
    let system = document.root["crs"]["properties"]["name"].as_str();
    let is_lon_lat =
        |system: &&str| ["CRS84", "4326", "4258", "4269", "4283"].iter().any(|code| system.ends_with(code));
    Ok(AreaFile {
        file: file.to_owned(),
        foreign_system: system.filter(|system| !is_lon_lat(system)).map(str::to_owned),
        name: name.unwrap_or_else(|| file_stem(file)).to_owned(),
        shapes,
        skip_zones,
        keep_out_zones,
        fence,
        outside: document.outside()?,
        notes,
    })
}

impl AreaFile {
    /// Whether the file declares coordinates other than longitude and latitude.
    pub fn is_on_a_grid(&self) -> bool {
        self.foreign_system.is_some()
    }

    /// The area, for a file in longitude and latitude.
    pub fn to_area(&self) -> Result<Area, FormatError> {
        if let Some(system) = &self.foreign_system {
            let cause = format!("the file is in {system}; save it in longitude and latitude (EPSG:4326)");
            return Err(FormatError::new(&self.file, "crs", cause));
        }
        let shapes = [&self.shapes, &self.skip_zones, &self.keep_out_zones];
        let positions = || shapes.into_iter().flatten().chain(&self.fence).flat_map(Shape::rings).flatten();
        let on_earth = |[lon, lat]: Position| LatLon::new(lat, lon).is_on_earth();
        if let Some([x, y]) = positions().find(|&&position| !on_earth(position)) {
            let hint = if positions().all(|&[x, y]| on_earth([y, x]) && y.abs() <= 180.0) {
                "GeoJSON puts the longitude first, and these look swapped"
            } else {
                "if the file is in metres, save it in EPSG:4326, or give `leadline plan` the flag --planar"
            };
            let cause = format!("this is not a longitude and a latitude; {hint}");
            return Err(FormatError::new(&self.file, format!("position [{x}, {y}]"), cause));
        }
        let [polygons, skip_zones, mut keep_out_zones] =
            shapes.map(|shapes| shapes.iter().map(Shape::to_polygon).collect::<Vec<_>>());
        keep_out_zones.extend(self.fence.iter().flat_map(|fence| beyond(&fence.to_polygon(), &polygons)));
        Ok(Area { polygons, skip_zones, keep_out_zones, outside: self.outside })
    }

    /// For a file in metres: its keep-out zones, and all that its fence shuts out.
    pub fn planar_keep_out_zones(&self) -> Vec<Shape> {
        const MARGIN_M: f64 = 100.0;
        let Some(fence) = &self.fence else { return self.keep_out_zones.clone() };
        let along = |axis: usize| self.shapes.iter().chain([fence]).flat_map(|it| &it.outline).map(move |at| at[axis]);
        let [west, south] = [0, 1].map(|axis| along(axis).fold(f64::MAX, f64::min) - MARGIN_M);
        let [east, north] = [0, 1].map(|axis| along(axis).fold(f64::MIN, f64::max) + MARGIN_M);
        let outline = vec![[west, south], [east, south], [east, north], [west, north]];
        let holes = fence.holes.iter().map(|hole| Shape { outline: hole.clone(), holes: Vec::new() });
        let around = Shape { outline, holes: vec![fence.outline.clone()] };
        self.keep_out_zones.iter().cloned().chain(holes).chain([around]).collect()
    }
}

/// A file's name without its folder or extension.
pub fn file_stem(file: &str) -> &str {
    let name = file.rsplit(['/', '\\']).next().unwrap_or(file);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}
