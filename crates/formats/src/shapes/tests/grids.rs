//! `grids.txt` has a line for each case: x, y, the latitude and longitude that pyproj gives, and the `.prj` text.

use super::*;
use crate::crs::Crs;

pub fn cases() -> impl Iterator<Item = ([f64; 4], &'static str)> {
    include_str!("grids.txt").lines().map(|line| {
        let mut fields = line.splitn(5, ' ');
        (std::array::from_fn(|_| fields.next().unwrap().parse().unwrap()), fields.next().unwrap())
    })
}

#[test]
fn projections_units_and_datums_agree_with_pyproj_to_two_centimetres() {
    for ([x, y, lat, lon], wkt) in cases() {
        let place = Crs::from_wkt(wkt).unwrap().to_lat_lon(x, y).unwrap();
        let off_m = geometry::distance_m(place, leadline_protocol::LatLon::new(lat, lon));
        assert!(off_m < 0.02, "{off_m} m: {wkt}");
    }
}

#[test]
fn a_datum_or_projection_that_is_not_known_is_refused_not_guessed() {
    let british = cases().next().unwrap().1;
    for (wkt, expected) in [
        (british.replace("D_OSGB_1936", "D_Luzon_1911"), "datum Luzon 1911"),
        (cases().nth(1).unwrap().1.replace("WGS_1984", "Vietnam_2000"), "datum Vietnam 2000"),
        (british.replace("Transverse_Mercator", "Bonne"), "projection Bonne"),
        ("LOCAL_CS[\"Site\"]".to_owned(), "local grid"),
        ("A[".repeat(100_000), "not a coordinate system"),
    ] {
        let archive = zipped(&[("a.shp", &shp(&[&[[1.0, 1.0], [1.0, 2.0], [2.0, 2.0]]])), ("a.prj", wkt.as_bytes())]);
        let refusal = refusal("a.zip", archive);
        assert!(refusal.starts_with("a.prj in a.zip") && refusal.contains(expected), "{refusal}");
    }
}
