//! A GeoTIFF's coordinate system, from its keys.

use std::{
    f64::consts::TAU,
    io::{Read, Seek},
};

use leadline_protocol::LatLon;
use tiff::{decoder::Decoder, tags::Tag};

use super::{
    Fault,
    described::{self, LIKE_WGS_84},
    place::{project, unproject},
    refuse,
};
use crate::{crs::Crs, projection::Projection};

const MODEL: u16 = 1024;
const GEOGRAPHIC_MODEL: u16 = 2;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const DATUM: u16 = 2050;
const PROJECTED_SYSTEM: u16 = 3072;
const USER_DEFINED: u16 = 32767;
const WEB_MERCATOR: [u16; 2] = [3857, 3785];
/// A datum's code is this much more than that of its latitudes and longitudes.
const DATUM_OFFSET: u16 = 2000;
const EQUATOR_M: f64 = TAU * 6_378_137.0;
const REMEDY: &str = "warp it to WGS 84, Web Mercator or UTM";

pub struct Keys {
    /// Four numbers for each: its id, the tag that holds its value, a count, and the value or its index.
    directory: Vec<u16>,
    numbers: Vec<f64>,
    text: String,
}

impl Keys {
    pub fn read(tags: &mut Decoder<impl Read + Seek>) -> Result<Self, Fault> {
        Ok(Self {
            directory: tags.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default(),
            numbers: tags.get_tag_f64_vec(Tag::GeoDoubleParamsTag).unwrap_or_default(),
            text: tags.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default(),
        })
    }

    fn value(&self, id: u16, holder: u16) -> Option<u16> {
        self.directory.as_chunks::<4>().0.iter().skip(1).find(|key| key[..2] == [id, holder]).map(|key| key[3])
    }

    pub fn number(&self, id: u16) -> Option<f64> {
        self.numbers.get(usize::from(self.value(id, Tag::GeoDoubleParamsTag.to_u16())?)).copied()
    }

    /// ArcGIS writes the whole system as well-known text in a citation.
    fn cited_system(&self) -> Option<String> {
        self.text[self.text.find("PROJCS[")?..].split('|').next().map(str::to_owned)
    }

    /// `None` for one that is absent or left to other keys.
    pub fn code(&self, id: u16) -> Option<u16> {
        self.value(id, 0).filter(|code| ![0, USER_DEFINED].contains(code))
    }
}

pub enum System {
    Geographic,
    WebMercator,
    Grid(Box<Projection>),
    /// With a step of about a metre in its own unit.
    Described(Crs, f64),
}

impl System {
    pub fn of(keys: &Keys, notes: &mut Vec<String>) -> Result<Self, Fault> {
        let earth = keys.code(GEOGRAPHIC_SYSTEM).or(keys.code(DATUM).map(|datum| datum.wrapping_sub(DATUM_OFFSET)));
        let (model, grid) = (keys.code(MODEL), keys.code(PROJECTED_SYSTEM));
        let is_geographic = model == Some(GEOGRAPHIC_MODEL) || (model, grid) == (None, None);
        let in_metres = grid.filter(|_| described::unit_m(keys) == Some(1.0));
        if (model, grid, earth) == (None, None, None) && keys.cited_system().is_none() {
            return refuse("it has coordinates but names no coordinate system, so it has no place on Earth");
        } else if is_geographic && earth.is_some_and(|code| LIKE_WGS_84.contains(&code)) {
            return Ok(Self::Geographic);
        } else if in_metres.is_some_and(|code| WEB_MERCATOR.contains(&code)) {
            return Ok(Self::WebMercator);
        } else if let Some(projection) = in_metres.and_then(|code| Projection::from_epsg(code.into()).ok()) {
            return Ok(Self::Grid(projection.into()));
        }
        let (text, step) = match keys.cited_system() {
            Some(cited) if model != Some(GEOGRAPHIC_MODEL) => (Some(cited), 1.0),
            _ if is_geographic => (described::geographic(keys, earth), 1e-5),
            _ => (described::projected(keys, grid, earth), 1.0),
        };
        let unknown_datum = earth.filter(|_| described::geographic(keys, earth).is_none());
        match (text.map(|text| Crs::from_wkt(&text)), grid.or(unknown_datum)) {
            (Some(Ok(system)), _) => {
                notes.extend(system.note.clone());
                Ok(Self::Described(system, step))
            }
            (Some(Err(cause)), _) => refuse(cause),
            (None, Some(code)) => {
                refuse(format!("its coordinate system, EPSG {code}, is not one that Leadline knows; {REMEDY}"))
            }
            (None, None) => refuse(format!("its projection, unit or datum is not one that Leadline knows; {REMEDY}")),
        }
    }

    /// A grid's longitudes are brought to the same turn as `near_lon`. The others never wrap.
    pub fn to_lat_lon(&self, [east, north]: [f64; 2], near_lon: Option<f64>) -> Option<LatLon> {
        let place = match self {
            Self::Geographic => LatLon::new(north, east),
            Self::WebMercator => unproject([0.5 + east / EQUATOR_M, 0.5 - north / EQUATOR_M]),
            Self::Grid(grid) => {
                grid.to_lat_lon(east, north).ok().map(|at| at.unwrapped_near(near_lon.unwrap_or(0.0)))?
            }
            Self::Described(system, _) => system.to_lat_lon(east, north).ok()?.unwrapped_near(near_lon.unwrap_or(0.0)),
        };
        // A grid of the whole Earth overhangs it by half a cell.
        (place.lat.abs() <= 95.0 && place.lon.abs() <= 365.0).then_some(place)
    }

    /// `middle` is the picture's own in this system, and `middle_lon` is the same on the place's turn of the Earth.
    pub fn to_grid(&self, place: LatLon, middle: [f64; 2], middle_lon: f64) -> Option<[f64; 2]> {
        let lon = |own_middle_lon: f64| place.lon + 360.0 * ((own_middle_lon - middle_lon) / 360.0).round();
        match self {
            Self::Geographic => Some([lon(middle[0]), place.lat]),
            Self::WebMercator => {
                let [x, y] = project(LatLon::new(place.lat, lon(360.0 * middle[0] / EQUATOR_M)));
                Some([(x - 0.5) * EQUATOR_M, (0.5 - y) * EQUATOR_M])
            }
            Self::Grid(grid) => grid.to_grid(place.unwrapped_near(0.0)).ok(),
            Self::Described(system, step) => solve(system, place, middle, *step),
        }
    }
}

/// Newton's method, because a described system goes only from its grid to the Earth.
fn solve(system: &Crs, place: LatLon, mut guess: [f64; 2], step: f64) -> Option<[f64; 2]> {
    const MOST_ROUNDS: usize = 12;
    let miss = |x: f64, y: f64| {
        let found = system.to_lat_lon(x, y).ok()?.unwrapped_near(place.lon);
        Some([found.lon - place.lon, found.lat - place.lat])
    };
    for _ in 0..MOST_ROUNDS {
        let [x, y] = guess;
        let (here, right, above) = (miss(x, y)?, miss(x + step, y)?, miss(x, y + step)?);
        let ([a, c], [b, d]) = ([right[0] - here[0], right[1] - here[1]], [above[0] - here[0], above[1] - here[1]]);
        let steps = [d * here[0] - b * here[1], a * here[1] - c * here[0]].map(|part| part / (a * d - b * c));
        guess = [x - step * steps[0], y - step * steps[1]];
        // The error that is left goes as the square of the last move, over the Earth's radius.
        if steps[0].hypot(steps[1]) < 10.0 {
            return Some(guess);
        }
    }
    None
}
