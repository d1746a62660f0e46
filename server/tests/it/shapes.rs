//! Files of areas and routes through `leadline convert`, `plan`, `simulate` and the API.

use std::{fs, path::Path, process::Command};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::rig::{Rig, eventually};

const HARBOUR: &str = "<kml><Document>
<Placemark><name>North basin</name><Polygon><outerBoundaryIs><LinearRing><coordinates>
  5,60.001 5.001,60.001 5.001,60.0015 5,60.0015 5,60.001</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>
<Placemark><name>South basin</name><Polygon><outerBoundaryIs><LinearRing><coordinates>
  5,60 5.001,60 5.001,60.0005 5,60.0005 5,60</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>
</Document></kml>";
const ACROSS_180: &str = "lat,lon\n-17,179.9995\n-17,-179.9995\n";

/// Standard output, or standard error if it fails.
fn run(folder: &Path, arguments: &str) -> Result<String, String> {
    let output =
        Command::new(env!("CARGO_BIN_EXE_leadline")).current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

fn samples() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("harbour.kml"), HARBOUR).unwrap();
    fs::write(folder.path().join("across.csv"), ACROSS_180).unwrap();
    folder
}

#[test]
fn convert_lists_picks_and_recasts_shapes_and_says_what_is_wrong() {
    let folder = samples();
    let run = |arguments| run(folder.path(), arguments);
    let list = run("convert harbour.kml --list").unwrap();
    assert!(list.lines().nth(2).is_some_and(|row| row.contains(" m²") && row.ends_with("South basin")), "{list}");
    for pick in [
        "convert harbour.kml - --to plan --as keep-out --shape 2",
        "convert harbour.kml - --to plan --as keep-out --shape south_basin",
    ] {
        let plan: Value = serde_json::from_str(&run(pick).unwrap()).unwrap();
        let zones = plan["geoFence"]["polygons"].as_array().unwrap();
        assert_eq!(
            (zones.len(), &zones[0]["inclusion"], &zones[0]["polygon"][0]),
            (1, &json!(false), &json!([60.0, 5.0]))
        );
    }
    let refusals = [
        ("convert harbour.kml out.dxf", "out.dxf: Leadline writes geojson"),
        ("convert harbour.kml out.gpx --shape 3", "has no shape \"3\""),
        ("convert harbour.kml out.plan --as route", "pick one with --shape"),
        ("convert harbour.kml ./harbour.kml", "is the file to read"),
        ("convert missing.kml out.gpx", "cannot read missing.kml"),
    ];
    for (arguments, expected) in refusals {
        assert!(run(arguments).unwrap_err().contains(expected), "{:?}", run(arguments));
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2, "a refusal writes nothing");
}

#[test]
fn every_shared_sample_converts_or_is_told_what_it_is() {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/formats");
    if !shared.exists() {
        assert_ne!(std::env::var("CI").as_deref(), Ok("true"), "../shared is missing");
        return eprintln!("skipped: ../shared is missing");
    }
    let folders = fs::read_dir(shared).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    for path in folders.flat_map(|folder| fs::read_dir(folder).unwrap()).map(|entry| entry.unwrap().path()) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_leadline"));
        let output = command.arg("convert").arg(&path).args(["-", "--to", "csv"]).output().unwrap();
        let (table, said) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
        let is_right = match path.parent().and_then(Path::file_name).and_then(|name| name.to_str()).unwrap() {
            "mbtiles" => !output.status.success() && said.contains("MBTiles map"),
            "nmea" | "dvl" | "tlog" => table.starts_with("time,lat,lon,") && table.lines().count() > 1,
            _ => table.starts_with("shape_id,") && table.lines().count() > 1,
        };
        assert!(is_right, "{}: {said}", path.display());
    }
}

#[test]
fn a_picked_area_is_planned_and_its_mission_file_is_flown() {
    let folder = samples();
    let run = |arguments| run(folder.path(), arguments);
    run("plan harbour.kml --shape 2 --spacing 15 --turn-radius 2 --clearance 1 -o plan.geojson").unwrap();
    run("convert plan.geojson plan.plan").unwrap();
    let plan: Value = serde_json::from_slice(&fs::read(folder.path().join("plan.plan")).unwrap()).unwrap();
    let waypoints = plan["mission"]["items"].as_array().unwrap().iter().filter(|item| item["command"] == 16);
    let lats: Vec<f64> = waypoints.map(|item| item["params"][4].as_f64().unwrap()).collect();
    assert!(lats.len() > 8 && lats.iter().all(|lat| (60.0..60.0005).contains(lat)));
    assert_eq!(plan["geoFence"]["polygons"][0]["inclusion"], true);
    run("simulate --plan plan.plan -o run").unwrap();
    assert!(run("plan across.csv --spacing 5 -o -").unwrap_err().contains("across.csv: it holds no polygon"));
    assert!(run("simulate --plan harbour.kml -o run").unwrap_err().contains("holds no route"));
}

#[test]
fn a_survey_keeps_inside_the_fence_of_its_file() {
    let folder = samples();
    let rows = "lat,lon,kind\n60,5,area\n60,5.002,area\n60.001,5.002,area\n60.001,5,area\n\
                59.9,4.9,fence\n59.9,5.001,fence\n60.1,5.001,fence\n60.1,4.9,fence";
    fs::write(folder.path().join("fenced.csv"), rows).unwrap();
    let strip = |role: &str, east_m: f64| {
        let geometry = json!({"type": "Polygon", "coordinates": [[[0, 0], [east_m, 0], [east_m, 50], [0, 50]]]});
        json!({"type": "Feature", "properties": {"role": role}, "geometry": geometry})
    };
    let tank = json!({"type": "FeatureCollection", "features": [strip("area", 100.0), strip("fence", 60.0)]});
    fs::write(folder.path().join("tank.geojson"), tank.to_string()).unwrap();
    let run = |arguments: &str| run(folder.path(), arguments).unwrap();
    run("convert fenced.csv fenced.geojson");
    for (area, easts) in [
        ("fenced.csv", 5.0008..5.001),
        ("fenced.geojson", 5.0008..5.001),
        ("tank.geojson --planar", 50.0..60.0),
        ("fenced.csv --outside skip", 5.0008..5.001),
    ] {
        let plan = run(&format!("plan {area} --spacing 10 --clearance 1 -o -"));
        let route = &serde_json::from_str::<Value>(&plan).unwrap()["features"][0]["geometry"]["coordinates"];
        let east = route.as_array().unwrap().iter().map(|point| point[0].as_f64().unwrap()).fold(0.0, f64::max);
        assert!(easts.contains(&east), "{area}: {east}");
    }

    // The autopilot gets the same fence back, and no exclusion over the route.
    run("plan fenced.csv --spacing 10 --clearance 1 -o plan.geojson");
    let mission: Value = serde_json::from_str(&run("convert plan.geojson - --to plan")).unwrap();
    let fence = [[59.9, 4.9], [59.9, 5.001], [60.1, 4.9], [60.1, 5.001]];
    let [zone] = &mission["geoFence"]["polygons"].as_array().unwrap()[..] else { panic!("{}", mission["geoFence"]) };
    let mut corners: Vec<[f64; 2]> = serde_json::from_value(zone["polygon"].clone()).unwrap();
    corners.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert_eq!((&zone["inclusion"], corners), (&json!(true), fence.to_vec()));
}

#[test]
fn an_output_replaces_neither_an_input_nor_a_link() {
    let folder = samples();
    let run = |arguments| run(folder.path(), arguments);
    for part in ["bay.shp", "bay.dbf"] {
        fs::write(folder.path().join(part), "").unwrap();
    }
    for arguments in ["plan harbour.kml --shape 1 --spacing 20 -o harbour.kml", "convert bay.shp bay.dbf --to csv"] {
        assert!(run(arguments).unwrap_err().contains("is the file to read"), "{arguments}");
    }
    assert_eq!(fs::read_to_string(folder.path().join("harbour.kml")).unwrap(), HARBOUR);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("card.gpx", folder.path().join("link.gpx")).unwrap();
        run("convert across.csv link.gpx").unwrap();
        assert!(fs::read_to_string(folder.path().join("card.gpx")).unwrap().contains("<rte>"));
    }
}

#[test]
fn a_log_that_is_recast_is_written_as_shapes_even_in_csv() {
    let folder = samples();
    fs::write(folder.path().join("a.nmea"), "$GPGLL,4130.0,N,07040.0,W,120000,A\n$GPGLL,4130.1,N,07040.0,W,120010,A\n")
        .unwrap();
    assert!(run(folder.path(), "convert a.nmea - --to csv --as route").unwrap().contains(",route,1,41.5,"));
}

#[test]
fn a_route_across_180_is_flown_the_short_way() {
    let folder = samples();
    run(folder.path(), "convert across.csv across.geojson").unwrap();
    run(folder.path(), "simulate --plan across.geojson -o run").unwrap();
    let track = fs::read_to_string(folder.path().join("run/track.csv")).unwrap();
    let easts_m: Vec<f64> = track.lines().skip(1).map(|row| row.split(',').nth(2).unwrap().parse().unwrap()).collect();
    let furthest_m = easts_m.into_iter().fold(0.0, f64::max);
    assert!((100.0..115.0).contains(&furthest_m), "{furthest_m}");
}

#[test]
fn the_api_reads_a_form_of_files_and_writes_them_with_notes() {
    let rig = Rig::serve();
    let part = |name: &str, text: &str| {
        format!("--x\r\nContent-Disposition: form-data; name=f; filename=\"{name}\"\r\n\r\n{text}\r\n")
    };
    let form = part("harbour.kml", HARBOUR) + part("across.csv", ACROSS_180).as_str() + "--x--\r\n";
    let post = |body| {
        rig.request("POST", "/api/v1/shapes/import", &[("content-type", "multipart/form-data; boundary=x")], body)
    };
    let set: Value = serde_json::from_slice(post(&form).body()).unwrap();
    let names: Vec<&Value> = set["shapes"].as_array().unwrap().iter().map(|shape| &shape["name"]).collect();
    assert_eq!(names, ["North basin", "South basin", "across"]);
    assert_eq!(post(&form[..100]).status(), 400);

    let gpx = rig.request("POST", "/api/v1/shapes/export?format=gpx", &[], &set.to_string());
    assert_eq!(gpx.headers()["content-disposition"], "attachment; filename=\"harbour-shapes.gpx\"");
    assert!(gpx.headers()["leadline-notes"].to_str().unwrap().starts_with("GPX has no polygons"));
    let (status, back) = rig.call("POST", "/shapes/import", str::from_utf8(gpx.body()).unwrap());
    assert_eq!((status, &back["shapes"][1]), (200, &set["shapes"][0]));
    let (status, refusal) = rig.call("POST", "/shapes/import?name=a.kml", "<kml>");
    assert!(status == 422 && refusal["error"].as_str().unwrap().starts_with("a.kml, line 1"), "{refusal}");
    assert_eq!(
        rig.call("POST", "/areas/import?name=a.kml", HARBOUR).1["area"]["polygons"].as_array().unwrap().len(),
        2
    );
}

#[test]
fn an_imported_route_becomes_a_plan_unless_it_enters_a_keep_out_zone() {
    let rig = Rig::serve();
    let route = &rig.call("POST", "/shapes/import?name=a.csv", ACROSS_180).1["shapes"][0]["parts"][0]["points"];
    let (status, plan) =
        rig.call("POST", "/plans/route", &json!({"waypoints": route, "options": {"speed_m_s": 2}}).to_string());
    assert!(status == 200 && (plan["duration_s"].as_f64().unwrap() - 53.2).abs() < 0.1, "{plan}");
    let file = rig.request("POST", "/api/v1/plans/export?format=waypoints", &[], &plan.to_string());
    assert!(str::from_utf8(file.body()).unwrap().ends_with("-17.000000000\t-179.999500000\t0.000000000\t1\n"));

    let rock =
        [(-17.001, 179.9999), (-17.001, -179.9999), (-16.999, 180.0)].map(|(lat, lon)| json!({"lat": lat, "lon": lon}));
    let request = json!({"waypoints": route, "area": {"polygons": [], "keep_out_zones": [{"outline": rock}]}});
    let (status, refusal) = rig.call("POST", "/plans/route", &request.to_string());
    assert!(status == 422 && refusal["error"].as_str().unwrap().contains("keep-out zone from waypoint 1"), "{refusal}");
}

#[test]
fn a_missions_track_and_plan_are_exported() {
    let rig = Rig::start(&["demo", "--no-open", "--vehicles", "1"]);
    let import = |path: String| {
        let file = rig.request("GET", &format!("/api/v1/missions/{path}"), &[], "");
        let set =
            (file.status() == 200).then(|| rig.call("POST", "/shapes/import", str::from_utf8(file.body()).unwrap()).1);
        set.filter(|set| set["shapes"][0]["parts"][0]["points"].as_array().is_some_and(|points| points.len() > 1))
    };
    let (id, plan) = eventually("a mission with a plan", || {
        let id = rig.column("/missions", "id").first()?.as_str()?.to_owned();
        import(format!("{id}/plan/export?format=kml")).map(|plan| (id, plan))
    });
    assert_eq!([&plan["shapes"][0]["kind"], &plan["shapes"][1]["kind"]], ["route", "area"]);
    let track = eventually("a track", || import(format!("{id}/track/export?format=gpx&every_ms=1")));
    let logged = rig.get(&format!("/missions/{id}/telemetry"));
    let logged = logged.as_array().unwrap().iter().find(|sample| sample["position"].is_object()).unwrap();
    let first = &track["shapes"][0]["parts"][0]["points"][0];
    assert_eq!(first["time_ms"], logged["time_ms"]);
    assert!((first["lat"].as_f64().unwrap() - logged["position"]["lat"].as_f64().unwrap()).abs() < 1e-8);
    assert_eq!(rig.call("GET", &format!("/missions/{id}/track/export?vehicle=nobody"), "").0, 404);
}
