//! A GeoTIFF's coordinate system, from its keys.

use std::{
    f64::consts::TAU,
    io::{Read, Seek},
};

use leadline_protocol::LatLon;
use tiff::{decoder::Decoder, tags::Tag};

use super::{
    Fault,
    place::{project, unproject},
    refuse,
};
use crate::projection::Projection;

const MODEL: u16 = 1024;
const GEOGRAPHIC_MODEL: u16 = 2;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const DATUM: u16 = 2050;
const PROJECTED_SYSTEM: u16 = 3072;
const USER_DEFINED: u16 = 32767;
const WEB_MERCATOR: [u16; 2] = [3857, 3785];
/// WGS 84, and those within about two metres of it: NAD83, ETRS89, GDA94, GDA2020, NZGD2000, SIRGAS and JGD.
const LIKE_WGS_84: [u16; 13] = [4326, 4979, 4269, 4152, 4617, 6318, 4258, 4283, 7844, 4167, 4674, 4612, 6668];
/// A datum's code is this much more than that of its latitudes and longitudes.
const DATUM_OFFSET: u16 = 2000;
const EQUATOR_M: f64 = TAU * 6_378_137.0;
const REMEDY: &str = "warp it to WGS 84, Web Mercator or UTM";

pub struct Keys {
    /// Four numbers for each: its id, the tag that holds its value, a count, and the value or its index.
    directory: Vec<u16>,
}

impl Keys {
    pub fn read(tags: &mut Decoder<impl Read + Seek>) -> Result<Self, Fault> {
        Ok(Self { directory: tags.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default() })
    }

    /// `None` for one that is absent or left to other keys.
    pub fn code(&self, id: u16) -> Option<u16> {
        let key = self.directory.as_chunks::<4>().0.iter().skip(1).find(|key| key[..2] == [id, 0])?;
        Some(key[3]).filter(|code| ![0, USER_DEFINED].contains(code))
    }
}

pub enum System {
    Geographic,
    WebMercator,
    Grid(Box<Projection>),
}

impl System {
    pub fn of(keys: &Keys, notes: &mut Vec<String>) -> Result<Self, Fault> {
        let unknown =
            |code| refuse(format!("its coordinate system, EPSG {code}, is not one that Leadline knows; {REMEDY}"));
        let earth = keys.code(GEOGRAPHIC_SYSTEM).or(keys.code(DATUM).map(|datum| datum.wrapping_sub(DATUM_OFFSET)));
        match (keys.code(MODEL), keys.code(PROJECTED_SYSTEM), earth) {
            (Some(GEOGRAPHIC_MODEL), _, None) => {
                notes.push("It names no datum, so WGS 84 is assumed.".into());
                Ok(Self::Geographic)
            }
            (Some(GEOGRAPHIC_MODEL), _, Some(code)) | (None, None, Some(code)) => {
                if LIKE_WGS_84.contains(&code) {
                    Ok(Self::Geographic)
                } else {
                    unknown(code)
                }
            }
            (_, Some(code), _) if WEB_MERCATOR.contains(&code) => Ok(Self::WebMercator),
            (_, Some(code), _) => {
                Projection::from_epsg(code.into()).map_or(unknown(code), |it| Ok(Self::Grid(it.into())))
            }
            (Some(_), None, _) => refuse(format!("it has a coordinate system of its own, with no EPSG code; {REMEDY}")),
            (None, None, None) => {
                refuse("it has coordinates but names no coordinate system, so it has no place on Earth")
            }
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
        }
    }
}
