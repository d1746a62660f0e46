//! A coordinate system that a GeoTIFF spells out in keys, or names by a less usual code, as well-known text.

use super::system::Keys;

const ELLIPSOID: u16 = 2056;
const MAJOR_AXIS: u16 = 2057;
const MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const UNIT: u16 = 3076;
const UNIT_SIZE: u16 = 3077;
const GRS_80: [f64; 2] = [6_378_137.0, 298.257_222_101];
const TRANSVERSE: &str = "Transverse_Mercator";
const CONIC: &str = "Lambert_Conformal_Conic";

/// WGS 84, and those within about two metres of it: NAD83, ETRS89, GDA94, GDA2020, NZGD2000, SIRGAS and JGD.
pub const LIKE_WGS_84: [u16; 13] = [4326, 4979, 4269, 4152, 4617, 6318, 4258, 4283, 7844, 4167, 4674, 4612, 6668];
/// The datums of older charts: code, name, major axis and inverse flattening.
const OLDER_DATUMS: [(u16, &str, [f64; 2]); 8] = [
    (4267, "North_American_1927", [6_378_206.4, 294.978_698_2]),
    (4230, "European_1950", [6_378_388.0, 297.0]),
    (4277, "OSGB_1936", [6_377_563.396, 299.324_964_6]),
    (4202, "Australian_1966", [6_378_160.0, 298.25]),
    (4203, "Australian_1984", [6_378_160.0, 298.25]),
    (4272, "New_Zealand_1949", [6_378_388.0, 297.0]),
    (4301, "Tokyo", [6_377_397.155, 299.152_812_8]),
    (4322, "WGS_1972", [6_378_135.0, 298.26]),
];
/// Each with the keys that may hold it.
const PARAMETERS: [(&str, &[u16]); 7] = [
    ("latitude_of_origin", &[3081, 3085, 3089]),
    ("central_meridian", &[3080, 3084, 3088]),
    ("scale_factor", &[3092, 3093]),
    ("false_easting", &[3082, 3086]),
    ("false_northing", &[3083, 3087]),
    ("standard_parallel_1", &[3078]),
    ("standard_parallel_2", &[3079]),
];

/// The method, and values in the order of [`PARAMETERS`].
type Grid = (&'static str, Vec<Option<f64>>);

fn grid(method: &'static str, values: &[f64]) -> Grid {
    (method, values.iter().copied().map(Some).collect())
}

fn utm(zone: u16, is_south: bool) -> Grid {
    grid(TRANSVERSE, &[0.0, f64::from(zone) * 6.0 - 183.0, 0.9996, 5e5, if is_south { 1e7 } else { 0.0 }])
}

/// The code of its latitudes and longitudes, and its grid.
fn by_code(code: u16) -> Option<(u16, Grid)> {
    Some(match code {
        3395 => (4326, grid("Mercator", &[])),
        3832 => (4326, grid("Mercator", &[0.0, 150.0])),
        2154 => (4258, grid(CONIC, &[46.5, 3.0, 1.0, 7e5, 66e5, 49.0, 44.0])),
        2193 => (4167, grid(TRANSVERSE, &[0.0, 173.0, 0.9996, 16e5, 1e7])),
        27700 => (4277, grid(TRANSVERSE, &[49.0, -2.0, 0.999_601_271_7, 4e5, -1e5])),
        3006 => (4258, utm(33, false)),
        3067 => (4258, utm(35, false)),
        6330..=6348 => (6318, utm(code - 6329, false)),
        23028..=23038 => (4230, utm(code - 23000, false)),
        26701..=26722 => (4267, utm(code - 26700, false)),
        _ => return None,
    })
}

fn by_keys(keys: &Keys) -> Option<Grid> {
    let method = match (keys.code(PROJECTION), keys.code(METHOD)) {
        (Some(code @ (16001..=16060 | 16101..=16160)), _) => {
            return (unit_m(keys)? == 1.0).then(|| utm(code % 100, code > 16100));
        }
        (_, Some(1)) => TRANSVERSE,
        (_, Some(7)) => "Mercator",
        (_, Some(8 | 9)) => CONIC,
        (_, Some(11)) => "Albers",
        (_, Some(16)) => "Oblique_Stereographic",
        (_, Some(22)) => "Polyconic",
        _ => return None,
    };
    let mut values = PARAMETERS.map(|(_, ids)| ids.iter().find_map(|&id| keys.number(id)));
    // Older writers give a Mercator chart's latitude of true scale as its origin.
    if method == "Mercator" && values[5].is_none() {
        values[5] = values[0].filter(|&lat| lat != 0.0);
    }
    Some((method, values.to_vec()))
}

/// `None` for a datum that is not known. One with no code is left to be judged by its ellipsoid.
pub fn geographic(keys: &Keys, code: Option<u16>) -> Option<String> {
    let (name, [major_m, flattening]) = match (code, keys.number(MAJOR_AXIS)) {
        (Some(code), _) if LIKE_WGS_84.contains(&code) => ("WGS_1984", GRS_80),
        (Some(code), _) => OLDER_DATUMS.iter().find(|datum| datum.0 == code).map(|datum| (datum.1, datum.2))?,
        (None, Some(major_m)) => {
            let from_axes = || Some(major_m / (major_m - keys.number(MINOR_AXIS)?)).filter(|it| it.is_finite());
            ("with no name", [major_m, keys.number(INVERSE_FLATTENING).or_else(from_axes).unwrap_or(0.0)])
        }
        (None, None) => matches!(keys.code(ELLIPSOID), None | Some(7019 | 7030)).then_some(("with no name", GRS_80))?,
    };
    Some(format!(r#"GEOGCS["",DATUM["{name}",SPHEROID["",{major_m},{flattening}]],UNIT["",0.0174532925199433]]"#))
}

pub fn projected(keys: &Keys, code: Option<u16>, earth: Option<u16>) -> Option<String> {
    let (earth, (method, values)) = match code.and_then(by_code).filter(|_| unit_m(keys) == Some(1.0)) {
        Some((earth, grid)) => (Some(earth), grid),
        None => (earth, by_keys(keys)?),
    };
    let parameters = PARAMETERS.iter().zip(values);
    let parameters = parameters.filter_map(|((name, _), value)| Some(format!(r#"PARAMETER["{name}",{}],"#, value?)));
    let (earth, parameters) = (geographic(keys, earth)?, parameters.collect::<String>());
    Some(format!(r#"PROJCS["",{earth},PROJECTION["{method}"],{parameters}UNIT["",{}]]"#, unit_m(keys)?))
}

pub fn unit_m(keys: &Keys) -> Option<f64> {
    match keys.code(UNIT) {
        None => Some(keys.number(UNIT_SIZE).unwrap_or(1.0)),
        Some(9001) => Some(1.0),
        Some(9002) => Some(0.3048),
        Some(9003) => Some(1200.0 / 3937.0),
        Some(_) => None,
    }
}
