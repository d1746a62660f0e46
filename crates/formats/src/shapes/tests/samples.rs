//! Other programs' files, from `../shared`.

use std::{fs, path::PathBuf};

use ShapeKind::{Area, Fence, KeepOut, Points, Route, Track};

use super::*;

fn folder() -> Option<PathBuf> {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/formats");
    assert!(path.exists() || std::env::var("CI").as_deref() != Ok("true"), "{} is missing", path.display());
    path.exists().then_some(path).or_else(|| {
        eprintln!("skipped: ../shared is missing");
        None
    })
}

fn open(path: &str) -> Option<Result<ShapeSet, FormatError>> {
    let mut names = vec![path.to_owned()];
    names.extend(
        path.strip_suffix("shp").iter().flat_map(|stem| ["dbf", "prj", "cpg", "shx"].map(|it| format!("{stem}{it}"))),
    );
    let folder = folder()?;
    let contents: Vec<Vec<u8>> = names.iter().map(|name| fs::read(folder.join(name)).unwrap()).collect();
    Some(read_files(&names.iter().zip(&contents).map(|(name, bytes)| InputFile { name, bytes }).collect::<Vec<_>>()))
}

fn sample(path: &str) -> Option<ShapeSet> {
    open(path).map(Result::unwrap)
}

/// A file, the kind and number of points of each shape, and the first point.
type Content = (&'static str, &'static [(ShapeKind, usize)], [f64; 2]);

const SMALL: [Content; 27] = [
    ("qgc-plan/qgroundcontrol_sample.plan", &[(Route, 4)], [47.3977507, 8.5456075]),
    ("qgc-plan/qgroundcontrol_sample_with_survey.plan", &[(Area, 4), (Route, 8)], [47.397925, 8.5457247]),
    ("qgc-plan/qgroundcontrol_sample_with_survey_missing_items.plan", &[(Area, 4), (Route, 8)], [47.397925, 8.5457247]),
    ("qgc-plan/qgroundcontrol_sample_with_structured_scan.plan", &[(KeepOut, 4)], [47.3981755, 8.5463616]),
    ("qgc-plan/mission.plan", &[(Area, 4), (Route, 45), (Fence, 18)], [33.8109921, -118.3946855]),
    ("qgc-plan/lake.plan", &[(Fence, 27)], [35.3040993, -80.7313379]),
    ("qgc-plan/trail.plan", &[(Fence, 8)], [35.3093918, -80.7381847]),
    ("waypoints/MissionPlanner.waypoints", &[(Route, 5)], [47.661298, -122.103274]),
    ("waypoints/example.waypoints", &[(Route, 4)], [32.9899746, -82.6911145]),
    ("waypoints/sub_mission.txt", &[(Route, 5)], [33.80978, -118.393982]),
    ("waypoints/mission_planner_sample.txt", &[(Route, 3)], [47.3978101, 8.545538]),
    ("waypoints/fence-110.txt", &[(Fence, 8), (KeepOut, 32), (KeepOut, 32)], [40.071766, -105.230202]),
    ("poly/boundary.poly", &[(Area, 4)], [38.3144231, -76.5452297]),
    ("kml/PolygonGood.kml", &[(Area, 4)], [47.6596528, -122.1059149]),
    ("kml/polygon.kml", &[(Area, 4)], [37.818844, -122.366278]),
    ("kml/linear_ring.kml", &[(Area, 175)], [24.0, -126.0]),
    ("gpx/opencpn.gpx", &[(Route, 16)], [48.7015446, -122.7947042]),
    ("gpx/unicode_with_bom.gpx", &[(Points, 1)], [43.309634, 3.515386]),
    ("gpx/track-with-empty-segment.gpx", &[(Track, 9)], [50.7772126, 6.0819695]),
    ("geojson/parcel.geojson", &[(Area, 19)], [51.5123856, 6.0621318]),
    ("geojson/multi_geometries.geojson", &[(Points, 4), (Route, 4), (Area, 8), (Route, 2)], [10.0, 10.0]),
    ("geojson/antimeridian-one-hole.geojson", &[(Area, 4)], [40.0, 170.0]),
    ("geojson/antimeridian-over-180.geojson", &[(Area, 4)], [40.0, 170.0]),
    ("shapefile/SHP_Exclude.zip", &[(Area, 6)], [50.9332045, 4.1761211]),
    ("shapefile/T8Th4_6n.zip", &[(Route, 5)], [46.7248004, -64.6435547]),
    ("shapefile/quadrat_polygons.shp", &[(Area, 4); 9], [-43.6156674, 147.2245065]),
    ("jpeg/Kodak_CX7530.jpg", &[(Points, 1)], [-0.3713, 36.0564167]),
];

#[test]
fn each_small_sample_has_its_shapes_and_keeps_them_through_every_general_format() {
    for (path, expected, first) in SMALL {
        let Some(set) = sample(path) else { return };
        assert_eq!((kinds(&set).as_slice(), places(&set.shapes[0])[0]), (expected, first), "{path}");
        for format in [ShapeFormat::Geojson, ShapeFormat::Kml, ShapeFormat::Gpx, ShapeFormat::Csv] {
            let measures = |set: &ShapeSet| {
                let size = |it: &NamedShape| if it.kind.is_polygon() { area_m2(it) } else { length_m(it) };
                let mut all: Vec<_> = set.shapes.iter().map(|it| format!("{:?} {:.3e}", it.kind, size(it))).collect();
                all.sort();
                all
            };
            assert_eq!(measures(&read_back(&set, format)), measures(&set), "{path} as {format:?}");
        }
    }
}

#[test]
fn each_large_sample_has_the_features_that_its_source_counts() {
    let parts = |set: &ShapeSet, kind| set.shapes.iter().filter(|it| it.kind == kind).map(|it| it.parts.len()).sum();
    let Some(africa) = sample("kml/SouthAfricaNoRPASOutlined.kmz") else { return };
    assert_eq!([parts(&africa, Area), parts(&africa, Route)], [265_usize, 121]);
    let zones = sample("kml/UASZoneVersion 30072024165413.kmz").unwrap();
    let holes: usize = zones.shapes.iter().flat_map(|shape| &shape.parts).map(|part| part.holes.len()).sum();
    assert_eq!([parts(&zones, Area), holes], [314, 3]);

    let lake = sample("gpx/cerknicko-jezero.gpx").unwrap();
    let points = |kind| kinds(&lake).iter().filter(|it| it.0 == kind).map(|it| it.1).sum::<usize>();
    assert_eq!([points(Points), points(Track)], [7, 296]);

    let coast = sample("shapefile/LGA_2013_AUST.shp").unwrap();
    assert_eq!((coast.shapes[0].name.as_str(), coast.shapes[0].parts.len()), ("Kangaroo Island (DC)", 21));
    assert!(says(&coast.notes, "features with no geometry (12)"), "{:?}", coast.notes);

    let senate = sample("shapefile/mixedcase.zip").unwrap();
    assert_eq!((senate.shapes.len(), senate.shapes[0].name.as_str()), (40, "First Worcester"));
    assert_eq!(places(&senate.shapes[0])[0], [42.350465, -71.624702], "as pyproj has it");
}

#[test]
fn holes_altitudes_and_homes_are_kept_and_doubts_are_noted() {
    let Some(hollow) = sample("kml/polygon.kml") else { return };
    let part = &hollow.shapes[0].parts[0];
    assert_eq!((part.holes.len(), part.points[0].altitude_m), (1, Some(30.0)));
    let field = sample("shapefile/SHP_Exclude.zip").unwrap();
    assert!(field.shapes[0].parts[0].holes.len() == 1 && says(&field.notes, "no .prj"));
    let dive = sample("waypoints/sub_mission.txt").unwrap();
    assert!(says(&dive.notes, "home is") && dive.home.as_ref().unwrap().lon == 149.165237);
    let back = read_back(&read_back(&dive, ShapeFormat::Plan), ShapeFormat::Waypoints);
    assert_eq!((back.shapes, back.home), (dive.shapes, dive.home));
    assert_eq!(sample("waypoints/mission_planner_sample.txt").unwrap().home, None);
}

#[test]
fn polygons_across_180_are_cut_as_the_antimeridian_package_cuts_them() {
    for name in ["one-hole", "over-180"] {
        let Some(whole) = sample(&format!("geojson/antimeridian-{name}.geojson")) else { return };
        let expected = sample(&format!("geojson/antimeridian-{name}.expected.geojson")).unwrap();
        let corners = |set: &ShapeSet| {
            let mut corners = places(&set.shapes[0]);
            corners.sort_by(|a, b| a.partial_cmp(b).unwrap());
            (set.shapes[0].parts.len(), corners, area_m2(&set.shapes[0]).round())
        };
        assert_eq!(corners(&read_back(&whole, ShapeFormat::Geojson)), corners(&expected));
    }
}

#[test]
fn a_file_with_no_shapes_is_told_what_it_is() {
    let cases = [
        ("mbtiles/world_cities.mbtiles", "vector MBTiles"),
        ("mbtiles/geography-class-png.mbtiles", "raster MBTiles"),
        ("mbtiles/webp.mbtiles", "raster MBTiles"),
        ("shapefile/LGA_2013_AUST.dbf", "side file of a shapefile"),
        ("dvl/out20210528.txt", "holds no position"),
    ];
    for (path, expected) in cases {
        let Some(outcome) = open(path) else { return };
        assert!(outcome.clone().unwrap_err().cause.contains(expected), "{outcome:?}");
    }
}
