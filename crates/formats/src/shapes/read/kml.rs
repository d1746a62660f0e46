//! KML: the geometry of every placemark, at any depth. Styles are not read.

use leadline_protocol::LatLon;
use leadline_protocol::shapes::{AltitudeBase, NamedShape, ShapeKind, ShapePart, Vertex};

use super::super::gather::{Gathered, base_named};
use super::super::{MAX_POINTS, number, quoted, time_ms, too_many_points};
use super::xml::{Document, Element};
use crate::FormatError;

pub fn read(document: &Document, found: &mut Gathered) -> Result<(), FormatError> {
    Reader { document, found, points: 0 }.feature(&document.root)
}

struct Reader<'a> {
    document: &'a Document,
    found: &'a mut Gathered,
    points: usize,
}

/// A field of a placemark's extended data, in either of KML's two forms.
fn datum<'a>(placemark: &'a Element, key: &str) -> &'a str {
    let data = placemark.all("extendeddata").flat_map(|data| &data.children);
    let mut fields = data.flat_map(|child| std::iter::once(child).chain(child.all("simpledata")));
    let field = fields.find(|field| field.attribute("name").is_some_and(|name| name.eq_ignore_ascii_case(key)));
    field.map_or("", |field| field.all("value").next().unwrap_or(field).text.trim())
}

impl Reader<'_> {
    fn feature(&mut self, element: &Element) -> Result<(), FormatError> {
        match element.name.as_str() {
            "placemark" => return self.placemark(element),
            "networklink" => self.found.leave_out("links to other files"),
            "groundoverlay" | "photooverlay" => self.found.leave_out("picture overlays"),
            _ => element.children.iter().try_for_each(|child| self.feature(child))?,
        }
        Ok(())
    }

    fn placemark(&mut self, placemark: &Element) -> Result<(), FormatError> {
        let mut shapes = Vec::new();
        self.geometries(placemark, &mut shapes)?;
        if shapes.is_empty() {
            self.found.leave_out("features with no geometry");
        }
        let name = Some(placemark.text_of("name")).filter(|name| !name.is_empty());
        for shape in shapes {
            let shape = NamedShape {
                name: name.unwrap_or_else(|| datum(placemark, "name")).to_owned(),
                altitude_base: base_named(datum(placemark, "altitude_base")).unwrap_or(shape.altitude_base),
                speed_m_s: number(datum(placemark, "speed_m_s")),
                ..shape
            };
            self.found.add(shape, datum(placemark, "role"));
        }
        Ok(())
    }

    /// Geometries of one kind become the parts of one shape.
    fn geometries(&mut self, parent: &Element, shapes: &mut Vec<NamedShape>) -> Result<(), FormatError> {
        let parents_mode = parent.text_of("altitudemode");
        for element in &parent.children {
            let (kind, mut part) = match element.name.as_str() {
                "point" => (ShapeKind::Points, ShapePart::of(self.coordinates(element)?)),
                "linestring" => (ShapeKind::Route, ShapePart::of(self.coordinates(element)?)),
                "linearring" => (ShapeKind::Area, ShapePart::of(self.coordinates(element)?)),
                "polygon" => (ShapeKind::Area, self.polygon(element)?),
                "track" => (ShapeKind::Track, self.track(element)?),
                "multigeometry" | "multitrack" | "geometrycollection" => {
                    self.geometries(element, shapes)?;
                    continue;
                }
                _ => continue,
            };
            let mode = [element.text_of("altitudemode"), parents_mode].into_iter().find(|it| !it.is_empty());
            let is_relative = mode.is_some_and(|mode| mode.starts_with("relative"));
            // Lines that lie on the ground are saved with zeros for their altitudes.
            let is_flat = part.rings().flatten().all(|point| point.altitude_m.is_none_or(|metres| metres == 0.0));
            if is_flat && !is_relative && mode != Some("absolute") {
                part.holes.iter_mut().flatten().chain(&mut part.points).for_each(|point| point.altitude_m = None);
            }
            let altitude_base = if is_relative { AltitudeBase::Ground } else { AltitudeBase::Sea };
            match shapes.iter_mut().find(|shape| shape.kind == kind) {
                Some(shape) => shape.parts.push(part),
                None => shapes.push(NamedShape { altitude_base, ..NamedShape::new("", kind, vec![part]) }),
            }
        }
        Ok(())
    }

    fn polygon(&mut self, polygon: &Element) -> Result<ShapePart, FormatError> {
        let rings = |boundary| polygon.all(boundary).flat_map(|boundary| boundary.all("linearring"));
        let outline = rings("outerboundaryis").chain(polygon.all("linearring")).next();
        let outline = outline.ok_or_else(|| self.document.error(polygon, "the polygon has no outerBoundaryIs"))?;
        let holes = rings("innerboundaryis").map(|ring| self.coordinates(ring)).collect::<Result<_, _>>()?;
        Ok(ShapePart { points: self.coordinates(outline)?, holes })
    }

    fn track(&mut self, track: &Element) -> Result<ShapePart, FormatError> {
        let (mut points, mut times) = (Vec::new(), track.all("when"));
        for coord in track.all("coord") {
            let time_ms = times.next().and_then(|when| time_ms(&when.text));
            if !coord.text.trim().is_empty() {
                let tuple = coord.text.split_whitespace().collect::<Vec<_>>().join(",");
                points.push(Vertex { time_ms, ..self.vertex(coord, &tuple)? });
            }
        }
        Ok(ShapePart::of(points))
    }

    fn coordinates(&mut self, geometry: &Element) -> Result<Vec<Vertex>, FormatError> {
        let Some(list) = geometry.all("coordinates").next() else { return Ok(Vec::new()) };
        let (mut points, mut tuple, mut words) = (Vec::new(), String::new(), list.text.split_whitespace().peekable());
        let mut commas = 0;
        while let Some(word) = words.next() {
            tuple.push_str(word);
            commas += word.matches(',').count();
            // People put spaces beside the commas, and a comma after a whole tuple.
            let is_open = word.ends_with(',') && commas < 3;
            if !words.peek().is_some_and(|next| is_open || next.starts_with(',')) {
                points.push(self.vertex(list, tuple.trim_end_matches(','))?);
                tuple.clear();
                commas = 0;
            }
        }
        Ok(points)
    }

    fn vertex(&mut self, element: &Element, tuple: &str) -> Result<Vertex, FormatError> {
        self.points += 1;
        match tuple.split(',').take(4).map(number).collect::<Vec<_>>()[..] {
            _ if self.points > MAX_POINTS => Err(too_many_points()),
            [Some(lon), Some(lat)] => Ok(LatLon::new(lat, lon).into()),
            [Some(lon), Some(lat), altitude_m] => Ok(Vertex { altitude_m, ..LatLon::new(lat, lon).into() }),
            _ => {
                let cause = format!("expected longitude,latitude such as -70.67,41.52 but found {}", quoted(tuple));
                Err(self.document.error(element, cause))
            }
        }
    }
}
