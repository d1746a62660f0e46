//! Walks a GeoJSON document, keeping the place of each geometry for error messages.

use leadline_protocol::Zone;
use serde_json::Value;

use super::{MAX_BYTES, Position, Shape};
use crate::{FormatError, text};

const KINDS: [&str; 9] = [
    "FeatureCollection",
    "Feature",
    "GeometryCollection",
    "Polygon",
    "MultiPolygon",
    "LineString",
    "MultiLineString",
    "Point",
    "MultiPoint",
];

pub struct Document<'a> {
    file: &'a str,
    pub root: Value,
    pub notes: Vec<String>,
}

/// One geometry, with the properties of the feature that holds it.
pub struct Geometry<'a> {
    file: &'a str,
    pub(super) place: String,
    pub kind: &'a str,
    pub properties: &'a Value,
    pub(super) coordinates: &'a Value,
}

/// What a feature's `role` property says that it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role<'a> {
    /// None is given, so the geometry decides.
    Plain,
    Route,
    Region,
    /// One vehicle's part of an area that the file also holds whole.
    Share,
    Skip,
    KeepOut,
    Fence,
    /// Of the polygon before it, in a format that has no holes.
    Hole,
    Track,
    Point,
    Rally,
    Home,
    /// What a plan says about itself, such as its cells.
    Note,
    Unknown(&'a str),
}

impl<'a> Document<'a> {
    pub fn parse(file: &'a str, bytes: &[u8]) -> Result<Self, FormatError> {
        if bytes.len() > MAX_BYTES {
            let cause = format!("the file is larger than the limit of {} MB; simplify it", MAX_BYTES >> 20);
            return Err(FormatError::new(file, "", cause));
        }
        let text::Decoded { text, notes } = text::decode(bytes).map_err(|error| error.in_file(file))?;
        if text.trim().is_empty() {
            return Err(FormatError::new(file, "", "the file is empty"));
        }
        let root = serde_json::from_str(&text).map_err(|error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
            let place = format!("line {}, column {}", error.line(), error.column());
            FormatError::new(file, place, format!("this is not valid GeoJSON ({cause})"))
        })?;
        Ok(Self { file, root, notes })
    }

    pub fn outside(&self) -> Result<Zone, FormatError> {
        let outside: Result<Option<Zone>, _> = serde_json::from_value(self.root["leadline"]["outside"].clone());
        Ok(outside
            .map_err(|error| FormatError::new(self.file, "leadline.outside", error.to_string()))?
            .unwrap_or_default())
    }

    /// Every geometry in file order. The JSON parser bounds the nesting at 128 levels.
    pub fn geometries(&self) -> Result<Vec<Geometry<'_>>, FormatError> {
        let mut found = Vec::new();
        self.collect(&self.root, &Value::Null, "", &mut found)?;
        Ok(found)
    }

    fn collect<'b>(
        &'b self,
        object: &'b Value,
        properties: &'b Value,
        place: &str,
        found: &mut Vec<Geometry<'b>>,
    ) -> Result<(), FormatError> {
        let fault = |cause: String| FormatError::new(self.file, place, cause);
        let kind = object["type"].as_str().ok_or_else(|| fault("this is not GeoJSON: it has no \"type\"".into()))?;
        // A polygon that was passed over for its spelling could be an island.
        let known = KINDS.into_iter().find(|known| known.eq_ignore_ascii_case(kind.trim()));
        let kind = known
            .ok_or_else(|| fault(format!("{:?} is not a GeoJSON type", kind.chars().take(60).collect::<String>())))?;
        let (list, noun) = match kind {
            "FeatureCollection" => ("features", "feature"),
            "GeometryCollection" => ("geometries", "geometry"),
            "Feature" if object["geometry"].is_null() => return Ok(()),
            "Feature" => return self.collect(&object["geometry"], &object["properties"], place, found),
            _ => {
                let coordinates = &object["coordinates"];
                found.push(Geometry { file: self.file, place: place.to_owned(), kind, properties, coordinates });
                return Ok(());
            }
        };
        let members = object[list].as_array().ok_or_else(|| fault(format!("the {kind} has no list of \"{list}\"")))?;
        for (index, member) in members.iter().enumerate() {
            self.collect(member, properties, &within(place, noun, index), found)?;
        }
        Ok(())
    }
}

impl<'a> Role<'a> {
    /// Takes `Keep-out`, `keep out` and `KEEP_OUT` alike: a zone that is missed would be surveyed.
    pub fn named(role: &'a str) -> Self {
        let letters: String = role.chars().filter(|letter| letter.is_alphanumeric()).collect();
        match letters.to_lowercase().as_str() {
            "" => Self::Plain,
            "route" => Self::Route,
            "region" | "area" | "survey" => Self::Region,
            "skip" | "skipzone" => Self::Skip,
            "keepout" | "keepoutzone" | "nogo" | "nogozone" | "exclusion" | "obstacle" => Self::KeepOut,
            "fence" | "geofence" | "inclusion" => Self::Fence,
            "hole" => Self::Hole,
            "track" => Self::Track,
            "point" | "points" => Self::Point,
            "rally" => Self::Rally,
            "home" => Self::Home,
            "unseen" | "cell" => Self::Note,
            _ => Self::Unknown(role),
        }
    }
}

impl Geometry<'_> {
    /// Whatever the case of its key.
    pub fn property(&self, name: &str) -> &Value {
        let mut properties = self.properties.as_object().into_iter().flatten();
        properties.find(|(key, _)| key.trim().eq_ignore_ascii_case(name)).map_or(&Value::Null, |(_, value)| value)
    }

    pub fn role(&self) -> Role<'_> {
        match Role::named(self.property("role").as_str().unwrap_or_default()) {
            Role::Region if self.properties["part_of"] == "area" => Role::Share,
            role => role,
        }
    }

    /// The polygons of a Polygon or MultiPolygon. Other geometries have none.
    pub fn shapes(&self) -> Result<Vec<Shape>, FormatError> {
        match self.kind {
            "Polygon" => Ok(vec![self.shape(self.coordinates, &self.place)?]),
            "MultiPolygon" => self.each(self.coordinates, &self.place, "polygon", Self::shape),
            _ => Ok(Vec::new()),
        }
    }

    /// The polygons of a keep-out zone. Any other geometry is refused, since it would keep the vehicle out of nothing.
    pub fn keep_out_shapes(&self) -> Result<Vec<Shape>, FormatError> {
        if self.kind.ends_with("Polygon") {
            return self.shapes();
        }
        Err(FormatError::new(self.file, &self.place, format!("a keep-out zone must be a polygon, not a {}", self.kind)))
    }

    /// The positions of a LineString.
    pub fn line(&self) -> Result<Vec<Position>, FormatError> {
        self.positions(self.coordinates, &self.place)
    }

    fn shape(&self, value: &Value, place: &str) -> Result<Shape, FormatError> {
        let mut rings = self.each(value, place, "ring", Self::positions)?.into_iter().map(|mut ring| {
            if ring.len() > 1 && ring.first() == ring.last() {
                ring.pop();
            }
            ring
        });
        let outline = rings.next().ok_or_else(|| FormatError::new(self.file, place, "the polygon has no outline"))?;
        Ok(Shape { outline, holes: rings.collect() })
    }

    pub(super) fn positions(&self, value: &Value, place: &str) -> Result<Vec<Position>, FormatError> {
        let read = |(index, position): (usize, &Value)| match (number(&position[0]), number(&position[1])) {
            (Some(x), Some(y)) => Ok([x, y]),
            _ => {
                let found: String = position.to_string().chars().take(60).collect();
                let cause = format!("expected a position such as [-70.67, 41.52], but found {found}");
                Err(FormatError::new(self.file, within(place, "point", index), cause))
            }
        };
        self.list(value, place, "point")?.iter().enumerate().map(read).collect()
    }

    pub(super) fn each<T>(
        &self,
        value: &Value,
        place: &str,
        noun: &str,
        read: fn(&Self, &Value, &str) -> Result<T, FormatError>,
    ) -> Result<Vec<T>, FormatError> {
        let items = self.list(value, place, noun)?.iter().enumerate();
        items.map(|(index, item)| read(self, item, &within(place, noun, index))).collect()
    }

    fn list<'v>(&self, value: &'v Value, place: &str, noun: &str) -> Result<&'v Vec<Value>, FormatError> {
        let cause = || format!("expected a list of {noun}s in the {}'s \"coordinates\"", self.kind);
        value.as_array().ok_or_else(|| FormatError::new(self.file, place, cause()))
    }
}

/// Some exporters put numbers in quotes.
pub(super) fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).filter(|number: &f64| number.is_finite())
}

fn within(place: &str, noun: &str, index: usize) -> String {
    format!("{place}{}{noun} {}", if place.is_empty() { "" } else { ", " }, index + 1)
}
