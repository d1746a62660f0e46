//! Coordinate systems as users' files describe them, and the way from each to WGS 84.

mod datum;
mod method;
mod wkt;

use leadline_protocol::LatLon;
use leadline_protocol::shapes::ShapePart;
use proj4rs::Proj;

use self::wkt::Node;
use crate::projection::Projection;

/// Longitude and latitude on WGS 84, ETRS89, NAD83, GDA94, GDA2020 and NZGD2000.
const EPSG_IN_DEGREES: [u32; 7] = [4326, 4979, 4258, 4269, 4283, 7844, 4167];
/// Web Mercator applies the formulas of a sphere to WGS 84.
const WEB_MERCATOR: &str = "+proj=merc +R=6378137";

/// Errors are causes, for the caller to place.
pub struct Crs {
    way: Way,
    /// What the user should know of its accuracy, as a sentence.
    pub note: Option<String>,
}

enum Way {
    Degrees,
    Grid(Box<Projection>),
    /// From the first to the second, once coordinates have been multiplied by `unit` and the first has `offset` added.
    Proj {
        ends: Box<[Proj; 2]>,
        unit: f64,
        offset: f64,
    },
}

impl Way {
    fn through(definition: &str, unit: f64, offset: f64) -> Result<Self, String> {
        let parse =
            |text| Proj::from_proj_string(text).map_err(|error| format!("its parameters cannot be used ({error})"));
        Ok(Self::Proj { ends: Box::new([parse(definition)?, parse("+proj=longlat +datum=WGS84")?]), unit, offset })
    }
}

impl Crs {
    pub fn from_epsg(code: u32) -> Option<Self> {
        let way = match code {
            _ if EPSG_IN_DEGREES.contains(&code) => Way::Degrees,
            3857 | 900_913 => Way::through(WEB_MERCATOR, 1.0, 0.0).ok()?,
            _ => Way::Grid(Box::new(Projection::from_epsg(code).ok()?)),
        };
        Some(Self { way, note: None })
    }

    /// Reads a `.prj` file: the first version of well-known text, as ESRI or OGC write it.
    pub fn from_wkt(text: &str) -> Result<Self, String> {
        let remedy = |cause: String| format!("{cause}; export the layer in WGS 84 (EPSG:4326)");
        let root =
            Node::parse(text).ok_or_else(|| remedy("this is not a coordinate system in well-known text".into()))?;
        let by_code = || Self::from_epsg(root.value("ID").or(root.value("AUTHORITY"))? as u32);
        Self::described_by(&root).or_else(|cause| by_code().ok_or_else(|| remedy(cause)))
    }

    fn described_by(root: &Node) -> Result<Self, String> {
        let earth =
            root.find("GEOGCS").ok_or("it has no GEOGCS, so it is a local grid or in a form that is not read")?;
        let radian = earth.value("UNIT").filter(|&unit| unit > 0.0).ok_or("its GEOGCS has no UNIT")?;
        // A degree is written to as few as 13 places, and should stay exactly one.
        let degree = (radian.to_degrees() * 1e9).round() / 1e9;
        let meridian_deg = earth.value("PRIMEM").unwrap_or(0.0);
        let (figure, note) = datum::parameters(earth.child("DATUM").ok_or("its GEOGCS has no DATUM")?)?;
        let way = match root.find("PROJCS") {
            None if (degree, meridian_deg) == (1.0, 0.0) && !figure.contains("towgs84") => Way::Degrees,
            None => Way::through(&format!("+proj=longlat {figure}"), degree.to_radians(), meridian_deg.to_radians())?,
            Some(system) => {
                let metre = system.value("UNIT").filter(|&unit| unit > 0.0).ok_or("its PROJCS has no UNIT")?;
                let names = system.key() + &system.child("PROJECTION").map(Node::key).unwrap_or_default();
                if ["pseudomercator", "webmercator", "auxiliarysphere", "googlemaps"]
                    .iter()
                    .any(|it| names.contains(it))
                {
                    Way::through(WEB_MERCATOR, metre, 0.0)?
                } else {
                    let (method, is_turned) = method::parameters(system, degree, metre, meridian_deg)?;
                    Way::through(&format!("{method} {figure}"), if is_turned { -metre } else { metre }, 0.0)?
                }
            }
        };
        Ok(Self { way, note })
    }

    pub fn to_lat_lon(&self, x: f64, y: f64) -> Result<LatLon, String> {
        match &self.way {
            Way::Degrees => Ok(LatLon::new(y, x)),
            Way::Grid(grid) => grid.to_lat_lon(x, y).map_err(|error| error.to_string()),
            Way::Proj { ends, unit, offset } => {
                let mut point = (x * unit + offset, y * unit, 0.0);
                let is_done = proj4rs::transform::transform(&ends[0], &ends[1], &mut point).is_ok();
                let place = Some(LatLon::new(point.1.to_degrees(), point.0.to_degrees()));
                let outside =
                    || format!("{x}, {y} lies outside the file's coordinate system; check that it is the right one");
                place.filter(|place| is_done && place.is_on_earth()).ok_or_else(outside)
            }
        }
    }

    /// For parts whose `lon` and `lat` still hold the file's x and y.
    pub fn unproject(&self, parts: &mut [ShapePart]) -> Result<(), String> {
        for point in parts.iter_mut().flat_map(|part| part.holes.iter_mut().flatten().chain(&mut part.points)) {
            LatLon { lat: point.lat, lon: point.lon } = self.to_lat_lon(point.lon, point.lat)?;
        }
        Ok(())
    }
}
