//! `leadline simulate`, run as a user runs it.

use std::{fs, path::Path, process::Command};

use serde_json::{Value, json};

/// Runs in `folder`, writing to `out`. An error is what went to standard error.
fn simulate(folder: &Path, flags: &str) -> Result<(Value, String), String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_leadline"));
    let output =
        command.current_dir(folder).args(["simulate", "-o", "out"]).args(flags.split_whitespace()).output().unwrap();
    if !output.status.success() {
        return Err(String::from_utf8(output.stderr).unwrap());
    }
    let read = |name: &str| fs::read_to_string(folder.join("out").join(name)).unwrap();
    Ok((serde_json::from_str(&read("report.json")).unwrap(), read("track.csv")))
}

fn folder_with_line(coordinates: Value) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let line = json!({"type": "LineString", "coordinates": coordinates});
    fs::write(folder.path().join("line.json"), line.to_string()).unwrap();
    folder
}

#[test]
fn with_no_plan_it_surveys_the_reef_and_repeats_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let run = || simulate(folder.path(), "--current -0.2,0.1 --seed 3 --footprint 5").unwrap();
    let (report, track) = run();
    assert_eq!((&report["version"], &report["finished"]), (&json!(1), &json!(true)));
    assert!(report["coverage"]["seen_pct"].as_f64().unwrap() > 90.0, "{report}");
    assert!(report["cross_track"]["rms_m"].as_f64().unwrap() < 0.25, "{report}");
    assert!(run() == (report, track));
}

#[test]
fn a_behaviour_explores_for_the_time_given_and_an_unknown_one_is_refused() {
    let folder = folder_with_line(json!([[0, 0], [20, 0]]));
    let (report, track) = simulate(folder.path(), "--behaviour camera-curiosity --duration 4").unwrap();
    assert!(report["finished"] == true && report["distance_m"].as_f64().unwrap() > 2.0, "{report}");
    assert!((41..45).contains(&track.lines().count()) && !track.contains("NaN"), "{track}");
    assert!(simulate(folder.path(), "--behaviour bold").unwrap_err().contains("brownian"));
    assert!(simulate(folder.path(), "--behaviour brownian --planar --plan line.json").unwrap_err().contains("no area"));
}

#[test]
fn among_walls_the_report_has_collisions_the_curve_and_the_position_error() {
    let folder = tempfile::tempdir().unwrap();
    let tank = image::GrayImage::from_fn(120, 80, |x, _| image::Luma([if x < 20 { 0 } else { 255 }]));
    tank.save(folder.path().join("tank.png")).unwrap();
    let flags = "--walls tank.png --scale 0.05 --footprint 0.5 --speed 0.4 --turn-radius 0 --duration 30";
    let (report, track) = simulate(folder.path(), &format!("{flags} --start 3,2 --no-gps")).unwrap();
    let number = |pointer| report.pointer(pointer).and_then(Value::as_f64).unwrap();
    assert!(track.contains("\n1,0.0,3.0000,2.0000\n") && report["collisions"] == 0, "{report}");
    assert!((number("/reach/reachable_m2") - 20.0).abs() < 0.2 && number("/position_error/rms_m") < 0.05, "{report}");
    assert!(number("/reach/curve/1/covered_pct") < number("/reach/covered_pct"), "{report}");
    assert!(simulate(folder.path(), &format!("{flags} --start 0.5,2")).unwrap_err().contains("0.50,2.00 is in a wall"));
    assert!(simulate(folder.path(), "--walls tank.png").unwrap_err().contains("--scale"));
}

#[test]
fn an_rov_takes_fixes_unless_told_not_to() {
    let folder = tempfile::tempdir().unwrap();
    let [fixed_m, alone_m] = ["", "--no-fixes"].map(|flag| {
        let (report, _) = simulate(folder.path(), &format!("--rov --dvl-drift 2 --duration 50 {flag}")).unwrap();
        report["cross_track"]["max_m"].as_f64().unwrap()
    });
    assert!(fixed_m < alone_m / 2.0, "{fixed_m} m against {alone_m} m");
}

#[test]
fn the_track_of_a_planar_plan_is_in_its_own_coordinates() {
    for [east_m, north_m] in [[-30.0, 12.0], [500_000.0, 5_200_000.0]] {
        let folder = folder_with_line(json!([[east_m, north_m], [east_m + 20.0, north_m]]));
        let (report, track) = simulate(folder.path(), "--plan line.json --planar --turn-radius 0").unwrap();
        assert_eq!((&report["hull"]["kind"], &report["coverage"]), (&json!("round"), &Value::Null));
        assert!(track.starts_with(&format!("vehicle,time_s,east_m,north_m\n1,0.0,{east_m:.4},{north_m:.4}\n")));
        let last: Vec<f64> = track.lines().last().unwrap().split(',').map(|field| field.parse().unwrap()).collect();
        assert!((last[2] - east_m - 20.0).hypot(last[3] - north_m) < 0.3, "{last:?}");
    }
}

#[test]
fn bad_flags_and_files_are_named() {
    let folder = folder_with_line(json!([[0, 0], [0, 200]]));
    for (flags, words) in [
        ("--plan absent.json", "absent.json"),
        ("--plan line.json", "add --planar"),
        ("--plan line.json --planar --start 90000,0", "start"),
        ("--seabed line.json", "line.json"),
        ("--current 1", "two numbers"),
        ("--speed nan", "above zero"),
        ("--turn-radius -1", "turn radius"),
    ] {
        let error = simulate(folder.path(), flags).unwrap_err();
        assert!(error.contains(words), "{flags}: {error}");
    }
}

#[test]
fn a_plan_file_carries_its_zones_and_its_heading_to_the_simulator() {
    let folder = tempfile::tempdir().unwrap();
    let rectangle = |role: Value, [west, south, east, north]: [f64; 4]| {
        let ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
        json!({"type": "Feature", "properties": {"role": role}, "geometry": {"type": "Polygon", "coordinates": [ring]}})
    };
    let features = [
        rectangle(Value::Null, [0.0, 0.0, 40.0, 40.0]),
        rectangle(json!("skip"), [0.0, 30.0, 40.0, 40.0]),
        rectangle(json!("keep_out"), [-30.0, -12.0, 30.0, -8.0]),
    ];
    let area = json!({"type": "FeatureCollection", "features": features});
    fs::write(folder.path().join("area.json"), area.to_string()).unwrap();
    let flags = "plan area.json --planar --spacing 5 --clearance 1 --outside skip --constant-heading -o plan.json";
    let planned =
        Command::new(env!("CARGO_BIN_EXE_leadline")).current_dir(folder.path()).args(flags.split(' ')).output();
    assert!(planned.unwrap().status.success());

    let (report, track) =
        simulate(folder.path(), "--plan plan.json --start 0,-20 --current 0.1,0 --dvl-drift 0").unwrap();
    assert_eq!((&report["hull"]["kind"], &report["finished"]), (&json!("rov"), &json!(true)));
    let figure = |name: &str| report["coverage"][name].as_f64().unwrap();
    assert!((figure("area_m2") - 1200.0).abs() < 5.0 && figure("seen_pct") > 98.0, "{report}");
    for row in track.lines().skip(1) {
        let fields: Vec<f64> = row.split(',').map(|field| field.parse().unwrap()).collect();
        assert!(fields[2].abs() > 30.5 || (fields[3] + 10.0).abs() > 2.5, "{row}");
    }
    assert!(simulate(folder.path(), "--plan plan.json --turn-radius 2").unwrap_err().contains("cannot move sideways"));
}

#[test]
fn a_program_runs_with_no_plan_and_its_events_are_reported() {
    let folder = tempfile::tempdir().unwrap();
    let program = "[[waypoints]]\nat = { east_m = 200.0, north_m = 0.0 }\ncode = 'log(\"on site\"); wait(10);'";
    fs::write(folder.path().join("p.toml"), program).unwrap();
    let has =
        |report: &Value, code: &str| report["events"].as_array().unwrap().iter().any(|event| event["code"] == code);
    let east_m = |track: &str| track.lines().last().unwrap().split(',').nth(2).unwrap().parse::<f64>().unwrap();

    let (report, track) = simulate(folder.path(), "--program p.toml").unwrap();
    assert!(report["ending"] == "program_finished" && has(&report, "program_log"), "{report}");
    assert!((east_m(&track) - 200.0).abs() < 6.0);
    let (report, track) = simulate(folder.path(), "--program p.toml --fault link@5").unwrap();
    assert!(report["ending"] == "failsafe" && has(&report, "failsafe_link"), "{report}");
    assert!(east_m(&track).abs() < 6.0);
}

#[test]
fn a_bad_program_is_refused_with_its_file_and_line() {
    let folder = tempfile::tempdir().unwrap();
    for (text, place, cause) in [
        ("name = 'a'\ncode = '''\nwait(1);\nlet = 2;\n'''", "p.toml, line 4", ""),
        ("[regions]\n\nlow = { batery = { max = 1 } }", "p.toml, line 3", "batery"),
        ("[[waypoints]]\nat = { depth_m = 2.0 }", "p.toml, line 2", "depth_m"),
    ] {
        fs::write(folder.path().join("p.toml"), text).unwrap();
        let error = simulate(folder.path(), "--program p.toml").unwrap_err();
        assert!(error.contains(place) && error.contains(cause), "{error}");
    }
    assert!(simulate(folder.path(), "--fault kraken@3").unwrap_err().contains("link@30"));
}

#[test]
fn a_program_is_not_judged_by_a_plan_that_it_never_flew() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.toml"), r#"code = 'explore("brownian", 20);'"#).unwrap();
    let (report, _) = simulate(folder.path(), "--program p.toml").unwrap();
    assert!(report["distance_m"].as_f64().unwrap() > 5.0, "{report}");
    assert!(report["cross_track"].is_null() && report["coverage"].is_null(), "{report}");
}

#[test]
fn a_fleet_shares_the_reef_and_finishes_it_when_one_dies() {
    let folder = tempfile::tempdir().unwrap();
    let flags = "--vehicles 3 --radio-range 30 --footprint 4 --turn-radius 0";
    let (report, track) = simulate(folder.path(), &format!("{flags} --kill 2@20")).unwrap();
    assert!(report["finished"] == true && report["coverage"]["seen_pct"].as_f64().unwrap() > 97.0, "{report}");
    let endings: Vec<_> = report["vehicles"].as_array().unwrap().iter().map(|vehicle| &vehicle["ending"]).collect();
    assert_eq!(endings, ["search_finished", "died", "search_finished"]);
    assert!(track.contains("\n2,19.0,") && !track.contains("\n2,21.0,") && track.contains("\n3,21.0,"));
    assert!(simulate(folder.path(), &format!("{flags} --kill 4@20")).unwrap_err().contains("from 1 to 3"));
}
