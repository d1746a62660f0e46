use ShapeKind::{Area, Fence, KeepOut, Points, Rally, Route, Track};

use super::*;

const CORNERS: [[f64; 2]; 3] = [[41.52, -70.67], [41.53, -70.67], [41.53, -70.66]];

fn kml(placemark: &str) -> String {
    format!("<kml><Document><Placemark><name>A &amp; B</name>{placemark}</Placemark></Document></kml>")
}

fn line(coordinates: &str) -> String {
    kml(&format!("<LineString><coordinates>{coordinates}</coordinates></LineString>"))
}

#[test]
fn a_kml_style_with_no_colour_or_width_is_no_obstacle() {
    let style = "<Style><LineStyle/><PolyStyle><color/></PolyStyle><LineStyle><width></width></LineStyle></Style>";
    let text = kml(&format!(
        "{style}<LineString><coordinates>-70.67,41.52 -70.67,41.53 -70.66,41.53</coordinates></LineString>"
    ));
    let route = &set("a.kml", &text).shapes[0];
    assert_eq!((route.name.as_str(), places(route)), ("A & B", CORNERS.to_vec()));
}

#[test]
fn a_route_reads_the_same_however_it_was_saved_or_named() {
    let waypoints =
        CORNERS.iter().zip(1..).map(|([lat, lon], index)| format!("{index} 0 3 16 0 0 0 nan {lat} {lon} 0 1\r\n"));
    let gpx_points: String = CORNERS.iter().map(|[lat, lon]| format!("<g:rtept lon='{lon}' lat=' {lat}'/>")).collect();
    let texts = [
        line("\n-70.67, 41.52, 0\t-70.67 ,41.53,0, -70.66,41.53,0 "),
        format!("<g:gpx xmlns:g='x'><!-- note --><g:rte>{gpx_points}</g:rte></g:gpx>"),
        format!("QGC WPL 110\r\n# remark\r\n0 1 0 16 0 0 0 0 0 0 0 1\r\n\r\n{}", waypoints.collect::<String>()),
        "Survey lines\n\nLongitude;LATITUDE\n-70,67;41,52\n;\n-70,67;41,53\n-70,66;41,53\nChecked by the mate"
            .to_owned(),
        "wp,lat,long\n1,41°31.2'N,70°40.2'W\n2,41 31 48 N,W70.67\n3,41.53,-70.66".to_owned(),
        r#"{"type":"LineString","coordinates":[[-70.67,41.52],[-70.67,41.53],[-70.66,41.53]]}"#.to_owned(),
    ];
    for text in texts {
        let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.clone().into_bytes(), wide] {
            let route = &read("no-extension", &bytes).unwrap().shapes[0];
            assert_eq!((route.kind, places(route)), (Route, CORNERS.to_vec()), "{text}");
        }
    }
}

#[test]
fn xml_is_read_in_the_code_page_that_it_declares() {
    let bytes =
        b"<?xml version='1.0' encoding='windows-1251'?><gpx><wpt lat='1' lon='2'><name>\xc1\xf3\xe9</name></wpt></gpx>";
    assert_eq!(read("a.gpx", bytes).unwrap().shapes[0].parts[0].points[0].name.as_deref(), Some("Буй"));
}

#[test]
fn a_table_shows_what_its_rows_make() {
    let cases = [
        ("lat,lon\n1,1\n1,2\n2,2\n1,1", vec![(Area, 3)]),
        ("lat,lon\n1,1", vec![(Points, 1)]),
        ("name,lat,lon\na,1,1\na,1,2\nb,2,1\nb,2,2", vec![(Route, 2), (Route, 2)]),
        ("lat,lon,type\n1,1,buoy\n1,2,rock", vec![(Route, 2)]),
        ("lat,lon,role\n1,1,Keep out\n1,2,Keep out\n2,2,Keep out", vec![(KeepOut, 3)]),
        ("time,lat,lon\n2026-03-14 09:00:00,1,1\n2026-03-14 09:00:01,1,2", vec![(Track, 2)]),
    ];
    for (text, expected) in cases {
        assert_eq!(kinds(&set("a.csv", text)), expected, "{text}");
    }
    let grid = set("a.csv", "easting,northing,epsg\n360000,4598000,EPSG:32619");
    assert_eq!(places(&grid.shapes[0]), [[41.5214075, -70.6779178]]);
}

#[test]
fn a_qgc_plan_gives_its_circles_and_rally_points() {
    let plan = r#"{"fileType":"Plan","mission":{"items":[
        {"command":16,"frame":3,"params":[0,0,0,0],"coordinate":[60,5,0]},
        {"command":177,"frame":2,"params":[1,2,0,0,0,0,0]},
        {"command":16,"frame":3,"params":[0,0,0,null,60.1,5,0]}]},
      "geoFence":{"circles":[{"inclusion":true,"circle":{"center":[60,5],"radius":500}},
                             {"inclusion":false,"circle":{"center":[60,5],"radius":50}}]},
      "rallyPoints":{"points":[[60.001,5,0]]}}"#;
    let set = set("a.plan", plan);
    assert_eq!(kinds(&set), [(Route, 2), (Fence, 32), (KeepOut, 32), (Rally, 1)]);
    assert!(says(&set.notes, "jumps to other items (1)"));
    let centre = leadline_protocol::LatLon::new(60.0, 5.0);
    let reach_m = |shape: &NamedShape| {
        let sides = geometry::edges(&shape.parts[0].points);
        sides.map(|(a, b)| geometry::distance_to_edge_m(centre, a.position(), b.position())).fold(f64::MAX, f64::min)
    };
    assert!((497.0..500.0).contains(&reach_m(&set.shapes[1])) && (49.99..50.1).contains(&reach_m(&set.shapes[2])));
    let back: serde_json::Value = serde_json::from_str(&written(&set, ShapeFormat::Plan).text).unwrap();
    assert_eq!(
        [0, 1].map(|at| back["geoFence"]["circles"][at]["circle"]["radius"].as_f64()),
        [Some(500.0), Some(50.0)]
    );
}

#[test]
fn a_shapefile_is_found_in_any_folder_and_case_and_its_rings_in_any_order() {
    let square = |from: f64, to: f64| [[from, from], [from, to], [to, to], [to, from], [from, from]];
    let mut hole = square(1.0, 4.0);
    hole.reverse();
    let bytes = shp(&[&square(2.0, 3.0), &hole, &square(0.0, 5.0)]);
    let archive =
        zipped(&[("__MACOSX/maps/._LAKE.SHP", b"junk"), ("maps/LAKE.SHP", &bytes), ("read me.csv", b"hello")]);
    let lake = read("lake.zip", &archive).unwrap();
    assert_eq!(lake.shapes[0].parts.iter().map(|part| part.holes.len()).collect::<Vec<_>>(), [0, 1]);
    assert!(says(&lake.notes, "no .prj") && says(&lake.notes, "no .dbf"));
}

#[test]
fn an_osmosis_poly_has_its_longitude_first() {
    let text = "bay\n1\n-70.67 41.52\n-70.67 41.53\n-70.66 41.53\nEND\nEND\n";
    assert_eq!(places(&set("a.poly", text).shapes[0]), CORNERS);
}

#[test]
fn swapped_coordinates_are_caught_where_they_can_be() {
    let cases = [
        ("a.kml", line("-33.8,151.2 -33.9,151.2"), "a.kml, \"A & B\", point 1"),
        ("a.csv", "lat,lon\n151.2,-33.8".to_owned(), "a.csv, line 2, column 1"),
        ("a.poly", "151.2 -33.8\n151.3 -33.8\n151.3 -33.9".to_owned(), "a.poly, shape 1, point 1"),
        ("a.txt", "QGC WPL 110\n1 0 3 16 0 0 0 0 151.2 -33.8 0 1".to_owned(), "a.txt, line 2"),
    ];
    for (name, text, place) in cases {
        let refusal = refusal(name, text);
        assert!(refusal.starts_with(place) && refusal.contains("look swapped"), "{refusal}");
    }
    assert!(says(&set("a.csv", "lat,lon\n60.1,5.2\n60.11,5.2\n5.21,60.11").notes, "point 2 or 3 seems"));
}

#[test]
fn a_refusal_names_the_file_the_place_and_the_cause() {
    let corner = "0 0 0 5001 4 0 0 0 1 1 0 0\n";
    let cases: [(&str, Vec<u8>, &str); 12] = [
        ("a.kml", line("1,2\nx,3").into(), "a.kml, line 1: expected longitude,latitude"),
        ("a.kml", "<kml>\n<Placemark>".into(), "a.kml, line 2: the XML is cut short"),
        ("a.kml", "<kml><NetworkLink/></kml>".into(), "links to other files (1)"),
        ("a.gpx", "<gpx>\n\n<wpt lat='1'/></gpx>".into(), "a.gpx, line 3: the point has no lon"),
        ("a.gpx", " ".into(), "a.gpx: the file is empty"),
        ("a.txt", format!("QGC WPL 110\n{corner}{corner}").into(), "line 2: this fence polygon should have 4 corners"),
        ("a.txt", "QGC WPL 110\n1 0 1 16 0 0 0 0 10 20 0 1".into(), "frame 1 is in metres"),
        ("a.csv", "easting,northing\n360000,4598000".into(), "add a column epsg"),
        ("a.shp", shp(&[&[[5e5, 4e6], [5e5, 5e6], [6e5, 5e6]]]), "no .prj file says which map grid"),
        ("a.shp", shp(&[&CORNERS])[..150].into(), "a.shp, record 1: the .shp file is cut short"),
        ("a.kmz", zipped(&[("doc.kml", b"<kml>")]), "doc.kml in a.kmz, line 1"),
        ("a.xlsx", zipped(&[("[Content_Types].xml", b"")]), "save its table as CSV"),
    ];
    for (name, bytes, expected) in cases {
        assert!(refusal(name, &bytes).contains(expected), "{}", refusal(name, &bytes));
    }
}

#[test]
fn an_angle_in_several_columns_is_put_together() {
    for text in [
        "lat,N/S,lon,E/W\n41.52,N,70.67,W",
        "GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\n41.52,North,-70.67,West",
        "Lat deg,Lat min,Lon deg,Lon min\n41,31.2,-70,40.2",
        "lat,lat_min,lat_sec,lon,lon_min,lon_sec,ew\n41,31,12,70,40,12,w",
        "lat_deg,lat_min,lon_deg,lon_min,lat_dd,lon_dd\n41,31.2,70,40.2,41.52,-70.67",
        "Latitude (decimal degrees),Longitude (decimal degrees)\n41.52,-70.67",
    ] {
        let set = set("a.csv", text);
        assert_eq!((places(&set.shapes[0]), set.notes), (vec![CORNERS[0]], Vec::new()), "{text}");
    }
    assert_eq!(places(&set("a.csv", "lat,lat_min,lon,lon_min\n-0,30,0,30").shapes[0]), [[-0.5, 0.5]]);
    assert_eq!(places(&set("a.csv", "lat,lon,lat_min,lat_max\n41,2,40,42").shapes[0]), [[41.0, 2.0]]);
    assert!(refusal("a.csv", "lat,lat_min,lon\n41,75,2").contains("column 2 (lat_min): \"75\" is 60 or more"));
    assert!(refusal("a.csv", "Lat (local),Lon (local)\n1,2").contains("no header row with a column named lat"));
}

#[test]
fn a_logged_table_has_its_dates_and_not_its_rows_with_no_fix() {
    let log =
        set("a.csv", "date,time,lat,lon\n2024-05-13,11:59:59,0,0\n2024-05-13,12:00:00,41,2\n2024-05-13,12:01,41,3");
    assert_eq!((kinds(&log), log.shapes[0].parts[0].points[0].time_ms), (vec![(Track, 2)], Some(1_715_601_600_000)));
    assert!(says(&log.notes, "no fix (1)"));
}

#[test]
fn what_is_dropped_or_assumed_gets_a_note() {
    let role = "<ExtendedData><Data name='role'><value>keep-outs</value></Data></ExtendedData>";
    let ring = "<LinearRing><coordinates>1,1 2,1 2,2</coordinates></LinearRing>";
    for (text, note) in [
        ("name,lat,lon\n#1,1,1\n# a remark\n#2,1,2\nB,2,2".to_owned(), "comments: 2, from line 2"),
        ("lat,lon,name\n41.5,-70.6,a\n41.6,-7".to_owned(), "Line 3 may be cut short"),
        ("x,y\n10,20".to_owned(), "taken as longitude and latitude"),
        (kml(&format!("{role}{ring}")), "\"keep-outs\" is not known"),
        (kml(ring).repeat(2), "more XML after the end"),
    ] {
        assert!(says(&set("a", &text).notes, note), "{text}");
    }
    assert!(refusal("a.gpx", "<gpx><trk><trkpt lat=\"1.").contains("cut short"));
}

/// Each took minutes while its time went as the square of its size.
#[test]
fn long_runs_in_a_kml_geometry_are_read() {
    let points = "<Point><coordinates>1,2</coordinates></Point>".repeat(100_000);
    assert_eq!(kinds(&set("a.kml", &kml(&format!("<MultiGeometry>{points}</MultiGeometry>")))), [(Points, 100_000)]);
    assert_eq!(kinds(&set("a.kml", &line(&format!("1,2{}", " ,".repeat(500_000))))), [(Points, 1)]);
}
