use leadline_protocol::{LatLon, Leg, PlanOptions};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const SQUARE: &str = "[[[10,50],[11,50],[11,51],[10,51],[10,50]]]";

fn polygon(coordinates: &str) -> String {
    format!(r#"{{"type":"Polygon","coordinates":{coordinates}}}"#)
}

fn refusal(text: &str) -> String {
    read_area("bay.geojson", text.as_bytes()).and_then(|file| file.to_area()).unwrap_err().to_string()
}

#[test]
fn a_polygon_is_found_however_it_is_wrapped() {
    let bare = polygon(SQUARE);
    let feature = format!(r#"{{"type":"Feature","properties":null,"geometry":{bare}}}"#);
    let wrappings = [
        format!(r#"{{"type":"FeatureCollection","features":[{{"type":"Feature","geometry":null}},{feature}]}}"#),
        format!(r#"{{"type":"GeometryCollection","geometries":[{bare}]}}"#),
        format!(r#"{{"type":"MultiPolygon","coordinates":[{SQUARE}]}}"#),
        polygon(r#"[[["10","50",3],[11,50,3],[11,51,3],[10,51,3]]]"#),
        format!("\u{feff}{feature}"),
    ];
    let corners = [(50.0, 10.0), (50.0, 11.0), (51.0, 11.0), (51.0, 10.0)].map(|(lat, lon)| LatLon::new(lat, lon));
    for text in wrappings {
        let file = read_area("charts/bay.geojson", text.as_bytes()).unwrap();
        assert_eq!(file.to_area().unwrap().polygons[0].outline, corners, "{text}");
        assert_eq!((file.name.as_str(), file.shapes.len()), ("bay", 1));
    }
}

#[test]
fn a_refusal_names_the_file_the_place_and_the_cause() {
    let cases = [
        ("{\n  \"type\": oops".to_owned(), "bay.geojson, line 2, column 11: this is not valid GeoJSON"),
        (polygon("[[[10,50],[11,null]]]"), "bay.geojson, ring 1, point 2: expected a position"),
        (polygon("[[[-33,151],[-33,152],[-34,152]]]"), "these look swapped"),
        (polygon("[[[522963,5178951],[522970,5178951],[522970,5178960]]]"), "--planar"),
        (r#"{"type":"Point","coordinates":[1,2]}"#.to_owned(), "holds no Polygon"),
        ("[".repeat(100_000), "recursion limit"),
        (" ".to_owned(), "the file is empty"),
    ];
    for (text, expected) in cases {
        assert!(refusal(&text).contains(expected), "{}", refusal(&text));
    }
}

#[test]
fn a_plan_reads_back_as_it_was_written_and_gives_its_area() {
    let plan = PlanFile {
        name: "A \"quoted\" name".into(),
        planar: Some(true),
        options: Some(PlanOptions::with_spacing(3.0)),
        region: vec![Shape { outline: vec![[0.0, 0.0], [9.0, 0.0], [9.0, 9.0]], holes: vec![] }],
        routes: vec![Route {
            points: vec![[1.0, 0.5], [8.0, 0.5], [1.0, 0.5]],
            legs: vec![Leg::Transit, Leg::Survey, Leg::Transit],
            length_m: 14.0,
            duration_s: 16.0,
        }],
        warnings: vec!["Mind the gap.".into()],
        skip_zones: vec![Shape { outline: vec![[1.0, 1.0], [2.0, 1.0], [2.0, 2.0]], holes: vec![] }],
        keep_out_zones: vec![Shape { outline: vec![[3.0, 1.0], [4.0, 1.0], [4.0, 2.0]], holes: vec![] }],
        outside: leadline_protocol::Zone::Skip,
        hold_heading_deg: Some(30.0),
        ..PlanFile::default()
    };
    let text = write_plan(&plan);
    assert_eq!(read_routes("plan.geojson", text.as_bytes()).unwrap(), plan);
    let area = read_area("plan.geojson", text.as_bytes()).unwrap();
    assert_eq!((area.shapes, area.notes), (plan.region, vec![]));

    let newer = text.replace(r#""version":1"#, r#""version":2"#);
    assert!(read_routes("plan.geojson", newer.as_bytes()).unwrap_err().cause.contains("upgrade"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_gives_an_area_or_an_error_that_names_it(at in 0..74_usize, byte: u8) {
        let mut bytes = polygon(SQUARE).into_bytes();
        bytes[at] = byte;
        match read_area("bay.geojson", &bytes) {
            Ok(file) => prop_assert_eq!(file.shapes.len(), 1),
            Err(error) => prop_assert_eq!(error.file, "bay.geojson"),
        }
    }
}

#[test]
fn a_role_makes_a_zone_however_it_is_spelled_and_an_unknown_one_is_noted() {
    let feature = |properties: &str| {
        let geometry = r#"{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1]]]}"#;
        format!(r#"{{"type":"Feature","properties":{properties},"geometry":{geometry}}}"#)
    };
    let roles = [r#"{"Role":" Keep-Out"}"#, r#"{"role":"no go"}"#, r#"{"role":"SKIP"}"#, r#"{"role":"sand"}"#, "null"];
    let text = format!(r#"{{"type":"FeatureCollection","features":[{}]}}"#, roles.map(feature).join(","));
    let area = read_area("bay.geojson", text.as_bytes()).unwrap();
    assert_eq!([area.keep_out_zones.len(), area.skip_zones.len(), area.shapes.len()], [2, 1, 2]);
    assert!(area.notes[0].contains("\"sand\""), "{:?}", area.notes);
}

#[test]
fn a_keep_out_zone_is_never_passed_over() {
    let with_zone = |kind: &str| {
        let geometry = format!(r#"{{"type":"{kind}","coordinates":[[[0,0],[1,0],[1,1]]]}}"#);
        let zone = format!(r#"{{"type":"Feature","properties":{{"role":"keep_out"}},"geometry":{geometry}}}"#);
        format!(r#"{{"type":"FeatureCollection","features":[{},{zone}]}}"#, polygon(SQUARE))
    };
    assert_eq!(read_area("bay.geojson", with_zone("POLYGON ").as_bytes()).unwrap().keep_out_zones.len(), 1);
    assert!(refusal(&with_zone("Poligon")).contains("feature 2"));
    assert!(refusal(&with_zone("MultiLineString")).contains("must be a polygon"));
}
