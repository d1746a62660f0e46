//! KML 2.2, with each shape's role in its extended data.

use leadline_protocol::shapes::{AltitudeBase, NamedShape, ShapeKind, ShapePart, ShapeSet, Vertex};

use super::super::gather::base_name;
use super::{closed, decimal, features_and_points, iso_time, longitude, xml_element};

const NAMESPACES: &str = r#"xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2""#;
/// KML orders a colour blue, green, red. Without a style, polygons are opaque white.
const STYLES: [(&str, &str); 3] = [("line", "00d7ff"), ("area", "ffaa33"), ("zone", "3333ee")];

pub fn write(set: &ShapeSet) -> String {
    let mut text = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml {NAMESPACES}>\n<Document>");
    text += &xml_element("name", &set.name);
    for (id, colour) in STYLES {
        text += &format!(
            "\n<Style id=\"{id}\"><LineStyle><color>ff{colour}</color><width>2</width></LineStyle>\
             <PolyStyle><color>40{colour}</color></PolyStyle></Style>"
        );
    }
    text.extend(features_and_points(set).iter().map(|(role, shape)| placemark(role, shape)));
    text + "\n</Document>\n</kml>\n"
}

fn placemark(role: &str, shape: &NamedShape) -> String {
    let style = match shape.kind {
        ShapeKind::KeepOut => "zone",
        kind if kind.is_polygon() => "area",
        _ => "line",
    };
    let base = (shape.altitude_base == AltitudeBase::Home).then(|| base_name(shape.altitude_base).to_owned());
    let data = [("role", Some(role.to_owned())), ("altitude_base", base), ("speed_m_s", shape.speed_m_s.map(decimal))];
    let datum =
        |(name, value): (&str, Option<String>)| Some(format!("<Data name=\"{name}\"><value>{}</value></Data>", value?));
    let data: String = data.into_iter().filter_map(datum).collect();
    let is_timed = shape.kind == ShapeKind::Track && shape.points().all(|point| iso_time(point).is_some());
    let parts: String = shape.parts.iter().map(|part| geometry(shape, part, is_timed)).collect();
    let parts = match (shape.parts.len(), is_timed) {
        (1, _) => parts,
        (_, true) => format!("<gx:MultiTrack>{parts}</gx:MultiTrack>"),
        (_, false) => format!("<MultiGeometry>{parts}</MultiGeometry>"),
    };
    let name = xml_element("name", &shape.name);
    format!("\n<Placemark>{name}<styleUrl>#{style}</styleUrl><ExtendedData>{data}</ExtendedData>\n{parts}</Placemark>")
}

fn geometry(shape: &NamedShape, part: &ShapePart, is_timed: bool) -> String {
    let mode = match shape.altitude_base {
        _ if part.points.iter().all(|point| point.altitude_m.is_none()) => "",
        AltitudeBase::Sea => "<altitudeMode>absolute</altitudeMode>",
        _ => "<altitudeMode>relativeToGround</altitudeMode>",
    };
    if shape.kind.is_polygon() {
        let boundary = |(index, ring): (usize, &Vec<Vertex>)| {
            let side = if index == 0 { "outer" } else { "inner" };
            format!("<{side}BoundaryIs><LinearRing>{}</LinearRing></{side}BoundaryIs>", coordinates(closed(ring)))
        };
        format!("<Polygon>{mode}{}</Polygon>", part.rings().enumerate().map(boundary).collect::<String>())
    } else if is_timed {
        let times = part.points.iter().filter_map(iso_time).map(|time| format!("<when>{time}</when>\n"));
        let places = part.points.iter().map(|point| format!("<gx:coord>{}</gx:coord>\n", tuple(point, " ")));
        format!("<gx:Track>{mode}{}</gx:Track>", times.chain(places).collect::<String>())
    } else if shape.kind.is_line() {
        format!("<LineString><tessellate>1</tessellate>{mode}{}</LineString>", coordinates(part.points.iter()))
    } else {
        format!("<Point>{mode}{}</Point>", coordinates(part.points.iter()))
    }
}

fn coordinates<'a>(points: impl Iterator<Item = &'a Vertex>) -> String {
    format!("<coordinates>{}</coordinates>", points.map(|point| tuple(point, ",")).collect::<Vec<_>>().join("\n"))
}

fn tuple(point: &Vertex, gap: &str) -> String {
    let numbers = [longitude(point.lon), decimal(point.lat)].into_iter().chain(point.altitude_m.map(decimal));
    numbers.collect::<Vec<_>>().join(gap)
}
